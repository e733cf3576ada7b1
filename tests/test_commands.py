"""The commands on models with tables, backgrounds, pieces, sources and unknowns of first order."""
import cmath
import math
import re

from support import FSNC, Point, Test, for_each, rows, run

# With a = tau, sin(k tau)/tau is a solution.
TABLED = "unknowns h\nfunction a, b\nequation h'' + 2*a'/a*h' + k^2*b*h = 0"
BOTH = ["--table", "a=data/t.dat:tau:a/a0", "--table=b=data/t.dat:1:3"]
# a = exp(tau), which ends the domain at log(20).
ENDING = "variable tau in [0, 9]\nbackground a' = a\ninitial a(0) = 1\nuntil a = 20\nequation f'' + 2*a'/a*f' + k^2*f = 0"
SUDDEN = "variable tau in [0, 3]\nB_-2 = 1\nB_0 = if(tau < 2, 0, 40)"


class Commands(Test):
    def fsnc(self, text, *words, status=0):
        return run(FSNC, *words, self.spec(text).name, cwd=self.folder, status=status)

    def solved(self, text, *words):
        return [Point(row) for row in rows(self.fsnc(text, "solve", *words).stdout)]


class Tables(Commands):
    def setUp(self):
        super().setUp()
        (self.folder / "data").mkdir()
        self.spec("# tau a/a0 b\n" + "".join(f"{i / 4} {i / 4} 1\n" for i in range(4, 41)), "data/t.dat")

    def test_solve_to_the_end_of_the_rows(self):
        done = self.fsnc(TABLED, "solve", *BOTH, "--k", math.pi, "--from", 1, "--initial", 0, "--slope", -math.pi,
                         "--at", "9.5,end")
        self.assertIn("data/t.dat: note: a has 37 rows from tau = 1 to 10,", done.stderr)
        self.assertIn("the domain tau in [1, 10]", done.stderr)
        before, last = map(Point, rows(done.stdout))
        self.assertEqual(last.tau, 10)
        self.assert_near(before.f + last.df, [-1 / 9.5, math.pi / 10], 1e-9)

    def test_check(self):
        told = self.fsnc(TABLED, "check", *BOTH, "--k", 100, "--order", 2, "--from", 2, "--to", "end").stdout
        self.assertRegex(told, "good to 1e-8 +throughout")

    def test_generating_records_the_files(self):
        self.fsnc(TABLED, *BOTH, "--depfile", "s.d")
        self.assertRegex((self.folder / "s.d").read_text(), r"^s.c s.h: s.fsn data/t.dat")
        self.assertIn("Options: --table a=t.dat:tau:a/a0 --table b=t.dat:1:3\n", (self.folder / "s.c").read_text())

    def test_no_output_replaces_a_table(self):
        kept = (self.folder / "data/t.dat").read_bytes()
        (self.folder / "t.svg").symlink_to("data/t.dat")
        for words in (["--depfile", "data/t.dat"], ["check", "--k", 9, "--from", 2, "--to", 3, "--plot", "t.svg"]):
            self.assertIn("it is a table", self.fsnc(TABLED, *words, *BOTH, status=1).stderr)
        self.assertEqual((self.folder / "data/t.dat").read_bytes(), kept)

    def test_mistakes(self):
        for text, words, status, message in (
                (TABLED, BOTH[:2], 2, "add --table b=FILE:X:Y"), (TABLED, BOTH + BOTH[2:], 2, "'b' is given twice"),
                (TABLED, ["--table=A=x:1:2"], 2, "did you mean 'a'"), (ENDING, BOTH, 2, "'function a'"),
                (TABLED, ["--table=a=x:1"], 2, "NAME=FILE:X:Y"), (TABLED, ["--table=a=x:1:2"], 1, "cannot read x"),
                ("variable tau in [20, 30]\n" + TABLED, BOTH, 1, "misses the domain"), (SUDDEN, [], 1, "no 'background'")):
            self.assertIn(message, self.fsnc(text, "background", "--at", 2, *words, status=status).stderr)


class Systems(Commands):
    def test_first_order_needs_no_slope_and_no_k(self):
        for extra in ([], ["--k", 7, "--slope", 99]):
            point, = self.solved("equation f' = i*f + 1", "--from", 1, "--initial", 0, "--at", 3, *extra)
            self.assert_near(point.f + point.df, [(cmath.exp(2j) - 1) / 1j, cmath.exp(2j)], 1e-10)

    def test_mixed_orders_at_k_zero(self):
        text = "unknowns f, g\nequation f'' + (1 + k^2)*f = 0\nequation g' = f"
        point, = self.solved(text, "--k", 0, "--from", 1, "--initial", "1,0", "--slope", "0,99", "--at", 3)
        self.assert_near(point.f, [math.cos(2), math.sin(2)], 1e-10)

    def test_backward_from_the_end(self):
        """For k = 0, the slope falls as 1/a^2."""
        point, = self.solved(ENDING, "--k", 0, "--from", "end", "--initial", 0, "--slope", 1, "--at", 0)
        self.assert_near(point.df, [400], 1e-10)

    def test_plots(self):
        for text, words in (("equation f' = i*f + 1", []), (ENDING, ["--k", 5, "--slope", 0]),
                            (SUDDEN, ["--k", 5, "--slope", 0])):
            self.fsnc(text, "solve", "--from", 1, "--initial", 1, "--at", 2.5, "--plot", "p.svg", *words)
            drawing = (self.folder / "p.svg").read_text()
            self.assertEqual("k = 5" in drawing, bool(words))
            self.assertIn("the solution", drawing)
            self.assertNotRegex(drawing, r"\bnan\b")

    def test_mistakes(self):
        start = ["solve", "--from", 1, "--initial"]
        for text, words, message in (
                (SUDDEN, [*start, 1, "--k", 1, "--at", 2], "needs --slope"),
                (SUDDEN, [*start, 1, "--slope", 0, "--at", 2], "needs --k"),
                ("equation f' = f", [*start, "1,2", "--at", 2], "--initial needs 1 value"),
                ("equation f' = f", [*start, 1, "--at", "1:end:3"], "no upper end")):
            self.assertIn(message, self.fsnc(text, *words, status=2).stderr)


class Accuracy(Commands):
    def test_errors_on_a_background(self):
        """The frequency is sqrt(k^2 - 1), so at order 1 the phase is off by (k - that) times the distance from the
        reference point, which is the middle of what `until` leaves."""
        table = rows(self.fsnc(ENDING, "errors", "--k", 100, "--order", 1, "--at", "end").stdout)
        self.assert_near(table[1][3], (100 - 9999**0.5) * math.log(20) / 2, 1e-3)

    def test_check_finds_the_reflection_at_an_edge(self):
        """The frequency steps by 40/(2 k), which reflects 40/(4 k^2) = 1e-5 of the wave."""
        table = rows(self.fsnc(SUDDEN, "check", "--k", 1000, "--from", 0, "--to", "end").stdout)
        self.assertTrue(1e-5 / 2 < max(error for _, error in table) < 2.1e-5, table)
        told = self.fsnc(SUDDEN + "\norigin 2.5", "check", "--k", 1000, "--from", 2.1, "--to", "end").stdout
        self.assertRegex(told, "good to 1e-8 +throughout")

    def test_a_poor_reference_point_is_named(self):
        text = "variable N in [-9, 5]\nequation f'' + k^2*exp(2*N)*f = 0"
        self.assertIn("not at the reference point, N = -2,",
                      self.fsnc(text, "check", "--k", 3, "--from", 4, "--to", "end").stderr)

    def test_it_is_named_where_until_has_moved_it(self):
        text = "variable N in [-9, 99]\nbackground b' = 1\ninitial b(0) = 0\nuntil b = 5\nB_-2 = exp(2*b)"
        self.assertIn("not at the reference point, N = -2,", self.fsnc(text, "eval", "--k", 3, "--at", "end").stderr)

    def test_a_turning_point_at_the_reference_point(self):
        told = self.fsnc("variable x in [-1, 1]\nB_-2 = x", "eval", "--k", 9, "--at", 0.5, status=1).stderr
        self.assertRegex(told, "reference point.*\n.*'origin'")


@for_each(pole=("1/cos(tau)", "pole", math.pi / 2), moving_pole=("1/(tau - 2*k)", "pole", 2),
          root=("sqrt(3 - tau)", "outside its domain", 3))
class Obstacles(Commands):
    def check(self, case):
        term, cause, place = case
        done = self.fsnc(f"equation f'' + (k^2 + {term})*f = 0", "solve", "--k", 1, "--from", 1, "--initial", 1,
                         "--slope", 0, "--at", "1.2,4", status=1)
        self.assertIn(cause, done.stderr)
        self.assert_near(float(re.search(r"happens at tau = (\S+)", done.stderr)[1]), place, 1e-6)
        self.assertEqual([math.isnan(row[1]) for row in rows(done.stdout)], [False, True])
