"""solve on the problems that tempt a solver to be wrong."""
import cmath
import math

import mpmath as mp
import numpy as np
import sympy as sp

from support import FSNC, Test, evaluate, run, solve, spec_path
from systems import System, tau, worst_excess


def scalar(mu, mass, domain):
    return System([1], [0], [mu], [0], [mass], f"variable tau in {domain}\n")


class HardProblems(Test):
    def against_gsl(self, system, k, start, points):
        f0, df0 = [1] * system.dim, [0.3j * k] * system.dim
        truth, slopes = system.integrate(k, start, f0, df0, points)
        found = solve(self.spec(system.text()), k, start, f0, df0, points)
        self.assertLessEqual(worst_excess(found, truth, slopes, system.rates(k, start, points), 1e-10), 1)

    def test_decay_between_two_barriers(self):
        """exp(-x^2/2) is one solution, and this is the other. At x = 5 it is 0.20426815."""
        spec = self.spec("variable x in [-5, 5]\nunknowns y\nequation y'' + (k^2 - x^2)*y = 0")
        y = float(mp.sqrt(mp.pi) * mp.erfi(5) * mp.exp(-25))
        for tol in (1e-3, 1e-5, 2e-7, 1e-8, 1e-10, 1e-12):
            found = solve(spec, 1, -5, [0], [1], [5.0], "--tol", tol)
            self.assertLessEqual(worst_excess(found, [[y]], [[1 - 5 * y]], [24**0.5], tol), 1, tol)

    def test_narrow_feature_between_quiet_ends(self):
        """GSL gets the feature at zero, where its expanded polynomials do not cancel."""
        truth, _ = scalar(1 + 1 / (1 + (500 * tau)**2)**4 / 100, 0, "").integrate(1000, -1.25, [1], [300j], [0.75])
        spec = self.spec("variable tau in [-1, 1]\nB_-2 = 1 + 0.01/(1 + (500*(tau - 0.25))^2)^4")
        for route in ("auto", "recursion"):
            point, = solve(spec, 1000, -1, [1], [300j], [1], "--route", route)
            self.assert_near(point.f, truth[0], 1e-10, abs(truth[0, 0]))

    def test_leaves_and_enters_the_series_many_times(self):
        bumps = sum(4 / (1 + 400 * (tau - c)**2) for c in (-1, 0, 1))
        self.against_gsl(scalar(1, 1000 * bumps, "[-2, 2]"), 300, 0.4, list(np.linspace(-2, 2, 41)))

    def test_weak_near_crossing(self):
        g = sp.Rational(1, 10**6)
        self.against_gsl(System(sp.eye(2), sp.zeros(2), [[2 + tau, g], [g, 2 - tau]], sp.zeros(2), sp.zeros(2),
                                "variable tau in [-1, 1]\norigin -1\n"), 2000, -1.0, [0.0, 1.0])

    def test_close_frequencies_in_a_mixed_basis(self):
        """Rounding turns the eigenvectors by 1e-16 over the gap. The modes are x + t y and 2 y - x."""
        spec = self.spec("variable t in [0, 6]\nunknowns x, y\nlet u = x + t*y\nlet v = 2*y - x\n"
                         "equation u'' + k^2*u = 0\nequation v'' + 1.00001^2*k^2*v = 0\n")
        # At k = 3e6 the estimated error is about 1e-12 itself, so there a point may be refused.
        for k, tol, status in (1e6, 1e-12, 0), (3e6, 1e-12, None), (3e6, 2e-12, 0), (5e7, 1e-11, 0):
            points = solve(spec, k, 0, [1, 1], [0, 0], [1.0, 2.5, 4.0], "--tol", tol, "--route", "recursion", status=status)
            for point in (point for point in points if status == 0 or not math.isnan(point.f[0].real)):
                with mp.workdps(30):
                    t = mp.mpf(point.tau)
                    u, v = mp.cos(k * t) + mp.sin(k * t) / k, mp.cos(mp.mpf("1.00001") * k * t)
                    self.assert_near(point.f, [float((2 * u - t * v) / (t + 2)), float((u + v) / (t + 2))], tol, 1)

    def test_slow_mode_on_narrow_panels(self):
        """An error in its slope there grows all the way. The steep output makes them narrow, and the jump
        makes the series start again. The modes are x + t y and 2 y - x."""
        spec = self.spec("variable t in (0, 6]\nunknowns x, y\nlet u = x + t*y\nlet v = 2*y - x\n"
                         "equation u'' + 2/t*u' + k^2*u = 0\nequation v'' + 2/t*v' - 2/t^2*v = 0\n"
                         "output g = exp(20*t)*y' + x\noutput h = if(t <= 2, 1e9, 0)*x\n")
        for k, tol in (20, 1e-13), (11.25, 1e-13), (20, 1e-11):
            point, = solve(spec, k, 6, [3, 0], [0, 0], [1.75], "--tol", tol, status=None)
            with mp.workdps(30):
                t, turn = mp.mpf(1.75), k * mp.mpf(1.75 - 6)
                u, v = (18 * mp.cos(turn) + 3 * mp.sin(turn) / k) / t, -t / 3 - 36 / t**2
                slope = (3 * mp.cos(turn) / k - 18 * mp.sin(turn)) / t
                x, y = (2 * u - t * v) / (t + 2), (u + v) / (t + 2)
                amplitude = float(max(mp.hypot(x, 2 * slope / (t + 2)), mp.hypot(y, slope / (t + 2))))
            if tol > 1e-13 or not math.isnan(point.f[0].real):
                self.assert_near(point.f[:2], [float(x), float(y)], tol, amplitude)

    def test_frequencies_that_merge_at_infinity(self):
        """In the sum and the difference of the unknowns, the equations come apart."""
        spec = self.spec("variable tau in (2, inf)\nB_-2 = [[1, 1/tau], [1/tau, 1]]\norigin 3\n")
        point, = evaluate(spec, 1e3, [1e4], "--route", "recursion", "--order", 1)
        with mp.workdps(30):
            phase = 1e3 * mp.quad(lambda t: mp.sqrt(1 + 1 / t), [3, 10, 100, 1e3, 1e4])
            self.assert_near(point.f, 2 * [complex(mp.expj(phase)) * (4 / 3 / 1.0001)**0.25], 1e-7)

    def test_phase_of_a_hundred_million_radians(self):
        """The frequency varies, so the tables alone would be wrong by 1e-8."""
        k, points = 1e7, [0.5, 4.0, 4.001, 4.002, 4.003, 4.004, 7.0]
        with mp.workdps(40):
            scale = mp.cbrt(mp.mpf(k)**2)
            exact = [complex(mp.airyai(-scale * t) + 1j * mp.airybi(-scale * t)) for t in (1.0, *points)]
            slope = complex(-scale * (mp.airyai(-scale, 1) + 1j * mp.airybi(-scale, 1)))
        for got, want in zip(solve(spec_path("airy"), k, 1.0, exact[:1], [slope], points), exact[1:]):
            self.assert_near(got.f, [want], 1e-10)

    def test_starts_beyond_the_tables(self):
        point, = solve(self.spec("C = 2/tau\nB_-2 = 1\n"), 3, 1e-60, [1], [0], [5.0], "--tol", 1e-8, status=None)
        self.assertTrue(math.isnan(point.f[0].real) or abs(point.f[0] - math.sin(15) / 15) < 1e-8)
        point, = solve(self.spec("C = 3/tau\nB_-2 = 1\n"), 3, 1e-60, [1], [0], [5.0])
        self.assert_near(point.f, [float(mp.besselj(1, 15)) * 2 / 15], 1e-10)

    def test_small_component_keeps_its_accuracy(self):
        """psi is 1e-6 of delta_r here. The values are those of cases/radmat.jsonl."""
        early, late = solve(spec_path("radmat"), 1e4, 1e-6, [1, -2], [0, 0], [0.5, 10], "--tol", 1e-8)
        for got, want in ((early.f[0], 4.6087825130073745e-05), (early.f[2], -1718.504672255056),
                          (late.f[0], 2.165434235161602e-05), (late.f[2], -50526.86298959855)):
            self.assert_near(got, want, 1e-8)

    def test_meszaros_solutions(self):
        points = [0.3, 0.7, 1, 2, 5, 20]
        a = np.array([t + t * t / 4 for t in points])
        root = np.sqrt(1 + a)
        meszaros = np.array([a + 2 / 3, (a + 2 / 3) * np.log((root + 1) / (root - 1)) - 2 * root]).T
        for route in ("exact", "recursion"):
            slow = np.array([[p.f[2] for p in evaluate(spec_path("radmat"), 1e7, points, "--mode", m, "--route", route)]
                             for m in (2, 3)]).T
            for solution in meszaros.T:
                self.assert_near(slow @ np.linalg.lstsq(slow, solution, rcond=None)[0], solution, 1e-10)


class Statuses(Test):
    def fails(self, text, message, k, start, f0, df0, at, *options):
        done = run(FSNC, "solve", self.spec(text), "--k", k, "--from", start, "--initial", f0, "--slope", df0,
                   "--at", at, *options, status=1)
        self.assertIn(message, done.stderr)
        return done.stdout.splitlines()

    def test_decaying_solution_is_refused_once_rounding_swamps_it(self):
        early, late = self.fails("B_-2 = -1", "double precision", 10, 1, 1, -10, "1.1,9")[-2:]
        self.assert_near(float(early.split()[1]), math.exp(-1), 1e-10)
        self.assertEqual(late.split()[1], "nan")

    def test_overflow(self):
        early, late = self.fails("B_-2 = -1", "overflow", 10, 1, 1, 10, "51,1000")[-2:]
        self.assert_near(float(early.split()[1]), math.exp(500), 1e-10)
        self.assertEqual(late.split()[1], "nan")

    def test_tolerance_below_rounding(self):
        self.fails("B_-2 = 1", "double precision", 10, 1, 1, 0, 2, "--tol", 1e-18)

    def test_endless_stepping_stops(self):
        self.fails("equation f' = sin(tau)*f", "too many steps", 1, 1, 1, 0, 1e9)

    def test_tiny_and_zero_initial_values(self):
        spec = self.spec("B_-2 = 1")
        self.assert_near(solve(spec, 7, 1, [1e-305], [7e-305j], [3])[0].f, [1e-305 * cmath.exp(14j)], 1e-12)
        self.assertEqual(solve(spec, 7, 1, [0], [0], [3])[0].f, [0])
