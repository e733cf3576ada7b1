"""The runtime's numerical parts on their own: the random checks in numerics/."""
from support import BUILD, Test, for_each, run

CHECKS = ("double_double chebyshev power_series root_distance linear lane_inverse null_space eigenvalues uncertainty "
          "taylor_models taylor_method").split()


@for_each(**{name: name for name in CHECKS})
class Parts(Test):
    def check(self, name):
        self.assertRegex(run(BUILD / "tests/numerics/checks", name).stdout, r"^\d{3,} trials, 0 failures\n$")
