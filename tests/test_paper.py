"""The formulas and claims of Wren and Malik, arXiv:1603.07577, with the corrections in docs/method.md."""
import math

import sympy as sp
from sympy import I, Rational, log, sqrt

from formulas import shown
from support import FSNC, Test, evaluate, rows, run, spec_path

t, k = sp.symbols("tau k")
D, S = t * (t + 4), I * sqrt(3)


def poly(*coefficients):
    return sp.Poly(coefficients, t).as_expr()


class Formulas(Test):
    def assert_same(self, got, want):
        self.assertEqual(sp.expand(sp.together(sp.expand_log(got - want, force=True)).as_numer_denom()[0]), 0)

    def test_bessel(self):
        terms = [-5 * I / 8, Rational(-5, 16), 145 * I / 384, Rational(85, 128), -1545 * I / 1024, Rational(-25, 6),
                 3097125 * I / 229376, Rational(205525, 4096), -165425425 * I / 786432]
        for order in (3, 10):
            mode = shown(spec_path("bessel"), "--order", order)["modes"][0]
            want = I * k * t - log(t) / 2 + sum(c / (k * t)**n for n, c in enumerate(terms[:order - 1], 1))
            self.assert_same(mode["exponent"], want)
            self.assertEqual(mode["f[f]"], sp.exp(mode["exponent"]))

    def check_radmat(self, order, exponent, psi, delta_m):
        mode = shown(spec_path("radmat"), "--order", order)["modes"][0]
        self.assert_same(mode["exponent"], exponent)
        for name, want in (("delta_r", 1), ("psi", psi), ("delta_m", delta_m)):
            self.assert_same(mode[f"f[{name}]"].subs(sp.exp(mode["exponent"]), 1), want)

    def test_radmat_order_3(self):
        self.check_radmat(3, I * k * t / sqrt(3) + S / k * log(t / (t + 4)) + 4 * S * (t + 2) / (k * D),
                          -24 / (k * D)**2 * (1 - 2 * S * (t + 2) / (k * D)),
                          -144 / (k * D)**2 * (1 - 5 * S * (t + 2) / (k * D)))

    def test_radmat_order_7(self):
        x = 1 / (k * D)
        exponent = (I * k * t / sqrt(3) + S * (16 * k**4 + 78 * k**2 + 819) / (16 * k**5) * log(t / (t + 4))
                    + 4 * S * (t + 2) * x + S * poly(39, 390, 1144, 624, -960, -256) * x**3 / 2
                    - 288 * poly(11, 44, 16) * x**4 + 432 * poly(987, 7896, 18320, 10112, 512) * x**6
                    + 3 * S * poly(1365, 24570, 171080, 560560, 797888, 232960, -640, 928000, 814080, 147456)
                    * x**5 / 20)
        psi = -24 * x**2 * (1 - 2 * S * (t + 2) * x - 36 * D * x**2 + 216 * S * (t + 2) * D * x**3
                            + 72 * poly(63, 504, 1192, 736, 64) * x**4
                            - 576 * S * poly(63, 630, 2158, 2868, 1168, 64) * x**5)
        delta_m = (-144 * x**2 * (1 - 5 * S * (t + 2) * x - 6 * poly(19, 76, 48) * x**2
                                  + 72 * S * poly(13, 78, 132, 56) * x**3)
                   - 10368 * poly(357, 2856, 7812, 8400, 3040) * x**6
                   + 41472 * S * (t + 2) * poly(903, 7224, 19854, 21624, 8320) * x**7)
        self.check_radmat(7, exponent, psi, delta_m)

    def test_radmat_slow_system(self):
        mode = shown(spec_path("radmat"), "--order", 2)["modes"][2]
        for key, want in {"F_0[0,0]": -16 / D**2, "F_2[0,0]": -3072 / D**4, "G_0[0,0]": -6 * (t + 2) / D,
                          "G_2[0,0]": -1152 * (t + 2) / D**3, "P_0[delta_r,0]": -4,
                          "P_2[delta_r,0]": -384 / D**2, "Q_2[delta_r,0]": -144 * (t + 2) / D}.items():
            self.assert_same(mode[key], sp.sympify(want))


class Claims(Test):
    def test_error_table(self):
        printed = {0.25: (0.3398, 0.6257, 0.7857, 1.2948, 3.1138, 9.6686, 37.0888),
                   0.5: (0.0498, 0.0458, 0.0357, 0.0373, 0.0507, 0.0843, 0.1685),
                   0.75: (0.0158, 0.0099, 0.0059, 0.0047, 0.0045, 0.0053, 0.0073),
                   1: (0.0068, 0.0033, 0.0016, 0.0010, 0.0008, 0.0007, 0.0008)}
        table = rows(run(FSNC, "errors", spec_path("radmat"), "--k", 10, "--at", "0.25,0.5,0.75,1").stdout)
        epsilon = {(row[0], row[1]): row[2] for row in table}
        for point, column in printed.items():
            self.assert_near([epsilon[point, s] for s in range(3, 10)], column, 0.501e-4, 1)
            own = [row for row in table if row[0] == point]
            self.assertEqual([row for row in own if row[5]], [min(own, key=lambda row: row[3])])

    def one_percent_from(self, k_value, order):
        verdict = run(FSNC, "check", spec_path("radmat"), "--k", k_value, "--order", order,
                      "--from", 0.05, "--to", 10).stdout
        return {line.split()[1]: float(line.split("=")[1]) for line in verdict.splitlines() if "1%" in line}

    def test_one_percent(self):
        """From where docs/method.md says that it holds."""
        for k_value, order, limits in ((100, 3, {"delta_r": 0.1, "psi": 0.1, "delta_m": 0.6}),
                                       (10, 7, {"delta_r": 0.7, "psi": 1.2, "delta_m": 2.1})):
            for name, start in self.one_percent_from(k_value, order).items():
                self.assertLessEqual(start, limits[name], name)

    def test_period_and_amplitude(self):
        """The period's fall of 6% is from equality; from tau = 1 it is 3.6%."""
        equality, early, late = evaluate(spec_path("radmat"), 10, [2 * math.sqrt(2) - 2, 1, 10], "--order", 7)
        falls = [100 * (1 - (p.df[1] / p.f[1]).imag / (late.df[1] / late.f[1]).imag) for p in (equality, early)]
        self.assertEqual(round(falls[0]), 6)
        # To second order the frequency is (k - 96/(k D^2))/sqrt(3), which gives 3.8%.
        self.assert_near(falls[1], 100 * 96 / (10 * 5)**2, 0.1)
        self.assertEqual(round(100 * (abs(late.f[1]) / abs(early.f[1]) - 1), 1), 0.2)
