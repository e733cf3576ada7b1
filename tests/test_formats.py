"""What show, check and the plots print is read back by the programs that it is meant for."""
import io
import json
import re
from xml.etree import ElementTree

import numpy as np
import sympy as sp
from sympy.parsing.mathematica import parse_mathematica

from formulas import shown
from support import FSNC, Test, evaluate, need, run, spec_path

AWKWARD = """model a_b
variable t_1 in [2, 5]
unknowns __x, Omega_r_2
parameter lambda = 2
parameter I = 3
parameter E = 1
B_-2 = [[lambda, 0], [1, I*t_1]]
B_0 = [[E/(t_1^3 + 2), 1/(t_1^2 - 2)], [1/(t_1^2 + 1), 0]]
origin 3
order 2
"""


class Formats(Test):
    def test_sympy_gives_the_values_of_eval(self):
        for spec, point, values in ((spec_path("radmat"), 2, {}), (spec_path("lcdm_tensor"), 0.5,
                                                                   {"Omega_r": 9e-5, "Omega_m": 0.31}),
                                    (self.spec(AWKWARD), 4, {"lambda": 2, "I": 3, "E": 1})):
            for mode in (1, 2) if "E" in values else (0,):
                formulas = shown(spec, "--mode", mode, "--order", 2)["modes"][mode]
                want = [complex(f.subs({s: values.get(s.name, 20 if s.name == "k" else point)
                                        for s in f.free_symbols}).evalf(15))
                        for key, f in formulas.items() if key.startswith("f[")]
                self.assert_near(evaluate(spec, 20, [point], "--mode", mode, "--order", 2)[0].f, want, 1e-12)

    def test_json_and_mathematica_say_the_same(self):
        options = (spec_path("radmat"), "--order", 3, "--mode", 0, "--format")
        want = shown(*options[:-1])["modes"][0]
        listed = json.loads(run(FSNC, "show", *options, "json").stdout)["modes"][0]["formulas"]
        rules = dict(re.findall(r'"(.*)" -> (.*?),?\n', run(FSNC, "show", *options, "mathematica").stdout))
        self.assertEqual(list(listed), list(want))
        self.assertEqual(list(rules), list(want))
        for key, formula in want.items():
            for other in (sp.sympify(listed[key]), parse_mathematica(rules[key])):
                self.assertLess(abs((other - formula).subs({"k": 3, "tau": 2}).evalf(20)), 1e-15)

    def test_latex_compiles(self):
        need("pdflatex")
        algebraic = self.spec("B_-2 = [[1, 1], [1, 3]]\nB_0 = [[1/tau, 0], [0, 0]]\norder 2", "%\\input{x}.fsn")
        for spec in (*map(spec_path, ("radmat", "lcdm", "two_field", "dense3")), self.spec(AWKWARD), algebraic):
            self.spec(run(FSNC, "show", spec, "--format", "latex").stdout, "out.tex")
            run("pdflatex", "-halt-on-error", "-interaction=batchmode", "out.tex", cwd=self.folder)

    def test_show_gives_the_route_and_why(self):
        self.assertIn("Route: exact, as the closed forms have", run(FSNC, "show", spec_path("lcdm")).stdout)
        self.assertIn("Route: recursion, as the eigenvalues", run(FSNC, "show", spec_path("dense3")).stdout)
        self.assertIn("omega_2 = 5*i/(8*tau^2)", run(FSNC, "show", spec_path("bessel")).stdout)

    def test_numpy_reads_every_table(self):
        for words, shape in (("eval --at 1:2:5", (5, 14)), ("solve --from 1 --initial 1,i --slope 0,0 --at 2,3", (2, 13)),
                             ("errors --at 1,2 --order 4", (10, 6)), ("check --from 1 --to 2", (21, 4))):
            command, *options = words.split()
            table = np.loadtxt(io.StringIO(run(FSNC, command, spec_path("radmat"), "--k", 30, *options).stdout))
            self.assertEqual(table.shape, shape)
            self.assertTrue(np.isfinite(table).all())

    def test_check_finds_where_bessel_is_good(self):
        """At order 2 the error is the next term, 5/(16 (k tau)^2), to within a few percent."""
        verdict = run(FSNC, "check", spec_path("bessel"), "--k", 1, "--order", 2, "--from", 1, "--to", 1000).stdout
        starts = [float(x) for x in re.findall(r"from tau = (\S+)\n", verdict)]
        self.assert_near([starts[0] / (5 / 16 / 1e-2)**0.5, starts[1] / (5 / 16 / 1e-4)**0.5], [1, 1], 0.05)
        self.assertIn("1e-8  nowhere", verdict)

    def test_check_with_growing_and_decaying_modes(self):
        """The same equation with k imaginary has the same next term."""
        spec = self.spec("C = 1/tau\nB_-2 = -1\nB_0 = 1/tau^2\n")
        for mode in (0, 1):
            verdict = run(FSNC, "check", spec, "--k", 1, "--order", 2, "--from", 1, "--to", 150, "--mode", mode).stdout
            self.assert_near(float(re.search(r"1e-4 +from tau = (\S+)\n", verdict)[1]), (5 / 16 / 1e-4)**0.5, 0.05)

    def test_plots_are_svg(self):
        spec = self.spec(spec_path("radmat").read_text(), "<b>&'.fsn")
        for words in ("check --from 0.2 --to 5", "solve --from 1e-3 --initial 1,-2 --slope 0,0 --at 5"):
            command, *options = words.split()
            run(FSNC, command, spec, "--k", 20, *options, "--plot", self.folder / "p.svg")
            figure = ElementTree.parse(self.folder / "p.svg").getroot()
            labels = " ".join(item.text or "" for item in figure)
            for word in ("psi", "delta_m", "tau", "direct integration", "error"):
                self.assertIn(word, labels)
            self.assertEqual(sum(len(item.get("d", "")) > 5000 for item in figure), 9)
