"""One trial, from its seed to its verdict, and the tally of many."""
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from . import checks
from .draws import Draw
from .generator import GENERAL, VACUUM, generate
from .reference import Reference, Unsettled
from .solvers import CommandLine, GeneratedCode, NoAnswer, Rejected

FAILURES = ("wrong", "crash", "timeout")
OUTCOMES = ("answered", "refused", "rejected", "unjudged", *FAILURES)
SLOW = 1  # seconds of CPU in one command


@dataclass
class Verdict:
    seed: int
    family: str
    points: int
    answered: int = 0
    outcome: str = "answered"
    message: str = ""
    excess: float = 0
    seconds: float = 0
    slowest: float = 0
    log: list = field(default_factory=list)

    def __str__(self):
        return f"seed {self.seed} {self.family}: {self.outcome}" + f": {self.message}" * bool(self.message)

    def count(self, values, refusal):
        """Notes the points that got all their values, which are a row for each."""
        missing = np.isnan(values).any(1)
        self.answered = int((~missing).sum())
        if refusal:
            self.outcome, self.message = "refused", refusal
        elif missing.any():
            self.outcome, self.message = "wrong", "NaN with status 0"

    def weigh(self, check, problem, ratios):
        """Keeps the worst error. The columns of `ratios` end with the last output."""
        if ratios.size and ratios.max() > self.excess:
            self.excess = float(min(ratios.max(), 1e300))
            if self.excess > 1:
                dim, (i, j) = problem.system.dim, np.unravel_index(ratios.argmax(), ratios.shape)
                names = [f"f{n + 1}{primes}" for primes in ("", "'") for n in range(dim)]
                names += [f"g{n + 1}" for n in range(len(problem.system.u))]
                self.outcome = "wrong"
                self.message = (f"{names[j - ratios.shape[1]]} at {problem.points[i]!r} is {self.excess:.3g} times its "
                                f"bound (tol {problem.tol:g}, k {problem.k:.3g}, {check.__name__.replace('_', ' ')})")


@dataclass
class Trials:
    fsnc: Path
    reference: Reference
    generated: float = 0.01  # the share that goes through generated C
    relations: float = 0.1   # the share that gets the checks without a reference too
    timeout: float = 60

    def __call__(self, seed):
        (family, problem), draw, began = generate(seed), Draw(f"checks {seed}"), time.monotonic()
        verdict = Verdict(seed, family, len(problem.points))
        with tempfile.TemporaryDirectory() as folder:
            way = GeneratedCode if draw.chance(self.generated) else CommandLine
            solver = way(self.fsnc, Path(folder), self.timeout, verdict.log)
            try:
                if seed >= VACUUM:
                    judge_vacuum(problem, solver, verdict)
                else:
                    self.judge(problem, solver, draw, verdict)
            except NoAnswer as reason:
                if verdict.outcome != "wrong":
                    verdict.outcome, verdict.message = type(reason).__name__.lower(), str(reason)
            except Unsettled as reason:
                if verdict.outcome != "wrong":
                    verdict.outcome, verdict.message, verdict.answered = "unjudged", str(reason), 0
        verdict.seconds, verdict.slowest = time.monotonic() - began, solver.slowest
        return verdict

    def judge(self, problem, solver, draw, verdict):
        answer = solver(problem)
        table = answer.table
        verdict.count(table.promised(), answer.refusal)
        if verdict.outcome == "wrong" or not verdict.answered:
            return
        if problem.beyond:
            with suppress(Rejected):
                if not np.isnan(solver(problem.but(points=list(problem.beyond))).table.promised()).all():
                    verdict.outcome, verdict.message = "wrong", "a value beyond the end that `until` sets"
                    return
        if verdict.seed < GENERAL and problem.tol <= checks.LOOSEST and draw.chance(self.relations):
            verdict.weigh(checks.definition, problem, checks.definition(problem, table, self.reference))
            check = draw.choice([checks.change_of_variable] * 2 + [checks.there_and_back])
            with suppress(Rejected):  # a moved spec may pass a limit that the first was within
                verdict.weigh(check, problem, check(problem, table, self.reference, solver, draw))
        verdict.weigh(checks.against_reference, problem, checks.against_reference(problem, table, self.reference))


def judge_vacuum(problem, solver, verdict):
    values, refusal = solver.from_vacuum(problem)
    verdict.count(values, refusal and "(in doubt) " * problem.is_doubtful + refusal)
    ratios = problem.excess(values)
    verdict.excess = float(ratios.max())
    if verdict.excess > 1:
        i, j = np.unravel_index(ratios.argmax(), ratios.shape)
        verdict.outcome = "wrong"
        verdict.message = (f"{problem.call}[{j}] at {problem.points[i]!r} is {verdict.excess:.3g} times its bound "
                           f"(tol {problem.tol:g}, k {problem.k:.3g})")


def share_answered(verdicts):
    """The mean share of a problem's points that got a value, so that dense output weighs no more than one point."""
    return sum(v.answered / v.points for v in verdicts) / len(verdicts)


def summary(verdicts):
    lines = [f"{'family':18}" + "".join(f"{name:>9}" for name in (*OUTCOMES, "slow", "seconds"))]
    for family in [*sorted({v.family for v in verdicts}), "all"]:
        own = [v for v in verdicts if family in (v.family, "all")]
        counts = Counter(v.outcome for v in own)
        lines.append(f"{family:18}" + "".join(f"{counts[name]:9}" for name in OUTCOMES)
                     + f"{sum(v.slowest > SLOW for v in own):9}{sum(v.seconds for v in own):9.1f}")
    reasons = {}
    for v in verdicts:
        if v.outcome not in ("answered", "wrong"):
            reasons.setdefault(f"{v.outcome}: {v.message}", []).append(v.seed)
        if v.slowest > SLOW:
            reasons.setdefault(f"slow: over {SLOW} s of CPU", []).append(v.seed)
    for reason, seeds in sorted(reasons.items(), key=lambda item: -len(item[1])):
        lines.append(f"{len(seeds):5} {reason} (seeds {', '.join(map(str, sorted(seeds)[:8]))})")
    slowest = ", ".join(f"{v.seed} ({v.seconds:.1f} s)" for v in sorted(verdicts, key=lambda v: -v.seconds)[:8])
    return "\n".join([*lines, f"{share_answered(verdicts):.1%} of points answered; the slowest seeds are {slowest}"])
