"""Runs trials of fsnc solve, and prints each failure and a tally. The status is 1 if any failed."""
import argparse
import multiprocessing
import sys
from pathlib import Path

from support import BUILD

from .families import FAMILIES
from .generator import family_of
from .reference import Reference
from .trial import FAILURES, Trials, summary


def arguments():
    parser = argparse.ArgumentParser(prog="trials", description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=0, help="the first seed")
    add("--count", type=int, default=200, help="how many seeds")
    add("--show", type=int, metavar="SEED", help="run one seed, and print its spec and commands as a shell script")
    add("--family", choices=[family.__name__ for family in FAMILIES], help="skip the seeds of other families")
    add("--build", type=Path, default=BUILD, help="the folder with tests/trials/reference, and for the cache")
    add("--fsnc", type=Path, help="the program to try, if not the build's")
    add("--generated", type=float, default=Trials.generated, help="the share that goes through generated C")
    add("--relations", type=float, default=Trials.relations, help="the share that gets the checks without a reference")
    add("--timeout", type=float, default=Trials.timeout, help="seconds for each command")
    add("--jobs", type=int, help="processes; by default, one for each core")
    return parser.parse_args()


def main():
    options = arguments()
    build = options.build.resolve()
    reference = Reference(build / "tests/trials/reference", build / "trials-cache")
    if not reference.program.exists():
        sys.exit(f"{reference.program} is missing: run make tests/trials/reference in the build folder")
    trials = Trials((options.fsnc or build / "fsnc").resolve(), reference, options.generated, options.relations,
                    options.timeout)
    if options.show is not None:
        verdict = trials(options.show)
        print(*verdict.log, f"# {verdict}", f"# the largest error is {verdict.excess:.3g} of its bound", sep="\n")
        return verdict.outcome in FAILURES
    seeds = [seed for seed in range(options.seed, options.seed + options.count) if options.family in (None, family_of(seed))]
    if not seeds:
        sys.exit("there are no such seeds")
    verdicts = []
    with multiprocessing.Pool(options.jobs) as pool:
        for verdict in pool.imap_unordered(trials, seeds):
            verdict.log.clear()
            verdicts.append(verdict)
            if verdict.outcome in FAILURES:
                print(verdict, flush=True)
    print(summary(verdicts))
    return any(verdict.outcome in FAILURES for verdict in verdicts)


if __name__ == "__main__":
    sys.exit(int(main()))
