"""The shipped models with backgrounds, and those without a series, as physics."""
import math

import numpy as np

from support import FSNC, SOURCE, Test, rows, run, solve, spec_path
from test_cases import Bounds, references
from test_examples import adiabatic_mode


class Tensors(Bounds):
    """Each can be made LCDM, for which there are reference values."""

    def check_as_lcdm(self, name, variable, rate, *options, bound=1e-9):
        """`rate` is the variable's derivative by the scale factor."""
        chosen = [row for row in references("lcdm_tensor") if row["call"] == "solve" and row["params"] == [9e-5, 0.31]]
        self.assertTrue(chosen)
        for row in chosen[:2]:
            point, = solve(spec_path(name), row["k"], variable(row["start"]), row["f0"],
                           [row["df0"][0] / rate(row["start"])], [variable(row["at"])], "--tol", 1e-9, *options)
            self.check_solve(row, bound, point.f, [point.df[0] * rate(row["at"])])

    def test_w0wa(self):
        self.check_as_lcdm("w0wa", float, lambda a: 1, "-Dw0=-1", "-Dwa=0")

    def test_quintessence(self):
        self.check_as_lcdm("quintessence", math.log, lambda a: 1 / a, "-Dlambda=0", "-DV0=0.68991")

    def test_tabulated(self):
        """The table has 13 digits, and twenty or more rows to a decade."""
        self.check_as_lcdm("tabulated_tensor", lambda a: 1 / a - 1, lambda a: -1 / a**2,
                           f"--table=H={SOURCE}/specs/expansion.dat:z:H", bound=1e-7)


class Others(Test):
    def test_quintessence_has_todays_hubble_rate(self):
        (_, phi, slope), = rows(run(FSNC, "background", spec_path("quintessence"), "--at", 0).stdout)
        self.assert_near((0.31009 + 0.8753 * math.exp(-phi)) / (1 - slope**2 / 6), 1, 1e-3)

    def test_heavy_field(self):
        """Against the power series of its Bessel function, at m t = 5."""
        want = sum((-6.25)**n / math.factorial(n) * math.gamma(1.25) / math.gamma(n + 1.25) for n in range(30))
        point, = solve(spec_path("heavy_field"), 0, 0, [1], [0], [5e-6])
        self.assert_near(point.f, [want], 1e-9)

    def test_landau_zener(self):
        """At each end, the levels are still mixed by gap/(2 rate t) = 1e-3."""
        point, = solve(spec_path("landau_zener"), 0, -80, [1, 0], [0, 0], [80], "--tol", 1e-6)
        self.assert_near(abs(point.f[0])**2, math.exp(-math.pi**2 / 24), 3e-3, 1)

    def test_solar_neutrinos(self):
        """The passage is adiabatic, so the heavier state keeps the share that it has at the centre."""
        theta, energy = 0.59, 10
        point, = solve(spec_path("solar_neutrinos"), energy, 0, [1, 0], [0, 0], [1], "--tol", 1e-6)
        matter = 7.63e-14 * 245 / (7.5e-5 / (2e6 * energy))
        inner = math.atan2(math.sin(2 * theta), math.cos(2 * theta) - matter) / 2
        self.assert_near(abs(math.sin(theta) * point.f[0] + math.cos(theta) * point.f[1])**2, math.sin(inner)**2, 1e-3)

    def test_fluids(self):
        k, start, end = 10, 1e-9, 2
        theta = k * k * start / 2
        point, = solve(spec_path("radmat_fluids"), k, start, [1, -2, theta, -1.5, theta], [0] * 5, [end], "--tol", 1e-8)
        want = adiabatic_mode(k, 1, 1, 0, end + end**2 / 4)[0] * [1, 1, k * k, 1, k * k]
        self.assert_near(np.array(point.f) / want, np.ones(5), 1e-5)
