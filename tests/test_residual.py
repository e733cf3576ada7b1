"""Puts derived series back into their equations. All arithmetic is exact."""
import random

import sympy as sp

from formulas import shown
from support import Test, for_each
from systems import random_system, tau

ORDER = 3
y, k = sp.symbols("y k")


class Algebra:
    """Derivatives by tau, and values at one rational point, with y a root of the modulus if there is one."""

    def __init__(self, mode, point):
        self.modulus, self.point = mode.get("modulus"), point
        self.slope = 0
        if self.modulus is not None:
            m = sp.Poly(self.modulus, y, domain=sp.QQ.frac_field(tau))
            self.slope = (-m.diff(y).invert(m) * self.modulus.diff(tau)).rem(m).as_expr()

    def derivative(self, m):
        return m.diff(tau) + m.diff(y) * self.slope

    def at_point(self, m):
        return m.subs(tau, self.point).applyfunc(lambda e: sp.collect(sp.expand(e), k))

    def is_zero(self, value):
        top = sp.expand(sp.together(value).as_numer_denom()[0])
        return (top if self.modulus is None else sp.rem(top, self.modulus.subs(tau, self.point), y)) == 0


def series(mode, letter, row_names, width, shift=0):
    return sp.Matrix([[sum(mode.get(f"{letter}_{j}[{name}{'' if letter == 'p' else f',{column}'}]", 0) * k**(shift - j)
                           for j in range(ORDER + 1)) for column in range(width)] for name in row_names])


def prefactor_and_rate(mode, names):
    """f = X z and z' = Z z, for any kind of mode."""
    m = len({key.split(",")[1] for key in mode if key.startswith("P_0")})
    if not m:
        return series(mode, "p", names, 1), sp.Matrix([sum(mode[f"omega_{n}"] * k**(1 - n) for n in range(ORDER + 1))])
    if "omega_0" in mode:
        return series(mode, "P", names, m), k * mode["omega_0"] * sp.eye(m) + series(mode, "M", range(m), m, 1)
    return (series(mode, "P", names, m).row_join(series(mode, "Q", names, m)),
            sp.zeros(m).row_join(sp.eye(m)).col_join(
                series(mode, "F", range(m), m).row_join(series(mode, "G", range(m), m))))


@for_each(**{kind: kind for kind in "p pL pp ppp pn pVL ppVT c i iV r prL pz pzVL zr".split()})
class Residual(Test):
    def check(self, kind):
        system = random_system(kind, 5, settings="variable tau in [4.5, 6]\n")
        modes = shown(self.spec(system.text()), "--order", ORDER, "--route", "exact")["modes"]
        names = [f"f{i + 1}" for i in range(system.dim)] if system.dim > 1 else ["f"]
        self.assertEqual(len(modes), 2 * system.dim)
        rng = random.Random(kind)
        for mode in (modes[0], modes[2 * system.dim - 1]):
            algebra = Algebra(mode, 5 + sp.Rational(rng.randint(1, 96), 97))
            x, z = prefactor_and_rate(mode, names)
            x1, z1 = algebra.derivative(x), algebra.derivative(z)
            x, x1, x2, z, z1, a, c, b2, b1, b0 = map(algebra.at_point,
                                                     (x, x1, algebra.derivative(x1), z, z1, *system.matrices))
            self.assertFalse(x.is_zero_matrix)
            residual = a * (x2 + 2 * x1 * z + x * (z1 + z * z)) + c * (x1 + x * z) + (k**2 * b2 + k * b1 + b0) * x
            for entry in residual:
                for power in range(2 - ORDER, 3):
                    self.assertTrue(algebra.is_zero(sp.expand(entry).coeff(k, power)), f"k^{power}")


@for_each(linear="1/(tau + 2)^3", complex_pair="tau/(tau^2 + tau + 3)^2", real_pair="1/(tau^2 - 2)",
          cubic="(tau + 1)/(tau^3 + 2)^2", quartic="tau^5/(tau^4 + 1)", parameter="nu^2/tau^2 + nu/(tau^2 + 1)")
class Integrals(Test):
    def check(self, mass):
        for origin in ("", "origin 3\n"):
            spec = self.spec(f"variable tau in (2, inf)\nparameter nu = 2\nB_-2 = 2\nB_0 = {mass}\n{origin}order 4\n")
            names = shown(spec)
            for n in range(5):
                integral = names["modes"][0][f"integral_{n}"].subs(names["nu"], 2)
                self.assertFalse(integral.has(sp.Integral))
                gap = integral.diff(tau) - names["modes"][0][f"omega_{n}"].subs(names["nu"], 2)
                self.assertLess(abs(gap.subs(tau, sp.Rational(22, 7)).evalf(30)), 1e-24)
                if origin:
                    self.assertLess(abs(integral.subs(tau, 3).evalf(30)), 1e-24)
