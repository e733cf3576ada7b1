"""The manufactured families, at up to 1e9 radians: blocks whose solutions have closed forms, mixed by a change of unknowns.

The blocks are written in a variable s that rises from 0 to about 1. `rate` is a tree, and `size` is about its value."""
import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from .coefficients import narrow_place
from .draws import rounded
from .expression import T, UNIT, exp, lift, log, prime, sin, sqrt
from .families import GENERAL_FAMILIES, UNIT_INTERVAL, Sketch, family, from_zero, premultiplied
from .functions import hyp0f1, hyp1f1
from .problem import Domain, System, each, identity, in_unknowns, matrix

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


@dataclass
class Block:
    order: int
    c: object  # of the slope, if the order is 2
    b: object
    basis: object


def first_order(speed, m, basis):
    """df/ds = m f."""
    return Block(1, None, matrix(m) * -speed, matrix(basis))


def second_order(speed, friction, square, basis):
    """d2f/ds2 + friction df/ds + square f = 0."""
    return Block(2, friction * speed - prime(speed) / speed, matrix(square * speed**2), matrix(basis))


def variable(draw):
    """s, and its slope."""
    a = draw.number(0.3, 2)
    return draw.choice([(T, lift(1)), (T, lift(1)), ((T + a * T**2) / (1 + a), (1 + 2 * a * T) / (1 + a)),
                        (log(1 + a * T) / a, 1 / (1 + a * T)), ((exp(a * T) - 1) / a / 3, exp(a * T) / 3)])


def assembled(draw, blocks, domain=UNIT_INTERVAL, u=T, particular=None):
    dim, states = (sum(block.basis.shape[axis] for block in blocks) for axis in (0, 1))
    a, c, b, basis, orders, column = identity(dim), identity(dim), identity(dim) * 0, matrix([[0] * states] * dim), [], 0
    for block in blocks:
        (rows, columns), at = block.basis.shape, len(orders)
        own = slice(at, at + rows)
        b[own, own], basis[own, column:column + columns] = block.b, block.basis
        if block.order == 2:
            c[at, at] = lift(block.c)
        else:
            a[own, own] = lift(0)
        orders, column = orders + [block.order] * rows, column + columns
    change, inverse = identity(dim), identity(dim)
    for _ in range(draw.randint(1, dim) if dim > 1 else 0):
        # An unknown of first order must stay out of those that are differentiated twice.
        i, j = sorted(draw.sample(range(dim), 2), key=orders.__getitem__)
        x = draw.choice([draw.wiggle, draw.wiggle, draw.smooth])(u) * draw.choice([1, 1, 1, UNIT])
        if orders[i] == orders[j] or draw.chance(0.7):
            change[i] += change[j] * x
            inverse[:, j] -= inverse[:, i] * x
    gauge = draw.choice([1, 1, 2 + draw.wiggle(u)])
    system = System(domain, identity(dim) * 0, a, c, b0=b, basis=basis, particular=particular)
    system = in_unknowns(system, change * gauge, inverse / gauge)
    return premultiplied(system, inverse) if draw.chance(0.5) else system


def large_rate(draw, most=1e9):
    """k, the rate and its size."""
    size = rounded(draw.spread(10, most))
    return *draw.rate(size), size


def wave(draw, rate, s, speed, order):
    friction = draw.choice([0, draw.number(-2, 4)])
    if order == 1:
        return first_order(speed, UNIT * rate - friction, exp((UNIT * rate - friction) * s))
    return second_order(speed, 2 * friction, rate**2 + friction**2, [exp((x * rate - friction) * s) for x in (UNIT, -UNIT)])


def orders_of(draw, least, most):
    kinds = draw.choice([[1], [2], [1, 2]])
    return [draw.choice(kinds) for _ in range(draw.randint(least, most))]


def waves(draw, rate):
    return [wave(draw, rate * draw.number(0.5, 1.5) / 3**j, *variable(draw), order)
            for j, order in enumerate(orders_of(draw, 1, 3))]


@family(3, GENERAL_FAMILIES)
def heavy(draw):
    """Masses and level splittings."""
    k, rate, _ = large_rate(draw)
    return Sketch(assembled(draw, waves(draw, rate)), k)


@family(2, GENERAL_FAMILIES)
def cluster(draw):
    """Frequencies that agree, or nearly."""
    (k, rate, _), place = large_rate(draw), variable(draw)
    blocks = [wave(draw, rate * (1 + j * draw.choice([0] + [draw.size(1e-13, 1e-2)] * 5)), *place, order)
              for j, order in enumerate(orders_of(draw, 2, 3))]
    return Sketch(assembled(draw, blocks), k)


@family(2, GENERAL_FAMILIES)
def stiff(draw):
    """Strong friction beside a mode that lasts, solved forwards."""
    (k, rate, _), (s, speed), slow = large_rate(draw), variable(draw), draw.number(-1, 3)
    if draw.chance(0.4):
        blocks = [second_order(speed, rate + slow, rate * slow, [exp(-rate * s), exp(-slow * s)])]
    else:
        blocks = [first_order(speed, -rate, exp(-rate * s)),
                  wave(draw, draw.choice([lift(draw.size(1, 100)), sqrt(rate)]), *variable(draw), draw.randint(1, 2))]
    return Sketch(assembled(draw, blocks), k, forward=True)


def spectators(draw, rate):
    return [wave(draw, 3 * rate, *variable(draw), draw.randint(1, 2))] if draw.chance(0.25) else []


def kummer_pair(a, x):
    """The solutions of f'' + (x^2 + a) f = 0."""
    z = UNIT * x**2
    return [exp(-z / 2) * hyp1f1((1 + UNIT * a) / 4, HALF, z), x * exp(-z / 2) * hyp1f1((3 + UNIT * a) / 4, 3 * HALF, z)]


@family(3, GENERAL_FAMILIES)
def turning(draw):
    """Airy's and Weber's equations. As first-order systems they have a defective eigenvalue."""
    (k, rate, size), at = large_rate(draw), draw.number(0.2, 0.8)
    if draw.chance(0.5):
        x = T - at
        square, z = rate**2 * x, -rate**2 * x**3 / 9
        pair = [hyp0f1(2 * THIRD, z), x * hyp0f1(4 * THIRD, z)]
        low, near = max(0, at - rounded((draw.spread(1, 30) / size)**(2 / 3))), rounded(size**(-2 / 3))
    else:
        a = draw.choice([0, draw.number(-6, 6), draw.sign() * draw.size(1e-8, 1)])
        square, pair = rate**2 * (T - at)**2 + a * rate, kummer_pair(a, sqrt(rate) * (T - at))
        low, near = 0, rounded(size**-0.5)
    if draw.chance(0.6):
        block = second_order(lift(1), 0, square, pair)
    else:
        shift = draw.choice([0, UNIT * rate])
        basis = matrix([pair, [prime(f) / rate for f in pair]]) * exp(shift * T)
        block = first_order(lift(1), [[shift, rate], [-square / rate, shift]], basis)
    domain = draw.choice([UNIT_INTERVAL, Domain(low, 1)])
    return Sketch(assembled(draw, [block, *spectators(draw, rate)], domain), k, low, landmarks=(at, min(at + near, 1)))


@family(3, GENERAL_FAMILIES)
def crossing(draw):
    """Levels that cross, or that avoid it as in Landau and Zener's sweep."""
    (k, rate, _), at = large_rate(draw), draw.number(0.2, 0.8)
    if draw.chance(0.4):
        order, slope = draw.randint(1, 2), draw.size(1e-4, 1)
        blocks = [wave(draw, rate, T, lift(1), order),
                  wave(draw, rate, T + slope * (T - at)**2 / 2, 1 + slope * (T - at), draw.choice([order, 1]))]
        return Sketch(assembled(draw, blocks), k, landmarks=(at,))
    g, x = draw.constant(draw.size(1e-3, 4)), T - at
    gap, up = g * sqrt(rate), kummer_pair(g**2 + UNIT, sqrt(rate) * x)
    down = [(UNIT * prime(f) - rate * x * f) / gap for f in up]
    block = first_order(lift(1), matrix([[rate * x, gap], [gap, -rate * x]]) * -UNIT, [up, down])
    return Sketch(assembled(draw, [block, *spectators(draw, rate)]), k, landmarks=(at,))


@family(2, GENERAL_FAMILIES)
def centrifugal(draw):
    """Bessel's equation up to order 2000, about its turning point, and Euler's with a large imaginary order."""
    if draw.chance(0.3):
        (k, rate, _), low = large_rate(draw, 1e8), draw.size(1e-8, 0.1)
        block = wave(draw, rate, log(T), 1 / T, 2)
        return Sketch(assembled(draw, [block], from_zero(draw, 1), T / (1 + T)), k, low, singular=True)
    nu = int(draw.spread(1, 2000)) + draw.choice([HALF, THIRD])
    size = rounded(nu * draw.choice([draw.spread(1.2, 5), draw.spread(1e4, 1e6)]))
    (k, rate), power = draw.rate(size), draw.choice([0, HALF, -HALF])
    pair = [exp((power + x) * log(T)) * hyp0f1(1 + x, -(rate * T)**2 / 4) for x in (nu, -nu)]
    block = second_order(lift(1), (1 - 2 * power) / T, rate**2 + (power**2 - nu**2) / T**2, pair)
    low = rounded(nu / size * math.exp(-draw.uniform(0, 4) * nu**(-2 / 3)), 5)
    return Sketch(assembled(draw, [block], from_zero(draw, 1), T / (1 + T)), k, low, landmarks=(nu / size,))


def applied(system, f):
    slope = each(prime, f)
    return system.a @ each(prime, slope) + system.c @ slope + system.b0 @ f


@family(2, GENERAL_FAMILIES)
def driven(draw):
    """Fast waves with the source that a smooth, oscillating or narrow particular solution needs."""
    k, rate, _ = large_rate(draw)
    system = assembled(draw, waves(draw, rate)[:2])
    shape = draw.choice([lambda: draw.smooth(T), lambda: draw.wiggle(T) + 2, lambda: sin(draw.size(3, 300) * T),
                         lambda: draw.pulse(narrow_place(draw)[1]) + 1])()
    particular = matrix([draw.number(1, 3) for _ in range(system.dim)])[0] * shape
    return Sketch(replace(system, source=applied(system, particular), particular=particular), k)


@family(2, GENERAL_FAMILIES)
def drift(draw):
    """Slow unknowns beside a fast one. A source drives them alone, and one may drive the other hard."""
    (k, rate, _), (s, speed), pull = large_rate(draw), variable(draw), draw.size(1e-2, 1e6)
    slow = draw.choice([first_order(speed, 0, 1), first_order(speed, -1, exp(-s)), second_order(speed, 0, 0, [1, s]),
                        first_order(speed, [[0, pull], [0, 0]], [[1, pull * s], [0, 1]])])
    particular = matrix([0] + [draw.choice([s, draw.smooth(T)]) for _ in slow.basis])[0]
    system = assembled(draw, [wave(draw, rate, *variable(draw), draw.randint(1, 2)), slow], particular=particular)
    return Sketch(replace(system, source=applied(system, system.particular)), k)


@family(3, GENERAL_FAMILIES)
def singular_start(draw):
    """From a regular singular end, where one solution is finite. The initial values are exact in binary."""
    (k, rate, _), dim = large_rate(draw, draw.choice([1e3, 1e8])), draw.choice([1, 1, 2])
    a, c, b, solution, f0 = identity(dim), identity(dim), identity(dim), [], []
    for j in range(dim):
        friction, own, weight = draw.choice([1, 2, 4, draw.number(1, 6)]), rate / 2**j, draw.choice([1, -2, HALF])
        bend = draw.choice([0, 0, draw.number(0.1, 1)])
        s, speed = T + bend * T**2, 1 + 2 * bend * T
        c[j, j], b[j, j] = friction * speed / s - prime(speed) / speed, (own * speed)**2
        solution.append(weight * hyp0f1(Fraction(friction + 1) / 2, -(own * s)**2 / 4))
        f0.append(weight)
    system = System(from_zero(draw, 1), identity(dim) * 0, a, c, b0=b, particular=np.array(solution))
    tilt = draw.choice([0, 0, HALF, 2])
    change, inverse = draw.shears(dim, lambda: draw.number(-2, 2) * T**2)
    gauge = draw.choice([1 + tilt * T, draw.call("exp", tilt * T)])
    system = in_unknowns(system, change / gauge, inverse * gauge)
    if draw.chance(0.3):
        system = premultiplied(system, identity(dim) * T)
    return Sketch(system, k, draw.size(1e-9, 0.1), singular=True, initial=(0, f0, [tilt * x for x in f0]))
