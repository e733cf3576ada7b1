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
            spec = self.spec(f"variable x in [0, {end}]\nbackground t' = 1\ninitial t(0) = 0\nuntil {side} = {level}\nB_-2 = 1")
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


class NoValue(Test):
    def gives_status(self, lines, k):
        done = run(FSNC, "solve", self.spec(f"variable t in (-inf, inf)\n{lines}\n"), "--k", k, "--from", 0, "--initial", 0,
                   "--at", 1, status=1)
        self.assertTrue(math.isnan(rows(done.stdout)[0][1]), lines)

    def test_zero_over_zero(self):
        for source in "sin(k*t)/k", "sin(k*t)*(t/k)", "(1 - exp(-k*t))/k^2", "sin(k*t)/(k*t + k)", "1\noutput g = f*sin(k*t)/k":
            self.gives_status(f"equation f' = {source}", 0)
        self.gives_status("parameter w = 2\nequation f' = sin((k - w)*t)/(k - w)", 2)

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
