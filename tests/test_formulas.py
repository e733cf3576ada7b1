"""--formulas, against the reference values, the paper's closed form, and the WKB recursion in SymPy."""
import cmath
import ctypes
import json
import math

import mpmath
import sympy

from support import CC, CHECKED, FSNC, TESTS, WARNINGS, Test, for_each, need, run, spec_path

BEST = -1


def doubles(values):
    return (ctypes.c_double * len(values))(*values)


def numbers(array):
    return [complex(*array[i:i + 2]) for i in range(0, len(array), 2)]


class Model:
    """A short file, compiled and opened."""

    def __init__(self, folder, spec, size, *options, params=None):
        run(FSNC, spec, "--formulas", "--prefix", "m", "-o", "m.c", *options, cwd=folder)
        run(*CC, "-std=c99", *WARNINGS, CHECKED, "-shared", "-fPIC", "m.c", "-lm", "-o", "m.so", cwd=folder)
        self.library, self.handle, self.size = ctypes.CDLL(str(folder / "m.so")), ctypes.c_void_p(), size
        self.status = self.open(params)

    def open(self, params):
        self.library.m_close(self.handle)
        return self.library.m_open(ctypes.byref(self.handle), doubles(params) if params else None)

    def eval(self, mode, order, k, tau, slopes=True):
        """The status, f, df and err."""
        f, df, err = doubles([0] * 2 * self.size), doubles([0] * 2 * self.size), ctypes.c_double()
        status = self.library.m_eval(self.handle, mode, order, ctypes.c_double(k), ctypes.c_double(tau), f,
                                     *((df, ctypes.byref(err)) if slopes else (None, None)))
        return status, numbers(f), numbers(df), err.value

    def grid(self, mode, order, ks, taus):
        f, df = (doubles([0] * 2 * self.size * len(ks) * len(taus)) for _ in range(2))
        status = self.library.m_eval_grid(self.handle, mode, order, ctypes.c_size_t(len(ks)), doubles(ks),
                                          ctypes.c_size_t(len(taus)), doubles(taus), f, df)
        return status, numbers(f), numbers(df)

    def every_way(self, mode, order, k, tau):
        """The status and f from each of the three paths."""
        return [self.eval(mode, order, k, tau)[:2], self.eval(mode, order, k, tau, slopes=False)[:2],
                self.grid(mode, order, [k], [tau])[:2]]


@for_each(**{name: name for name in ("axion", "bessel", "burst", "inflation", "radmat", "tensor", "two_fluid")})
class FormulasOfShippedSpecs(Test):
    def check(self, name):
        rows = [json.loads(line) for line in (TESTS / "cases" / f"{name}.jsonl").read_text().splitlines()]
        rows = [row for row in rows if row["call"] == "eval"]
        model = Model(self.folder, spec_path(name), len(rows[0]["f"]))
        for row in rows:
            self.assertEqual(model.open(row["params"]), 0)
            call = row["mode"], row["order"], row["k"], row["at"]
            results = [(status, f, row["f"]) for status, f in model.every_way(*call)]
            results += [(0, model.eval(*call)[2], row["df"]),
                        (0, model.grid(*call[:2], [row["k"]], [row["at"]])[2], row["df"])]
            for status, got, want in results:
                self.assertEqual(status, 0)
                for g, w in zip(got, want):
                    self.assert_near(g, complex(*w), 1e-11 + 2e-14 * row["phase"])


@for_each(complex_poles=("(-inf, inf)", "1", "1/(x^2 + x + 1)", "1/3", [-50, -0.5, 0.3334, 7]),
          decaying=("(-inf, -1)", "-3", "1/(x*(x + 1))", "-2", [-9, -2.00001, -1.2]),
          negative_domain=("(-inf, 0)", "x^2", "1/(x - 1)", "-1", [-30, -1.0001, -0.7]),
          far_from_zero=("(1000, 1001]", "1/(x - 1000)^2", "x", "1001", [1000.01, 1000.9999]),
          irrational_poles=("(0, inf)", "2", "1/(x^3 + x + 1)", "1", [0.01, 1.001, 1e4]))
class FormulasOfOtherSpecs(Test):
    def check(self, case):
        """f'' + (k^2 b + q) f = 0, for which the recursion is Riccati's."""
        domain, b, q, origin, points = case
        order = 5
        spec = self.spec(f"variable x in {domain}\nB_-2 = {b}\nB_0 = {q}\norigin {origin}\norder {order}")
        model = Model(self.folder, spec, 1)
        x = sympy.Symbol("x", real=True)
        b, q, origin = (sympy.sympify(text, {"x": x}) for text in (b, q, origin))
        root = sympy.sqrt(b).replace(sympy.Abs, lambda inner: inner * sympy.sign(inner.subs(x, origin)))
        unit = sympy.I * root.subs(x, origin)
        shape = sympy.cancel(sympy.I * root / unit)
        # omega_n is unit^(1 - n) times these, which are rational.
        omega = [shape]
        for n in range(1, order + 1):
            rest = omega[-1].diff(x) + sum(omega[j] * omega[n - j] for j in range(1, n)) + (q if n == 2 else 0)
            omega.append(sympy.cancel(-rest / (2 * shape)))
        with mpmath.workdps(40):
            for tau in points:
                path = mpmath.linspace(mpmath.mpf(origin.p) / origin.q, tau, 2)
                path[1:1] = [path[0] + (path[1] - path[0]) / 4**j for j in range(7, 0, -1)]
                integrals = [mpmath.quad(sympy.lambdify(x, w, "mpmath"), path, maxdegree=5) for w in omega]
                for k in 1, 30:
                    terms = [(k * mpmath.mpmathify(unit.n(40)))**(1 - n) * z for n, z in enumerate(integrals)]
                    for status, f in model.every_way(0, order, k, tau):
                        self.assertEqual(status, 0)
                        self.assert_near(f, complex(mpmath.exp(sum(terms))), 1e-11 + 2e-14 * sum(map(abs, terms)))


class Formulas(Test):
    def test_logarithm_against_fraction(self):
        """The paper's delta_r at order 7, on a grid that reaches far out."""
        model = Model(self.folder, spec_path("radmat"), 3, "--order", 7)
        self.assertLess(len((self.folder / "m.c").read_text().splitlines()), 700)
        for ks, taus in (([10 * 2**j for j in range(7)], [0.3 * 1.2**j for j in range(45)]),
                         ([0.1, 0.3, 1, 3], [30, 70, 300]), ([1e-3, 0.01, 0.1, 1, 3], [2e3, 1e4, 1e8])):
            status, values, _ = model.grid(0, 7, ks, taus)
            self.assertEqual(status, 0)
            for got, (k, tau) in zip(values[1::3], ((k, tau) for k in ks for tau in taus)):
                with mpmath.workdps(120):
                    x, t = 1 / mpmath.mpf(k), mpmath.mpf(tau)
                    d = t * (t + 4)
                    e = x / d
                    third = mpmath.polyval([39, 390, 1144, 624, -960, -256], t) / 2
                    fifth = 3 * mpmath.polyval([1365, 24570, 171080, 560560, 797888, 232960, -640, 928000, 814080,
                                                147456], t) / 20
                    phase = mpmath.sqrt(3) * (t * k / 3 + x * (16 + 78 * x**2 + 819 * x**4) / 16 * mpmath.log(t / (t + 4))
                                              + e * (4 * (t + 2) + e**2 * third + e**4 * fifth))
                    growth = e**4 * (-288 * (11 * d + 16) + 432 * e**2 * ((987 * d + 2528) * d + 512))
                    want = complex(mpmath.exp(growth + 1j * phase))
                for z in got, model.eval(0, 7, k, tau, slopes=False)[1][1]:
                    self.assert_near(z, want, 1e-11 + 2e-14 * abs(phase))

    def test_estimate_and_best(self):
        """Against the Hankel function that Bessel's mode 0 approximates."""
        model = Model(self.folder, spec_path("bessel"), 1)
        exact = complex(mpmath.hankel1(1j, 12) * mpmath.sqrt(mpmath.pi * 4 / 2) * mpmath.exp(mpmath.pi * (1j - 2) / 4))
        errors = []
        for order in 2, 5, 8, BEST:
            _, f, _, err = model.eval(0, order, 4, 3)
            self.assertLess(abs(math.log10(err / abs(f[0] / exact - 1))), 1)
            errors.append(err)
        self.assertEqual(min(errors), errors[-1])

    def test_statuses(self):
        model = Model(self.folder, spec_path("radmat"), 3, "--order", 3)
        for status, call in ((1, (0, 3, 1, -1)), (1, (0, 3, 1, math.nan)), (2, (0, 3, 0, 1)), (2, (0, 3, math.inf, 1)),
                             (3, (2, 3, 1, 1)), (3, (-1, 3, 1, 1)), (4, (0, 4, 1, 1)), (4, (0, -2, 1, 1)),
                             (13, (0, 3, 1, 1e200)), (15, (0, 3, 1e20, 1))):
            for got, f in model.every_way(*call):
                self.assertEqual((got, all(map(cmath.isnan, f))), (status, True), call)
        status, f, _ = model.grid(0, 3, [10, -1], [1, -1])
        self.assertEqual((status, [cmath.isnan(z) for z in f[::3]]), (2, [False, True, True, True]))

    def test_parameters_order_the_modes(self):
        model = Model(self.folder, self.spec("parameter c = 4\nB_-2 = [[c, 0], [0, 1]]\norder 2"), 2)
        for c, rates in (4, [2j, -2j, 1j, -1j]), (0.25, [1j, -1j, 0.5j, -0.5j]), (-9, [1j, -1j, -3, 3]):
            self.assertEqual(model.open([c]), 0)
            for mode, rate in enumerate(rates):
                self.assert_near(sum(model.eval(mode, 2, 3, 0.5)[1]), cmath.exp(1.5 * rate), 1e-14)
        self.assertEqual([model.open([c]) for c in (math.nan, 0, 1)], [7, 9, 10])

    def test_refusals(self):
        for name, reason in ("airy", "not closed"), ("dense3", "recursion"), ("two_field", "no mode is simple"):
            self.refused(spec_path(name).read_text(), reason, options=["--formulas"])
        self.refused("parameter b = 1\nB_-2 = 1\nB_0 = 1/(tau + b)", "moves with a parameter", options=["--formulas"])

    def test_awkward_text_and_names_in_every_compiler(self):
        need("gcc", "g++", "clang", "tcc")
        spec = self.spec("# */ #error a /* b ??/\n# c *\\\n# \u202e \x1b \u03a9\nvariable order\nunknowns term\n"
                         "parameter log = 2\nlet int = order*(order + 1)\nB_-2 = 1\nB_0 = log/int\norder 3\n"
                         "output over_int = term/int")
        run(FSNC, spec, "--formulas", "-o", "a b.c", cwd=self.folder)
        code = (self.folder / "a b.c").read_text(encoding="utf-8")
        self.assertRegex(code, r"^/\* Generated by fsnc \d.*\n   Options: --formulas\n")
        self.assertIn("<U+202E> <U+001B> \u03a9", code)
        for compiler in (["gcc", "-std=c99"], ["gcc", "-std=c99", "-DFSNC_NO_VECTORS"], ["clang", "-std=c99"],
                         ["g++", "-std=c++11", "-x", "c++"], ["clang", "-std=c++11", "-x", "c++"], ["tcc"]):
            self.assertEqual(run(*compiler, *WARNINGS, "-c", "a b.c", cwd=self.folder).stderr, "")

    def test_full_file_keeps_only_the_evaluators_that_it_needs(self):
        for name, wanted in ("bessel", (True, False)), ("radmat", (True, True)), ("lcdm", (False, True)):
            run(FSNC, spec_path(name), "-o", "m.c", cwd=self.folder)
            code = (self.folder / "m.c").read_text()
            self.assertEqual(("formulas_at_point(" in code, "evaluate_point(" in code), wanted)
            self.assertNotRegex(code, r"#if !?WITH_")
