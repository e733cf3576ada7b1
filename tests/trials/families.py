"""The families of rational second-order systems. Each is a function of a Draw, and works in whatever variable suits it.

generator.py then moves the variable, scales the system, and adds outputs, initial values and points."""
import math
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from .draws import rounded
from .expression import K, T, UNIT, exp, lift, log, prime, sqrt
from .problem import Domain, System, identity, in_unknowns, matrix

FAMILIES, GENERAL_FAMILIES = {}, {}
UNIT_INTERVAL, HALF_LINE = Domain(0, 1), Domain(0, math.inf, (False, False))
LINE = Domain(-math.inf, math.inf, (False, False))


@dataclass
class Sketch:
    """Points come from [low, high]; if `singular`, they crowd towards 0. Landmarks are likely starts and points."""
    system: System
    k: float
    low: object = 0
    high: object = 1
    singular: bool = False
    landmarks: tuple = ()
    initial: tuple = None  # the start, f and f', if it matters which
    starts: tuple = ()     # likely starts that are no points, since a coefficient jumps there
    forward: bool = False  # no point precedes the start
    extras: dict = field(default_factory=dict)  # fields of the Problem


def family(weight, among=FAMILIES):
    def register(function):
        among[function] = weight
        return function
    return register


def coupled(draw, domain, dim, u, phase):
    """A system with any kinds of eigenvalue, and coefficients of order 1 while u is in [0, 1]."""
    c, b1, b0 = (draw.sparse(dim, lambda: size * draw.wiggle(u), draw.choice(densities))
                 for size, densities in ((2, [0, 0.8]), (1, [0, 0, 0.8]), (5, [0, 0.8, 0.8])))
    b2 = draw.spectrum(dim, u, phase)
    # As a multiple of B_-2, B_-1 leaves the eigenvalue zero alone, as it must.
    return System(domain, b2=b2, c=c, b1=b2 @ b1, b0=b0)


def from_zero(draw, high):
    return HALF_LINE if draw.chance(0.3) else Domain(0, high, (False, True))


def premultiplied(system, m):
    names = ("a", "c", "b2", "b1", "b0") + ("source",) * (system.source is not None)
    return replace(system, **{name: m @ getattr(system, name) for name in names})


@family(5)
def regular(draw):
    """Every kind of eigenvalue, on an interval with no singular point."""
    dim = draw.dimension()
    k = draw.wavenumber(1, dim)
    domain = Domain(0, 1, (draw.chance(0.8), draw.chance(0.8)))
    return Sketch(premultiplied(coupled(draw, domain, dim, T, k), draw.leading(dim, T)), k)


@family(3)
def high_degree(draw):
    """Sparse polynomials, up to the limit of degree, in any coefficient."""
    dim, high = draw.choice([1, 1, 1, 2]), draw.choice([1, 1, Fraction(11, 10), Fraction(3, 2), 2])
    low, k = draw.choice([0, 0, -high]), draw.wavenumber(8, dim)
    system = coupled(draw, Domain(low, high), dim, lift(0) if draw.chance(0.7) else (T / high)**2, k)
    top = 1
    for name in draw.sample(["b0", "b0", "c", "b1", "b2", "a"], draw.choice([1, 1, 2])):
        degree = draw.choice([draw.randint(5, 40), draw.randint(20, 80), draw.randint(80, 198), 198]) // dim
        degree -= degree % 2 if name in ("a", "b2") else 0
        if name in ("a", "b2"):
            setattr(system, name, getattr(system, name) * (1 + draw.size(0.01, 3) * (T / high)**(degree // 4 * 2)))
            continue
        i, j = draw.randrange(dim), draw.randrange(dim)
        getattr(system, name)[i, j] += draw.constant(draw.choice([1, draw.sign() * draw.size(1e-3, 30)])) * T**degree
        top = max(top, degree)
    reach = min(high, rounded(30**(1 / top), 4))
    return Sketch(system, k, max(low, -reach), reach, landmarks=(0, 0, 0))


@family(3)
def singular_end(draw):
    """A regular singular end, from as near as 1e-12. The frequency may vanish or diverge there."""
    dim, power = draw.choice([1, draw.dimension(3)]), draw.choice([0, 0, 0, -2, -1, 1, 2])
    low, high = draw.size(1e-12, 1e-2) if draw.chance(0.7) else Fraction(1, 10**9), draw.choice([1, 3, 10])
    length = math.log(high / low) if power == -2 else high**(1 + power / 2)
    k = draw.wavenumber(2 * length, dim)
    system = coupled(draw, from_zero(draw, high), dim, draw.choice([lift(0), T / (1 + T)]), k * length)
    system.b2, system.b1 = system.b2 * T**power, system.b1 * T**(power // 2)
    system.c = system.c / (1 + T) + draw.sparse(dim, lambda: draw.constant(draw.number(-1, 4)) / T, 0.8)
    system.b0 = system.b0 / (1 + T**2) + draw.sparse(dim, lambda: draw.number(-4, 4) / T**draw.randint(1, 2))
    return Sketch(premultiplied(system, identity(dim) * T**draw.choice([0, 0, 2])), k, low, high, singular=True)


@family(1)
def cosmology(draw):
    """A potential and fluids in an expanding universe, started early in the mode that stays finite."""
    dim, a = draw.choice([2, 2, 2, 3]), T + draw.constant(draw.size(0.05, 2)) * T**2
    hubble, k, low = prime(a) / a, draw.wavenumber(10, dim), draw.size(1e-10, 1e-3)
    leading, c, b2, b0 = identity(dim), *(identity(dim) * 0 for _ in range(3))
    c[0, 0], b0[0, 0] = 3 * hubble, 2 * prime(hubble) + hubble**2
    for j in range(1, dim):
        speed = Fraction(1, 3**j)
        leading[j, 0], b2[j, 0], b2[j, j], b0[0, j] = lift(-4), lift(4 * speed), lift(speed), -1 / (2 * (dim - 1) * a**2)
    adiabatic = (low, [1] + [-2] * (dim - 1), [0] * dim)
    return Sketch(System(HALF_LINE, b2, leading, c, b0=b0), k, low, 10, True, initial=draw.choice([adiabatic] * 3 + [None]))


@family(2)
def barrier(draw):
    """Solutions that grow and then decay: through a barrier, under changing friction, or as a bound state."""
    k, height, kind = draw.wavenumber(20), draw.size(1, 40), draw.randrange(3)
    domain = draw.choice([Domain(-1, 1), LINE])
    if kind == 0:
        b0 = -draw.constant(height**2 + rounded(k * k * draw.random())) / (1 + draw.number(2, 30) * T**2)**draw.randint(1, 3)
        return Sketch(System(domain, 1, b0=b0), k, -1, 1)
    if kind == 1:
        return Sketch(System(domain, 1, c=draw.sign() * 2 * draw.constant(height) * T, b0=draw.number(0, 80)), k, -1, 1)
    k = float(rounded(k))
    b0 = height - height**2 * T**2 - Fraction(k)**2 + draw.choice([0, draw.size(1e-12, 1e-2)])
    return Sketch(System(domain, 1, b0=b0), k, -1, 1, landmarks=(0,), initial=(-1, [1], [height]))


@family(2)
def massive(draw):
    """Oscillation that B_0 drives, with k too small for the series."""
    dim = draw.dimension(3)
    mass = rounded(draw.wavenumber(2, dim) + 3)
    k = float(mass) * draw.spread(1e-5, 2)
    system = coupled(draw, UNIT_INTERVAL, dim, T, k)
    system.b0 += np.diag([draw.constant(mass * draw.number(0.3, 1))**2 * draw.choice([1, T, T**2, 2 + draw.wiggle(T)])
                          for _ in range(dim)])
    return Sketch(system, k)


@family(2)
def narrow(draw):
    """A spike or a step, from poles close to the domain."""
    dim, centre, width = draw.dimension(2), draw.number(0.1, 0.9), draw.size(1e-7, 0.05)
    k, x = draw.wavenumber(2, dim), (T - draw.constant(centre)) / width
    system, name = coupled(draw, UNIT_INTERVAL, dim, T, k), draw.choice(["b2", "b0", "b0", "c", "b1"])
    shape = draw.choice([1 / (1 + x**2), 1 / (1 + x**2)**2, 1 / (1 + x**4), 1 / (1 + x**8), x / (1 + x**2)**2])
    if name == "b2":
        system.b2 = system.b2 * (1 + draw.size(1e-6, 2) * shape)
    else:
        getattr(system, name)[-1, 0] += draw.sign() * draw.size(1e-8, 3) / (width if name != "b1" else 1) * shape
    return Sketch(system, k, landmarks=(centre, centre + width))


@family(2)
def close_pair(draw):
    """Two eigenvalues that are close everywhere, or that nearly cross."""
    k, gap = draw.wavenumber(1, 2), draw.constant(draw.size(1e-15, 0.1))
    split = draw.choice([[[0, gap], [gap * (1 + 9 * T), 0]], [[gap, 0], [0, -gap * (1 + T)]], [[0, -gap], [gap, 0]],
                         [[gap, draw.number(0.1, 1)], [0, 0]], [[(T - draw.number(0.2, 0.8)) / 2, gap], [gap, 0]]])
    forward, backward = draw.shears(2, lambda: draw.number(-2, 2))
    b2 = forward @ (identity(2) + matrix(split)) @ backward * (1 + draw.wiggle(T) / 2)
    return Sketch(replace(coupled(draw, UNIT_INTERVAL, 2, T, k), b2=b2), k)


def manufactured(draw, domain, s, speed, length, u):
    """A system with constant coefficients in the variable s, whose slope is `speed`, then mixed. Also its k."""
    dim, k = draw.dimension(4), float(rounded(draw.spread(1, 1e9 / length**0.5), draw.choice([1, 17])))
    soft, friction = rounded(draw.spread(0.1, 20) / length), lift(0)
    if draw.chance(0.4):
        friction = draw.constant(draw.sign() * soft)
    b2, b1, b0, basis, at = *(identity(dim) * 0 for _ in range(3)), matrix([[0] * 2 * dim] * dim), 0
    for kind, level in draw.blocks(dim):
        mu = {"negative": -level * rounded(soft / k)**2, "zero": 0}.get(kind, level * draw.number(0.7, 1.3))
        stiffness = mu * Fraction(k)**2
        mu, mass = draw.constant(mu), draw.choice([0, draw.size(0.1, 1e4)]) if mu else friction**2 + draw.size(0.1, 100)
        if stiffness and stiffness + mass in (0, soft**2 / 4):  # the two exponentials would be one
            mass += 1
        linear = draw.choice([0, 0, draw.number(0, 2)]) if kind == "positive" else 0
        twist = level * rounded(soft / k) if kind == "complex" else 0
        size = 2 if kind in ("complex", "irrational", "repeated") else 1
        b2[at:at + size, at:at + size] = matrix([[mu, -twist], [twist, mu]])[:size, :size]
        for j in range(size):
            b1[at + j, at + j], b0[at + j, at + j] = lift(linear), lift(mass)
            turn = (-1)**j * UNIT if twist else lift(0)
            root = sqrt(friction**2 / 4 - (mu + turn * twist) * K**2 - linear * K - mass)
            vector = matrix([1, -turn] if twist else np.eye(size, dtype=int)[j].tolist())[0]
            for side, sign in enumerate((1, -1)):
                basis[at:at + size, 2 * (at + j) + side] = vector * exp((sign * root - friction / 2) * s)
        at += size
    square = speed**2
    system = System(domain, b2 * square, c=identity(dim) * (friction * speed - prime(speed) / speed), b1=b1 * square,
                    b0=b0 * square, basis=basis)
    forward, backward = draw.shears(dim, lambda: draw.wiggle(u))
    gauge = draw.choice([1, 1, 2 + draw.wiggle(u)])
    return in_unknowns(system, forward * gauge, backward / gauge), k


@family(3)
def long_phase(draw):
    """Up to 1e9 radians on an interval with no singular point."""
    a, b, degree = draw.number(0, 3), draw.number(0, 3), draw.randint(2, 6)
    s, speed = T + a * T**degree / degree + b * log(1 + T), 1 + a * T**(degree - 1) + b / (1 + T)
    return Sketch(*manufactured(draw, UNIT_INTERVAL, s, speed, 4, T))


@family(5)
def long_phase_at_end(draw):
    """Euler's equations and their kin, whose phase may diverge at a singular end or at infinity."""
    power, extra = draw.choice([-1, -1, -1, -2, 0, 1]), draw.choice([0, 0, draw.number(0.1, 2)])
    low, high = draw.size(1e-5 if power == -2 else 1e-14, 1e-2), draw.choice([1, 1, draw.size(1, 1e4)])
    s = (log(T) if power == -1 else T**(power + 1) / (power + 1)) + extra * T
    length = math.log(high / low) if power == -1 else abs(high**(power + 1) - low**(power + 1))
    system, k = manufactured(draw, from_zero(draw, high), s, T**power + extra, float(length + extra * high), T / (1 + T))
    return Sketch(system, k, low, high, singular=True)
