"""Any system as one that is homogeneous and of second order, which is all that reference.c takes.

An unknown of first order becomes the slope of a new one. A source becomes the term in one more unknown, which stays 1."""
import numpy as np

from .expression import K, T, Expression, lift
from .problem import each, identity, matrix


def zeros(rows, columns):
    return np.full((rows, columns), lift(0), object)


class Homogeneous:
    """`matrices` are A, C, B, U, V and W, and `state` is the initial one."""

    def __init__(self, problem):
        system = self.system = problem.system
        second, dim, has_source = system.is_second_order(), system.dim, system.source is not None
        b, none = system.b2 * K**2 + system.b1 * K + system.b0, lift(0)
        self.second, self.dim = second, dim + has_source
        self.matrices = [np.where(second, *pair) for pair in ((system.a, system.c), (system.c, b), (b, none),
                                                              (system.u, none), (system.v, system.u), (none, system.v))]
        values, slopes = np.where(second, problem.f0, 0), np.where(second, problem.df0, problem.f0)
        self.state = list(map(complex, [*values, *[1] * has_source, *slopes, *[0] * has_source]))
        if has_source:
            self.matrices = [np.hstack([m, zeros(len(m), 1)]) for m in self.matrices]
            self.matrices[2][:, dim] = -system.source
            self.matrices[:3] = [np.vstack([m, matrix([0] * dim + [int(i == 0)])]) for i, m in enumerate(self.matrices[:3])]
        if system.particular is not None:
            self.particular = self.lifted(system.particular[:, None], 1)

    def lifted(self, solutions, last):
        """Columns of solutions in the new unknowns. `last` is the value of the one that carries the source."""
        columns = np.where(self.second[:, None], solutions, each(lambda x: Expression("integral", x), solutions))
        return np.vstack([columns] + [matrix([last] * columns.shape[1])] * (self.system.source is not None))

    def basis(self):
        columns = [self.lifted(self.system.basis, 0), identity(self.dim)[:, np.flatnonzero(~self.second)]]
        if self.system.source is not None:
            # The last column solves nothing, but its weight is zero.
            columns += [self.particular, matrix([0] * self.system.dim + [T]).T]
        return np.hstack(columns)
