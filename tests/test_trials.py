"""A sample of the random trials, and the tests of the trials' own reference and checks."""
import math
from fractions import Fraction
from itertools import count, islice

import mpmath as mp
import numpy as np

from support import BUILD, FSNC, Test
from trials import checks
from trials.draws import Draw
from trials.expression import K, T, exp, lift, prime, sin, sqrt
from trials.families import HALF_LINE, LINE
from trials.functions import MEANINGS, Functions
from trials.generator import GENERAL, VACUUM, family_of, generate
from trials.oscillators import VACUUM_FAMILIES
from trials.problem import Problem, System, matrix
from trials.promise import bounds, excess
from trials.reference import Reference
from trials.solvers import Answer
from trials.trial import FAILURES, Trials, share_answered, summary
from trials.vacuum import meaning_of

REFERENCE = Reference(BUILD / "tests/trials/reference")
LEAST_ANSWERED = 0.8
MANUFACTURED = ("heavy", "cluster", "stiff", "turning", "crossing", "centrifugal", "driven")


def seeds_of(family, how_many, first=0):
    return list(islice((seed for seed in count(first) if family_of(seed) == family), how_many))


class Sample(Test):
    def check(self, seeds, **shares):
        verdicts = list(map(Trials(FSNC, REFERENCE, timeout=120, **shares), seeds))
        failures = [str(verdict) for verdict in verdicts if verdict.outcome in FAILURES]
        if failures:
            self.fail("\n".join(["make trials TRIALS='--show SEED' shows one of these:", *failures]))
        self.assertGreaterEqual(share_answered(verdicts), LEAST_ANSWERED, "\n" + summary(verdicts))

    def test_first_seeds(self):
        self.check(range(40), generated=0)

    def test_rare_corners(self):
        """Cells of a model with k to the first power, a slope in which rows cancel, and formulas with a parameter."""
        self.check([346, 379, 403, 405, 409, GENERAL + 1141], generated=0)
        self.check([1172], generated=1, relations=0)

    def test_rare_roundings(self):
        """A long polynomial far from zero, an output's root at the start, tiny cells, and short stretches."""
        self.check([100333, 101369, GENERAL + 202300, VACUUM + 102111, VACUUM + 103035], generated=0)

    def test_with_relations(self):
        self.check(range(60, 75), generated=0, relations=1)

    def test_general_coefficients(self):
        families = ("elementary", "pulse", "pieces", "background", "table", "first_order", "mixed", "sourced")
        self.check([seed for family in families for seed in seeds_of(family, 4, GENERAL)], generated=0.1)

    def test_large_rates_and_singular_starts(self):
        self.check([seed for family in (*MANUFACTURED, "singular_start") for seed in seeds_of(family, 3, GENERAL)],
                   generated=0)

    def test_vacuum(self):
        self.check(range(VACUUM, VACUUM + 24), generated=0)

    def test_vacuum_as_generated_code(self):
        """Of one field, since tcc's code is slow."""
        single = (seed for seed in count(VACUUM) if len(generate(seed)[1].oscillators) == 1)
        self.check([next(seed for seed in single if generate(seed)[1].call == call) for call in ("spectrum", "particles")],
                   generated=1)

    def test_generated_code(self):
        self.check(seeds_of("massive", 3) + seeds_of("long_phase", 3), generated=1, relations=0)


class ClosedForms(Test):
    """The reference's steps, against solutions that are known."""

    def compare(self, system, k, start, points, solution):
        with mp.workdps(60):
            f0, df0 = (complex(mp.diff(solution, start, n)) for n in (0, 1))
            found = REFERENCE.solve(Problem(system, k, start, [f0], [df0], points, 1e-13))
            for point, f, df, rate in zip(points, found.table.f[:, 0], found.table.df[:, 0], found.rate):
                value, slope = (complex(mp.diff(solution, point, n)) for n in (0, 1))
                self.assert_near([f, df / rate], [value, slope / rate], 1e-15)

    def test_bessel_from_an_early_start(self):
        self.compare(System(HALF_LINE, 1, c=1 / T, b0=-4 / T**2), 30.0, 2.0**-30, [10.0, 1e-5, 0.3],
                     lambda t: mp.besselj(2, 30 * t))

    def test_airy_on_both_sides(self):
        self.compare(System(LINE, -T), 8.0, 0.0, [3.0, -20.0, 0.0, 1.0], lambda t: mp.airybi(4 * t))

    def test_gap_longer_than_the_order(self):
        self.compare(System(LINE, 0, b0=T**198), 1.0, 0.0, [1.05], lambda t: mp.hyp0f1(mp.mpf(199) / 200, -t**200 / 200**2))

    def test_faint_narrow_spike(self):
        width = Fraction(1, 2**20)
        spike = 1 / (1 + ((T - Fraction(1, 3)) / width)**8) / width
        found = REFERENCE.solve(Problem(System(LINE, 0, c=spike), 1.0, 0.0, [0], [1], [1.0], 1e-13))
        self.assert_near(found.table.df[0], math.exp(-math.pi / 4 / math.sin(math.pi / 8)), 1e-15)

    def test_decay_that_amplifies_errors(self):
        self.compare(System(LINE, -1), 64.0, 0.0, [1.0], lambda t: mp.exp(-64 * t))

    def test_functions(self):
        self.compare(System(LINE, 0, b0=-prime(prime(exp(sin(T)))) / exp(sin(T))), 1.0, 0.0, [7.0],
                     lambda t: mp.exp(mp.sin(t)))

    def test_outputs_and_rate(self):
        system = System(LINE, 1, u=matrix(K * T), v=matrix(1 / K))
        found = REFERENCE.solve(Problem(system, 5.0, 0.0, [1], [5j], [2.0, 0.1]))
        self.assert_near(found.rate, [5, 10], 1e-14)
        self.assert_near([found.table.g[0, 0], found.table.dg[0, 0]], np.exp(10j) * np.array([10 + 1j, 50j]), 1e-15)

    def test_manufactured_systems(self):
        """Their bases solve them, over the 20 radians nearest the start."""
        for seed in seeds_of("long_phase", 10) + seeds_of("long_phase_at_end", 15):
            problem = generate(seed)[1]
            start, points = problem.start, problem.points[:3]
            reach = 20 / float(REFERENCE.coefficients(problem.but(points=[start, *points], start=math.inf)).rate.max())
            problem = problem.but(points=[min(max(point, start - reach), start + reach) for point in points], tol=1e-13)
            closed, stepped = (REFERENCE.solve(problem, method) for method in ("basis", "steps"))
            bound = bounds(closed.table, closed.rate, problem.tol)
            self.assertLess(excess(stepped.table.promised(), closed.table.promised(), bound).max(), 0.01, seed)

    def test_general_closed_forms(self):
        """They agree with steps over the 20 radians after the start, which tests both."""
        for family in MANUFACTURED:
            for seed in seeds_of(family, 3, GENERAL):
                problem = generate(seed)[1]
                start, point = problem.start, problem.points[0]
                reach = 20 / float(REFERENCE.coefficients(problem.but(points=[start, point], start=math.inf)).rate.max())
                problem = problem.but(points=[min(max(point, start - reach), start + reach)], tol=1e-13)
                closed, stepped = (REFERENCE.solve(problem, method) for method in ("basis", "steps"))
                bound = bounds(closed.table, closed.rate, problem.tol)
                self.assertLess(excess(stepped.table.promised(), closed.table.promised(), bound).max(), 0.01, seed)

    def test_singular_starts(self):
        """The given solution tends to the initial values, and steps carry it on."""
        for seed in seeds_of("singular_start", 6, GENERAL):
            problem = generate(seed)[1].but(tol=1e-13)
            far = problem.points[0]
            near = problem.start + (far - problem.start) / 2
            given = REFERENCE.solve(problem.but(points=[near]))
            ahead = problem.but(points=[near + math.copysign(1 / float(given.rate[0]), far - near) / 2])
            onward = ahead.but(start=near, f0=given.table.f[0].astype(complex), df0=given.table.df[0].astype(complex))
            self.assert_near(REFERENCE.solve(onward, "steps").table.f[0], REFERENCE.solve(ahead).table.f[0], 1e-12)
            if problem.start == 0:
                first = REFERENCE.solve(problem.but(points=[far * 1e-40])).table
                self.assert_near([*first.f[0], *first.df[0]], [*problem.f0, *problem.df0], 1e-15)

    def test_vacuum_oscillators(self):
        """Each solves its equation, and has positive frequency early on. Late, it holds the particles that it claims."""
        for family in VACUUM_FAMILIES:
            with self.subTest(family.__name__), mp.workdps(40):
                oscillator = family(Draw(0), 1.5)

                def frequency(t):
                    return mp.sqrt(meaning_of(oscillator.square, t=mp.mpf(t), k=1.5))
                for t in (-2.3, -0.1) if oscillator.number is None else (-0.7, 0.7):
                    self.assert_near(mp.diff(oscillator.mode, t, 2), -frequency(t)**2 * oscillator.mode(mp.mpf(t)), 1e-12)
                for t, number in [(-300, 0)] + [(300, oscillator.number)] * (oscillator.number is not None):
                    u, du = oscillator.state(t)
                    self.assert_near(abs(frequency(t) * u - 1j * du) / mp.sqrt(2 * frequency(t)), mp.sqrt(number), 1e-4, 1)

    def test_meanings(self):
        for name, meaning in MEANINGS.items():
            x = 1.5 if name == "acosh" else -0.75 if name not in ("log", "sqrt") else 0.75
            known = REFERENCE.coefficients(Problem(System(LINE, 1, u=matrix(meaning(T)), v=matrix(prime(meaning(T)))),
                                                   1.0, 0.0, [1], [0], [x]))
            with mp.workdps(30):
                expected = [complex(mp.diff(getattr(mp, name), x, n)) for n in (0, 1)]
            self.assert_near([known.u.item(), known.v.item()], expected, 1e-15)

    def test_pulse_and_jump_in_a_first_order_source(self):
        centre, width, jump = Fraction(1, 3), Fraction(1, 10**8), sqrt(Fraction(1, 2))
        source = exp(-((T - centre) / width)**2) / width + Functions(0).when(T, jump, 0, 3)
        system = System(LINE, 0, a=0, c=1, u=matrix(0), v=matrix(1), source=matrix(source)[0], stops=(lift(centre), jump))
        found = REFERENCE.solve(Problem(system, 0.0, 0.0, [0], [0], [1.0], 1e-13)).table
        self.assert_near([found.f.item(), found.df.item(), found.g.item()],
                         [math.sqrt(math.pi) + 3 - 3 * math.sqrt(0.5), 3, 3], 1e-15)


class Checks(Test):
    """Each check passes the truth, and catches an error of a few times its bound."""

    def test_each(self):
        system = System(LINE, 1, b0=T**2, u=matrix(K), v=matrix(T))
        problem = Problem(system, 3.0, 0.5, [1], [2j], [2.0, -1.25], 1e-9)

        def solver(problem):
            return Answer(REFERENCE.solve(problem).table, "")
        for check, part, error in ((checks.against_reference, "f", 1.01), (checks.definition, "g", 1100),
                                   (checks.change_of_variable, "f", 2.1), (checks.there_and_back, "f", 10)):
            more = (solver, Draw(0)) if check in (checks.change_of_variable, checks.there_and_back) else ()
            truth = REFERENCE.solve(problem)
            self.assertLess(check(problem, truth.table, REFERENCE, *more).max(), 0.01, check)
            bound = bounds(truth.table, truth.rate, problem.tol)
            getattr(truth.table, part)[:] += error * (bound[:, :1] if part == "f" else bound[:, 2:] / 1000)
            self.assertGreater(check(problem, truth.table, REFERENCE, *more).max(), 1, check)
