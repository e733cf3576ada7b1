"""What is ambiguous, outside the method or past a limit gets a located message with a remedy."""
import resource

from support import FSNC, SANITIZE, Test, for_each, run, spec_path


def large(first, second):
    """A 12 x 12 system, too large for exact eigenvalues, that holds a 2 x 2 block."""
    def entry(i, j):
        return [first, second][i][j] if max(i, j) < 2 else "0" if min(i, j) < 2 else (
            f"{10 * i} + 1/(tau + {i})" if i == j else f"1/(tau + {i + j})")
    rows = ", ".join("[" + ", ".join(entry(i, j) for j in range(12)) + "]" for i in range(12))
    return f"variable tau in [1, 4]\norigin 1\nB_-2 = [{rows}]"


@for_each(
    juxtaposed=("B_-2 = 2tau", ":1:9:", "2*tau"), spaced=("let H = 1\nB_-2 = 3 H", ":2:10:", "operator is missing"),
    call=("B_-2 = tau(tau + 1)", "tau*(...)"), decimal_comma=("parameter w = 0,31\nB_-2 = w", ":1:16:", "decimal"),
    comma_in_matrix=("B_-2 = [[1, 0,5], [0, 1]]", "decimal comma"),
    primed_exponent=("B_-2 = tau^2'", "(x^n)'"),
    misspelt=("parameter Omega_m = 1\nB_-2 = Omeg_m", "did you mean 'Omega_m'"),
    misspelt_keyword=("B_-2 = 1\nparamter x = 1", "did you mean 'parameter'"),
    forgotten_let=("B_-2 = 1\na = tau", "let a"), ragged=("B_-2 = [[1, 0], [1]]", ":1:17:", "row 2"),
    mismatched=("B_-2 = [[1, 0], [0, 2]]\nC = 1", "2 x 2"), twice=("B_-2 = 1\nBm2 = 2", ":2:1:", "twice", "line 1"),
    name_twice=("let a = 1\nparameter a = 2\nB_-2 = a", "declared twice"), circular=("let a = a\nB_-2 = a", "itself"),
    zero_divisor=("B_-2 = 1/((tau + 1)^2 - tau^2 - 2*tau - 1)", "identically zero"),
    nonlinear=("equation f'' + k^2*f*f = 0", "not linear", "'background'"),
    k_in_matrix=("B_-2 = k^2", "cannot hold 'k'"),
    third_derivative=("equation f''' + k^2*f = 0", "beyond the second"), empty=("", "no system"),
    too_few_equations=("unknowns a, b\nequation a'' + k^2*b = 0", "1 equation for 2"),
    origin_outside=("B_-2 = 1\norigin 0", ":2:8:", "outside the domain"), unclosed=("B_-2 = (1\nC = 1", ":1:8:", "never"),
    foreign=("B_-2 = 1 \u20ac", "U+20AC"), binary=(bytes(range(1, 256)), "error"),
    several=("B_-2 = 2tau\nC = foo(tau)\nB_0 = taau\norder -1", ":1:9:", ":2:5:", ":3:7:", ":4:7:"),
    singular=("A = [[1, tau], [1, tau]]\nB_-2 = [[1, 0], [0, 2]]", ":1:1:", "A is singular"),
    singular_point=("A = tau - 2\nB_-2 = 1", "singular at tau = 2", "in (0, 2)"),
    pole=("B_-2 = 1\nB_0 = 1/(tau^2 - 2)", ":2:7:", "pole at tau = 1.414214", "in (0, 1.414)"),
    pole_on_closed_end=("variable tau in [0, 1]\nB_-2 = 1\nC = 1/tau", "tau = 0", "in (0, 1]"),
    normalize_vanishes=("B_-2 = [[4, 0], [tau - 2, 1]]\nnormalize f2", ":2:1:", "vanishes at tau = 2"),
    normalize_touches=("B_-2 = [[4, 0], [(tau - 2)^2, 1]]\nnormalize f2", "vanishes at tau = 2"),
    normalize_absent=("B_-2 = [[4, 0], [0, 1]]\nnormalize f2", "at every tau"),
    huge_constant=("B_-2 = 1e400", "does not fit a double"), huge_default=("parameter p = 1e999\nB_-2 = p", "fit"))
class Refusals(Test):
    def check(self, case):
        self.refused(*case)


WAVE = "\nequation f'' + k^2*f = 0"
GROWING = "variable tau in [0, 2]\nbackground a' = a\ninitial a(0) = 1\n"


@for_each(
    no_function=("B_-2 = zeta(tau)", "no function 'zeta'", "'background'"),
    argument_count=("B_-2 = exp(tau, 1)", "takes 1 argument, not 2"),
    no_comparison=("B_-2 = if(tau, 1, 2)", ":1:11:", "must be a comparison"),
    stray_comparison=("B_-2 = exp(tau < 1)", "first argument of if"),
    primed_if=("B_-2 = max'(tau, 1)", "after the closing"),
    function_of_unknown=("equation f'' + sin(f) = 0", "not linear"),
    root_of_unknown=("equation f' = f^(1/2)", "not linear"),
    diff_alone=("B_-2 = diff(tau)", "by what"), diff_by_sum=("B_-2 = diff(tau, tau + 1)", "must be the variable"),
    diff_order=("B_-2 = diff(tau, tau, 21)", "limit of 20"),
    diff_of_unknown=("parameter p = 1\nequation f' = diff(p*f, p)", "no partial derivative"),
    diff_is_zero=(GROWING + "B_-2 = 1 + diff(a, tau)", "holds backgrounds and tables fixed"),
    bare_prime=("let V(x) = x^2\nB_-2 = V'", "V'(x)", "V(x)'"),
    prime_of_two=("let V(x, y) = x*y\nB_-2 = V'(1, tau)", "which argument"),
    unknown_in_function=("let g(x) = x*f" + WAVE, "cannot hold an unknown"),
    delayed_unknown=("let g(tau) = f\nequation f' = g(tau - 1)", "holds an unknown"),
    delayed_background=(GROWING + "B_-2 = a(tau - 1)", "only at the variable itself"),
    delayed_inside=(GROWING + "let g(tau) = a\nB_-2 = g(tau - 1)", "holds a background"),
    complex_erf=("equation f' = erf(i*tau)*f", "complex argument"),
    complex_abs=("B_-2 = abs(erf(i*tau))", "complex argument"),
    complex_default=("parameter p = sqrt(-1)" + WAVE, "real number"), shadowed_unit=("let i = 2\nB_-2 = 3i", "2*tau"),
    no_unknown=("equation tau = 1", "has no unknown"),
    no_derivative=("unknowns f, g\nequation f' = g\nequation g = f", "derivative of 'g'"),
    constraint=("unknowns f, g\nequation f' + g' = f\nequation 2*f' + 2*g' = g", "eliminate each constraint"),
    left_side=("background 2*a' = a" + WAVE, "derivative alone"),
    no_initial=("background a' = a" + WAVE, "'initial a(POINT)"),
    no_slope=("background a'' = a\ninitial a(1) = 1" + WAVE, "'a'' has no initial value"),
    complex_background=("background a' = i*a\ninitial a(1) = 1" + WAVE, "be complex"),
    k_in_background=("background a' = k\ninitial a(1) = 1" + WAVE, "hold the wavenumber"),
    back_reaction=("background a' = f\ninitial a(1) = 1" + WAVE, "hold an unknown"),
    no_point=("background a' = a\ninitial a = 1" + WAVE, "a quantity and a point"),
    initial_of_unknown=("initial f(1) = 1" + WAVE, "given to solve"),
    initial_twice=(GROWING + "initial a(0) = 2" + WAVE, "on line 3 already"),
    moving_point=("background a' = a\ninitial a(tau) = 1" + WAVE, "must be a constant"),
    two_points=(GROWING + "background b' = a\ninitial b(1) = 1" + WAVE, "at one point"),
    initial_circle=("background a'' = a\ninitial a(1) = a'\ninitial a'(1) = a" + WAVE, "depends on itself"),
    initial_outside=("background a' = a\ninitial a(-1) = 1" + WAVE, "tau = -1, outside the domain"),
    lone_until=("until tau = 2" + WAVE, "needs a background"),
    origin_past_until=(GROWING + "until a = 2\norigin 1" + WAVE, ":5:1:", "move the origin"),
    blow_up=(GROWING.replace("= a", "= a^2") + WAVE, "at tau = 1,", "blows up", "'until'"),
    undefined=(GROWING.replace("= a", "= sqrt(1 - tau)") + WAVE, "at tau = 1,", "outside its domain"),
    table_derivative=("function a\nB_-2 = a" + 7 * "'", "limit of 6"),
    many_functions=("function " + ", ".join(f"a{i}" for i in range(33)) + WAVE, "limit of 32"),
    many_backgrounds=("".join(f"background a{i}' = 1\ninitial a{i}(1) = 0\n" for i in range(33)) + WAVE, "limit is 32"))
class FunctionsAndBackgrounds(Test):
    def check(self, case):
        self.refused(*case)


@for_each(
    source=("equation f'' + k^2*f = 1", "a source"), complex=("equation f'' + (k^2 + i)*f = 0", "complex"),
    first_order=("equation f' + k^2*f = 0", "first order"), no_square=("equation f'' + f = 0", "no term in k^2"),
    k_cubed=("equation f'' + k^3*f = 0", "another way"), k_friction=("equation f'' + k*f' + k^2*f = 0", "another way"),
    k_divides=("B_-2 = 1\noutput g = f/(k + 1)", "another way"),
    defective=("B_-2 = [[1, tau], [0, 1]]", "defective", "fractional powers"),
    defective_zero=("B_-2 = [[0, 1], [0, 0]]", "eigenvalue zero", "defective"),
    driven_zero=("B_-2 = [[1, 0], [0, 0]]\nB_-1 = [[0, 0], [0, 1]]", "B_-1 acts", "fractional powers"))
class WithoutSeries(Test):
    def check(self, case):
        spec = self.spec(case[0])
        for command, *options in (["eval", "--at", 1], ["errors", "--at", 1], ["check", "--from", 1, "--to", 2]):
            done = run(FSNC, command, spec, "--k", 1, *options, status=1)
            self.assertEqual(done.stdout, "")
            for word in ("no FSN series", "'fsnc solve'", *case[1:]):
                self.assertIn(word, done.stderr)
        self.assertIn(case[1], run(FSNC, spec, "--formulas", cwd=self.folder, status=1).stderr)


@for_each(
    turning_point=("B_-2 = (tau - 1/2)^2", 0.6, 0.4, "turning point"),
    crossing=("B_-2 = [[tau, 0], [0, 3]]", 2.9, 3.1, "crossing"),
    large_crossing=(large(["tau", "0"], ["0", "2.5"]), 2.4, 2.6, "crossing"),
    large_touching=(large(["2 + (tau - 3)^2", "0"], ["0", "2"]), 2.9, 3.1, "crossing"),
    large_turning=(large(["tau - 2", "0"], ["0", "5"]), 1.9, 2.1, "turning point"))
class EndOfSeries(Test):
    def check(self, case):
        text, before, beyond, cause = case
        options = ["--k", 1e5, "--order", 1, "--at", f"{before},{beyond}"]
        told = run(FSNC, "eval", self.spec(text + "\norder 1"), *options, status=1).stderr
        self.assertRegex(told, f"error: at tau = {beyond}: .*{cause}.*\n.*'origin {beyond}'")


def cap_memory():
    if not SANITIZE:  # a sanitizer reserves terabytes
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


@for_each(
    parentheses="B_-2 = " + "(" * 100000 + "1" + ")" * 100000, tower="B_-2 = (1+tau)^9^9^9",
    squares="let a0 = 1 + tau\n" + "".join(f"let a{i + 1} = a{i}*a{i}\n" for i in range(60)) + "B_-2 = a60",
    constant_squares="let a0 = 3\n" + "".join(f"let a{i + 1} = a{i}^2\n" for i in range(60)) + "B_-2 = a60",
    signs="B_-2 = " + "-" * 100000 + "1", primes="B_-2 = (1/(1 + tau))" + "'" * 100000,
    powers="B_-2 = " + "1^" * 99999 + "1",
    chain="".join(f"let a{i} = a{i + 1}\n" for i in range(5000)) + "let a5000 = 1\nB_-2 = a0",
    terms="".join(f"parameter p{i} = 1\n" for i in range(20)) + f"B_-2 = ({'+'.join(f'p{i}' for i in range(20))})^50",
    size="B_-2 = 1\n#" + "x" * 5000000, exponent="B_-2 = 1e999999999999999999999", order="B_-2 = 1\norder 1000000",
    unknowns=f"unknowns {', '.join(f'u{i}' for i in range(5000))}\nB_-2 = 1", name=f"let {'n' * 9999} = 1\nB_-2 = 1")
class Limits(Test):
    def check(self, text):
        self.refused(text, "limit", preexec_fn=cap_memory)


class WithinLimits(Test):
    def test_long_specs(self):
        lets = "let a0 = tau\n" + "".join(f"let a{i + 1} = a{i} + 1\n" for i in range(3000))
        spec = self.spec(lets + "B_-2 = " + "(" * 400 + "a3000" + ")" * 400 + " + 0" * 50000)
        self.assertIn("eigenvalue = (tau + 3000)", run(FSNC, "show", spec, "--order", 0).stdout)

    def test_an_equation_is_scaled_to_fit(self):
        spec = self.spec("equation 1e400*f'' + 4e400*k^2*f = 0")
        for route in ("exact", "recursion"):
            self.assertIn("omega_0 is 2i", run(FSNC, "show", spec, "--route", route).stdout)


class Usage(Test):
    def test_mistakes_exit_with_2(self):
        spec = spec_path("lcdm")
        for words, message in (([], "no spec"), ([spec, "--ordr", 1], "'--order'"), (["evl", spec], "'eval'"),
                               (["eval", spec, "--at", 1], "--k"), (["eval", spec, "--k", 0, "--at", 1], "positive"),
                               (["eval", spec, "--k", 1, "--at", "1,,2"], "LO:HI:COUNT"), ([spec, "-o"], "needs"),
                               (["show", spec, "--mode", 4], "0 to 3"), ([spec, "--prefix", "a*/"], "identifier"),
                               ([spec, "-DOmega_M=1"], "'Omega_m'"), (["show", spec, "--python"], "does not apply")):
            self.assertIn(message, run(FSNC, *words, status=2, cwd=self.folder).stderr)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_help_and_version(self):
        self.assertIn("fsnc solve", run(FSNC, "--help").stdout)
        self.assertRegex(run(FSNC, "--version").stdout, r"^fsnc \d+\.\d+")
