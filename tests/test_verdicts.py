"""What fsnc says of its own numbers: the verdicts of check, and the advice of eval and solve."""
import math
import os
import re
import sys

import mpmath
import numpy as np

from support import FSNC, Test, need, rows, run, spec_path

# In mode 0, u and v are multiples of exp(i k tau) that differ by 1e-14, so the series is exact.
CANCELLING = """variable tau in [0, 10]
unknowns u, v
equation u'' + k^2*u = 0
equation v'' + k^2*(v - (1 + 1e-14)*u)/4 + k^2*(1 + 1e-14)*u = 0
output gap = v - u
"""
GROWING = "variable t in [0, 10]\nB_-2 = -1\n"


def check(spec, k, start, end, *options):
    """The table, its lines, and the verdicts by component and level."""
    printed = run(FSNC, "check", spec, "--k", k, "--from", start, "--to", end, *options).stdout
    verdicts = {(name, level): words for name, level, words in re.findall(r"# (\w+) +good to (\S+) +(.*)", printed)}
    return np.array(rows(printed)), [line for line in printed.splitlines() if line[0] != "#"], verdicts


class Reference(Test):
    def test_output_of_radmat(self):
        """At k tau >= 100 the terms of order 13 are below 1e-12, so any error shown is the reference's."""
        for start in (1, 0.01):
            table, lines, verdicts = check(spec_path("radmat"), 100, start, 100, "--plot", self.folder / "p.svg")
            for row, line in zip(table, lines):
                if row[0] >= 1:
                    self.assertLess(row[3], 1e-3)
                    self.assertRegex(line, "at most:.* delta_m")
            self.assertRegex(verdicts["delta_m", "1%"], r"^(throughout|from tau = 0\.1\d*)$")
            self.assertRegex(verdicts["delta_m", "1e-8"], "undecided|throughout")
            self.assertIn("error at most", (self.folder / "p.svg").read_text())

    def test_cancelling_output_is_never_blamed(self):
        _, lines, verdicts = check(self.spec(CANCELLING), 30, 1, 9)
        for line in lines:
            self.assertRegex(line, "at most:.* gap")
        self.assertEqual(verdicts["u", "1e-8"], "throughout")
        for level in ("1%", "1e-4", "1e-8"):
            self.assertRegex(verdicts["gap", level], "^(undecided:|throughout)")

    def test_true_errors_are_still_shown(self):
        """At order 2, the Hankel function of order 1 is exp(i (x + 3/(8 x)))/sqrt(x), times a constant."""
        table, lines, _ = check(self.spec("C = 1/tau\nB_-2 = 1\nB_0 = -1/tau^2\n"), 1, 5, 50, "--order", 2)
        for (x, error), line in zip(table, lines):
            true = mpmath.hankel1(1, x) * mpmath.sqrt(mpmath.pi * x / 2) * mpmath.expj(0.75 * mpmath.pi)
            self.assert_near(error, abs(mpmath.expj(x + 3 / (8 * x)) / true - 1), 0.01)
            self.assertNotIn("at most", line)

    def test_reflection_is_not_patched_over(self):
        """A bump reflects a part of the wave, although the series is excellent on either side of it:
        about exp(-3.8 k), from the phase up to the turning point at i sqrt(2)."""
        spec = self.spec("variable t in (-inf, inf)\nB_-2 = 1 + 1/(1 + t^2)\n")
        table, _, _ = check(spec, 2, -100, 100)
        self.assertGreater(max(table[0, 1], table[-1, 1]), 1e-4)

    def test_errors_leaves_the_best_order_to_err_below_the_doubt(self):
        printed = run(FSNC, "errors", spec_path("radmat"), "--k", 100, "--at", "1,100").stdout
        for point in (1, 100):
            own = [row for row in rows(printed) if row[0] == point]
            self.assertEqual([row[4] for row in own if row[5]], [min(row[4] for row in own)])
        self.assertIn("# best  # at most", printed)


class Advice(Test):
    def python(self, text, script):
        need("tcc")
        run(FSNC, self.spec(text), "--python", cwd=self.folder)
        return run(sys.executable, "-c", f"import s\nmodel = s.Model()\n{script}", cwd=self.folder,
                   env={**os.environ, "CC": "tcc", "CFLAGS": ""})

    def test_useless_values(self):
        for k, point, useless, origin in ((0.1, -10000, True, True), (0.1, -2, True, False), (100, -0.01, True, False),
                                          (100, -10000, False, False)):
            said = run(FSNC, "eval", spec_path("inflation"), "--k", k, "--mode", 1, "--at", point).stderr
            self.assertEqual(("warning" in said, "origin, tau = -1" in said), (useless, origin), said)

    def test_overflow_names_the_origin(self):
        done = run(FSNC, "eval", spec_path("inflation"), "--k", 0.1, "--at", -10000, "--order", 6, status=1)
        self.assertRegex(done.stderr, "overflow.*\n.*origin, tau = -1")

    def test_an_earlier_origin_gives_bunch_davies(self):
        spec = self.spec(spec_path("inflation").read_text().replace("origin -1", "origin -1000"))
        done = run(FSNC, "eval", spec, "--k", 0.1, "--mode", 1, "--at", -10000)
        true = mpmath.sqrt(10) * mpmath.hankel1(1.52, 1000) / mpmath.hankel1(1.52, 100)
        self.assert_near(complex(*rows(done.stdout)[0][1:3]), complex(true), 1e-12)
        self.assertEqual(done.stderr, "")

    def test_python_warns(self):
        text = spec_path("inflation").read_text()
        done = self.python(text, "model.eval([100, 200], range(-100, 0), 1)\nmodel.eval([], [])\n"
                                 "model.eval([100, 0.1], -10000, 1)")
        self.assertRegex(done.stderr, r"^<string>:5: AccuracyWarning: .* k = 0.1 at -10000.* origin.*\n$")

    def decay(self, end, tol, **checks):
        return run(FSNC, "solve", self.spec(GROWING), "--k", 10, "--from", 0, "--initial", 1, "--slope", -10,
                   "--at", end, "--tol", tol, **checks)

    def test_named_tolerance_works(self):
        """Beside exp(10 t), exp(-10 t) loses 0.87 digits in every 0.1 of t; and no double has 25."""
        for end, tol, must_name in ((0.1, 1e-25, True), (3.2, 1e-10, False)):
            said = self.decay(end, tol, status=1).stderr
            if named := re.search(r"--tol (\S+) can be met", said):
                self.assert_near(rows(self.decay(end, named[1]).stdout)[0][1], math.exp(-10 * end), 2 * float(named[1]))
                self.decay(end, float(named[1]) / 10, status=1)
            self.assertTrue(named or (not must_name and "no tolerance" in said), said)
        self.assertIn("no tolerance", self.decay(8, 1e-10, status=1).stderr)

    def test_python_names_a_tolerance(self):
        first, value, last = self.python(GROWING, """for end, tol in ((0.1, 1e-25), (8, 1e-10)):
    try:
        model.solve([1, 10], 0, 1, [-1, -10], end, tol)
    except s.Error as error:
        print(error.name, error.tol, error)
        if error.tol:
            print(model.solve([1, 10], 0, 1, [-1, -10], end, error.tol).f[1, 0].real)""").stdout.splitlines()
        self.assertRegex(first, r"^ERR_PRECISION (1e-1\d) .* tol=\1 can be met")
        self.assert_near(float(value), math.exp(-1), 1e-10)
        self.assertRegex(last, "^ERR_PRECISION None .* no tolerance")
