"""`show` for models that are not rational, for those with no series, and for those with a turning point."""
import json
import re
import tempfile
from pathlib import Path

import mpmath
import sympy as sp
from sympy.parsing.mathematica import parse_mathematica

from support import FSNC, Test, need, rows, run, spec_path

FORMATS = ("text", "latex", "json", "sympy", "mathematica")
TENSOR = "function a\nunknowns h\nequation h'' + 2*a'/a*h' + k^2*h = 0\n"
FIELD = """variable N in [0, 2]
unknowns h
let V = exp(-phi)
let H2 = (V + exp(-3*N))/(1 - phi'^2/6)
background phi'' = -3*phi' - diff(V, phi)/H2
initial phi(0) = 0
initial phi'(0) = 0.5
equation h'' + (3 + H2'/(2*H2))*h' + k^2*exp(-2*N)/H2*h = 0
"""
WEBER = ("variable x in (-inf, inf)\nunknowns f\nparameter height = 0.01\n"
         "equation f'' + k^2*(x^2 - height)*f = 0\n")
CROSSING = ("variable tau in [0, 3]\nunknowns f, g\nequation f'' + k^2*(1 + tau)*f + 4*g = 0\n"
            "equation g'' + 2*k^2*g + 4*f = 0\n")
FLUID = "unknowns d, v\nlet H = 2/(tau + 1)\nequation d' = -k*v\nequation v' + H*v = k*d/3 + tau\n"
tau, k, x, N = sp.symbols("tau k x N")


def fsnc(command, spec, *options, status=0):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "m.fsn").write_text(spec)
        return run(FSNC, *command.split(), "m.fsn", *options, cwd=folder, status=status)


def script(spec, order, *options):
    names = {}
    exec(fsnc("show", spec, "--format", "sympy", "--order", order, *options).stdout, names)
    return names


class Generators(Test):
    def assert_solves(self, spec, unknowns, equations, point, order=3, variable=tau, put=lambda e: e):
        """The residual of a series to this order has no power of k above 1 - order."""
        modes = script(spec, order)["modes"]
        self.assertEqual(len(modes), 2 * len(unknowns))
        self.addCleanup(setattr, mpmath.mp, "dps", mpmath.mp.dps)
        mpmath.mp.dps = 120
        values = {name: mpmath.mpf(float(value)) for name, value in {**point, k: 1e20}.items()}
        for mode in modes.values():
            rate = sum(put(mode[f"omega_{n}"]) * k**(1 - n) for n in range(order + 1))
            f = [sum(put(mode.get(f"p_{j}[{u}]", sp.S(0))) / k**j for j in range(order + 1)) for u in unknowns]
            for residual in equations(lambda e: e.diff(variable) + rate * e, *f):
                # Far above the terms that are left, and far below any that a wrong one would give.
                size = abs(sp.lambdify(list(values), residual, "mpmath", cse=True)(*values.values()))
                self.assertLess(size, 10.0**(20 * (1 - order) + 8), spec)

    def test_open_scale_factor(self):
        names = script(TENSOR, 2)
        a, mode = names["a"], names["modes"][0]
        self.assertEqual(sp.simplify(mode["omega_2"] + sp.I * a.diff(tau, 2) / (2 * a)), 0)
        self.assertIn("omega_2 = -i*a''/(2*a)\n", fsnc("show", TENSOR, "--order", 2).stdout)

    def test_radiation_and_matter_put_back(self):
        rational = spec_path("radmat").read_text()
        closed, a = script(rational, 4)["modes"], tau + tau**2 / 4
        with_let = re.sub("let a = .*", "function a", rational)
        for spec in (with_let, re.sub("let H = .*", "function H", with_let)):
            modes = script(spec, 4)["modes"]
            put = {sp.Function("a")(tau): a, sp.Function("H")(tau): a.diff(tau) / a}
            for index in (0, 2):
                keys = [key for key in {*closed[index], *modes[index]} if re.match(r"(omega|[pPQFG])_\d", key)]
                self.assertGreater(len(keys), 8)
                for key in keys:
                    gap = modes[index].get(key, sp.S(0)).subs(put).doit() - closed[index].get(key, 0)
                    self.assertEqual(sp.expand(gap.subs(tau, sp.Rational(7, 5))), 0, key)
            self.assertEqual(modes[0]["omega_2"].subs(put), -2 * sp.sqrt(3) * sp.I / a**2)  # the paper's

    def test_residuals_with_functions(self):
        p = sp.Symbol("p")
        point = {tau: sp.Rational(7, 10), p: sp.Rational(3, 7)}
        for speed, friction in (("exp(2*tau)", "exp(tau)"), ("2 + sin(tau)", "cos(tau)^2"),
                                ("sqrt(1 + tau)", "pi"), ("tau^p", "log(tau)"), ("-exp(-tau)", "tanh(tau)"),
                                ("1", "erf(tau) + atan(tau)*(1 + tau)^(-3/2)")):
            c, b = sp.sympify(speed), sp.sympify(friction)
            for equation in (f"equation h'' + ({friction})*h' + k^2*({speed})*h = 0",
                             f"let c = {speed}\nlet b = 3*({friction})\nequation h'' + b/3*h' + k^2*c*h = 0"):
                self.assert_solves(f"unknowns h\nparameter p = 0.5\n{equation}\n", "h",
                                   lambda D, h: [D(D(h)) + b * D(h) + k**2 * c * h], point, 2,
                                   put=lambda e: e.doit())

    def test_residual_of_a_system(self):
        spec = ("unknowns f, g\nequation f'' + k^2*(2 + exp(tau))*f + sin(tau)*g' = 0\n"
                "equation g'' + k^2*(g + f) + k*tau*f = 0\n")
        self.assert_solves(spec, "fg", lambda D, f, g: [
            D(D(f)) + k**2 * (2 + sp.exp(tau)) * f + sp.sin(tau) * D(g),
            D(D(g)) + k**2 * (g + f) + k * tau * f], {tau: sp.Rational(7, 10)}, 2)

    def test_residual_with_a_background(self):
        """phi'' = 2 phi^3 has the solution 1/(tau + 1)."""
        spec = ("variable tau in [0, 2]\nunknowns h\nbackground phi'' = 2*phi^3\ninitial phi(0) = 1\n"
                "initial phi'(0) = -1\nlet m = -3*exp(phi) + phi^2\n"
                "equation h'' + (phi' + m')*h' + k^2*phi*h = 0\n")
        phi = 1 / (tau + 1)
        b = (phi - 3 * sp.exp(phi) + phi**2).diff(tau)
        self.assert_solves(spec, "h", lambda D, h: [D(D(h)) + b * D(h) + k**2 * phi * h],
                           {tau: sp.Rational(7, 10)}, put=lambda e: e.subs(sp.Function("phi")(tau), phi).doit())

    def test_text_has_the_values_of_the_script(self):
        point = {tau: 0.7, sp.Symbol("p"): 0.3}
        for speed in ("tau^p", "1/sqrt(2 + sin(tau))", "-exp(-tau)/(1 + tau)^(1/3)", "pi*tau^(-p)/log(2 + tau)"):
            spec = f"unknowns h\nparameter p = 0.5\nequation h'' + tau^p*h' + k^2*({speed})*h = 0\n"
            mode, shown = script(spec, 2, "--mode", 1)["modes"][1], fsnc("show", spec, "--order", 2, "--mode", 1)
            found = re.findall(r"^  (omega_\d) = (.*)", shown.stdout.replace("\n    ", " "), re.M)
            self.assertEqual(len(found), 3)
            for key, value in found:
                ratio = sp.sympify(value, {"i": sp.I}).xreplace(point) / mode[key].xreplace(point)
                self.assertAlmostEqual(complex(ratio), 1, 10, (speed, key))

    def test_pieces(self):
        spec = "unknowns h\nequation h'' + if(tau < 1, 4/tau, 2/tau)*h' + k^2*h = 0\n"
        rate = script(spec, 2)["modes"][0]["omega_2"].doit()
        self.assertEqual([rate.subs(tau, t) for t in (sp.Rational(1, 2), 2)], [-4 * sp.I, 0])

    def test_hidden_identities(self):
        """No division by a zero in disguise, and no splitting of an eigenvalue that is repeated."""
        for first, second in (("(sin(tau)^2 + cos(tau)^2)*f", "g"), ("exp(2*tau)*f", "exp(tau)^2*g"),
                              ("exp(tau)*f + g", "exp(tau)*g")):
            spec = f"unknowns f, g\nequation f'' + k^2*({first}) + g = 0\nequation g'' + k^2*{second} + f = 0\n"
            shown = json.loads(fsnc("show", spec, "--format", "json", "--order", 2).stdout)
            self.assertEqual(shown["modes"], [])
            self.assertRegex(shown["reason"] + str(shown.get("remarks")), "identity|defective")
        spec = ("unknowns f, g\nlet c = exp(tau) + 1\nequation f'' + k^2*c*f + g = 0\n"
                "equation g'' + k^2*(exp(tau) + 2)*g - k^2*g + f = 0\n")
        shown = json.loads(fsnc("show", spec, "--format", "json", "--order", 2).stdout)
        self.assertEqual([mode["multiplicity"] for mode in shown["modes"]], [2] * 4)

    def test_modes_are_those_of_eval(self):
        mixed = ("variable tau in [1, 2]\nunknowns f, g\nequation f'' + k^2*(sin(tau) - 3)^2*f + g = 0\n"
                 "equation g'' - k^2*exp(-tau)*g + f = 0\n")
        for spec, point in ((mixed, 1.6), (CROSSING, 1.8), (WEBER, 0.02)):
            names = script(spec, 2)
            values = {tau: point, x: point, k: 30, sp.Symbol("height"): 0.01}
            for index, mode in names["modes"].items():
                row = rows(fsnc("eval", spec, "--k", 30, "--at", point, "--order", 2, "--mode", index).stdout)[0]
                integrals = {i: sp.Integral(i.function.subs(sp.Symbol("height"), 0.01),
                                            (*i.limits[0][:2], point)).evalf(12)
                             for i in mode["f[f]"].atoms(sp.Integral)}
                expected = complex(mode["f[f]"].xreplace(integrals).subs(values))
                self.assertLess(abs(complex(*row[1:3]) - expected), 1e-9 * abs(expected), (spec, index))

    def test_no_solution_is_needed(self):
        spec = ("variable tau in [0, 9]\nunknowns h\nbackground a' = a^2\ninitial a(0) = 1\n"
                "equation h'' + k^2*a^2*h = 0\n")
        shown = fsnc("show", spec, "--order", 2).stdout
        self.assertIn("omega_2 = -i*a/8\n", shown)  # i (3 w'^2 - 2 w w'')/(8 w^3), with w = a
        self.assertIn("may differ from those of eval", shown)

    def test_the_order_that_was_reached(self):
        shown = json.loads(fsnc("show", FIELD, "--format", "json", "--order", 40).stdout)
        self.assertIn(f"stop at order {shown['order']}:", shown["remarks"][0])
        self.assertIn(f"omega_{shown['order']}", shown["modes"][0]["formulas"])
        self.assertGreater(shown["order"], 5)

    def test_turning_points_and_crossings(self):
        self.assertIn("x = -0.1 and 0.1", fsnc("show", WEBER, "--order", 1).stdout)
        self.assertIn("eigenvalues meet, at tau = 1.", fsnc("show", CROSSING, "--order", 1).stdout)
        for speed in ("x", "x^2"):  # the reference point is the turning point
            spec = f"variable x in (-inf, inf)\nunknowns f\nequation f'' + k^2*{speed}*f = 0\n"
            self.assertIn("stands in for the reference point", fsnc("show", spec, "--order", 1).stdout)
            self.assert_solves(spec, "f", lambda D, f: [D(D(f)) + k**2 * sp.sympify(speed) * f], {x: 2}, 3, x)

    def test_a_system_with_no_series(self):
        for style in FORMATS:
            self.assertIn("first order", fsnc("show", FLUID, "--format", style).stdout)
        for spec, source in ((FLUID, tau), (FLUID.replace("+ tau\n", "+ i*sin(k*tau)\n"), sp.I * sp.sin(k * tau))):
            names = script(spec, 2)
            d, v = names["d"], names["v"]
            self.assertEqual(names["modes"], {})
            self.assertEqual(sp.simplify(names["equations"][1].rhs
                                         - (v.diff(tau) + 2 * v / (tau + 1) - k * d / 3 - source)), 0)

    def test_json_and_mathematica(self):
        names = script(FIELD, 2)
        shown = json.loads(fsnc("show", FIELD, "--format", "json", "--order", 2).stdout)
        scope = {"N": N, "phi": sp.Function("phi")(N)}
        for name, value in shown["definitions"]:
            scope[name] = sp.sympify(value, scope)
        self.assertEqual(sp.sympify(shown["modes"][0]["formulas"]["omega_2"], scope), names["modes"][0]["omega_2"])
        line = re.search(r'"omega_2" -> (.*),', fsnc("show", TENSOR, "--format", "mathematica").stdout)[1]
        value = parse_mathematica(line).replace(sp.Function("D"), lambda f, by: f.diff(*by))
        self.assertEqual(value, script(TENSOR, 2)["modes"][0]["omega_2"].doit())

    def test_latex_compiles(self):
        need("pdflatex")
        pieces = "unknowns h\nequation h'' + if(tau < 1, sech(tau), tau^pi)*h' + k^2*(1 + tau)^(1/3)*h = 0\n"
        for spec in (FIELD, pieces, FLUID):
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, "m.tex").write_text(fsnc("show", spec, "--format", "latex", "--order", 4).stdout)
                log = run("pdflatex", "-interaction=nonstopmode", "m.tex", cwd=folder).stdout
                self.assertNotIn("Overfull", log)

    def test_formulas_says_why_not(self):
        for spec, why in ((FIELD, "not rational"), (TENSOR, "not rational"), (FLUID, "no FSN series"),
                          (WEBER, "turning point")):
            self.assertIn(why, fsnc("", spec, "--formulas", status=1).stderr)
