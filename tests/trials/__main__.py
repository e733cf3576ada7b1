"""Runs trials of solve, spectrum and particles, and prints each failure and a tally. The status is 1 if any failed."""
import argparse
import multiprocessing
import sys
from pathlib import Path

from support import BUILD, words

from .families import FAMILIES, GENERAL_FAMILIES
from .generator import GENERAL, VACUUM, family_of, generate
from .oscillators import VACUUM_FAMILIES
from .reference import Reference, Unsettled
from .trial import FAILURES, Trials, summary


def arguments():
    parser = argparse.ArgumentParser(prog="trials", description=__doc__)
    add = parser.add_argument
    add("--seed", type=int, default=0, help=f"the first seed, modulo {GENERAL}")
    add("--count", type=int, default=200, help="how many seeds of each range")
    add("--range", choices=["rational", "general", "vacuum", "all"], default="all",
        help=f"the general seeds are the rational ones plus {GENERAL}, and the vacuum's plus {VACUUM}")
    add("--show", type=int, metavar="SEED", help="run one seed, and print its commands and true values as a shell script")
    add("--family", nargs="+", choices=[family.__name__ for family in (*FAMILIES, *GENERAL_FAMILIES, *VACUUM_FAMILIES)],
        help="skip the seeds of other families")
    add("--build", type=Path, default=BUILD, help="the folder with tests/trials/reference, and for the cache")
    add("--fsnc", type=Path, help="the program to try, if not the build's")
    add("--generated", type=float, default=Trials.generated, help="the share that goes through generated C")
    add("--relations", type=float, default=Trials.relations, help="the share that gets the checks without a reference")
    add("--timeout", type=float, default=Trials.timeout, help="seconds for each command")
    add("--jobs", type=int, help="processes; by default, one for each core")
    return parser.parse_args()


def true_values(reference, seed):
    problem = generate(seed)[1]
    if seed >= VACUUM:
        return [f"# true at {point!r}: {problem.truth(point)}" for point in problem.points]
    try:
        rows = reference.solve(problem).table.promised()
    except Unsettled as reason:
        return [f"# no true values: {reason}"]
    return ["# the true unknowns, slopes and outputs:",
            *(f"# {point!r}: {words(row)}" for point, row in zip(problem.points, rows))]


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
        print(*true_values(reference, options.show), sep="\n")
        return verdict.outcome in FAILURES
    offsets = {"rational": [0], "general": [GENERAL], "vacuum": [VACUUM], "all": [0, GENERAL, VACUUM]}[options.range]
    seeds = [options.seed % GENERAL + n + offset for n in range(options.count) for offset in offsets]
    seeds = [seed for seed in seeds if not options.family or family_of(seed) in options.family]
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
