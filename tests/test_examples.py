"""The examples of the docs, as physics: against the fluid equations, which share no formula with the specs."""
import math
import os
import re
import sys

import numpy as np

from support import BUILD, CC, FSNC, SOURCE, Test, need, run, spec_path
from test_estimate import radmat


def example(page, language):
    return re.search(f"```{language}\n(.*?)```", (SOURCE / page).read_text(), re.S)[1]


def adiabatic_mode(k, radiation, matter, vacuum, end=1):
    """(psi, delta_r, v_r, delta_m, v_m) at a = end, and its slopes in conformal time; v is theta/k^2. These are
    Runge-Kutta steps of the continuity and Euler equations, in which the mode needs no initial slopes."""
    def rate(a):
        return math.sqrt(radiation + matter * a + vacuum * a**4) / a

    def slopes(log_a, state):
        a, (psi, delta_r, v_r, delta_m, v_m) = math.exp(log_a), state
        h = rate(a)
        # The energy constraint is stable outside the horizon, and the momentum constraint inside.
        dpsi = -h * psi + (2 * radiation / a**2 * v_r + 1.5 * matter / a * v_m if k > h else
                           -(k * k * psi / 3 + (radiation / a**2 * delta_r + matter / a * delta_m) / 2) / h)
        return np.array([dpsi, 4 * dpsi - 4 / 3 * k * k * v_r, delta_r / 4 + psi,
                         3 * dpsi - k * k * v_m, psi - h * v_m]) / h

    x, v, last = math.log(1e-13), 0.5 / rate(1e-13), math.log(end)
    y = np.array([1, -2, v, -1.5, v])
    while x < last:
        step = min(0.005, 0.1 * rate(math.exp(x)) / k, last - x)
        first = slopes(x, y)
        second = slopes(x + step / 2, y + step / 2 * first)
        third = slopes(x + step / 2, y + step / 2 * second)
        x, y = x + step, y + step / 6 * (first + 2 * second + 2 * third + slopes(x + step, y + step * third))
    return y, slopes(x, y) * rate(end)


class Examples(Test):
    def test_readme(self):
        """GSL takes over inside the horizon. test_installed checks that the program prints these numbers."""
        k, handover = 1e4, 1e-3
        f, df = adiabatic_mode(k, 1, 1, 0, handover + handover**2 / 4)
        truth, _ = radmat().integrate(k, handover, f[:2], df[:2], [0.5])
        shown = re.findall(r"^tau = 0.5: psi = (\S+), delta_r = (\S+)$", (SOURCE / "README.md").read_text(), re.M)
        self.assert_near((np.array(shown, float) / truth).ravel(), np.ones(2), 5e-6)

    def test_python(self):
        self.spec(example("docs/python.md", "python") + "print(*k[[0, 200]], *r['delta_m'][[0, 200], 1].real)\n", "user.py")
        printed = run(sys.executable, "user.py", cwd=self.folder, env={**os.environ, "PYTHONPATH": str(BUILD / "python")})
        numbers = list(map(float, printed.stdout.splitlines()[-1].split()))
        for k, delta_m in zip(numbers[:2], numbers[2:]):
            self.assert_near(delta_m, adiabatic_mode(k, 9e-5, 0.3, 0.7 - 9e-5)[0][3], 1e-5)

    def test_fortran(self):
        """A sound wave has the phase k tau/sqrt(3), from the origin; gravity shifts it by far less than 1/k."""
        need("gfortran")
        run(FSNC, spec_path("lcdm"), "--fortran", cwd=self.folder)
        self.spec(example("docs/interface.md", "fortran"), "user.f90")
        run(*CC, "-c", "lcdm.c", "-o", "model.o", cwd=self.folder)
        run("gfortran", "-std=f2018", "-Wall", "-Werror", "lcdm.f90", "user.f90", "model.o", "-o", "user", cwd=self.folder)
        delta_r = complex(*map(float, run(self.folder / "user").stdout.strip("() \n").split(",")))
        nodes, weights = np.polynomial.legendre.leggauss(30)
        a = 0.75 + nodes / 4
        time = -sum(weights / np.sqrt(9e-5 + 0.31 * a + (0.69 - 9e-5) * a**4)) / 4
        self.assert_near(delta_r, np.exp(500j * time / 3**0.5), 1e-5)
