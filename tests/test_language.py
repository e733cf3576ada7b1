"""Specs as people write and save them all mean the same."""
import os

from support import FSNC, Test, evaluate, for_each, run

CLEAN = """# A test model, d\xe9j\xe0 vu.
variable tau in (0, inf)
unknowns psi, delta
parameter eps = 1e-5
let a = tau + tau^2/4
A = [[1, 0], [-4, 1]]
C = [[3*a'/a, 0], [0, 0]]
B_-2 = [[0, 0], [4/3, 1/3]]
B_0 = [[eps*tau^-2, -1/(2*a^2)], [0, 0]]
order 3
"""
EQUATIONS = CLEAN[:CLEAN.index("A =")] + """equation psi'' + 3*a'/a*psi' + eps*psi/tau^2 = delta/(2*a^2)
equation (delta - 4*psi)'' + k^2*(delta + 4*psi)/3 = 0
order 3
"""


def changed(*pairs, text=CLEAN):
    for old, new in zip(pairs[::2], pairs[1::2]):
        assert old in text
        text = text.replace(old, new)
    return text


@for_each(
    bom=CLEAN.encode("utf-8-sig"), crlf=changed("\n", "\r\n"), cr=changed("\n", "\r"), utf16=CLEAN.encode("utf-16"),
    utf16_big=CLEAN.encode("utf-16-be"), utf16_bare=changed("\n", "\r\n").encode("utf-16-le"),
    utf32=CLEAN.encode("utf-32"), windows_1252=changed("^2", "\xb2").encode("cp1252"), tabs=changed(" ", "\t"),
    no_final_newline=CLEAN.rstrip(), control_z=CLEAN + "\x1a",
    pasted=changed("-4", "\u22124", "'", "\u2032", "3*", "3\xb7", "2*", "2\xd7", "^2", "\xb2", "^-2", "\u207b\xb2",
                   " = ", "\xa0=\u2009", "inf", "\u221e"),
    italic=changed("tau", "\U0001d70f", "*a", "*\U0001d44e"), greek=changed("tau^", "\u03c4^", "psi", "\u03c8"),
    capitals=changed("variable", "VARIABLE", " in ", " IN ", "inf", "Inf", "let", "Let", "B_-2", "b_-2"),
    semicolons=changed("\n", ";\n"), one_line=changed("\nlet", "; let"),
    trailing_commas=changed("delta\n", "delta,\n", "0]]", "0,],]", "1e-5", "1e-5,"),
    braces=changed("[", "{", "]", "}"), matlab=changed("[[", "[", "], [", "; ", "]]", "]"),
    continued=changed("tau + ", "tau +  # more\n\n  ", "psi, ", "psi,\n ", "], [", "],\n  [", "C = ", "C =\n"),
    fortran=changed("1e-5", "1d-5", "^", "**"), decimals=changed("1e-5", ".00001", "[[1,", "[[1.,", "-4", "-0.4E+1"),
    long_integers=changed("4/3", f"4{'0' * 500}/3{'0' * 500}"),
    matrix_names=changed("B_-2", "B_{-2}", "B_0", "B_<0>"), short_matrix_names=changed("B_-2", "Bm2", "B_0", "B0"),
    any_order="\n".join(reversed(CLEAN.splitlines())), equations=EQUATIONS,
    double_primes=changed("psi''", "psi\u2033", ")''", ')"', text=EQUATIONS),
    precedence=changed("-1/(2*a^2)", "-a^-2^1/2", "4/3", "-2^2/-3", "1/3", "2^3^0/6"))
class SameSpec(Test):
    def output(self, text):
        return run(FSNC, "show", self.spec(text)).stdout

    def check(self, text):
        self.assertEqual(self.output(text), self.output(CLEAN))


class Names(Test):
    def test_names_that_mean_something_elsewhere(self):
        spec = self.spec("variable double in [1, 2]\nwavenumber y0\nunknowns order\nparameter I = 2\n"
                         "parameter gamma = 2\nlet A = I*gamma\nequation order'' + y0^2*A*order = 0\norigin 1")
        self.assert_near(evaluate(spec, 3, [1])[0].df, [6j], 1e-15)

    def test_file_names(self):
        for name, prefix in (("my model", "my_model"), ("2-fluid", "model_2_fluid"), ("caf\xe9", "cafe"),
                             ("\u039bCDM.v2", "LambdaCDM_v2"), ("-x", "model__x"), ("a*\"??)$(b);", "a_________b__")):
            self.spec("B_-2 = 1", f"{name}.fsn")
            run(FSNC, "--", f"{name}.fsn", cwd=self.folder)
            self.assertRegex((self.folder / f"{name}.h").read_text(), rf"int {prefix.replace('__', '_+')}_open\(")

    def test_output_depends_on_neither_place_nor_locale(self):
        first = self.spec(CLEAN)
        (self.folder / "b").mkdir()
        run(FSNC, first, "-o", self.folder / "x.c")
        run(FSNC, self.spec(CLEAN, "b/s.fsn").name, cwd=self.folder / "b",
            env={**os.environ, "LC_ALL": "de_DE.UTF-8", "TZ": "Asia/Tokyo"})
        self.assertEqual((self.folder / "x.c").read_bytes(), (self.folder / "b/s.c").read_bytes())
