"""Tables on their own: the fit against closed forms, and the reader on files as people have them."""
import subprocess
import tempfile
from pathlib import Path

from support import BUILD, Test, for_each


def driver(*words):
    return subprocess.run([BUILD / "tests" / "tables_test", *words], capture_output=True, text=True, timeout=120,
                          check=False)


def fit(recipe):
    words = driver("fit", *recipe.split()).stdout.split()
    return dict(zip(words[::2], map(float, words[1::2])))


# The table (see tables_test.c), then bounds on segments, and on the errors of value and slope between rows.
@for_each(
    fifteen_digits=("scale 1500 0.01 50 log g15 0", 150, 5e-12, 1e-9),
    six_digits=("scale 1500 0.01 50 log g6 0", 40, 2e-6, 3e-5),
    four_decimals=("scale 1500 0.01 50 log f4 0", 40, 1e-3, 1e-2),
    random_noise=("scale 1500 0.01 50 log g17 1e-3", 20, 2e-3, 0.05),
    short_and_noisy=("hubble 100 0 3 even g17 1e-3", 2, 1e-3, 0.03),
    solver_wiggles=("scale 1500 0.01 50 log g17 -1e-8", 70, 5e-8, 2e-6),
    many_rows=("scale 40000 0.01 50 log g6 0", 40, 5e-7, 1e-5),
    staircase=("tanh 40000 -20 20 even g4 0", 45, 5e-4, 0.03),
    sawtooth=("line 2004 0 10 even g4 0", 1, 5e-4, 1e-2),
    rounded_points=("line 642 0 10 rounded g15 0", 2, 1e-6, 1e-5),
    falling=("hubble 1000 1e8 0 redshift g12 0", 110, 1e-11, 1e-8),
    negative_time=("inflation 500 -1e4 -1e-6 log g10 0", 60, 1e-9, 1e-7),
    constant=("constant 100 0 1 even g17 0", 1, 1e-14, 1e-12),
    zero=("zero 100 0 1 even g17 0", 1, 0, 0),
    crossing_zero=("sine 2000 0 100 random g8 0", 200, 1e-8, 1e-5),
    fading=("damped 2000 0 30 even g8 0", 220, 1e-8, 1e-5),
    four_rows=("sine 4 0 1 even g17 0", 1, 1e-3, 1e-2),
    ten_rows=("hubble 10 0 3 even g17 0", 1, 1e-5, 1e-4),
    runge=("runge 11 -1 1 even g17 0", 8, 0.03, 0.1),
    coarse_step=("tanh 21 -10 10 even g17 0", 20, 0.02, 0.1),
    narrow_pulse=("pulse 2000 0 10 even g6 0", 40, 1e-5, 1e-2),
    pulse_in_noise=("pulse 20000 0 10 even g17 1e-4", 30, 1e-4, 0.05),
    pulse_on_zero=("bump 1000 0 10 even g15 0", 90, 1e-10, 1e-8),
    real_ripple=("ripple 2000 0 10 even g15 0", 700, 5e-12, 1e-8),
    corner_on_a_row=("corner 11 0 10 even g15 0", 2, 1e-14, 1e-13),
)
class Fit(Test):
    def check(self, case):
        recipe, segments, error, slope = case
        got = fit(recipe)
        self.assertEqual(got["status"], 0)
        self.assertLessEqual(got["segments"], segments)
        self.assertLessEqual(got["error"], error)
        self.assertLessEqual(got["slope"], slope)


# The table, then bounds on the errors of the break's place and of the value.
@for_each(
    kink=("kink 1000 0 10 even g15 0", 1e-10, 5e-12),
    rounded_kink=("kink 1000 0 10 random g6 0", 1e-5, 3e-6),
    sparse_kink=("kink 40 0 10 even g15 0", 1e-6, 1e-7),
    second_derivative=("bend 1000 0 10 even g15 0", 1e-8, 5e-12),
    jump=("jump 1000 0 10 even g6 0", 0.005, 3e-6),
    noisy_jump=("jump 1000 0 10 even g17 1e-3", 0.005, 1e-3),
    step=("step 100 0 10 even g15 0", 0.05, 1e-14),
)
class Breaks(Test):
    def check(self, case):
        got = fit(case[0])
        self.assertLessEqual(got["edge"], case[1])
        self.assertLessEqual(got["error"], case[2])


class Report(Test):
    def test_scales(self):
        for recipe, scales in (("hubble 1000 0 1e8 redshift g6 0", (1, -1, 1)), ("sine 300 0 9 even g6 0", (0, 0, 0)),
                               ("inflation 500 -1e4 -1e-6 log g6 0", (-1, 0, 1))):
            got = fit(recipe)
            self.assertEqual((got["variable_sign"], got["shift"], got["value_sign"]), scales)

    def test_scatter_is_the_noise(self):
        got = fit("scale 4000 0.01 50 log g17 1e-5")
        self.assertAlmostEqual(got["scatter"], 1e-5, delta=1e-6)
        self.assertAlmostEqual(got["worst"], 4e-5, delta=1e-5)

    def test_refusals(self):
        verdicts = dict(line.split() for line in driver("refusals").stdout.splitlines())
        refused = "null empty few nan infinite two_values unordered many".split()
        self.assertEqual(verdicts, {"good": "fitted", "repeated": "fitted", **dict.fromkeys(refused, "refused")})


POINTS = [(0.5, 1.25), (1.5, -2.5), (2.5, 3e-100), (3.5, 4.75)]


def rows(pattern="{} {}\n"):
    return "".join(pattern.format(*point) for point in POINTS)


def read(contents, columns):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "a:b.dat"
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return driver("read", f"{path}:{columns}")


CLASS = "# Background\n#    1:z      2:proper time [Gyr]   3:H [1/Mpc]   4:(.)rho_g  \n"


@for_each(
    plain=(rows(), "1:2"),
    class_name=(CLASS + rows(" {} 7 {} nan\n"), "z:H"),
    class_with_unit=(CLASS + rows(" {} 7 {} 8\n"), "z:H [1/Mpc]"),
    class_density=(CLASS + rows(" 7 {} 8 {}\n"), "proper time:rho_g"),
    camb=("#    k/h    CDM    baryon\n" + rows("  {:.5E}  7  {:.5E}\n"), "k/h:baryon"),
    units_beside=("# z H [km / s] w\n" + rows("{} {} 7\n"), "z:H"),
    units_below=("Run 3 of 5\n\nz,H\n-,km/s/Mpc\n,\n" + rows("{},{},\n"), "z:H"),
    title_like_headings=("# H z\n# z H\n" + rows(), "z:H"),
    title_below_headings=("# z a H\n# H versus z\n" + rows("{} 7 {}\n"), "z:H"),
    ratio_is_no_unit=("# z H(z)/(1+z) H(z)\n" + rows("{} 7 {}\n"), "z:H"),
    quoted=('"name","z","H, today"\r\n' + rows('"a, b","{}","{}"\r\n'), "z:H, today"),
    semicolons=("z;H\r" + rows("{};{}\r").replace(".", ","), "z:H"),
    decimal_commas=(rows().replace(".", ","), "1:2"),
    tabs=("conformal time\tempty\tH\n" + rows("{}\t\t{}\n"), "conformal time:H"),
    aligning_tabs=(rows("\t{}\t\t{}\n"), "1:2"),
    marked=(("τ,H\n" + rows("{},{}\n").replace("-2", "−2")).encode("utf-8-sig"), "tau:H"),
    utf16=(("z\tH\r\n" + rows("{}\t{}\r\n")).encode("utf-16"), "z:H"),
    fortran=("4\n5.0D-01 1.25d0\n1.5 -.25E+01\n2.5 3.0-100\n+3.5 0.475D+01", "1:2"),
    repeated=(rows("{0} {1} # once\n\n% twice\n{0} {1}\n"), "1:2"),
)
class Reads(Test):
    def check(self, case):
        done = read(*case)
        self.assertEqual(done.stderr, "")
        self.assertEqual([tuple(map(float, line.split())) for line in done.stdout.splitlines()], POINTS)


@for_each(
    misspelt=(CLASS + rows("{} 7 {} 8\n"), "z:rho_G", "2: error: no column is headed 'rho_G'; did you mean 'rho_g'?"),
    ambiguous=("z,H [a],H [b]\n" + rows("{},{},7\n"), "z:H", "1: error: 'H' could be column 2"),
    no_headings=(rows(), "z:H", "1: error: no line above"),
    no_column=(rows(), "1:3", "1: error: there is no column 3"),
    same_column=(rows(), "1:1", "1: error: '1' and '1' are the same"),
    nan=(rows() + "9 NaN\n", "1:2", "5: error: column 2 holds 'NaN'"),
    overflow=(rows() + "9 1e999\n", "1:2", "5: error: column 2 holds '1e999'"),
    empty_cell=(rows("{},{}\n") + "9,\n", "1:2", "5: error: column 2 is empty"),
    spreadsheet_error=(rows("{},{}\n") + "#N/A,3\n", "1:2", "5: error: column 1 holds '#N/A'"),
    ragged=(rows() + "9 1 2\n", "1:2", "5: error: this row has 3 columns"),
    text=(rows() + "end of run\n9 1\n", "1:2", "5: error: text among"),
    damaged_first_row=("0.1 1.O\n" + rows(), "1:2", "1: error: this is neither"),
    numbered_headings=(",0,1\n" + rows("7,{},{}\n"), "2:3", "1: error: column 1 is empty in this row alone"),
    shape=("4 2\n" + "".join(reversed(rows().splitlines(True))), "1:2", "1: error: this seems to count"),
    empty_or_aligned=(rows("{}\t\t{}\t7\n"), "1:3", "1: error: the tabs here may align"),
    two_values=(rows() + "3.5 5\n", "1:2", "5: error: the point 3.5 has the value 5 here, but 4.75 on line 4"),
    out_of_order=(rows() + "3 5\n", "1:2", "5: error: rows out of order"),
    few=("1 2\n2 3\n2 3\n3 4\n", "1:2", "4: error: the table has 3 distinct points"),
    empty=("", "1:2", "1: error: the file has no row"),
    binary=(b"PK\3\4\0\0", "1:2", "1: error: this is not a text file"),
    thousands=(rows("{};{}\n") + "1,000;2\n", "1:2", "5: error: numbers have a comma on line 5"),
    spaced_thousands=("0\t1 234\n1\t2 234\n", "1:2", "1: error: column 2 holds '1 234'"),
    maybe_thousands=("1 1,000\n2 2,000\n3 3,000\n4 4,000\n", "1:2", "1: error: a comma here could be"),
    commas_twice=("z,H\n" + rows("{:.2f},{:.2f}\n").replace(".", ","), "1:2", "2: error: this row has 4 columns"),
    cut_short=("".join(f"{i} {i:.6e}\n" for i in range(9)) + "9 9.00", "1:2", "10: error: the file seems cut"),
)
class Refuses(Test):
    def check(self, case):
        done = read(*case[:2])
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("a:b.dat:" + case[2], done.stderr)


class Limits(Test):
    def test_stops_at_the_limit(self):
        self.assertIn(":1000001: error: a table may have at most", read("1 2\n" * 1000001 + "\0", "1:2").stderr)

    def test_request(self):
        self.assertIn("is not FILE:X:Y", driver("read", "file:1").stderr)
        self.assertIn("cannot read absent", driver("read", "absent:1:2").stderr)
