"""Seeded random systems of every kind, and their solutions by GSL."""
import random
import unittest
from types import SimpleNamespace

import numpy as np
import sympy as sp

from support import CC, TESTS, built_once, run
from trials import promise

tau = sp.Symbol("tau")
NAMES = ("A", "C", "B_-2", "B_-1", "B_0")


class System:
    def __init__(self, a, c, b2, b1, b0, settings="variable tau in [1, 3]\norigin 2\n"):
        self.matrices = [sp.Matrix(m).applyfunc(sp.cancel) for m in (a, c, b2, b1, b0)]
        self.dim, self.settings = self.matrices[0].rows, settings

    def text(self):
        return self.settings + "".join(f"{name} = {m.tolist()}\n" for name, m in zip(NAMES, self.matrices))

    def integrate(self, k, start, f0, df0, points):
        """f and f' at each point, as two arrays."""
        entries = []
        for entry in (e for m in self.matrices for e in m):
            for part in sp.fraction(entry):
                coefficients = sp.Poly(part, tau).all_coeffs()
                entries += [len(coefficients), *map(float, coefficients)]
        initial, states = np.array([*f0, *df0], complex), {}
        for side in (sorted(p for p in points if p >= start), sorted((p for p in points if p < start), reverse=True)):
            for unit, part in ((1, initial.real), (1j, initial.imag)) if side else ():
                script = " ".join(map(repr, [self.dim, k, start, len(side), *side, *map(float, part), *entries]))
                for point, line in zip(side, run(reference_program(), input=script).stdout.splitlines()):
                    states[point] = states.get(point, 0) + unit * np.array(line.split(), float)
        found = np.array([states[p] for p in points])
        return found[:, :self.dim], found[:, self.dim:]

    def rates(self, k, start, points):
        """The fastest local rate at each point."""
        a, c, b2, b1, b0 = (np.array(list(map(sp.lambdify(tau, m.tolist(), "math"), points)), float) for m in self.matrices)
        return promise.rates(SimpleNamespace(start=start, points=points), np.linalg.solve(a, c),
                             np.linalg.solve(a, k * k * b2 + k * b1 + b0))


def worst_excess(found, f, df, rates, tol):
    """The largest error in the points that solve found, over what it promises. A NaN is infinite."""
    truth = promise.Table(np.array(f), np.array(df), *2 * [np.empty((len(f), 0))])
    got = np.array([point.f + point.df for point in found])
    excess = promise.excess(got, truth.promised(), promise.bounds(truth, np.array(rates), tol))
    return np.where(np.isnan(got), np.inf, excess).max()


def reference_program():
    def build(folder):
        if run(*CC, "-E", "-", input="#include <gsl/gsl_odeiv2.h>", status=None).returncode:
            raise unittest.SkipTest("GSL is not installed")
        run(*CC, "-O2", TESTS / "gsl_reference.c", "-lgsl", "-lgslcblas", "-lm", "-o", folder / "reference")
    return built_once("gsl", build) / "reference"


def eigenvalue_block(letter, level, drift):
    """p positive, n negative, c a complex pair, i an irrational pair, r repeated, z zero."""
    value = sp.Integer(level) + drift
    return {"p": sp.Matrix([[value]]),
            "n": sp.Matrix([[-value / 400]]),
            "c": sp.Matrix([[value, sp.Rational(-1, 20)], [sp.Rational(1, 10), value]]),
            "i": sp.Matrix([[value + 1, sp.Rational(1, 2)], [sp.Rational(1, 2), level]]),
            "r": value * sp.eye(2),
            "z": sp.zeros(1)}[letter]


def random_system(kind, seed, **settings):
    """`kind` has a letter for each block of eigenvalues, and perhaps these capitals:
    V the eigenvalues vary, T the eigenvectors turn, L there is a term linear in k."""
    rng = random.Random(f"{kind} {seed}")

    def small(top=3):
        return sp.Rational(rng.randint(-top, top), rng.randint(2, 4))

    def lower_order(d):
        return sp.Matrix(d, d, lambda i, j: small() / rng.choice([1, tau, tau + 1]) if rng.random() < 0.7 else 0)

    letters = [letter for letter in kind if letter.islower()]
    drifts = [rng.choice([tau / 4, 1 / (tau + 1), 2 / (tau**2 + 2)]) if "V" in kind else 0 for _ in letters]
    spectrum = sp.diag(*(eigenvalue_block(letter, 1 + 3 * i, drifts[i]) for i, letter in enumerate(letters)))
    d = spectrum.rows
    basis, inverse, a = sp.eye(d), sp.eye(d), sp.eye(d)
    for step in range(d + 1 if d > 1 else 0):
        shear = sp.zeros(d)
        row = step % d
        shear[row, rng.choice([j for j in range(d) if j != row])] = (
            (tau - rng.randint(0, 4)) / 2 if "T" in kind and step < 2 else small() or 1)
        basis, inverse = basis * (sp.eye(d) + shear), (sp.eye(d) - shear) * inverse
    a[0, 0] = rng.choice([1, 2, tau])
    a[d - 1, 0] += small() if d > 1 else 0
    a[0, d - 1] += abs(small(1)) / 4
    linear = lower_order(d) if "L" in kind else sp.zeros(d)
    null = sp.diag(*(int(not any(spectrum[i, :])) for i in range(d)))
    linear -= null * linear * null  # that part would need fractional powers of k
    return System(a, lower_order(d), a * basis * spectrum * inverse, a * basis * linear * inverse, lower_order(d),
                  **settings)
