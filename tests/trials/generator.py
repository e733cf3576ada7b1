"""Turns a seed into a problem: a family's system, at any place and scale, with outputs, initial values and points."""
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from . import backgrounds, coefficients, fast, systems  # noqa: F401 (they register their families)
from .draws import Draw
from .expression import K, T, substitution, written
from .families import FAMILIES, GENERAL_FAMILIES
from .functions import Functions
from .oscillators import VACUUM_FAMILIES
from .problem import MATRICES, Problem, each, matrix
from .vacuum import vacuum_problem

MOST_POWER_OF_K = 8
GENERAL = 1000000  # the first seed of the general families
VACUUM = 2 * GENERAL  # and of those of spectrum and particles


def placement(draw):
    """The scale and the shift of the variable."""
    scale = draw.choice([1, 1, 1, 1, draw.size(0.1, 10), draw.size(1e-4, 1e4), draw.size(1e-30, 1e30)])
    shift = draw.choice([0, 0, 0, 1, draw.number(-5, 5), draw.sign() * draw.size(1e-3, 1e6)])
    return Fraction(scale * draw.choice([1, 1, -1])), Fraction(shift * scale)


def with_outputs(draw, system):
    """Each output is a few terms, in any unknowns or slopes and with any powers of k."""
    count = draw.choice([0, 1, 1, 2, 3])
    if not count:
        return system
    parts = matrix([[0] * 2 * system.dim] * count)
    for row in parts:
        most = draw.choice([1, 2, MOST_POWER_OF_K])
        for power in draw.sample(range(-most, most + 1), draw.randint(1, 3)):
            shape = draw.choice([1, 1, T, 1 + T**2, 1 / (1 + T**2)])
            # fsnc rejects a slope with the very last power.
            column = draw.randrange(len(row) if abs(power) < MOST_POWER_OF_K else system.dim)
            row[column] += draw.constant(draw.number(-3, 3) or 1) * shape * K**power
    return replace(system, u=parts[:, :system.dim], v=parts[:, system.dim:])


def in_units(draw, system):
    """Scales k, the equations and the unknowns. Gives the system, the factor of k and those of the unknowns."""
    def factors(count, chance, most):
        extreme = draw.chance(chance)
        return np.array([draw.size(1 / most, most) if extreme else Fraction(1) for _ in range(count)])
    (unit,), rows, units = factors(1, 0.12, 1e12), factors(system.dim, 0.1, 1e40), factors(system.dim, 0.1, 1e6)
    powers = {"b2": 2, "b1": 1}
    new = {name: getattr(system, name) * (rows[:, None] / units / unit**powers.get(name, 0)) for name in MATRICES}
    if system.basis is not None:
        new["basis"] = each(substitution({K: K / unit}), system.basis) * units[:, None]
    return replace(system, **new), float(unit), units.astype(float)


def position(draw, sketch):
    low, high = Fraction(sketch.low), Fraction(sketch.high)
    if draw.chance(0.25):
        return draw.choice([low, high, *sketch.landmarks])
    if sketch.singular and draw.chance(0.6):
        return Fraction(draw.spread(low, high))
    return low + (high - low) * Fraction(draw.random())


def positions(draw, sketch):
    """The start and the points, in the family's variable."""
    start = draw.choice([sketch.low, position(draw, sketch), position(draw, sketch), *sketch.landmarks[:2]])
    start = Fraction(sketch.initial[0] if sketch.initial else start)
    count = draw.choice([1, 1, 1, 2, 4, 8, 20, draw.randint(40, 150)])
    if count > 10 and draw.chance(0.5):
        first, last = position(draw, sketch), position(draw, sketch)
        return start, [first + (last - first) * i / (count - 1) for i in range(count)]
    points = [position(draw, sketch) for _ in range(count)]
    if draw.chance(0.15):
        points.append(start + (points[0] - start) * draw.size(1e-14, 1e-2))
    return start, [position(draw, sketch)] if points == [start] else points


def inside(domain, exact):
    """The nearest double that is in the domain, whether or not its ends are rounded."""
    near, rounded = float(exact), replace(domain, low=float(domain.low), high=float(domain.high))
    candidates = (near + n * math.ulp(near) for n in (0, 1, -1, 2, -2))
    return next(x for x in candidates if x in domain and x in rounded)


def initial_values(draw, dim, rate):
    imaginary = draw.chance(0.5)

    def vector():
        kind = draw.choice(["full", "full", "full", "whole", "zero"])
        return [complex(draw.gauss(0, 1), imaginary * draw.gauss(0, 1)) if kind == "full"
                else complex(kind == "whole" and draw.randint(-1, 2)) for _ in range(dim)]
    f0, df0 = vector(), vector()
    if not any(f0 + df0):
        f0[0] = 1
    if draw.chance(0.15) and any(f0):
        df0 = [1j * z for z in f0]  # nearly one travelling wave
    return f0, [z * rate for z in df0]


def choose_family(draw, seed):
    families = FAMILIES if seed < GENERAL else GENERAL_FAMILIES if seed < VACUUM else VACUUM_FAMILIES
    return draw.choices(list(families), families.values())[0]


def family_of(seed):
    return choose_family(Draw(seed), seed).__name__


def with_cancellation(draw, system):
    """Sometimes multiplies one coefficient by a 1 whose terms cancel by up to 12 digits."""
    places = [(name, index) for name in (*MATRICES, "source") if getattr(system, name) is not None
              for index, entry in np.ndenumerate(getattr(system, name)) if not entry.equals(0)]
    if not draw.chance(0.15):
        return system
    (name, index), x = draw.choice(places), draw.number(1, 13) + 1 / (1 + T**2)
    entries = getattr(system, name).copy()
    entries[index] *= written("(cosh({0})^2 - sinh({0})^2)", 1, x)
    return replace(system, **{name: entries})


def general_problem(draw, family, seed):
    sketch = family(draw)
    system = with_cancellation(Draw(f"cancellation {seed}"), sketch.system)
    if sketch.k:
        system = with_outputs(draw, system)
    if draw.chance(0.3):
        row = matrix([draw.smooth(1 / (1 + T**2)) * draw.choice([0, 1, draw.phase()]) for _ in range(2 * system.dim)])
        system = replace(system, u=np.vstack([system.u, row[:, :system.dim]]), v=np.vstack([system.v, row[:, system.dim:]]))
    scale, shift = placement(draw)
    is_singular = sketch.initial and sketch.initial[0] not in system.domain
    if is_singular:  # the start must stay on the end, exactly
        scale, shift = draw.sign() * Fraction(2)**draw.randint(-9, 9), draw.choice([0, 0, 1, -3])
    if system.statements or draw.is_pinned:
        scale, shift = 1, 0
    else:
        system = system.moved(scale, shift)
    start, points = positions(draw, sketch)
    if sketch.starts and draw.chance(0.3):
        start = draw.choice(sketch.starts)
    if sketch.forward:
        start, *points = sorted([start, *points])
    f0, df0 = sketch.initial[1:] if sketch.initial else initial_values(draw, system.dim, draw.choice([1, sketch.k or 1]))
    if sketch.forward or not any(f0) and not system.is_second_order().all():
        f0 = [draw.gauss(0, 1) for _ in f0]  # so that a mode that lasts is excited
    if system.source is not None and not sketch.initial and draw.chance(0.5):
        f0 = df0 = [0] * system.dim
    start = shift + scale * Fraction(start)
    return Problem(
        replace(system, statements=(*draw.definitions, *system.statements)), sketch.k,
        float(start) if is_singular else inside(system.domain, start),
        f0=list(map(complex, f0)), df0=[complex(z) / float(scale) for z in df0],
        points=[inside(system.domain, shift + scale * point) for point in points],
        tol=float(f"1e-{draw.randint(3, 13)}"), defaults=draw.defaults, overrides=draw.overrides,
        route=draw.choice(["auto"] * 5 + ["recursion"]), equations=True, variable=draw.choice(["t", "x", "tau"]),
        unit=draw.choice(["i", "i", "I", "(1j)", "(1i)"]), is_terse=draw.chance(0.5), **sketch.extras)


def generate(seed):
    """The family's name, and the problem."""
    draw = Draw(seed) if seed < GENERAL else Functions(seed)
    family = choose_family(draw, seed)
    if seed >= VACUUM:
        return family.__name__, vacuum_problem(draw, family)
    if seed >= GENERAL:
        return family.__name__, general_problem(draw, family, seed)
    sketch = family(draw)
    system, unit, units = in_units(draw, sketch.system)
    scale, shift = placement(draw)
    system = with_outputs(draw, system).moved(scale, shift)
    start, points = positions(draw, sketch)
    f0, df0 = sketch.initial[1:] if sketch.initial else initial_values(draw, system.dim, draw.choice([1, sketch.k]))
    size = 2.0**draw.randint(-300, 300) if draw.chance(0.1) else 1
    return family.__name__, Problem(
        system, sketch.k * unit, inside(system.domain, shift + scale * start),
        f0=[complex(z) * size * float(x) for z, x in zip(f0, units)],
        df0=[complex(z) * size * float(x) / float(scale) for z, x in zip(df0, units)],
        points=[inside(system.domain, shift + scale * point) for point in points],
        tol=float(f"1e-{draw.randint(3, 13)}"), defaults=draw.defaults, overrides=draw.overrides,
        route=draw.choice(["auto"] * 4 + ["recursion"] + ["recursion", "exact"] * (system.dim == 1)),
        equations=draw.chance(0.5), variable=draw.choice(["t", "x", "tau"]),
        settings=draw.choice([(), (), (), (f"order {draw.randint(0, 16)}",)]))
