"""err and the best order, against true errors."""
import numpy as np
import sympy as sp

from support import Test, evaluate, hankel, spec_path
from systems import System, tau

BESSEL = "parameter nu = 1\nC = 1/tau\nB_-2 = 1\nB_0 = -nu^2/tau^2\n"


def radmat():
    a = tau + tau**2 / 4
    h = a.diff(tau) / a
    return System([[1, 0], [-4, 1]], [[3 * h, 0], [0, 0]], sp.Matrix([[0, 0], [4, 1]]) / 3, sp.zeros(2),
                  [[2 * h.diff(tau) + h**2, -1 / (2 * a**2)], [0, 0]])


class Estimate(Test):
    def assert_honest(self, err, true):
        if true > 0.3:
            self.assertGreater(err, 0.1)
        elif 1e-13 < true and err < 0.3:
            self.assertTrue(true / 10 < err < true * 10, f"err {err}, true error {true}")
        elif true <= 1e-13:
            self.assertTrue(0 < err < 1e-12)

    def test_bessel(self):
        spec, points = self.spec(BESSEL), [0.01, 0.1, 0.3, 1, 2.5, 7, 30, 400]
        for nu in (0, 1, 2.25, 1.5):
            truth = hankel(nu, 4, points)
            for order in range(1, 11):
                for got, want in zip(evaluate(spec, 4, points, f"-Dnu={nu}", "--order", order, status=None), truth):
                    if not np.isnan(got.err):
                        self.assert_honest(got.err, abs(got.f[0] / want - 1))

    def test_best_order(self):
        spec, points = self.spec(BESSEL), [0.4, 0.7, 1, 2, 5]
        truth = hankel(1, 4, points)
        errors = [[abs(got.f[0] / want - 1) for got, want in zip(evaluate(spec, 4, points, "--order", order), truth)]
                  for order in (*range(11), "best")]
        for best, least in zip(errors[-1], np.min(errors[:-1], axis=0)):
            self.assertLess(best, 3 * least)

    def test_radmat(self):
        """At order 2 the exponent's next term is zero, and the error is not."""
        points, spec = [0.5, 1.0, 2.0, 5.0], spec_path("radmat")
        far, = evaluate(spec, 20, [12.0])
        truth, _ = radmat().integrate(20, 12.0, far.f[:2], far.df[:2], points)
        for order in range(11):
            for got, want in zip(evaluate(spec, 20, points, "--order", order), truth):
                true = max(abs(got.f[:2] - want)) / max(abs(want))
                if true > 1e-11:
                    self.assert_honest(got.err, true)

    def test_not_zero_at_the_origin(self):
        self.assertGreater(evaluate(spec_path("airy"), 30, [1], "--order", 1)[0].err, 1e-5)
        self.assertGreater(evaluate(spec_path("airy"), 0.3, [1], "--order", 3)[0].err, 1)

    def test_reduced_modes(self):
        points, spec = [2.0, 4.0], spec_path("radmat")
        for mode in (2, 3):
            start, = evaluate(spec, 60, [1.0], "--mode", mode)
            truth, _ = radmat().integrate(60, 1.0, start.f[:2], start.df[:2], points)
            for order in range(5):
                for got, want in zip(evaluate(spec, 60, points, "--order", order, "--mode", mode), truth):
                    self.assert_honest(got.err, max(abs(got.f[:2] - want)) / max(abs(want)))
