"""Features that sampling, rounding or a series could pass over. Each has a closed form."""
import ctypes
import itertools
import math
import operator
from fractions import Fraction

import mpmath as mp
import numpy as np

from support import CC, FSNC, WARNINGS, Test, evaluate, rows, run, solve

TOLERANCE = 1e-10


class Hidden(Test):
    def value(self, text, arguments):
        """The first value of the last row, or None if the command gave a status."""
        task, *rest = arguments.split()
        done = run(FSNC, task, self.spec(text + "\n"), *rest, status=None)
        self.assertIn(done.returncode, (0, 1), done.stderr)
        return None if done.returncode else float(done.stdout.splitlines()[-1].split()[1])

    def gives(self, text, arguments, expected, may_refuse=False):
        got = self.value(text, arguments)
        if got is None:
            self.assertTrue(may_refuse, text)
        else:
            self.assertLessEqual(abs(got - expected), 2 * TOLERANCE * abs(expected), text)


class Pieces(Hidden):
    def area(self, condition, height, expected, may_refuse=False):
        self.gives(f"variable t in (-inf, inf)\nequation f' = if({condition}, {height}, 0)",
                   "solve --from -1 --initial 0 --at 3", expected, may_refuse)

    def test_narrow_top_hats(self):
        self.area("t^2 < 1e-36", 1e18, 2)
        self.area("abs(t) < 1e-18", 1e18, 2)
        self.area("((t - 2)/0.01)^8 < 1", 100, 2)
        self.area("(t - 2)^4 < 1e-16", 1e4, 2)

    def test_edges_that_doubles_cannot_place(self):
        self.area("(t - 1)^2 < 1e-18", 1e9, 2, may_refuse=True)
        self.area("tanh(400*t) < 1", 1, 4, may_refuse=True)

    def test_multiple_roots(self):
        self.area("sin(t)^2 > 0", 1, 4)
        self.area("cos(t) < 1", 1, 4)
        self.area("cos(t)^7 > 0", 1, 1 + math.pi / 2)
        self.area("sin(t - 2) < t - 2", 1, 1)

    def test_point_or_start_on_an_edge_that_is_no_double(self):
        """The double 2.000001 lies 1.4e-16 past the edge, and 0.3 lies 1.1e-17 short of it."""
        for condition, start, point in ("2 < t < 2.000001", 0, 2.000001), ("0.3 < t < 0.300001", 0.3, 1):
            spec = self.spec(f"variable t in [0, 6]\nequation f' = if({condition}, 1e6, 0)\n")
            for tol in 1e-8, 1e-12:
                got = solve(spec, 1, start, [0], [0], [point], "--tol", tol, status=None)[0].f[0]
                if tol > TOLERANCE or not math.isnan(got.real):
                    self.assert_near(got, 1, tol)

    def test_edge_at_zero(self):
        self.area("sin(3*t) < 0", 1, 1 + math.pi / 3)


class OutputsOnEdges(Test):
    """The mode is a plane wave, so an output over the unknown is its coefficient."""

    def model(self, *coefficients, domain="[-1, 6]"):
        outputs = "".join(f"output g{i} = {c}*x\n" for i, c in enumerate(coefficients))
        return self.spec(f"variable t in {domain}\nunknowns x\nequation x'' + k^2*x = 0\n{outputs}")

    def test_the_condition_decides(self):
        for side, edge in ("t", "2"), ("t", "0"), ("t", "0.3"), ("t", "2.5"), ("t^3", "8"), ("exp(t)", "1"):
            root = {"t": float(edge), "t^3": 2, "exp(t)": 0}[side]
            points = [root - 1e-12, math.nextafter(root, -9), root, math.nextafter(root, 9), root + 1e-12]
            points = points if root else [-1e-12, 0, 1e-12]
            for name, holds in ("<", operator.lt), ("<=", operator.le), (">", operator.gt), (">=", operator.ge):
                for t, got in zip(points, evaluate(self.model(f"if({side} {name} {edge}, 5, 1)"), 100, points)):
                    exact = Fraction(edge) if side == "t" else root
                    self.assert_near(got.f[1] / got.f[0], 5 if holds(Fraction(t), exact) else 1, 1e-13)

    def test_slope_on_a_kink(self):
        for name, slope in ("<", 0), ("<=", 1):
            got = evaluate(self.model(f"if(t {name} 2, t, 2)"), 100, [2])[0]
            self.assert_near((got.df[1] - 2 * got.df[0]) / got.f[0], slope, 1e-10, 1)

    def test_kinks_need_no_side(self):
        got = evaluate(self.model("if(t < 2, t, 2)", "if(t <= 2, 4 - t, 2)", "abs(t - 6)"), 100, [2, 6])
        self.assert_near([z / point.f[0] for point in got for z in point.f[1:]], [2, 2, 4, 2, 2, 0], 1e-13)

    def test_point_with_a_piece_of_its_own(self):
        for coefficients, t in (("if(t < 2, 5, 1)", "if(t <= 2, 5, 1)"), 2), (("if(t < 6, 5, 1)",), 6):
            near, on = evaluate(self.model(*coefficients), 100, [t - 1e-13, t], status=1)
            self.assert_near(near.f[1] / near.f[0], 5, 1e-13)
            self.assertTrue(math.isnan(on.f[1].real))

    def test_conditions_with_multiple_roots(self):
        for condition, want in ("t^3 < 0", 5), ("t*abs(t) < 0", 5), ("t^2 <= 0", 2):
            spec = self.model(f"if({condition}, 2, 5)", domain="[-2, 3]; origin 0")
            got = evaluate(spec, 100, [0], status=None)[0]
            self.assertFalse(abs(got.f[1] / got.f[0] - want) > 1e-13, condition)
            for k in 1, 100, 1e5:
                got = solve(spec, k, -0.7, [1], [1j * k], [-1e-3, -1e-8, -1e-9, 0, 1e-13, 1e-8, 1e-3, 0.1])[3]
                self.assert_near(got.f[1] / got.f[0], want, 1e-13)

    def test_edge_of_a_background(self):
        spec = self.model("if(b < 2, b, 7)", domain="[0, 3]; background b' = b; initial b(0) = 1")
        points = np.linspace(0, 3, 200)
        for t, got in zip(points, evaluate(spec, 100, points.tolist())):
            self.assert_near(got.f[1] / got.f[0], math.exp(t) if t < math.log(2) else 7, 1e-12)

    def test_grid_of_a_generated_file(self):
        run(FSNC, self.model("if(t <= 2, 5, 1)", "if(t < 3, 7, 2)"), "--prefix", "m", "-o", self.folder / "m.c")
        run(*CC, "-O1", *WARNINGS, "-shared", "-fPIC", "m.c", "-o", "m.so", "-lm", cwd=self.folder)
        library, handle = ctypes.CDLL(self.folder / "m.so"), ctypes.c_void_p()
        self.assertEqual(library.m_open(ctypes.byref(handle), None), 0)
        points = np.array([1.9, 2, 2 + 1e-15, 2.1, 2, 2.9, 3 - 1e-15, 3, 3.1, 3])
        ks, f = np.array([100.0, 200.0]), np.zeros((2, len(points), 3), complex)
        self.assertEqual(library.m_eval_grid(handle, 0, 2, ctypes.c_size_t(2), ks.ctypes, ctypes.c_size_t(len(points)),
                                             points.ctypes, f.ctypes, None), 0)
        library.m_close(handle)
        for row in f:
            self.assert_near(row[:, 1] / row[:, 0], np.where(points <= 2, 5, 1), 1e-13)
            self.assert_near(row[:, 2] / row[:, 0], np.where(points < 3, 7, 2), 1e-13)


class ReflectionsInErr(Test):
    """Constant matrices on each side of t = 1, so the true solution from the origin is two exponentials."""

    def compare(self, friction, stiffness, masses, k=100, modes=(0, 2), is_sharp=True):
        def text(matrices):
            return "[" + ", ".join("[" + ", ".join(f"if(t < 1, {a}, {b})" for a, b in zip(*row)) + "]"
                                   for row in zip(*matrices)) + "]"
        spec = self.spec(f"variable t in [0, 2]\norigin 0\nunknowns f, u\nC = {text(friction)}\n"
                         f"B_-2 = {text(stiffness)}\nB_0 = {text(masses)}\n")
        for mode in modes:
            first, last = evaluate(spec, k, [0, 1.8], "--mode", mode)
            state = mp.matrix(first.f + first.df)
            for side, length in (0, 1), (1, 0.8):
                lower = np.hstack([-k**2 * np.array(stiffness[side]) - masses[side], -np.array(friction[side])])
                state = mp.expm(mp.matrix(np.vstack([np.eye(2, 4, 2), lower]).tolist()) * length) * state
            error = max(abs(state[i] - last.f[i]) for i in range(2)) / max(abs(state[i]) for i in range(2))
            self.assertLess(error, 4 * last.err + 1e-13)
            self.assertLess(last.err, 100 * error + 1e-13 if is_sharp else 1)

    NONE, UNIT = [[0, 0], [0, 0]], [[1, 0], [0, 1]]

    def test_repeated_eigenvalue(self):
        self.compare([self.NONE] * 2, [self.UNIT, [[4, 0], [0, 4]]], [self.NONE] * 2)
        self.compare([self.NONE, [[0, 1], [-1, 0]]], [self.UNIT] * 2, [self.NONE] * 2)
        self.compare([self.NONE] * 2, [self.UNIT] * 2, [self.UNIT, [[3, 1], [1, 5]]])

    def test_scattered_wave_that_outgrows_the_mode(self):
        friction, masses = [[[12, 0], [0, 0]]] * 2, [self.NONE, [[0, 0], [1, 0]]]
        for stiffness in self.UNIT, [[4, 0], [0, 1]], [[1, 0], [0, 0]]:
            self.compare(friction, [stiffness] * 2, masses, 1000, (0, 1, 2, 3), is_sharp=False)

    def test_slow_mode(self):
        for k in 100, 1e4:
            self.compare([[[0, 0], [0, 1]], [[0, 0], [0, 4]]], [[[1, 0], [0, 0]]] * 2, [[[0, 1], [1, 1]]] * 2, k)


class Reflections(Test):
    """The mass jumps where a condition that is not linear changes. The series must not pass over that."""
    CONDITIONS = "exp(-x) > 1", "x^3 + x < 0", "tanh(x + 1) < tanh(1)", "exp(x)/3 + x/7 < 1/3"
    K, EARLY, LATE = 1000, 5, 300

    def cases(self):
        for condition, edge, (lo, hi) in itertools.product(self.CONDITIONS, ("0", "1", "0.001"), ((-2, 9), (-7.3, 4))):
            text = (f"variable t in [{lo}, {hi}]\nunknowns f\nlet x = t - {edge}\nkinetic 1\n"
                    f"equation f'' + (k^2 + if({condition}, {self.EARLY}, {self.LATE}))*f = 0\n")
            yield self.spec(text), lo, mp.mpf(edge), hi

    @mp.workdps(30)
    def test_solve(self):
        early, late = self.frequencies()
        for spec, lo, edge, hi in self.cases():
            turn = late * (hi - edge)
            want = mp.expj(-early * (edge - lo)) * (mp.cos(turn) - 1j * early / late * mp.sin(turn))
            got = solve(spec, self.K, lo, [1], [-1j * float(early)], [hi], "--tol", TOLERANCE)[0].f[0]
            self.assert_near(got, complex(want), TOLERANCE, 1)

    def frequencies(self):
        with mp.workdps(30):
            return mp.sqrt(self.K**2 + self.EARLY), mp.sqrt(self.K**2 + self.LATE)

    def test_particles(self):
        early, late = self.frequencies()
        for spec, _, _, hi in self.cases():
            number = run(FSNC, "particles", spec, "--k", self.K, "--at", hi, "--tol", TOLERANCE).stdout.split()[-2]
            self.assert_near(math.sqrt(float(number)), float((late - early) / 2 / mp.sqrt(early * late)), TOLERANCE, 1)

    def test_particles_past_a_point_of_symmetry(self):
        """A station falls beside t = 0, where three orders of the vacuum in four vanish."""
        spec = self.spec("variable t in [-37.631064955230165, inf)\nunknowns f\nkinetic 1\n"
                         "equation f'' + (k^2 + 1.28125^2*t^2)*f = 0\n")
        table = run(FSNC, "particles", spec, "--k", 2.88, "--at", "0.3,1,12", "--tol", 1e-8, status=None).stdout
        roots = [math.sqrt(row[-2]) for row in rows(table)]
        want = math.exp(-math.pi * 2.88**2 / 1.28125 / 2)
        self.assert_near(roots[2], want, 1e-8, 1)
        self.assertFalse(any(abs(root - want) > 1e-8 for root in roots), roots)

    def test_edge_between_two_doubles(self):
        """At this rate, the rounding of 0.3 is a phase that counts."""
        spec = self.spec("variable t in [-3, 2.5]\nequation f'' + 1e14*if(sinh(t - 0.3) < 0, 4, 9)*f = 0\n")
        with mp.workdps(30):
            before, after = 2e7 * mp.mpf("3.05"), 3e7 * mp.mpf("2.2")
            want = float(mp.cos(before) * mp.cos(after) - mp.sin(before) * mp.sin(after) * 2 / 3)
        for tol in 1e-6, 1e-10:
            got = solve(spec, 1, -2.75, [1], [0], [2.5], "--tol", tol, status=None)[0].f[0]
            if tol > TOLERANCE or not math.isnan(got.real):
                self.assert_near(got, want, tol, 1)


class Cancellation(Test):
    ONE = "(cosh(t)^2 - sinh(t)^2)"
    LONG = "(1 + 0.12*(2.5*(t + 1.548))^98)"

    def test_output_that_double_double_loses(self):
        spec = self.spec(f"variable t in [20, 70]\nunknowns f\nB_-2 = 1\noutput g = {self.ONE}*f\n")
        for k in 1, 1000:
            near, *far = solve(spec, k, 20, [1], [0], [21, 30, 53], status=1)
            self.assert_near(near.f[1], math.cos(k), 1000 * TOLERANCE, 1)
            self.assertTrue(all(math.isnan(point.f[1].real) for point in far))

    def test_output_with_a_long_polynomial(self):
        spec = self.spec(f"variable t in [-1.948, -1.548]\nunknowns f\nB_-2 = 1\noutput g = {self.LONG}*f\n")
        for point in solve(spec, 1, -1.548, [1], [0], [-1.94])[0], evaluate(spec, 100, [-1.94])[0]:
            self.assert_near(point.f[1] / point.f[0], 1 + 0.12 * 0.98**98, 1e-12)

    def test_equation_that_double_double_loses(self):
        """With two such factors no centre helps. As noise, A is huge, and the solution a straight line."""
        spec = self.spec(f"variable t in [-1.748, -1.548]\nA = {self.LONG} + (t - 7)^98/9^98/1e20\nB_-2 = 1\n")
        point = solve(spec, 1, -1.548, [0], [1], [-1.7], status=None)[0]
        if not math.isnan(point.f[0].real):
            self.assert_near(point.f[0], math.sin(-0.152), TOLERANCE)

    def with_setting(self, lines, equation):
        """The spec, on [12, 14], and its options."""
        table = self.folder / "table"
        table.write_text("".join(f"{t / 4} {2 + math.sin(t / 40)}\n" for t in range(200)))
        return (self.spec(f"variable t in [12, 14]\nunknowns f\n{lines}\nequation {equation}\n"),
                ["--table", f"H={table}:1:2"] * ("function" in lines))

    def waves(self, lines, one, tol=TOLERANCE):
        """Yields f = cos(1000) from solve, and f(13)/f(12) = exp(-+1000 i) from eval with its error."""
        for equation in (f"{one}*f'' + k^2*f = 0", f"f'' + k^2*{one}*f = 0", f"f'' + ({one} - 1)*f' + k^2*f = 0",
                         f"f'' + (k^2 + {one} - 1)*f = 0"):
            spec, options = self.with_setting(lines, equation)
            first, last = evaluate(spec, 1000, [12, 13], *options, status=None)
            yield (solve(spec, 1000, 12, [1], [0], [13], "--tol", tol, *options, status=None)[0].f[0],
                   last.f[0] / first.f[0], first.err + last.err)

    def test_beside_a_background_or_a_table(self):
        for lines, one in (("background b' = 1; initial b(12) = 12", f"({self.ONE} + b - t)"),
                           ("function H", f"({self.ONE}*(sin(H)^2 + cos(H)^2))")):
            for solved, ratio, _ in self.waves(lines, one):
                self.assert_near(solved, math.cos(1000), TOLERANCE, 1)
                self.assert_near(ratio.real, math.cos(1000), 1e-11, 1)

    def test_among_backgrounds_or_tables(self):
        """These digits are lost for good, so a status or a large err is right too."""
        for lines, one in (("background b' = b; initial b(12) = exp(12)", "(1 + b - exp(t))"),
                           ("function H", "((H'*exp(t) + 1)^2 - H'^2*exp(2*t) - 2*H'*exp(t))")):
            for solved, ratio, error in self.waves(lines, one):
                self.assertFalse(abs(solved - math.cos(1000)) > TOLERANCE, one)
                self.assertFalse(abs(ratio.real - math.cos(1000)) > error, one)
            for solved, _, _ in self.waves(lines, one, 0.01):
                self.assert_near(solved, math.cos(1000), 0.01, 1)

    def test_source_of_a_fast_system(self):
        spec, _ = self.with_setting("", f"f' = -k*(f - {self.ONE})")
        self.assert_near(solve(spec, 1e5, 12, [2], [0], [13.875])[0].f[0], 1, TOLERANCE)
        spec, _ = self.with_setting("", f"f'' + k^2*f = k^2*{self.ONE}")
        self.assert_near(solve(spec, 1e5, 12, [2], [0], [13.875])[0].f[0], 1 + math.cos(187500), TOLERANCE, 1)

    def test_source_against_a_growing_mode(self):
        spec = self.spec("variable t in [0, 6]\nbackground b' = b; initial b(0) = 1\n"
                         "equation f' + k*f = k*(1 + 1e6*(b - exp(t)))\n")
        self.assertFalse(abs(solve(spec, 10, 3.5, [1], [0], [2], "--tol", 1e-3, status=None)[0].f[0] - 1) > 1e-3)
        self.assert_near(solve(spec, 10, 3.5, [1], [0], [3], "--tol", 1e-3)[0].f[0], 1, 1e-3)

    def test_output_with_a_root_on_a_slow_mode(self):
        spec = self.spec("variable t in (0, 6]\nunknowns f, g\nequation f'' + k^2*f = 0\nequation g'' = 0\n"
                         "output h = k^2*(t - 2)^2*g\n")
        self.assertFalse(abs(solve(spec, 1e5, 1, [1, 0], [0, 1], [2], status=None)[0].f[2]) > 1000 * TOLERANCE)
        self.assert_near(solve(spec, 1e5, 1, [1, 0], [0, 1], [2], "--tol", 1e-6)[0].f[2], 0, 1000 * 1e-6, 1)

    def test_source_of_a_slow_unknown_beside_a_fast_one(self):
        for fast in "f'' + k^2*f = 0", "f' = -k*(f - u)", "f' = i*k*f":
            for slow, want in ("u' = 1", 1), ("u' = cos(t)", math.sin(1)), ("u'' = 1", 0.5):
                spec = self.spec(f"variable t in [0, 3]\nunknowns f, u\nequation {fast}\nequation {slow}\n")
                for k, tol in (1e6, 1e-4), (3e8, 1e-6), (1e7, 1e-8):
                    self.assert_near(solve(spec, k, 0, [1, 0], [0, 0], [1], "--tol", tol)[0].f[1], want, tol, 1)

    def test_weak_coupling_that_is_amplified_beside_a_fast_unknown(self):
        spec = self.spec("variable t in [0, 4]\nunknowns f, u, v, w\nequation f' = -k*f\nequation u' = -4*u\n"
                         "equation v' = -2e-12*u - 8*v\nequation w' = 400*v + 3*w\n")
        want = -2e-10 * ((math.exp(9) - math.exp(-12)) / 7 - (math.exp(9) - math.exp(-24)) / 11)
        for k, tol in itertools.product((1e3, 1e8), (1e-3, 1e-5, 1e-7, 1e-10)):
            self.assert_near(solve(spec, k, 0, [1, 1, 0, 0], [0] * 4, [3], "--tol", tol)[0].f[3], want, tol)

    def test_leading_matrix_with_unknowns_in_very_different_units(self):
        """p and q turn at the rate 240."""
        for unit in 1e-9, 1e-30:
            spec = self.spec(f"variable t in [0, 2]\nunknowns x, y, z\nlet p = cos(t/100)*{unit}*y + sin(t/100)*x\n"
                             f"let q = cos(t/100)*x - sin(t/100)*{unit}*y\n"
                             "equation q' = 240*p\nequation p' = -240*q\nequation z' = 0\n")
            p, q = -math.sin(240), math.cos(240)
            got = solve(spec, 1, 0, [1, 0, 0], [0] * 3, [1])[0].f
            self.assert_near([got[0], got[1] * unit], [math.sin(0.01) * p + math.cos(0.01) * q,
                                                       math.cos(0.01) * p - math.sin(0.01) * q], TOLERANCE, 1)

    def test_cancelling_slope_on_a_start_from_rest(self):
        """u' = cos(t) is the only thing that has a size there."""
        spec = self.spec("variable t in [0, 2]\nunknowns f, u\nequation f'' = 1e13*sin(t)\n"
                         "equation u' - f''/3 = cos(t) - 1e13*sin(t)/3\n")
        self.assert_near(solve(spec, 1, 0, [0, 0], [0, 0], [0])[0].df[1], 1, TOLERANCE)
        self.assertFalse(abs(solve(spec, 1, 1, [0, 0], [0, 0], [1], status=None)[0].df[1] - math.cos(1)) > TOLERANCE)

    def test_leading_coupling_that_underflows(self):
        spec = self.spec("variable t in [-2, 4]\nunknowns f, u\nequation f' = f\nequation u' - exp(-100*t^2)*f' = u\n")
        want = math.exp(6) * (1 + math.sqrt(math.pi) / 10)
        self.assert_near(solve(spec, 1, -2, [1, 1], [0, 0], [4])[0].f[1], want, TOLERANCE)

    def test_point_near_the_start_of_a_long_interval(self):
        spec = self.spec("variable t in [0, 1]\nequation f'' + 1e18*f = 0\n")
        for turns in range(40, 200, 10):
            point = solve(spec, 1, 0, [1], [0], [turns * 1e-9, 1], "--tol", 1e-10)[0]
            self.assert_near(point.f[0], math.cos(turns), 1e-10, 1)


class Sweeps(Test):
    def test_start_on_the_centre_of_a_cell(self):
        spec = self.spec("variable t in (0, inf)\nequation f'' + k^2*f = 0\n")
        for start, points in (3, [3.5]), (0.19, [2.766, 3.346]), (6, [5]), (1.5, [1.75, 7]):
            for k in 0.1, 1:
                for point in solve(spec, k, start, [1], [0], points):
                    self.assert_near(point.f[0], math.cos(k * (point.tau - start)), TOLERANCE, 1)

    def test_prefactor_that_is_zero_at_the_start(self):
        """v stays zero, but any error in it grows. Few points and many take different ways."""
        spec = self.spec("variable t in (0, inf)\nunknowns u, w\nlet v = w - (t - 1)*u\nequation u'' + k^2/4*u = 0\n"
                         "equation v'' - 20*v' + k^2*v = 0\n")
        for k, end, count in itertools.product((1e4, 1e8), (1.5, 3), (1, 9)):
            got = solve(spec, k, 1, [1, 0], [0, 1], [end] * count, "--tol", 1e-10 if end < 2 else 1e-9, status=None)[0].f[1]
            if end < 2 or not math.isnan(got.real):
                self.assert_near(got, (end - 1) * math.cos(k * (end - 1) / 2), 10 * TOLERANCE, end - 1)

    def test_small_eigenvalue_with_a_term_linear_in_k(self):
        """Its frequency is refined, but that term turns it by hundreds of radians too."""
        spec = self.spec("variable t in [0, 3]\nunknowns x, y\nlet u = x + 0.25*exp(-t)*y\nlet v = y - x\n"
                         "equation u'' + (3.44e-6*k^2 - 0.68*k)*u = 0\nequation v'' + 1.8*k^2*v = 0\n")
        for k, tol in itertools.product((1e7, 3e7), (1e-10, 1e-11)):
            got = solve(spec, k, 0, [4, 4], [0, 0], [2], "--tol", tol, status=0 if tol > 5e-11 else None)[0].f[0]
            with mp.workdps(30):
                rate = mp.sqrt(mp.mpf("3.44e-6") * k * k - mp.mpf("0.68") * k)
                want = (5 * mp.cos(2 * rate) - mp.sin(2 * rate) / rate) / (1 + mp.exp(-2) / 4)
            if not math.isnan(got.real):
                self.assert_near(got, float(want), tol, 5)

    def test_rows_that_cancel_in_a_cell(self):
        """Early on, the unknowns are mixed by large factors. The g have constant coefficients."""
        spec = self.spec("variable t in (0, inf)\nunknowns w, x, y, z\n"
                         "let g0 = (1e9*w + 6.6*t*x)/t\nlet g1 = (10*x + 310*y/t + 1.7e9*z/t)/t\n"
                         "let g2 = (1000*y - 1.3e8*z)/t\nlet g3 = 1e9*z/t - 0.71*g0 - 0.21*g1 + 0.58*t*g2\n"
                         "equation g0'' + 12.6*g0' - 3.4*g1' - 1.62*g2' + g0 = 0\n"
                         "equation g1'' + 0.8*g0' + 6.2*g1' - 7.6*g2' + k^2*g1 = 0\n"
                         "equation g2'' - 7*g0' - 5.6*g1' + 0.64*g2' + 1.06*k^2*g2 = 0\nequation g3'' + k^2*g3/8 = 0\n")
        start, given = 2.75e-8, [2.4e-10, -0.023, 0.00049, -5.6e-10]
        with mp.workdps(80):
            def exact(text):
                return mp.matrix([[mp.mpf(x) for x in row.split()] for row in text.split(";")])

            def mixing(t):
                h = exact("1e9 0 0 0; 0 10 0 0; 0 0 1000 -1.3e8; 0 0 0 1e9")
                h[0, 1], h[1, 2], h[1, 3] = mp.mpf("6.6") * t, 310 / t, 1700000000 / t
                h[3, :] += -mp.mpf("0.71") * h[0, :] - mp.mpf("0.21") * h[1, :] + mp.mpf("0.58") * t * h[2, :]
                return h / t
            t, f, system = mp.mpf(start), mp.matrix(given), mp.zeros(8)
            system[:4, 4:], system[4:, :4] = mp.eye(4), -mp.diag([1, 900, 954, 112.5])
            system[4:7, 4:7] = -exact("12.6 -3.4 -1.62; 0.8 6.2 -7.6; -7 -5.6 0.64")
            slopes = [mp.diff(lambda x, i=i: (mixing(x) * f)[i], t) for i in range(4)]
            state = mp.expm(system * (0.625 - t)) * mp.matrix([*(mixing(t) * f), *slopes])
            want = [float(x) for x in mp.lu_solve(mixing(mp.mpf(0.625)), state[:4, 0])]
        for tol in 1e-8, 1e-9, 1e-10, 1e-11:
            self.assert_near(solve(spec, 30, start, given, [0] * 4, [0.625], "--tol", tol)[0].f, want, 4 * tol)

    def test_output_that_cancels_in_a_growing_slow_mode(self):
        """g is cos(k (t - 1)), whatever h does."""
        spec = self.spec("variable t in (0, inf)\nunknowns x, y\nlet h = x + log(t)*y\nlet g = exp(2*t)*(y - 0.9*h)\n"
                         "equation h'' - 20*h' = 0\nequation g'' + k^2*g = 0\noutput o = k*g'\n")
        for k, tol in itertools.product((55, 400), (1e-6, 1e-9, 1e-11)):
            start = [1, 0.9 + math.exp(-2)]
            point = solve(spec, k, 1, start, [20 - start[1], 18 - 2 * math.exp(-2)], [4], "--tol", tol, status=None)[0]
            if tol > TOLERANCE * 100 or not math.isnan(point.f[2].real):
                self.assert_near(point.f[2], -k * k * math.sin(3 * k), 1000 * tol, 0.9 * math.exp(60))


class Backgrounds(Hidden):
    def background(self, end, lines, at, expected, may_refuse=False):
        self.gives(f"variable t in [0, {end}]\n{lines}\nequation f' = b*f", f"background --at {at}", expected, may_refuse)

    def test_root_of_a_square(self):
        self.background(4, "background b' = -sqrt(b); initial b(0) = 1; until b = 0.01", 1.2, 0.16)
        self.background(4, "background b' = -sqrt(b); initial b(0) = 1", 1.2, 0.16, may_refuse=True)

    def test_many_kinks(self):
        self.background(100, "background b'' = -diff(abs(b), b); initial b(0) = 0.5; initial b'(0) = 0", 100, 0.5)

    def test_relaxation(self):
        """b is sin(t). Behind the start of each of its pieces, the mode that decays is a growing error."""
        spec = self.spec("variable t in [0, 6]\nbackground b' = cos(t) - 100*(b - sin(t)); initial b(0) = 0\n"
                         "equation f'' + k^2*(1 + 1e5*(b - sin(t)))*f = 0\n")
        for start, tol in itertools.product((2.5, 3, 4.25, 5), (1e-7, 1e-9, 1e-10, 1e-11)):
            got = solve(spec, 10, start, [1], [0], [1], "--tol", tol, status=None)[0].f[0]
            if tol == 1e-7 or not math.isnan(got.real):
                self.assert_near(got, math.cos(10 * (start - 1)), tol, 1)

    def test_start_on_its_zero(self):
        lines = "variable t in (0, 6]\nbackground a' = 1 + 2*t; initial a(0) = 0\nequation f'' + 2*a'/a*f' + (1 + 2/a)*f = 0"
        self.gives(lines, "background --at 1e-20", 1e-20)
        self.gives(lines, "solve --from 0 --initial 1 --slope -1 --at 0.5", math.sin(0.5) / 0.75)

    def test_decay_and_regrowth(self):
        self.background(20, "background b' = (t - 10)*b; initial b(0) = 2", 20, 2)
        self.background(20, "background b' = (t - 10)*(b - 1); initial b(0) = 2", 20, 2, may_refuse=True)
        self.background(76, "background b' = (t - 38)*b; initial b(0) = 1", 76, 1, may_refuse=True)


class SingularEnds(Hidden):
    def from_zero(self, equation, arguments, expected):
        self.gives(f"variable t in (0, inf)\nequation {equation}", "solve --from 0 " + arguments, expected)

    def test_small_well(self):
        inner, radius = math.sqrt(1 + 1e8), 1e-4
        expected = math.sin(inner * radius) / inner * math.cos(1 - radius) + math.cos(inner * radius) * math.sin(1 - radius)
        self.from_zero("f'' + 2/t*f' + (1 + if(t < 1e-4, 1e8, 0))*f = 0", "--initial 1 --slope 0 --at 1", expected)

    def test_small_core(self):
        self.from_zero("f'' + 2/t*f' = 1e15*exp(-(t/1e-5)^2)", "--initial 0 --slope 0 --at 1",
                       5e4 - math.sqrt(math.pi) / 4)

    def test_thin_shell(self):
        self.from_zero("f' + 2/t*f = 1 + 100*exp(-((t - 0.01)/1e-4)^2)/t^2", "--initial 0 --at 1",
                       1 / 3 + math.sqrt(math.pi) / 100)

    def test_high_powers(self):
        for power in 10, 20, 40, 60:
            self.from_zero(f"f' + 2/t*f = t^{power}", "--initial 0 --at 1,0.1", 0.1 ** (power + 1) / (power + 3))
        self.from_zero("f' = 1e9*t^16*f", "--initial 1 --at 0.4", math.exp(1e9 * 0.4 ** 17 / 17))

    def test_legendre_of_degree_thirty(self):
        self.gives("variable t in (-1, 1)\nequation ((1 - t^2)*f')' + 930*f = 0",
                   "solve --from 1 --initial 1 --slope 465 --at 0.5", float(mp.legendre(30, 0.5)))


class Range(Hidden):
    def test_underflow(self):
        self.assertIsNone(self.value("equation f'' + 2/tau*f' + k^2*f = 0",
                                     "solve --k 1 --from 1 --initial 1e-305 --slope -1e-305 --at 1e15 --tol 1e-8"))

    def test_k_that_cancels_a_barrier(self):
        """k^2 - 256 is zero, which leaves the ground state of an oscillator."""
        spec = "variable t in [-1, 1]\nequation f'' + (k^2 - 256 + 1.6 - 2.56*t^2)*f = 0"
        got = self.value(spec, "solve --k 16 --from -1 --initial 1 --slope 1.6 --at 0.9375 --tol 1e-12")
        self.assertLessEqual(abs(got - math.exp(0.8 * (1 - 0.9375 ** 2))), 1e-12)

    def test_output_near_its_zero(self):
        """Its coefficient is 1e36 times larger elsewhere on the same panel."""
        spec = self.spec("variable t in (-inf, 0)\nequation f'' + k^2*f = 0\noutput g = (1 + 1e36*t^2)*f\n")
        for task in ["eval"], ["solve", "--from", -0.5, "--initial", 1, "--slope", 0]:
            done = run(FSNC, task[0], spec, *task[1:], "--k", 1000, "--at", -1e-40, status=None)
            self.assertIn(done.returncode, (0, 1), done.stderr)
            f, _, g = map(float, done.stdout.splitlines()[-1].split()[1:4])
            self.assertTrue(math.isnan(g) if done.returncode else abs(g - f) < 1e-7, done.stdout)

    def test_err_counts_a_reflection(self):
        """A step in the speed from 1 to 2 reflects a third of the wave."""
        spec = self.spec("variable t in [0, 3]\nequation f'' + k^2*if(t < 2, 1, 4)*f = 0\norigin 1\n")
        rows = run(FSNC, "eval", spec, "--k", 100, "--at", "1.5,2.5").stdout.splitlines()
        before, after = (float(row.split()[-1]) for row in rows[-2:])
        self.assertLess(before, 1e-12)
        self.assertGreater(after, 0.2)
