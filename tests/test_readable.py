"""The text and the LaTeX of `fsnc show`: short, within the margins, and with the values of the machine formats."""
import json
import re

import sympy as sp

from formulas import read_text
from support import FSNC, SOURCE, Test, for_each, need, run, spec_path

SHIPPED = sorted((SOURCE / "specs").glob("*.fsn"))
# These have no series, or one in open functions, which test_generators.py reads.
NOT_RATIONAL = {"bump", "double_inflation", "landau_zener", "quintessence", "radmat_fluids", "solar_neutrinos",
                "starobinsky", "tabulated_tensor", "tanh_universe", "w0wa"}
WRITTEN = {
    "curved": """variable a in [1/10, 2]
        parameter r = 1/10
        parameter m = 1/3
        parameter c = 1/7
        parameter mass = 2
        let L = 1 - r - m - c
        let P = r + m*a + c*a^2 + L*a^4
        equation P*f'' + (P'/2 + 2*P/a)*f' + (k^2 + mass*a^2)*f = 0
        origin 1""",
    "sound_speed": "variable tau in [1, 3]\nlet c2 = tau/(1 + tau)\nB_-2 = c2\norigin 2",
    "negative_square": "variable tau in [1, 3]\nlet u = (4 - tau)^3/(tau + 5)^2\nB_-2 = 3*u\norigin 2",
    "other_square": "variable tau in [1, 3]\nlet u = (4 - tau)/(tau - 5)^2\nB_-2 = 4 - tau\nB_0 = u\norigin 2",
    "growing": "variable tau in [-3, -1]\nlet g = 2*tau*(1 - tau)\nB_-2 = g\norigin -2",
    "negative_logarithms": "variable tau in [-3, -1]\nB_-2 = 1\nC = 1/tau + 3/(2*(tau - 1))\n"
                           "B_0 = 1/((2*tau + 1)*(tau + 5))\norigin -2",
    "no_origin": "variable tau in [1, 2]\nlet b = (3*tau + 1)*(5 - 2*tau)\nB_-2 = 1\nC = b'/b\nB_0 = 1/b",
    "steep_logarithms": "variable tau in [1, 2]\nB_-2 = 1\nC = 1/tau + 1000/(tau + 1) + 1/(7*tau + 14)\norigin 1",
    "quadratics": "variable tau in [2, 3]\nlet q = tau^2 + tau + 1\nB_-2 = 1\nB_0 = tau/q + 1/(tau^2 - 2) + "
                  "1/(tau^2 - 11)\norigin 2",
    "cubic": "variable tau in [1, 2]\nB_-2 = 1\nB_0 = tau/(tau^3 + 2)\norigin 1",
    "algebraic": "variable tau in [1, 2]\nlet y = tau^2 + 3\nB_-2 = [[1, 1], [1, y]]\norigin 1\norder 1",
    "clashes": "variable tau in [1, 2]\nlet i = tau + 1\nlet omega_1 = tau + 2\nlet f = tau + 3\nlet w = k*tau + 1\n"
               "B_-2 = i\nC = 1/omega_1 + 1/f\norigin 1\norder 2",
    "through_zero": "variable tau in [-1, 1]\nparameter g = 0\nlet u = g*tau\nB_-2 = 1\n"
                    "B_0 = g^3*tau^2 + g^2*tau + g + u\norigin 0",
    "long_radicand": "variable tau in [1, 2]\nB_-2 = (tau + 7)^14 + 1\norigin 1\norder 2",
}


def text_of(spec, *options):
    return run(FSNC, "show", spec, *options).stdout


def value(formula, point):
    """An integral counts as its integrand plus its lower limit, which tells integrals apart at no cost."""
    formula = formula.replace(sp.Integral, lambda rate, limits: rate + limits[1])
    return complex(formula.xreplace(point).evalf(20))


class Show(Test):
    def written(self, name):
        return self.spec(WRITTEN[name], f"{name}.fsn")


@for_each(**{spec.stem: spec for spec in SHIPPED if spec.stem not in NOT_RATIONAL}, **{name: name for name in WRITTEN})
class SameValues(Show):
    def check(self, case):
        spec = self.written(case) if case in WRITTEN else case
        options = () if "\norder" in WRITTEN.get(case, "") else ("--order", 4 if case in WRITTEN else 5)
        listed = json.loads(text_of(spec, *options, "--format", "json"))
        point = {sp.Symbol(name): sp.Float(0.37 + 0.11 * n, 40) for n, name in enumerate(listed["symbols"].values())}
        symbols = dict(zip(listed["symbols"], point))
        variable, k, root = list(point)[:3]
        point[k] += 7
        page = text_of(spec, *options)
        point[variable] = sp.Float(re.search(r" (\S+)(?: the eigenvalue is|\.$)", page[page.index("Mode 0"):], re.M)[1], 40)
        point[variable] += sp.Rational(1, 8)
        symbols.update({name: root for name in re.findall(r"Here (\w+) is the root", page)})
        names, modes = read_text(page, symbols)
        for name, formula in names.items():
            self.assertGreater(len(re.findall(rf"\b{name}(?!\w)", page)), 1, f"{name} is not used")
            if name.endswith("'"):
                derivative = names[name.rstrip("'")].diff(variable, name.count("'"))
                self.assert_near(value(formula, point), value(derivative, point), 1e-13)
        self.assertEqual(len(modes), len(listed["modes"]))
        for mode, want in list(zip(modes, listed["modes"]))[::2]:
            for key, formula in want["formulas"].items() if mode else ():
                expected = value(sp.sympify(formula, {symbol.name: symbol for symbol in point}), point)
                got = value(mode[re.sub(r"^f\[(.*)\]", r"\1", key)], point)
                self.assertLessEqual(abs(got - expected), 1e-13 * abs(expected), key)


class Wording(Show):
    def assert_shows(self, spec, *lines):
        page = " ".join(text_of(spec, "--mode", 0, "--order", 6).split())
        for line in lines:
            self.assertIn(line, page)

    def test_names_are_kept(self):
        self.assert_shows(spec_path("lcdm_tensor"), "omega_0 = i/sqrt(P) ", "omega_2 = -i*P'/(4*a*sqrt(P)) ",
                          "P = -(Omega_r + Omega_m - 1)*a^4 + Omega_m*a + Omega_r ")
        self.assert_shows(spec_path("tensor"), "H = a'/a ", "omega_1 = -H ", "omega_5 = H*(a + 6)/(32*a^3) ")
        self.assert_shows(spec_path("acoustic"), "R = R_eq*a ", "eigenvalue = 1/(3*(R + 1)) ")
        self.assert_shows(self.written("sound_speed"), "omega_0 = i*sqrt(c2) ")

    def test_names_are_defined_once(self):
        self.assertEqual(len(re.findall(r"^  a = ", text_of(spec_path("radmat")), re.M)), 1)
        self.assertNotIn("Names", text_of(spec_path("bessel")))
        self.assertNotIn("Names", text_of(self.written("clashes")))

    def test_no_name_divides_by_zero(self):
        self.assertNotRegex(text_of(self.written("through_zero")), r"/\(?(\d+\*)?(k(\^\d+)?\*)?(g|tau|u)\b")

    def test_logarithms_merge(self):
        """The paper's coefficient is i sqrt(3) (16 k^4 + 78 k^2 + 819) / (16 k^5)."""
        self.assert_shows(spec_path("radmat"), "i*sqrt(3)/k*(1 + 39/(8*k^2) + 819/(16*k^4))*log(tau/(tau + 4))")
        self.assert_shows(spec_path("two_fluid"), "integral_1 = -3/2*log(a2/3) ", "*log(3*tau/(tau + 2))")

    def test_each_function_is_in_the_exponent_once(self):
        for spec, logarithms, arctangents in ((spec_path("radmat"), 1, 0), (spec_path("tensor"), 2, 0),
                                              (self.written("negative_logarithms"), 4, 0),
                                              (self.written("quadratics"), 7, 2)):
            exponent = text_of(spec, "--mode", 0, "--order", 4).split("  exponent = ")[1]
            self.assertEqual((exponent.count("log("), exponent.count("atan(")), (logarithms, arctangents))

    def test_the_manual_has_the_real_output(self):
        manual = (SOURCE / "docs/show.md").read_text()
        command, shown = re.search(r"```console\n\$ fsnc (.*?)\n(.*?)```", manual, re.S).groups()
        page = run(FSNC, *command.split(), cwd=SOURCE).stdout
        for part in shown.split("...\n"):
            self.assertIn(part, page)


class Margins(Show):
    def test_text_fits_100_columns(self):
        for spec in (*SHIPPED, *map(self.written, WRITTEN)):
            self.assertLessEqual(max(map(len, text_of(spec, "--mode", 0).splitlines())), 100, spec)

    def test_latex_has_no_overfull_lines(self):
        need("pdflatex")
        pages = [text_of(spec, "--format", "latex") for spec in SHIPPED]
        pages += [text_of(self.written(name), "--format", "latex", "--mode", 0, "--order", 4) for name in WRITTEN]
        parts = [re.split(r"\\(?:begin|end)\{document\}", page) for page in pages]
        self.assertEqual(re.findall(r"\\usepackage.*", parts[0][0]), [r"\usepackage{amsmath}"])
        self.spec(parts[0][0] + r"\begin{document}" + "".join(part[1] for part in parts) + r"\end{document}", "all.tex")
        run("pdflatex", "-halt-on-error", "-interaction=batchmode", "-draftmode", "all.tex", cwd=self.folder)
        self.assertEqual(re.findall("Overfull.*", (self.folder / "all.log").read_text(errors="replace")), [])
