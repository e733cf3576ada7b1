"""Specs as people write and save them all mean the same."""
import cmath
import math
import os

from support import FSNC, Test, evaluate, for_each, rows, run, solve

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


X = 0.4
FUNCTIONS = {f"{name}(tau)": getattr(math, name)(X) for name in
             "exp log sqrt sin cos tan sinh cosh tanh asin acos atan asinh atanh erf erfc expm1 log1p log10".split()}


@for_each(
    functions=("", {**FUNCTIONS, "acosh(1/tau)": math.acosh(1 / X), "sech(tau)": 1 / math.cosh(X),
                    "sec(tau)": 1 / math.cos(X), "csc(tau)": 1 / math.sin(X), "cot(tau)": 1 / math.tan(X),
                    "csch(tau)": 1 / math.sinh(X), "coth(tau)": 1 / math.tanh(X), "cbrt(-tau)": -X**(1 / 3)}),
    powers=("parameter p = log(3)", {"tau^p": X**math.log(3), "2^tau": 2**X,
                                     "tau^tau": X**X, "pow(tau, -1/3)": X**(-1 / 3)}),
    complex=("", {"exp(i*tau)": cmath.exp(1j * X), "1/(tau + 2i)": 1 / (X + 2j), "abs(tau + i)": abs(X + 1j),
                  "conj(tau + i)": X - 1j, "re((tau + i)^2)": X * X - 1, "im((tau + i)^2)": 2 * X}),
    pieces=("parameter T = 0.3", {"if(tau < T, 1, 2)": 2, "if(tau >= T, 1, 2)": 1, "if(T < tau <= 2*T, 3, 4)": 3,
                                  "if(0 < tau < T, 3, 4)": 4, "if(tau > T, tau^2, 0)'": 2 * X, "abs(T - tau)": X - 0.3,
                                  "min(tau, T)": 0.3, "max(tau, T)": X}),
    own_functions=("let V(x) = x^3\nlet g(x, y) = x/y\nlet a = tau^2",
                   {"V(2*tau)": 8 * X**3, "V'(2*tau)": 12 * X**2, "V(2*tau)'": 24 * X**2, "V''(tau)": 6 * X,
                    "g(V(tau), 2)": X**3 / 2, "a'(tau)": 2 * X, "sin'(2*tau)": math.cos(2 * X)}),
    diff=("parameter p = 2\nbackground a' = a\ninitial a(0.5) = exp(0.5)",
          {"diff(tau^p, p)": X**2 * math.log(X), "diff(tau^3, tau, 2)": 6 * X, "diff(p*tau^2, p, tau)": 2 * X,
           "diff(a^2, a)": 2 * math.exp(X), "diff(tau*a, tau)": math.exp(X), "(tau*a)'": (1 + X) * math.exp(X),
           "(a'')'": math.exp(X)}),
    pasted=("", {"ln(tau)": math.log(X), "Exp[tau]": math.exp(X), "Sqrt[tau]": X**0.5, "If[tau < 1, 2, 3]": 2,
                 "np.exp(tau)": math.exp(X), "np.where(tau > 1, 2, 3)": 3, "std::sqrt(tau)": X**0.5, "E^tau": math.exp(X),
                 "ArcTan[tau]": math.atan(X), "Pi": math.pi, "\u03c0": math.pi, "M_PI": math.pi, "np.pi": math.pi,
                 "I": 1j, "1j": 1j, "2.5i": 2.5j}),
    shadows=("parameter pi = 3\nparameter i = 5\nparameter E = 7\nlet exp = tau + 1\nlet sin(x) = 2*x\nlet if = 4\n"
             "let diff = 6\nlet background = 8\nlet until = 9\nlet initial = 10\nlet function = 11",
             {"pi": 3, "i": 5, "E^tau": 7**X, "exp": X + 1, "sin(tau)": 2 * X, "if*diff": 24, "np.exp(tau)": math.exp(X),
              "background + until + initial + function": 38}))
class Values(Test):
    """Each expression is an output of a constant solution."""

    def check(self, case):
        head, values = case
        outputs = "".join(f"\noutput g{i} = ({expression})*f" for i, expression in enumerate(values))
        spec = self.spec(f"variable tau in [0.1, 0.9]\n{head}\nequation f' = 0{outputs}")
        point, = solve(spec, 1, 0.2, [1], [0], [X])
        for got, (expression, want) in zip(point.f[1:], values.items(), strict=True):
            with self.subTest(expression):
                self.assert_near(got, want, 1e-14)


class Statements(Test):
    def test_until_and_linked_initial_values(self):
        """a = 2 cos(tau - 1) + sin(tau - 1), whose slope is first zero at tau = 1 + atan(1/2)."""
        spec = self.spec("variable tau in [0, 9]\nbackground a'' = -a\ninitial a'(1) = a/2\ninitial a(1) = 2\n"
                         "until a = -1\nuntil a' = 0\nB_-2 = 1")
        first, last = rows(run(FSNC, "background", spec, "--at", "0:end:2").stdout)
        self.assert_near(first, [0, 2 * math.cos(1) - math.sin(1), 2 * math.sin(1) + math.cos(1)], 1e-13)
        self.assert_near(last, [1 + math.atan(0.5), 5**0.5, 0], 1e-13)

    def test_own_functions_of_complex_arguments(self):
        lets = "let c(z) = conj(z)\nlet n(z, x) = x*abs(z) + im(z)\nlet twice(w) = c(i*w) + re(c(w))\nlet r(z) = re(z)*z\n"
        z = 0.5 + 2j
        for call, want in (("c(t + 2*i)", z.conjugate()), ("n(t + 2*i, 3)", 3 * abs(z) + 2), ("n(-t, 3)", 1.5),
                           ("twice(t + 2*i)", (1j * z).conjugate() + 0.5), ("r'(t + 2*i)", z + 0.5)):
            spec = self.spec(f"variable t in [0, 1]\n{lets}equation f' = {call}")
            self.assert_near(solve(spec, 1, 0.1, [0], [0], [0.5])[0].df[0], want, 1e-12)
        self.refused("let c(tau) = conj(tau)\nequation f' = c(i)*f", "cannot be complex")

    def test_a_prime_does_not_see_a_jump(self):
        point, = solve(self.spec("equation f' = if(tau < 1, 0, 5)'*f"), 1, 0.5, [1], [0], [2])
        self.assert_near(point.f, [1], 1e-14)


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
