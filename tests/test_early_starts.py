"""The shipped models meet the default tolerance from far outside the horizon, where their terms cancel.
The truth is from the Arb integrator of the trials."""
from fractions import Fraction

import numpy as np

from support import BUILD, Test, solve, spec_path
from systems import worst_excess
from trials.expression import T, prime
from trials.families import HALF_LINE
from trials.problem import Problem, System
from trials.reference import Reference

THIRD = Fraction(1, 3)


def lcdm(radiation=Fraction(9e-5), matter=Fraction(0.31)):
    p = radiation + matter * T + (1 - radiation - matter) * T**4
    return System(HALF_LINE, a=[[p, 0], [-4 * p, p]], c=[[prime(p) / 2 + 3 * p / T, 0], [-2 * prime(p), prime(p) / 2]],
                  b2=[[0, 0], [4 * THIRD, THIRD]], b0=[[prime(p) / T - p / T**2, -radiation / (2 * T**2)], [0, 0]])


def acoustic(loading=Fraction(0.19)):
    a = T + T**2 / 4
    h, r = prime(a) / a, loading * a
    return System(HALF_LINE, a=[[1, 0], [-4 * (1 + r), 1 + r]], c=[[3 * h, 0], [-4 * prime(r), prime(r)]],
                  b2=[[0, 0], [4 * (1 + r) / 3, THIRD]], b0=[[2 * prime(h) + h**2, -1 / (2 * a**2)], [0, 0]])


class EarlyStarts(Test):
    def check(self, name, system, start, wavenumbers, points):
        for k in map(float, wavenumbers):
            truth = Reference(BUILD / "tests/trials/reference").solve(Problem(system, k, start, [1, -2], [0, 0], points))
            found = solve(spec_path(name), k, start, [1, -2], [0, 0], points)
            for point in found:
                del point.f[system.dim:], point.df[system.dim:]
            self.assertLessEqual(worst_excess(found, truth.table.f, truth.table.df, truth.rate, 1e-10), 1, k)

    def test_lcdm(self):
        self.check("lcdm", lcdm(), 1e-9, [0.3, 5, 37, 120], [1e-4, 1.0])

    def test_acoustic(self):
        self.check("acoustic", acoustic(), 1e-7, np.geomspace(0.03, 300, 16), [0.01, 2.0])
