"""The families whose coefficients are not rational: functions, pulses and pieces. The reference steps through them."""
from fractions import Fraction

from .draws import rounded
from .expression import K, T, lift, log, sqrt
from .families import GENERAL_FAMILIES, UNIT_INTERVAL, Sketch, coupled, family
from .functions import MEANINGS, PI


def oscillators(draw):
    """A plain system on [0, 1], and its k."""
    dim = draw.choice([1, 1, 1, 2])
    k = draw.wavenumber(5, dim)
    return coupled(draw, UNIT_INTERVAL, dim, T, k), k


def add(draw, system, name, shape, size):
    """Puts a shape into the frequency, where it must be below 1, or into the mass or the friction."""
    if name == "b2":
        system.b2 = system.b2 * (1 + shape * draw.choice([Fraction(1, 2), draw.size(1e-6, 0.5)]))
    else:
        getattr(system, name)[-1, 0] += draw.sign() * size * shape


@family(4, GENERAL_FAMILIES)
def elementary(draw):
    """Every function, real powers, the spec's own functions and diff."""
    system, k = oscillators(draw)
    for name in draw.sample(["b2", "c", "b0", "b1"], draw.randint(1, 3)):
        add(draw, system, name, draw.smooth(T), 20 if name == "b0" else 2)
    if draw.chance(0.2):
        system.a = system.a * (2 + draw.smooth(T))
    if draw.chance(0.15):
        system.b0[0, 0] += draw.smooth(T * K / (1 + K))
    return Sketch(system, k)


def narrow_place(draw):
    """A centre that is no round number, a width, the distance in widths, and the reference's stops."""
    centre, width = draw.constant(rounded(draw.uniform(0.05, 0.95), 5)), draw.size(1e-8, 0.03)
    return width, (T - centre) / width, [centre + n * width for n in (-1, 0, 1)]


@family(4, GENERAL_FAMILIES)
def pulse(draw):
    """Narrow pulses and steps, in the mass, the friction and the frequency."""
    system, k = oscillators(draw)
    for _ in range(draw.choice([1, 1, 1, 2])):
        (width, x, stops), name = narrow_place(draw), draw.choice(["b2", "b0", "c"])
        if draw.chance(0.65):
            add(draw, system, name, draw.pulse(x), draw.size(1e-7, 3) / width)
        else:
            add(draw, system, name, draw.step(x), draw.size(1e-6, 10))
        system.stops = (*system.stops, *stops)
    return Sketch(system, k)


def condition(draw):
    """Two sides, and the points of [0, 1] at which they may meet."""
    at, kind = draw.constant(draw.number(0.15, 0.85)), draw.randrange(6)
    if kind < 2:
        return T, at, [at]
    if kind == 2:
        return T**2, at, [sqrt(at)]
    if kind == 3:
        return draw.call("exp", -3 * T), at, [-log(at) / 3]
    if kind == 4:
        half = draw.size(1e-7, 0.1)
        return (T - at)**2, half**2, [at - half, at + half]
    w, level = draw.randint(4, 20), draw.choice([draw.number(-0.9, 0.9), 1 - draw.size(1e-8, 0.1)])
    first = MEANINGS["asin"](lift(level))
    return draw.call("sin", w * T), level, [(x + 2 * n * PI) / w for n in range(4) for x in (first, PI - first)]


@family(3, GENERAL_FAMILIES)
def pieces(draw):
    """Jumps and kinks, under constant, parameter and nonlinear conditions."""
    (system, k), starts = oscillators(draw), []
    for name in draw.sample(["b2", "c", "b0", "b0"], draw.choice([1, 1, 2])):
        left, right, stops = condition(draw)
        below, above = draw.choice([(0, 1), (draw.wiggle(T), draw.smooth(T)), (0, (left - right) / 2)])
        add(draw, system, name, draw.when(left, right, below, above), 30 if name == "b0" else 3)
        system.stops = (*system.stops, *stops)
        starts += [x.value for x in stops if x.operation == "number" and 0 < x.value < 1]
    return Sketch(system, k, starts=starts)
