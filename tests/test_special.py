"""solve against special functions and closed forms: turning points, crossings, huge phases and singular ends."""
import mpmath as mp

from support import FSNC, Test, for_each, hankel, run, solve, spec_path, words

DIGITS = 30
BESSEL = "variable x in (0, inf)\nunknowns y\nparameter nu = 0\nequation y'' + y'/x + (k^2 - nu^2/x^2)*y = 0\n"
LEGENDRE = "variable x in (-1, 1)\nunknowns y\nparameter l = 2\nequation ((1 - x^2)*y')' + l*(l + 1)*y = 0\n"


class Special(Test):
    def setUp(self):
        super().setUp()
        self.addCleanup(setattr, mp.mp, "dps", mp.mp.dps)
        mp.mp.dps = DIGITS

    def follows(self, spec, k, start, at, exact, rate, *options, tol=1e-10, initial=None):
        """Holds one unknown to the promise. exact(x) is its value and slope; rate(x) is the fastest local rate."""
        f0, df0 = initial or exact(mp.mpf(start))
        points = solve(spec, k, start, [f0], [df0], at, "--tol", tol, *options)
        self.assertEqual(len(points), len(at))
        for x, point in zip(at, points):
            f, df = map(complex, exact(mp.mpf(x)))
            fastest = max(rate(x), 1 / abs(x - start))
            amplitude = float(mp.hypot(abs(f), abs(df) / fastest))
            self.assert_near([point.f[0], point.df[0] / fastest], [f, df / fastest], tol, amplitude)


class TurningPoints(Special):
    def test_airy_through_zero(self):
        spec = self.spec("variable x in (-inf, inf)\nunknowns y\nequation y'' + k^2*x*y = 0\n")
        for scale in 1, 100, 10000:
            def exact(x):
                return mp.airyai(-scale * x), -scale * mp.airyai(-scale * x, derivative=1)
            k = round(scale ** 1.5)
            self.follows(spec, k, -8 / scale, [-1 / scale, 0, 2 / scale, 0.5, 3], exact, lambda x: k * abs(x) ** 0.5,
                         tol=1e-8)

    def test_weber_through_a_barrier_and_over_it(self):
        spec = self.spec("variable x in (-inf, inf)\nunknowns y\nparameter a = 0\nequation y'' + (x^2/4 - a)*y = 0\n")
        for a in -3, 0, 2:
            def exact(x):
                turn, order = mp.expjpi(-0.25), mp.mpc(-0.5, -a)
                value = mp.pcfd(order, turn * x)
                return value, turn * (turn * x / 2 * value - mp.pcfd(order + 1, turn * x))
            self.follows(spec, 1, 200, [30, 1, 0, -2, -200], exact, lambda x: abs(x * x / 4 - a) ** 0.5, "-D", f"a={a}")

    def test_bessel_of_order_ten_thousand(self):
        order = 10000

        def exact(x):
            """By Miller's downward recurrence, scaled by 1 = J_0 + 2 J_2 + 2 J_4 + ..., in integers."""
            above, here, total = 0, 1 << 100, 0
            for n in range(max(order, int(x)) + 600, 0, -1):
                if n == order:
                    value, following = here, above
                total += 0 if n % 2 else 2 * here
                above, here = here, 2 * n * here // int(x) - above
            return mp.mpf(value) / (total + here), (order / x * value - following) / (total + here)
        self.follows(self.spec(BESSEL), 1, 9800, [9950, 10000, 10030, 11000, 30000], exact,
                     lambda x: abs(1 - (order / x) ** 2) ** 0.5, "-D", f"nu={order}")

    def test_hankel_of_order_ten_thousand(self):
        """Inwards, the way in which it grows beyond the turning point."""
        order = 10000

        def exact(x):
            (value,), (following,) = hankel(order, 1, [x]), hankel(order + 1, 1, [x])
            return value, order / float(x) * value + 1j * following
        self.follows(self.spec(BESSEL), 1, 30000, [11000, 10030, 10000, 9950, 9800], exact,
                     lambda x: abs(1 - (order / x) ** 2) ** 0.5, "-D", f"nu={order}")


class LargeRates(Special):
    def test_landau_zener_probability(self):
        """Begun and measured on the levels of the moment, the formula is off by gap/(rate^2 end^3), about 1e-12."""
        rate, end, tol = 4, 4000, 1e-7
        for gap in 0.25, 1.5, 4:
            angle = float(mp.atan2(gap, rate * end)) / 2
            cos, sin = float(mp.cos(angle)), float(mp.sin(angle))
            up, down = solve(spec_path("landau_zener"), 1, -end, [cos, -sin], [0, 0], [end], "--tol", tol,
                             "-D", f"gap={gap}", "-D", f"rate={rate}")[0].f
            stays = float(mp.exp(-mp.pi * gap ** 2 / (2 * rate)))
            self.assert_near([abs(cos * up + sin * down) ** 2, abs(cos * down - sin * up) ** 2], [stays, 1 - stays],
                             2 * tol, 1)

    def test_mass_over_a_billion_radians(self):
        m = 10 ** 6

        def exact(t):
            factor = mp.gamma(1.25) * (2 / (m * t)) ** 0.25
            return factor * mp.besselj(0.25, m * t), -m * factor * mp.besselj(1.25, m * t)
        self.follows(spec_path("heavy_field"), 0, 2.0 ** -20, [2.0 ** -10, 1, 1000], exact, lambda t: m, tol=1e-6)


class NarrowPulse(Special):
    def test_in_a_source(self):
        spec = self.spec("variable t in (-inf, inf)\nunknowns y\n"
                         "equation y'' + k^2*y = 1000*exp(-(1000*(t - 700))^2)\n")
        for k in 1, 1000:
            def exact(t):
                kick = mp.sqrt(mp.pi) * mp.exp(-(mp.mpf(k) / 2000) ** 2) * (t > 700)
                return (mp.cos(k * t) + kick * mp.sin(k * (t - 700)) / k,
                        -k * mp.sin(k * t) + kick * mp.cos(k * (t - 700)))
            self.follows(spec, k, 0, [1000], exact, lambda t: k, tol=1e-8)

    def test_in_a_coefficient(self):
        """On resonance, a pulse turns two levels by its area, whatever their common energy."""
        spec = self.spec("variable t in (-inf, inf)\nunknowns a, b\nlet pulse = 1000*exp(-(1000*(t - 700))^2)\n"
                         "equation i*a' = k*a + pulse*b\nequation i*b' = k*b + pulse*a\n")
        for k in 0, 1, 1000:
            phase, area = mp.expj(-1000 * k), mp.sqrt(mp.pi)
            self.assert_near(solve(spec, k, 0, [1, 0], [0, 0], [1000], "--tol", 1e-8)[0].f,
                             [complex(phase * mp.cos(area)), complex(-1j * phase * mp.sin(area))], 1e-8)


class SingularEnds(Special):
    def test_bessel_from_zero(self):
        for order, k in (0, 1), (0, 1000), (1, 1), (1, 1000):
            def exact(x):
                return mp.besselj(order, k * x), k * mp.besselj(order, k * x, derivative=1)
            self.follows(self.spec(BESSEL), k, 0, [1e-6, 0.01, 1, 50], exact, lambda x: max(k, 1 / x),
                         "-D", f"nu={order}", initial=(0, k / 2) if order else (1, 0))

    def test_legendre_from_each_end(self):
        for degree, end in (2, 1), (7.5, 1), (7.5, -1), (300, -1):
            def exact(x):
                value, lower = mp.legendre(degree, end * x), mp.legendre(degree - 1, end * x)
                return value, degree * (end * lower - x * value) / (1 - x * x)
            self.follows(self.spec(LEGENDRE), 1, end, [0.999 * end, 0.3, -0.9 * end], exact,
                         lambda x: degree / (1 - x * x) ** 0.5, "-D", f"l={degree}",
                         initial=(1, end * degree * (degree + 1) / 2))


@for_each(no_solution_has_this_slope=(BESSEL, 0, 1, 1, "nu=0"),
          no_solution_has_this_value=(BESSEL, 0, 1, 0, "nu=1"),
          no_solution_is_flat_at_one=(LEGENDRE, 1, 1, 0, "l=2"),
          every_multiple_of_one_fits=(BESSEL, 0, 0, 0, "nu=2"),
          a_fractional_power_can_be_added=(BESSEL, 0, 0, 0, "nu=1.5"))
class SingularStartRefused(Test):
    def check(self, case):
        text, start, f0, df0, setting = case
        done = run(FSNC, "solve", self.spec(text), "--k", 1, "--from", start, "--initial", words([f0]),
                   "--slope", words([df0]), "--at", 0.5, "-D", setting, status=1)
        self.assertIn("no solution, or more than one", done.stderr)
        self.assertIn("nan", done.stdout)
