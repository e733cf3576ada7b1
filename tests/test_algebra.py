"""The exact algebra: random checks in C, and specs whose polynomials are hard to solve or to factor."""
import mpmath

from support import BUILD, FSNC, Test, evaluate, for_each, run


@for_each(**{name: name for name in ("arithmetic", "unfactored", "hermite", "factoring", "roots")})
class Random(Test):
    def check(self, name):
        done = run(BUILD / "tests" / "algebra_test", name)
        self.assertEqual(done.stdout, "100 trials\n")
        if name == "unfactored":
            self.assertIn("a coefficient has a pole at tau = 2,", done.stderr)


def chebyshev_fit(degree):
    """The text of a fit on [-1, 1] with 16-digit coefficients, and those, highest first."""
    with mpmath.workdps(40):
        fit = mpmath.chebyfit(lambda t: 2 + mpmath.sin(3 * t) + 1 / (1 + t * t), [-1, 1], degree + 1)
    digits = [f"{float(c):.15e}" for c in fit]
    return " + ".join(f"({c})*t^{degree - j}" for j, c in enumerate(digits)), digits


class HardPolynomials(Test):
    def assert_first_order(self, text, potential, at):
        """With B_-2 = P, order 1 has |f| = (P / its leading coefficient)^(-1/4), the `potential`."""
        for point in evaluate(self.spec(text + "; order 1"), 1000, at):
            self.assert_near(abs(point.f[0]), potential(point.tau) ** -0.25, 1e-12)

    def test_clustered_roots(self):
        self.assert_first_order("variable t in [1, 3]; B_-2 = 1 + 1000*(t - 2)^18",
                                lambda t: 1e-3 + (t - 2) ** 18, [1, 2, 2.7])

    def test_clustered_roots_of_degree_twenty(self):
        self.assert_first_order("variable t in [1, 3]; B_-2 = 1 + 1000*(t - 2)^20",
                                lambda t: 1e-3 + (t - 2) ** 20, [1, 2, 2.7])

    def test_clustered_poles(self):
        """omega_2 = i B_0 / 2, and the closed form of its integral is odd about t = 2, by the poles' symmetry."""
        spec = self.spec("variable t in [1, 3]; order 2; B_-2 = 1; B_0 = 1/(1 + 1000*(t - 2)^16)")
        integral = mpmath.quad(lambda x: 1 / (1 + 1000 * x ** 16), [0, 0.5, 0.6, 0.7, 0.75])
        self.assert_near(evaluate(spec, 10, [2.75])[0].f[0], complex(mpmath.expj(27.5 + integral / 20)), 1e-13)

    def test_clustered_roots_of_the_highest_degree(self):
        spec = self.spec("variable t in [1, 3]; origin 2; order 1; B_-2 = 1 + 1000*(t - 2)^200")
        self.assert_near(abs(evaluate(spec, 1000, [3])[0].f[0]), 1001 ** -0.25, 1e-12)

    def test_fitted_frequency(self):
        text, digits = chebyshev_fit(20)
        monic = [float(c) / abs(float(digits[0])) for c in digits]
        self.assert_first_order(f"variable t in [-1, 1]; B_-2 = {text}", lambda t: mpmath.polyval(monic, t), [0, 0.3])

    def test_fitted_denominator(self):
        """omega_2 = i B_0 / 2, whose integral is the documented sum over the poles."""
        text, digits = chebyshev_fit(20)
        spec = self.spec(f"variable t in [-1, 1]; order 2; B_-2 = 1; B_0 = 1/({text})")
        with mpmath.workdps(40):
            poly, t, integral = [mpmath.mpf(c) for c in digits], mpmath.mpf(0.5), 0
            for r in mpmath.polyroots(poly, maxsteps=200, extraprec=100):
                angle = mpmath.atan((t - r.real) / r.imag) if r.imag else 0
                integral += (mpmath.log(abs(t - r)) + 1j * angle) / mpmath.polyval(poly, r, derivative=True)[1]
            self.assert_near(evaluate(spec, 10, [0.5])[0].f[0], complex(mpmath.expj(5 + integral.real / 20)), 1e-13)

    def test_sparse_factors_written_or_expanded(self):
        """B_0 is under 1e-30, so the phase is k (tau - 1)."""
        for bottom in ("(tau^95 + p^3)*(tau^2 + p^97)", "tau^97 + p^3*tau^2 + tau^95*p^97 + p^100"):
            spec = self.spec(f"parameter p = 2; origin 1; B_-2 = 1; B_0 = 1/({bottom})")
            self.assert_near(evaluate(spec, 10, [0.5])[0].f[0], complex(mpmath.expj(-5)), 1e-14)

    def test_factors_in_several_parameters(self):
        self.refused("parameter p = 2; parameter q = 3; B_-2 = 1\n"
                     "B_0 = 1/((tau^45 + p^3*q)*(tau^2 + p^47 + q^31)*(tau^7 - p^7*q^14))", "a pole at tau = 18,")

    def test_close_turning_points(self):
        """They are 2 -+ sqrt(2) / 100."""
        spec = self.spec("variable t in [1, 3]; B_-2 = (1 + 1000*(t - 2)^20)*((t - 2)^2 - 2e-4); order 1")
        shown = run(FSNC, "show", spec).stdout
        self.assertIn("vanishes, at t = 1.985858 and 2.014142.", shown)
