"""Random numbers, functions and matrices, from which the families build their systems."""
import math
import random
from fractions import Fraction

import numpy as np

from .expression import lift, symbol
from .problem import identity, matrix


def rounded(x, digits=2):
    return Fraction(f"{float(x):.{digits - 1}e}")


class Draw(random.Random):
    """Remembers the parameters that it has made."""

    def __init__(self, seed):
        super().__init__(seed)
        self.defaults, self.overrides = {}, {}
        self.spare_parameters = self.choice([0, 0, 0, 1, 2, 3])

    def chance(self, probability):
        return self.random() < probability

    def sign(self):
        return self.choice([-1, 1])

    def spread(self, low, high):
        """Uniform in the logarithm."""
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def size(self, low, high):
        return rounded(self.spread(low, high))

    def number(self, low, high):
        """A simple rational. Whole numbers are common, since they make resonances and exact cancellations."""
        denominator = self.choice([1, 1, 2, 3, 7, 10, 100])
        first, last = math.ceil(low * denominator), math.floor(high * denominator)
        return Fraction(self.randint(first, last), denominator) if first < last else rounded(self.uniform(low, high), 3)

    def constant(self, value):
        """The value, or a parameter that has it: by default, or in place of a nearby default."""
        if not (self.spare_parameters and value and self.chance(0.3)):
            return lift(value)
        self.spare_parameters -= 1
        name = f"p{len(self.defaults) + 1}"
        self.defaults[name] = rounded(value, 6)
        if self.chance(0.4):
            self.overrides[name] = float(value) * self.uniform(0.98, 1)
        return symbol(name)

    def dimension(self, most=5):
        return self.choices(range(1, most + 1), [12, 6, 2, 0.8, 0.6][:most])[0]

    def wavenumber(self, length, dim=1):
        """Gives a phase over this length that the reference can step through quickly."""
        k = self.spread(*self.choice([(0.01, 10), (3, 100), (30, 1500 / dim**1.5)])) / float(length)
        return float(rounded(k, self.choice([1, 17])))

    def wiggle(self, u):
        """A function that stays in [-1, 1] while u is in [0, 1]."""
        shape = self.choice([lambda: 1, lambda: u, lambda: 2 * u - 1, lambda: u**self.randint(2, 4),
                             lambda: 1 / (1 + self.number(1, 5) * u), lambda: 1 / (1 + self.number(1, 9) * u**2)])
        return self.constant(self.number(-1, 1)) * shape()

    def sparse(self, dim, entry, density=0.6):
        return matrix([[entry() if self.chance(density if i == j else density / dim) else 0 for j in range(dim)]
                       for i in range(dim)])

    def shears(self, dim, entry):
        """A matrix of determinant 1, and its inverse."""
        forward, backward = identity(dim), identity(dim)
        for _ in range(self.randint(0, dim) if dim > 1 else 0):
            (i, j), x = self.sample(range(dim), 2), lift(entry())
            forward[i] += forward[j] * x
            backward[:, j] -= backward[:, i] * x
        return forward, backward

    def blocks(self, dim):
        """Kinds of eigenvalue that fill the dimension, each with a level of its own between 0 and 1."""
        kinds = []
        while dim:
            kinds.append(self.choice(["positive"] * 4 + ["negative"] + ["zero"] * bool(kinds)
                                     + ["complex", "irrational", "repeated"] * (dim > 1)))
            dim -= 2 if kinds[-1] in ("complex", "irrational", "repeated") else 1
        return [(kind, Fraction(1, 3**j)) for j, kind in enumerate(kinds)]

    def spectrum(self, dim, u, phase):
        """A matrix whose eigenvalues neither cross nor vanish, and whose modes grow modestly over this phase."""
        out, at, soft = identity(dim) * 0, 0, min(rounded(self.spread(1, 60) / phase), Fraction(1, 2))
        for kind, level in self.blocks(dim):
            mu = level * (1 + self.wiggle(u) / 4)
            block = {"positive": [[mu]], "negative": [[-mu * soft**2]], "zero": [[0]], "repeated": [[mu, 0], [0, mu]],
                     "complex": [[mu, -level * soft], [level * soft, mu]],
                     "irrational": [[mu, level / 8], [level * (1 + u) / 8, mu]]}[kind]
            out[at:at + len(block), at:at + len(block)] = matrix(block)
            at += len(block)
        turning = self.chance(0.4)
        forward, backward = self.shears(dim, lambda: self.wiggle(u) if turning else self.number(-2, 2))
        return forward @ out @ backward

    def leading(self, dim, u):
        """An A that is regular."""
        if self.chance(0.5):
            return identity(dim)
        return self.shears(dim, lambda: self.number(-4, 4))[0] * np.array([2 + self.wiggle(u) for _ in range(dim)])
