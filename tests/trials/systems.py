"""The families of general systems at rates that the reference can step through."""
from fractions import Fraction

import numpy as np

from .coefficients import narrow_place
from .expression import T, UNIT, lift
from .families import GENERAL_FAMILIES, UNIT_INTERVAL, Sketch, family, premultiplied
from .problem import System, identity, matrix


def of_any_order(draw, orders):
    """Coupled waves whose frequencies may cross or vanish. Gives the system, its k and its rate."""
    dim = len(orders)
    size = draw.wavenumber(6, dim) + 1
    (k, rate), is_complex = draw.rate(size), draw.chance(0.6)

    def entry():
        return draw.choice([draw.wiggle] * 4 + [draw.smooth])(T) * (draw.phase() if is_complex and draw.chance(0.5) else 1)
    a, c, b = identity(dim), draw.sparse(dim, entry), draw.sparse(dim, lambda: 4 * entry())
    first = [j for j in range(dim) if orders[j] == 1]
    for j in range(dim):
        level = draw.choice([draw.number(0.2, 1), (2 + draw.wiggle(T)) / 3, T - draw.number(0, 0.2)])
        if j not in first:
            b[j, j] += rate**2 * level
            continue
        a[j, j], c[:, j] = lift(0), identity(dim)[j]
        if is_complex:
            b[j, j] += UNIT * rate * level * draw.sign()
        elif j != first[0]:
            b[j, first[0]] += rate * level
            b[first[0], j] -= rate * level
    return System(UNIT_INTERVAL, identity(dim) * 0, a, c, b0=b), k, rate


def mixed_rows(draw, system):
    return premultiplied(system, draw.leading(system.dim, T))


@family(2, GENERAL_FAMILIES)
def first_order(draw):
    """Real or complex, with any dependence on k or none."""
    system, k, _ = of_any_order(draw, [1] * draw.randint(1, 4))
    return Sketch(mixed_rows(draw, system), k)


@family(3, GENERAL_FAMILIES)
def mixed(draw):
    """Unknowns of second order, alone or with some of first."""
    orders = draw.choice([[2], [2, 2], [2, 1], [1, 2], [1, 2, 1], [2, 1, 2]])
    system, k, _ = of_any_order(draw, orders)
    return Sketch(mixed_rows(draw, system), k)


@family(3, GENERAL_FAMILIES)
def sourced(draw):
    """A source that is smooth, oscillates, is a narrow pulse or is switched on."""
    orders = draw.choice([[2], [2], [1], [1, 1], [2, 1], [2, 2]])
    system, k, rate = of_any_order(draw, orders)
    (width, x, stops), kind = narrow_place(draw), draw.randrange(5)
    shape = [lambda: draw.smooth(T), lambda: draw.call("sin", rate * draw.number(0.2, 2) * T),
             lambda: draw.call("exp", UNIT * rate * T**2) / (1 + T), lambda: draw.pulse(x) / width,
             lambda: draw.when(T, stops[1], 0, 1 + T)][kind]()
    weights = [draw.choice([0, 1, rate]) for _ in orders]
    weights[draw.randrange(len(orders))] = draw.choice([1, rate, draw.size(1e-6, 1e6)])
    system.source, system.stops = matrix(weights)[0] * shape, stops if kind > 2 else ()
    # Before a pulse, a solution from rest is too small for a double.
    initial = (draw.choice([0, 1, Fraction(1, 2)]), np.ones(len(orders)), np.zeros(len(orders))) if kind == 3 else None
    return Sketch(mixed_rows(draw, system), k, initial=initial)
