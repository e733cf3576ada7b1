"""The kinds of model that eval must serve, against formulas that SymPy or mpmath evaluates."""
import cmath
import math

import mpmath as mp
import sympy as sp

from formulas import shown
from support import FSNC, Test, evaluate, for_each, run, spec_path
from systems import System, tau

ROTATING = System(sp.eye(2), sp.zeros(2), sp.Matrix([[1 - tau**2, 2 * tau]]).T * sp.Matrix([[1 - tau**2, 2 * tau]])
                  / (1 + tau**2)**2 + sp.eye(2), sp.zeros(2), sp.zeros(2), "variable tau in [-2, 2]\n")


@for_each(far_out=("radmat", 1e-15, 1e18), far_in=("radmat", 1e21, 1e-19), huge_phase=("tensor", 1e7, 12345.678),
          arctangent=("burst", 40, -3e5), negative=("inflation", 1e11, -3e-10), linear_term=("axion", 1e3, -1e8))
class ClosedForms(Test):
    """The tables against the printed formula in 200 digits, where doubles would cancel or overflow."""

    def check(self, case):
        name, k, point = case
        names = shown(spec_path(name), "--mode", 0)
        values = {"k": k, "tau": point, "t": point, "nu": 1.52, "xi": 2.5}
        formulas = [f for key, f in names["modes"][0].items() if key.startswith("f[")]
        got, = evaluate(spec_path(name), k, [point])
        for value, formula in zip(got.f, formulas):
            symbols = sorted(formula.free_symbols, key=str)
            with mp.workdps(400):
                want = sp.lambdify(symbols, formula, "mpmath")(*(mp.mpf(values[str(s)]) for s in symbols))
            self.assert_near(value, complex(want), 1e-9 if name == "burst" else 2e-12)


class Conventions(Test):
    def test_order_of_modes(self):
        """Simple eigenvalues by falling real, then imaginary part; then repeated ones; then zero."""
        b = sp.diag(0, 9, 9, -1, sp.Matrix([[2, -1], [1, 2]]), 4)
        spec = self.spec(f"B_-2 = {b.tolist()}\nvariable tau in [0, 1]\norigin 0\n")
        for route in ("exact", "recursion"):
            for j, mu in enumerate([4, 2 + 1j, 2 - 1j, -1, 9, 9, 0]):
                for sign in (0, 1):
                    point, = evaluate(spec, 2, [0.5], "--mode", 2 * j + sign, "--route", route)
                    want = cmath.exp((-1)**sign * 1j * cmath.sqrt(mu)) if mu else (1, 0.5)[sign]
                    self.assert_near(next(z for z in reversed(point.f) if z), want, 1e-13)

    def test_mode_stays_on_its_branch(self):
        """mu = (1 + i tau)^4 goes through the principal root's cut, and its root (1 + i tau)^2 goes on."""
        re, im = sp.expand((1 + sp.I * sp.Symbol("tau", real=True))**4).as_real_imag()
        spec = self.spec(f"variable tau in [0.1, 0.9]\nB_-2 = [[{re} - 3, -({im})], [{im}, {re} - 3]]\norigin 0.2\n")
        for route in ("exact", "recursion"):
            for point in evaluate(spec, 1, [0.1, 0.5, 0.9], "--order", 0, "--route", route):
                self.assert_near(point.df[1] / point.f[1], 1j * cmath.sqrt((1 + 1j * point.tau)**4 - 3), 1e-12)

    def test_default_normalisation_avoids_a_zero(self):
        """The eigenvector of 4 is (1, tau - p), so the second unknown serves only while p is outside."""
        spec = self.spec("variable tau in [0, 2]\nparameter p = 1\nB_-2 = [[4, 0], [3*(tau - p), 1]]\norigin 0\n")
        for p, want in ((1, [1, -1]), (3, [-1 / 3, 1])):
            for route in ("exact", "recursion"):
                self.assert_near(evaluate(spec, 1e15, [0], f"-Dp={p}", "--route", route)[0].f, want, 1e-13)

    def test_every_component_vanishes(self):
        spec, points = self.spec(ROTATING.text()), [-2.0, -1.0, 0.0, 1.0, 2.0]
        for mode in (0, 3):
            got = evaluate(spec, 300, points, "--mode", mode)
            truth, _ = ROTATING.integrate(300, -2.0, got[0].f, got[0].df, points)
            for point, want in zip(got, truth):
                self.assert_near(point.f, want, 1e-8)

    def test_origin_beside_an_end(self):
        spec = self.spec("variable tau in [1, 3]\nB_-2 = [[4, 0], [3*tau^2, 1]]\norigin 1.000000001\n")
        point, = evaluate(spec, 1, [1], "--order", 0)
        self.assert_near(point.df[0] / point.f[0], 2j - 2, 1e-12)


class Parameters(Test):
    def test_special_values(self):
        """Each against the spec that has the value written in."""
        for text, value in (("B_-2 = 1\nB_0 = 1/((tau + 1)*(tau + p))", 1),
                            ("B_-2 = 1 + p*tau\nC = p/(tau - 1 + p)", 0),
                            ("B_-2 = [[2, 0], [0, p]]\nB_0 = [[0, 1/tau], [1/tau, 0]]", 2),
                            ("B_-2 = [[2, 0], [0, p]]\nB_0 = [[0, 1/tau], [1/tau, 0]]", 0),
                            ("B_-2 = [[2, 0], [p, 1]]\nB_0 = [[0, 1/tau], [1/tau, 0]]", 0),
                            ("B_-2 = p\nB_0 = 1/tau^2", -0.01)):
            body = f"variable tau in [0.5, 4]\norigin 2\n{text}\n"
            free, fixed = self.spec(f"parameter p = {value}\n{body}"), self.spec(f"let p = {value}\n{body}", "t.fsn")
            for mode in range(4 if "[[" in text else 2):
                for got, want in zip(*(evaluate(s, 50, [0.5, 3], "--mode", mode) for s in (free, fixed))):
                    self.assert_near(got.f + got.df, want.f + want.df, 1e-12)

    def test_matter_only_tensor(self):
        """With P = a the solution is exp(i x) (1 + i/x) / x^2, where x = 2 k sqrt(a)."""
        point, = evaluate(spec_path("lcdm_tensor"), 500, [0.25], "-DOmega_r=0", "-DOmega_m=1")
        exact = [cmath.exp(1j * x) * (1 + 1j / x) / x**2 for x in (500, 1000)]
        self.assert_near(point.f, [exact[0] / exact[1]], 1e-12)


class Domains(Test):
    def test_tables_on_every_kind_of_domain(self):
        """At order 0 the phase is the integral of the frequency, which mpmath finds by quadrature."""
        for domain, mu, origin, points in (
                ("(-inf, inf)", (2 + tau**2) / (1 + tau**4), 0, [-1e9, -3, 0.1, 1e6]),
                ("(0, inf)", 1 / tau + 1 / (1 + tau), 1, [1e-11, 0.3, 1e4]),
                ("(-inf, -2]", 1 - 1 / tau**3, -2, [-2.5, -1e3]),
                ("(1, 2)", 1 / ((tau - 1) * (2 - tau)) + tau, 1.5, [1 + 1e-10, 1.2, 2 - 1e-10]),
                ("[0, 1)", 1 - tau**3, 0, [0, 0.5, 1 - 1e-9]),
                ("[1000, 1001]", (tau - 1000)**6 + 1, 1000, [1000.5, 1001])):
            spec = self.spec(f"variable tau in {domain}\nB_-2 = {mu}\norigin {origin}\n")
            frequency = sp.lambdify(tau, sp.sqrt(mu), "mpmath")
            for route in ("exact", "recursion"):
                for point in evaluate(spec, 1, points, "--order", 0, "--route", route):
                    with mp.workdps(25):
                        gap = mp.mpf(point.tau) - origin
                        shares = sorted({s for n in range(0, 40, 3) for s in (2.0**-n, 1 - 2.0**-n)})
                        phase = mp.quad(frequency, [origin + gap * s for s in shares])
                        self.assert_near(point.f, [complex(mp.expj(phase))], 1e-14 * max(1, abs(float(phase))))

    def test_failures_are_nan(self):
        for name, k, point, message in (("airy", 1, 1e-100, "do not reach"), ("airy", 1, -1, "outside the domain"),
                                        ("airy", 1e14, 5, "double precision"), ("bessel", 1e-40, 1, "overflow")):
            done = run(FSNC, "eval", spec_path(name), "--k", k, "--at", point, status=1)
            self.assertIn(message, done.stderr)
            self.assertTrue(all(math.isnan(float(word)) for word in done.stdout.splitlines()[-1].split()[1:]))
