"""Sweeps from the shell: lists of k, expressions, CSV, the model library, and plots of fast solutions."""
import csv
import math
import shutil
import xml.etree.ElementTree as tree

import numpy as np

from support import FSNC, SOURCE, Test, for_each, rows, run

WAVE = "variable tau in (0, 100]\nunknowns h\nparameter c = 1\nequation h'' + 2/tau*h' + c^2*k^2*h = 0\n"
START = ["--from", 0, "--initial", 1, "--slope", 0]
TABLES = {"solve": [*START, "--at", "1,2"], "eval": ["--at", "1,2"], "errors": ["--at", 1, "--order", 1],
          "check": ["--from", 1, "--to", 2], "envelope": [*START, "--at", "1,2"]}


class Shell(Test):
    def fsnc(self, command, *words, status=0, spec=WAVE):
        return run(FSNC, command, self.spec(spec), *words, status=status, cwd=self.folder)

    def table(self, *words, **more):
        return np.array(rows(self.fsnc(*words, **more).stdout))


@for_each(**{command: command for command in TABLES})
class EveryTable(Shell):
    def check(self, command):
        """A list gives the rows of its members, and CSV the same numbers."""
        both = self.table(command, "--k", "20,30", *TABLES[command])
        alone = [self.table(command, "--k", k, *TABLES[command])[:, command == "envelope":] for k in (20, 30)]
        np.testing.assert_array_equal(both[:, 1:], np.vstack(alone))
        self.assertEqual(list(both[:, 0]), [20] * len(alone[0]) + [30] * len(alone[1]))
        headings, *cells = csv.reader(self.fsnc(command, "--k", "20,30", *TABLES[command], "--format",
                                                "csv").stdout.splitlines())
        self.assertEqual((headings[:2], {len(row) for row in cells}), (["k", "tau"], {len(headings)}))
        np.testing.assert_array_equal([list(map(float, row[:both.shape[1]])) for row in cells], both)


class Expressions(Shell):
    def test_points_and_values_hold_k(self):
        k, tau, h = self.table("solve", "--k", "2*pi:200*pi:3:log", "-Dc=2", "--from", "1/(c*k)", "--initial", "sin(1)",
                               "--slope", "c*k*(cos(1) - sin(1))", "--at", "max(1, 3)/(c*k),end/2")[:, :3].T
        self.assert_near(k, np.repeat([2, 20, 200], 2) * math.pi, 1e-15)
        self.assert_near(tau[::2] * 2 * k[::2], [3] * 3, 1e-15)
        self.assertEqual(set(tau[1::2]), {50})
        self.assert_near(h * 2 * k * tau, np.sin(2 * k * tau), 1e-9)

    def test_complex_values(self):
        (_, re, im, *_), = self.table("solve", "--k", 3, "--from", 1, "--initial", "exp(i*k)", "--slope",
                                      "(i*k - 1)*exp(3i)",
                                      "--at", "2^2", "--tol", "10^-11")
        self.assert_near(complex(re, im), np.exp(12j) / 4, 1e-10)

    def test_a_spectrum_at_horizon_crossing(self):
        k, tau, power, slope = self.table("spectrum", "--k", "1,1e6", "--at", "-1/k", spec="variable tau in (-inf, 0)\n"
                                          "kinetic 1/tau^2\nequation f'' - 2/tau*f' + k^2*f = 0").T
        self.assert_near([*(k * tau), *(2 * math.pi**2 * power)], [-1, -1, 1, 1], 1e-9)
        self.assert_near(slope, [0, 0], 1e-5, 1)

    def test_one_failure_spares_the_other_wavenumbers(self):
        done = self.fsnc("solve", "--k", "1,1e-3,2", *START, "--at", "1/k", status=1)
        h = np.array(rows(done.stdout))[:, 2]
        self.assert_near(h[::2], [math.sin(1)] * 2, 1e-9)
        self.assertTrue(math.isnan(h[1]))
        self.assertIn("at tau = 1000, for k = 0.001: the point is outside", done.stderr)
        self.assertIn("7 more of the 10", self.fsnc("solve", "--k", "1:10:10", *START, "--at", 200, status=1).stderr)


@for_each(twice=(["--k", 1, "--k", 2, "--at", 1], "--k is given twice"),
          synonym=(["--k", 1, "--at", 1, "--f0", 2], "--initial is given twice"),
          parameter=(["--k", 1, "--at", 1, "-Dc=1", "-D", "c=2"], "-D c is given twice"),
          png=(["--k", 1, "--at", 1, "--plot", "p.png"], "ends in .svg"),
          plot_of_a_list=(["--k", "1,2", "--at", 1, "--plot", "p.svg"], "one wavenumber"),
          name=(["--k", 1, "--at", "1/q"], "'q' is not a parameter"), k_in_k=(["--k", "2*k", "--at", 1], "'k' has no value"),
          infinite=(["--k", "1,2", "--at", "1/(k - 2)"], "for k = 2"), imaginary=(["--k", 1, "--at", "sqrt(-1)"],
                                                                                  "--at needs"),
          syntax=(["--k", "1+", "--at", 1], "--k needs"), huge=(["--k", "9^9^9^9", "--at", 1], "--k needs"),
          format=(["--k", 1, "--at", 1, "--format", "latex"], "text or csv"))
class Mistakes(Shell):
    def check(self, case):
        done = self.fsnc("solve", *START, *case[0], status=2)
        self.assertIn(case[1], done.stderr)
        self.assertEqual((done.stdout, len(list(self.folder.iterdir()))), ("", 1))


class Library(Test):
    def test_it_is_the_shipped_specs(self):
        shipped = sorted((SOURCE / "specs").glob("*.fsn"))
        self.assertEqual([line.split()[0] for line in run(FSNC, "--models").stdout.splitlines()], [p.stem for p in shipped])
        for path in shipped:
            self.assertEqual(run(FSNC, "--models", path.stem).stdout, path.read_text())

    def test_a_file_comes_first(self):
        shutil.copy(FSNC, self.folder / "bessel")
        run(FSNC, "bessel", "--depfile", "rule", cwd=self.folder)
        self.assertEqual((self.folder / "bessel.c").read_text(), (SOURCE / "generated/bessel.c").read_text())
        self.assertEqual((self.folder / "rule").read_text().split(":")[1].split(), [])
        self.assertIn("no file bessel.fsn here", run(FSNC, "show", "bessel.fsn", cwd=self.folder).stderr)
        self.spec(WAVE, "bessel.fsn")
        self.assertIn("prefactor of h", run(FSNC, "show", "bessel.fsn", cwd=self.folder).stdout)
        self.assertIn("not the file bessel.fsn", run(FSNC, "show", "bessel", cwd=self.folder).stderr)
        self.assertIn("'bessel'?", run(FSNC, "show", "besel", cwd=self.folder, status=1).stderr)

    def test_a_build_may_repeat_a_flag(self):
        done = run(FSNC, "bessel", "--order", 6, "--order", 4, cwd=self.folder)
        self.assertIn("warning: --order is given twice", done.stderr)
        self.assertIn("BESSEL_ORDER 4", (self.folder / "bessel.h").read_text())


class Plots(Shell):
    def drawing(self, *words, status=0):
        self.fsnc(*words, "--plot", "p.svg", status=status)
        root = tree.parse(self.folder / "p.svg").getroot()
        return [np.array([point.split(",") for point in node.get("points").split()], float)
                for node in root if node.get("class") == "envelope"], " ".join(root.itertext())

    def test_fast_oscillations_get_their_envelope(self):
        for words in (["solve", "--from", 1, "--initial", 1, "--slope", -1, "--at", 2], ["check", "--from", 1, "--to", 2]):
            (band,), _ = self.drawing(*words, "--k", 2000 * 2 * math.pi)  # every point has the same phase
            heights = band[::-1, 1][:2001] - band[:2001, 1]
            self.assert_near(heights / heights[0], 1 / np.linspace(1, 2, 2001), 3e-3)
            self.assertEqual(self.drawing(*words, "--k", 30)[0], [])

    def test_a_singular_start_leaves_no_gap(self):
        for points in ("10", "0.01:100:9:log"):
            _, words = self.drawing("solve", "--k", 3, "--from", 0, "--initial", 1, "--slope", 0, "--at", points)
            self.assertNotIn("missing", words)

    def test_a_curve_says_why_it_stops(self):
        self.assertRegex(self.drawing("solve", "--k", 1, *START, "--at", 200, status=1)[1],
                         r"The curve is missing between tau = \S+ and 200: the point is outside the domain")
        self.assertIn("Gaps, as at k = 0.001: the point is outside",
                      self.drawing("envelope", "--k", "1e-3,1,2", *START, "--at", "1/k", status=1)[1])
