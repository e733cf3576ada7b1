"""A system of equations, an initial-value problem for it, and the spec that states it."""
import math
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from .expression import K, T, Printer, lift, numeral, prime, substitution, symbol

MATRICES = {"a": "A", "c": "C", "b2": "B_-2", "b1": "B_-1", "b0": "B_0"}


def matrix(rows):
    return np.vectorize(lift, otypes=[object])(np.array(rows, object, ndmin=2))


def identity(dim):
    return matrix(np.eye(dim, dtype=int).tolist())


def each(change, m):
    return None if m is None else np.vectorize(change, otypes=[object])(m)


@dataclass(frozen=True)
class Domain:
    """Each end is rational or infinite."""
    low: object
    high: object
    closed: tuple = (True, True)

    def __contains__(self, point):
        return (self.low < point < self.high or self.closed[0] and point == self.low
                or self.closed[1] and point == self.high)

    def moved(self, scale, shift):
        way = 1 if scale > 0 else -1
        ends = [way * end if math.isinf(end) else shift + scale * Fraction(end) for end in (self.low, self.high)]
        return Domain(*ends[::way], self.closed[::way])

    def __str__(self):
        low, high = (end if math.isinf(end) else numeral(Fraction(end)) for end in (self.low, self.high))
        return f"{'(['[self.closed[0]]}{low}, {high}{')]'[self.closed[1]]}"


@dataclass
class System:
    """a f'' + c f' + (k^2 b2 + k b1 + b0) f = source, with the outputs u f + v f'.

    An unknown whose column of a is zero is of first order. If the solutions have closed forms, they are `particular`
    plus the columns of `basis`; with no basis, `particular` is the solution that is asked for."""
    domain: Domain
    b2: object
    a: object = None
    c: object = 0
    b1: object = 0
    b0: object = 0
    u: object = None
    v: object = None
    basis: object = None
    source: object = None
    particular: object = None
    stops: tuple = ()       # where the reference must end a step: breaks and pulses
    statements: tuple = ()  # more of the spec, each a format and its trees

    def __post_init__(self):
        self.b2 = matrix(self.b2)
        self.dim = len(self.b2)
        self.a = identity(self.dim) if self.a is None else self.a
        for name in MATRICES:
            setattr(self, name, matrix(np.broadcast_to(np.array(getattr(self, name), object), self.b2.shape)))
        if self.u is None:
            self.u = self.v = np.empty((0, self.dim), object)

    def is_second_order(self):
        return np.array([not all(x.equals(0) for x in column) for column in self.a.T])

    def moved(self, scale, shift):
        """The same system in the variable shift + scale*t."""
        rewrite = substitution({T: (T - shift) / scale}, scale)
        new = {name: each(rewrite, getattr(self, name)) for name in (*MATRICES, "u", "v", "basis", "source", "particular")}
        new.update(c=new["c"] / scale, v=new["v"] * scale, **{b: new[b] / scale**2 for b in ("b2", "b1", "b0")})
        if self.source is not None:
            new["source"] = new["source"] / scale**2
        return replace(self, domain=self.domain.moved(scale, shift), stops=[x * scale + shift for x in self.stops], **new)


@dataclass
class Problem:
    system: System
    k: float
    start: float
    f0: list
    df0: list
    points: list
    tol: float = 1e-10
    defaults: dict = field(default_factory=dict)    # of the parameters, as rationals
    overrides: dict = field(default_factory=dict)   # as doubles
    route: str = "auto"
    equations: bool = False
    variable: str = "t"
    settings: tuple = ()
    unit: str = "i"                                 # its spelling
    tables: dict = field(default_factory=dict)      # the text of each function's file
    table_error: float = 0                          # what the tables' own error may add to tol
    beyond: tuple = ()                              # points past an `until`, which must be refused
    is_terse: bool = False                          # leave out the options that the system does not need

    def parameters(self):
        return {name: self.overrides.get(name, float(value)) for name, value in self.defaults.items()}

    def but(self, **changes):
        return replace(self, **changes)

    def spec(self):
        system = self.system
        f = np.array([symbol(f"f{i + 1}") for i in range(system.dim)])
        df, ddf = (np.array([symbol(x.value + primes) for x in f]) for primes in ("'", "''"))
        statements = list(system.statements)
        statements += [(f"output g{i + 1} = {{}}", [g]) for i, g in enumerate(system.u @ f + system.v @ df)]
        if self.equations:
            left = system.a @ ddf + system.c @ df + system.b2 @ f * K**2 + system.b1 @ f * K
            right = -(system.b0 @ f) + (0 if system.source is None else system.source)
            statements += [("equation {} = {}", sides) for sides in zip(left, right)]
        else:
            form = "[" + ", ".join(["[" + ", ".join(["{}"] * system.dim) + "]"] * system.dim) + "]"
            statements += [(f"{name} = {form if system.dim > 1 else '{}'}", list(getattr(system, key).flat))
                           for key, name in MATRICES.items()
                           if key == "b2" or not all(x.equals(0) for x in getattr(system, key).flat)]
        printer = Printer([tree for _, trees in statements for tree in trees], self.variable, self.unit)
        return "\n".join([f"variable {self.variable} in {system.domain}", "unknowns " + ", ".join(x.value for x in f),
                          *(f"parameter {name} = {numeral(value)}" for name, value in self.defaults.items()),
                          *self.settings, *printer.lets,
                          *(form.format(*map(printer, trees)) for form, trees in statements), ""])


def in_unknowns(system, change, inverse):
    """The system for f, where the old unknowns are change @ f."""
    first = each(prime, change)
    closed = {name: inverse @ getattr(system, name) for name in ("basis", "particular") if getattr(system, name) is not None}
    return replace(system, a=system.a @ change, c=2 * system.a @ first + system.c @ change,
                   b2=system.b2 @ change, b1=system.b1 @ change,
                   b0=system.a @ each(prime, first) + system.c @ first + system.b0 @ change, **closed)
