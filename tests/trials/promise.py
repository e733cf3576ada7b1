"""What solve promises of a value with status 0. There is no slack in it.

The rate is the largest of 1/|t - t0| and the moduli of the roots of det(A x^2 + C x + B) = 0, which are the
eigenvalues of the first-order matrix.
The amplitude is the largest hypot(|f|, |f'|/rate) of any unknown.
"""
from dataclasses import dataclass

import numpy as np

OUTPUT_FACTOR = 1000


@dataclass
class Table:
    """A row for each point: the unknowns, their slopes, the outputs and their slopes."""
    f: np.ndarray
    df: np.ndarray
    g: np.ndarray
    dg: np.ndarray

    def promised(self):
        return np.hstack([self.f, self.df, self.g])


def rates(problem, damping, stiffness):
    """From A^-1 C and A^-1 B at each point."""
    # Dividing by a guess keeps the companion matrix within the range of doubles.
    guess = np.maximum(abs(damping).max((1, 2)), np.sqrt(abs(stiffness).max((1, 2))))[:, None, None]
    guess[guess == 0] = 1
    zero = np.zeros(damping.shape)
    companion = np.block([[zero, zero + np.eye(zero.shape[1])], [-stiffness / guess**2, -damping / guess]])
    roots = abs(np.linalg.eigvals(companion.astype(complex))).max(1) * guess.ravel()
    distance = abs(np.array(problem.points, np.longdouble) - problem.start)
    return np.maximum(roots, 1 / np.maximum(distance, 1e-300))


def bounds(table, rate, tol):
    """The error allowed in each entry of table.promised()."""
    rate = rate[:, None]
    amplitude = np.hypot(abs(table.f), abs(table.df) / rate).max(1, keepdims=True)
    unknowns = np.broadcast_to(tol * amplitude, table.f.shape)
    outputs = OUTPUT_FACTOR * tol * np.maximum(amplitude, np.hypot(abs(table.g), abs(table.dg) / rate))
    return np.hstack([unknowns, unknowns * rate, outputs])


def excess(got, want, bound):
    """Each error over its bound. A NaN in `got` is a refusal, and counts as no error."""
    with np.errstate(all="ignore"):
        ratio = abs(got - want) / bound
    return np.where(np.isnan(got) | (got == want), 0, np.where(np.isnan(ratio), np.inf, ratio))
