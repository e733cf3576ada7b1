"""Tables with gaps, changes of spacing and values of very different sizes, against the formulas that made them."""
import re

import numpy as np

from support import FSNC, Test, for_each, rows, run


def hubble(z):
    return np.sqrt(9e-5 * (1 + z)**4 + 0.31 * (1 + z)**3 + 0.68991)


def scale(z):
    return 1 / (1 + z)


def joined(*ranges):
    return np.concatenate([np.linspace(*each) for each in ranges])


class Fitted(Test):
    def fit(self, function, points, digits, at):
        """The fit's values, its worst error by the report, and whether there was a warning."""
        np.savetxt(self.folder / "table", np.c_[points, function(points)], ["%.17g", f"%.{digits - 1}e"])
        np.savetxt(self.folder / "at", at, "%.17g")
        spec = self.spec("variable z in [0, inf)\nunknowns u\nfunction H\nequation u' = H\n")
        done = run(FSNC, "background", spec, "--table", "H=table:1:2", "--at", "@at", cwd=self.folder)
        worst = float(re.search(r"the worst (\S+)", done.stderr)[1])
        return np.array(rows(done.stdout))[:, 1], worst, "warning" in done.stderr


# The function, its points, its digits, and a bound on the relative error between rows.
@for_each(
    fine_then_coarse=(hubble, joined((0, 2, 200), (100, 3000, 30)), 6, 0.05),
    even_in_the_scale_factor=(hubble, 1 / np.linspace(1, 1e-4, 50) - 1, 13, 0.5),
    one_far_row=(scale, joined((0, 3, 100), (1090, 1090, 1)), 6, 1e-4),
    two_patches=(scale, joined((0, 3, 30), (900, 1300, 30)), 5, 1e-3),
    no_jump_in_the_coarse_part=(hubble, joined((0, 2.9, 30), (5, 95, 19)), 9, 1e-4),
    no_jump_after_a_fine_part=(hubble, joined((0, 0.99, 100), (1, 30, 30)), 9, 1e-3),
)
class Between(Fitted):
    def check(self, case):
        function, points, digits, bound = case
        at = (points[:-1, None] + np.outer(np.diff(points), [0.03, 0.3, 0.5, 0.8])).ravel()
        values, worst, warns = self.fit(function, points, digits, at)
        error = max(abs(values / function(at) - 1))
        self.assertLess(error, bound)
        self.assertLess(error, 3 * worst)
        self.assertTrue(warns or error < 2e-3)


@for_each(
    small_beside_large=(lambda x: x**3 + x**4, np.linspace(0.5, 100, 200)),
    through_zero=(lambda x: x**3 + x**4, np.linspace(0, 100, 200)),
    short_first_value=(hubble, np.linspace(0, 1e4, 25)),
    step_after_zeros=(lambda x: -1 + 1 / (1 + np.exp(3 * x - 59)), np.linspace(0, 25, 25)),
)
class AtRows(Fitted):
    def check(self, case):
        """Four digits."""
        function, points = case
        for got, want in zip(self.fit(function, points, 4, points)[0], function(points)):
            self.assert_near(got, want, 1e-3, abs(want) + 0.01)


class Warnings(Fitted):
    def test_none_for_a_good_table(self):
        self.assertFalse(self.fit(hubble, np.linspace(0, 3, 100), 6, [1])[2])
