"""`if` and `until` over ranges far longer than their conditions' series reach, against bisection; and coefficients
that have no value."""
import math
import random

import numpy as np

from support import FSNC, Test, evaluate, rows, run, solve

SIDES = ["sin({a}*t)", "cos({a}*t)^3", "sin({a}*t) - t/{b}", "exp(-t/{b})*cos({a}*t)", "(t/{b})^28", "t^2/50 + cos({a}*t)",
         "1e6*exp(-{a}*t)", "tanh(t - {b})", "sin(t)*cos({a}*t)", "log(1 + t)/{b}", "1/(1 + (t - {b})^2)",
         "cosh({a}*t)/1e9", "sin(t^2/{b})", "(t/{b})^60 - t^2"]


def crossings(side, level, end):
    """Where side = level in (0, end), and whether it is below the level at first."""
    def height(t):
        return eval(side.replace("^", "**"), vars(np), {"t": t}) - level

    grid = np.linspace(0, end, 200001)
    below = height(grid) < 0
    lo = grid[:-1][below[1:] != below[:-1]]
    hi, starts_below = lo + end / 200000, height(lo) < 0
    for _ in range(50):
        is_before = (height((lo + hi) / 2) < 0) == starts_below
        lo, hi = np.where(is_before, (lo + hi) / 2, lo), np.where(is_before, hi, (lo + hi) / 2)
    return list(lo), below[0]


def draws(count):
    draw = random.Random(1)
    for i in range(count):
        side = SIDES[i % len(SIDES)].format(a=round(draw.uniform(0.5, 4), 2), b=round(draw.uniform(1, 9), 1))
        yield side, round(draw.uniform(0.05, 0.95), 3), draw.choice([3, 10, 30, 100]), draw


class LongRanges(Test):
    def test_time_spent_in_a_piece(self, count=56):
        for side, level, end, draw in draws(count):
            roots, is_below = crossings(side, level, end)
            want = sum(np.diff([0, *roots, end])[1 - int(is_below)::2])
            spec = self.spec(f"variable t in (-1, inf)\nequation f' = if({side} < {level}, 1, 0)\n")
            tol, (start, stop) = draw.choice([1e-3, 1e-6, 1e-10]), draw.choice([(0, end), (end, 0)])
            sign = 1 if stop else -1
            with self.subTest(side=side, level=level, start=start, stop=stop, tol=tol):
                self.assert_near(solve(spec, 1, start, [sign], [0], [stop], "--tol", tol)[0].f[0], sign * (1 + want), tol)

    def test_end_that_until_sets(self, count=42):
        for side, level, end, _ in draws(count):
            spec = self.spec(f"variable x in [0, {end}]; background t' = 1; initial t(0) = 0\n"
                             f"until {side} = {level}; B_-2 = 1")
            with self.subTest(side=side, level=level, end=end):
                self.assert_near(rows(run(FSNC, "background", spec, "--at", "end").stdout)[0][0],
                                 [*crossings(side, level, end)[0], end][0], 1e-12)

    def end(self, lines, status=0):
        done = run(FSNC, "background", self.spec(f"variable t in [0, 100]\n{lines}\nB_-2 = 1"), "--at", "end", status=status)
        return done.stderr if status else rows(done.stdout)[0][0]

    def test_until_a_background_has_decayed(self):
        for digits in range(1, 30, 3):
            self.assert_near(self.end(f"background y' = -4*y; initial y(0) = 1; until y = 1e-{digits}"),
                             digits * math.log(10) / 4, 1e-13)

    def test_until_soon_after_the_start(self):
        for lines, want in (("y' = 1e9; initial y(0) = 0; until y^2 = 1", 1e-9),
                            ("y' = 1; initial y(0) = 1e-30; until y = 1e-20", 1e-20 - 1e-30),
                            ("y'' = -2e8; initial y(0) = 0; initial y'(0) = 1; until y = 0", 1e-8),
                            ("y'' = -y; initial y(0) = 1; initial y'(0) = 0; until y'^2 = 1e-16", 1e-8)):
            self.assert_near(self.end(f"background {lines}"), want, 1e-12)

    def test_until_does_not_count_the_start(self):
        self.assert_near(self.end("background y'' = -y; initial y(0) = sqrt(2); initial y'(0) = 1; until y^2 = 2"),
                         2 * math.atan(0.5**0.5), 1e-12)
        self.assert_near(self.end("background y'' = cos(t); initial y(0) = 0; initial y'(0) = 0; until y*cos(t) = 0"),
                         math.pi / 2, 1e-12)

    def test_until_near_a_peak(self):
        for level, want, bound in (0.999, math.asin(0.999), 1e-13), (1, math.pi / 2, 1e-6), (1.01, 100, 0):
            self.assert_near(self.end(f"background y'' = -y; initial y(0) = 0; initial y'(0) = 1; until y = {level}"),
                             want, bound)

    def test_sides_that_only_settle_toward_each_other(self):
        self.assertIn("double precision", self.end("background y' = 1 - y; initial y(0) = 0; until y = 1", status=1))

    def test_series_on_both_sides_of_an_overflow(self):
        """The mode of de Sitter space is (1 - i x) exp(i x), with x = k exp(-N), or its conjugate."""
        spec = self.spec("variable N in (-inf, inf)\nequation f'' + 3*f' + k^2*exp(-2*N)*f = 0")
        for point in evaluate(spec, 1000, [-1, 2]):
            x = 1000 * math.exp(-point.tau)
            self.assert_near(point.df[0] / point.f[0], -x * x / (1 + 1j * x), 1e-10)


class RightOrRefused(Test):
    """Edges that rounding blurs."""

    def check(self, lines, arguments, want, must_answer=False):
        task, *rest = arguments.split()
        done = run(FSNC, task, self.spec(f"variable t in {lines}\n"), *rest, status=0 if must_answer else None)
        self.assertIn(done.returncode, (0, 1))
        if not done.returncode:
            self.assert_near(rows(done.stdout)[0][1], want, 1e-9 if task == "background" else 1e-10)

    def test_far_end_of_a_long_range(self):
        self.check("[0, 1e17]; background a' = if(t < 2, -a, 0); initial a(1e17) = 1; B_-2 = 1", "background --at 0",
                   math.exp(2), True)
        self.check("[0, 4e17]; background a' = 1; initial a(0) = 0; equation f' = if(a < 10, 1, 0)",
                   "solve --from 4e17 --initial 1 --at 0", -9)
        for centre in 0, 5e8:
            self.check(f"[-1e9, 1e9]; background a' = 1; initial a(-1e9) = -1e9\n"
                       f"equation f' = if((a - {centre})^2 < 1, 1, 0)", "solve --from -1e9 --initial 1 --at 1e9", 3)
        self.check("[-1e7, 1e7]; background a' = 1; initial a(-1e7) = -1e7; until a^2 + 1 = 0; B_-2 = 1",
                   "background --at end", 1e7, True)

    def test_background_that_falls_steeply(self):
        for t in 1, 10, 100, 500:
            self.check("[0, 1000]; background a' = 8*t^7; initial a(1000) = 1e24; B_-2 = 1",
                       f"background --at {t}", t**8, t > 100)

    def test_conditions_that_nearly_tie(self):
        sine = "[-7, 100]; background s'' = -s; initial s(2) = sin(2); initial s'(2) = cos(2); equation f' = "
        for gap in 1e-2, 1e-6, 1e-10:
            self.check(f"{sine}if(s > 1 - {gap}, 1, 0)", "solve --from 0 --initial 1 --at 100",
                       1 + 64 * math.asin(math.sqrt(gap / 2)), gap > 1e-3)
        self.check(f"{sine}if(s < t, 1, 0)", "solve --from -1 --initial 1 --at 1", 2)
        self.check(f"{sine}if(if(sin(t) <= s, 1, -1) > 0, 1, 0)", "solve --from 0 --initial 0 --at 9", 9)
        self.check(sine.replace("background s", "background a' = if(s < t, 1, 0); initial a(2) = 3; background s") + "a",
                   "background --at -1", 1)

    def test_window_between_two_doubles(self):
        self.check("(-inf, inf); equation f' = if(1e6 < t < 1e6 + 1e-12, 1e12, 0)", "solve --from 0 --initial 1 --at 2e6", 2)
        self.check("[0, 9]; background a' = if(5 < t < 5 + 1e-15, 1e15, 0); initial a(0) = 1; B_-2 = 1",
                   "background --at 8", 2)


class NoValue(Test):
    def gives_status(self, lines, k):
        done = run(FSNC, "solve", self.spec(f"variable t in (-inf, inf)\n{lines}\n"), "--k", k, "--from", 0,
                   "--initial", 0, "--at", 1, status=1)
        self.assertTrue(math.isnan(rows(done.stdout)[0][1]), lines)

    def test_zero_over_zero(self):
        for source in ("sin(k*t)/k", "sin(k*t)*(t/k)", "(1 - exp(-k*t))/k^2", "sin(k*t)/(k*t + k)",
                       "1; output g = f*sin(k*t)/k"):
            self.gives_status(f"equation f' = {source}", 0)
        self.gives_status("parameter w = 2\nequation f' = sin((k - w)*t)/(k - w)", 2)

    def test_weak_singularity_is_located(self):
        done = run(FSNC, "solve", self.spec("variable t in [-2, 2]\nequation f' = abs(t)^1.5\n"), "--from", -1,
                   "--initial", 0, "--at", 1, status=1)
        self.assertIn("that happens at t = 0", done.stderr)

    def test_the_limit_written_out(self):
        spec = self.spec("variable t in (-inf, inf)\nequation f' = if(k > 0, sin(k*t)/k, t)\n")
        self.assert_near(solve(spec, 0, 0, [0], [0], [1])[0].f[0], 0.5, 1e-12)

    def test_part_of_what_is_undefined(self):
        for source in "im(sqrt(-k - t))", "re(i*log(-k))", "im(sqrt(-k) + i)":
            self.gives_status(f"equation f' = {source}", 1)

    def test_source_with_a_factor_that_underflows(self):
        spec = self.spec("variable t in [0, 800]\nequation f' = -k*f + 1e50*exp(-t)\n")
        for points in [740], [600, 730, 740]:
            self.assert_near(solve(spec, 1000, 0, [0], [0], points)[-1].f[0],
                             1e50 * math.exp(-370) * math.exp(-370) / 999, 1e-10)

    def test_background_that_underflows(self):
        spec = self.spec("variable t in [0, 800]\nbackground y' = -y; initial y(0) = 1\nB_-2 = 1")
        self.assert_near(rows(run(FSNC, "background", spec, "--at", 600).stdout)[0][1], math.exp(-600), 1e-11)
        run(FSNC, "background", spec, "--at", 700, status=1)
