"""Random systems of every kind: against GSL, and one route against the other."""
import random

import numpy as np

from support import Test, evaluate, for_each, solve
from systems import random_system, worst_excess

KINDS = ("pV nV pVL pp ppVT pnT cV ci iV iVL pcVL r rVT prL rpVT pz pzVT pzzT pzVL zrp nzrT ppppVT rrL").split()
SMALL = ("pV nVL pp ppV pnL c cV i iV rV prL pz pzVL zr").split()


@for_each(**{kind: kind for kind in KINDS})
class Solve(Test):
    def check(self, kind):
        for seed, k in enumerate((3, 40, 250)):
            system, rng = random_system(kind, seed), random.Random(seed)
            spec = self.spec(system.text())
            f0, df0 = ([scale * complex(rng.gauss(0, 1), rng.gauss(0, 1)) for _ in range(system.dim)]
                       for scale in (1, k))
            start = rng.uniform(1, 3)
            points = [3.0, 1.0, start] + [rng.uniform(1, 3) for _ in range(60)]
            f, df = system.integrate(k, start, f0, df0, points)
            rates = system.rates(k, start, points)
            for tol in (1e-4, 1e-8, 1e-11):
                found = solve(spec, k, start, f0, df0, points, "--tol", tol)
                self.assertLessEqual(worst_excess(found, f, df, rates, tol), 1, (k, tol))


@for_each(**{kind: kind for kind in KINDS})
class Modes(Test):
    """GSL carries each approximant's own initial values to where the approximant says they go."""

    def check(self, kind):
        system, k = random_system(kind, 3), 600
        spec = self.spec(system.text())
        columns = []
        for mode in range(2 * system.dim):
            first, last = evaluate(spec, k, [1.9, 1.96], "--mode", mode)
            f, df = system.integrate(k, first.tau, first.f, first.df, [last.tau])
            self.assert_near(last.f, f[0], 1e-9)
            self.assert_near(last.df, df[0], 1e-9, k * max(abs(f[0])))
            columns.append(np.array([*first.f, *np.divide(first.df, k)]))
        self.assertEqual(np.linalg.matrix_rank([c / max(abs(c)) for c in columns], 1e-9), 2 * system.dim)


@for_each(**{kind: kind for kind in SMALL})
class Routes(Test):
    def check(self, kind):
        system = random_system(kind, 4)
        spec = self.spec(system.text() + "output g = k*f1' + tau*k^2*f1\norder 5\n".replace(
            "f1", "f1" if system.dim > 1 else "f"))
        for mode in range(2 * system.dim):
            exact, recursion = (evaluate(spec, 150, [1.0, 1.7, 3.0], "--mode", mode, "--route", route)
                                for route in ("exact", "recursion"))
            for a, b in zip(exact, recursion):
                self.assert_near(a.f[:-1], b.f[:-1], 1e-11)
                self.assert_near(a.df[:-1], b.df[:-1], 1e-11, 150 * max(map(abs, b.f[:-1])))
                self.assert_near(a.f[-1], b.f[-1], 1e-11, 150**2 * max(map(abs, b.f[:-1])))
                self.assertLess(abs(np.log(a.err / b.err)), 0.5 if b.err > 1e-12 else 5)
