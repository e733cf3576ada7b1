"""The families with a background or a table. Each is made from a closed form, which only the reference sees."""
from fractions import Fraction

import numpy as np

from .coefficients import add, oscillators
from .expression import T, exp, lift, log, numeral, prime, sin, substitution, written
from .families import GENERAL_FAMILIES, Sketch, family
from .functions import atan, sech, tanh

TABLE_GAIN = 30  # the most that a fit's error may exceed the rounding of its table


def solved(draw):
    """A solution that rises on [0, 1] and stays of order 1, its slope, its equation's order and right side, and stops."""
    a, at, kind = draw.constant(draw.number(1, 4)), draw.number(0.2, 0.8), draw.randrange(6)
    x = a * (T - at)
    if kind == 0:
        return tanh(x), None, 1, lambda y, dy: a * (1 - y**2), ()
    if kind == 1:  # a pole just past the end
        return 1 / (1 + 1 / a - T) / 4, None, 1, lambda y, dy: 4 * y**2, ()
    if kind == 2:  # a pendulum that swings to the top
        return 2 * atan(exp(x)), a * sech(x), 2, lambda y, dy: a**2 * draw.call("sin", 2 * y) / 2, ()
    if kind == 3:  # the attractor of an exponential potential
        return (log(1 + a * T), a / (1 + a * T), 2,
                lambda y, dy: -3 * dy**2 - written("diff({}, {})", -2 * a**2 * exp(-2 * y), a**2 * exp(-2 * y), y), ())
    if kind == 4:  # a potential whose slope jumps at zero
        b, e = draw.number(0.2, 3), exp(-x)
        return (draw.when(x, 0, x, b * x + (1 - b) * (1 - e)) / 4, a * draw.when(x, 0, 1, b + (1 - b) * e) / 4, 2,
                lambda y, dy: -a * dy + a**2 * draw.when(y, 0, 1, b) / 4, (lift(at),))
    exact = T + sin(3 * a * T) / a / 4  # damped, nonlinear and driven

    def force(y, dy):
        return -dy * (1 + y**2) - 9 * y - y**3
    return (exact, 1 + sin(3 * a * T + 2 * atan(1)) * Fraction(3, 4), 2,
            lambda y, dy: force(y, dy) - force(exact, prime(exact)) + prime(prime(exact)), ())


@family(4, GENERAL_FAMILIES)
def background(draw):
    """A background with its own nonlinear equation, started anywhere, and perhaps ended by `until`."""
    (system, k), (exact, slope, order, right, system.stops) = oscillators(draw), solved(draw)
    phi, start, high, extras = written("phi", exact), draw.choice([0, 0, Fraction(draw.randint(1, 12), 17), 1]), 1, {}

    def at(point, tree):
        return substitution({T: lift(point)})(tree)
    statements = [("background phi" + "'" * order + " = {}", [right(phi, prime(phi))]),
                  (f"initial phi({numeral(Fraction(start))}) = {{}}", [at(start, exact)])]
    if order == 2:
        statements.append((f"initial phi'({numeral(Fraction(start))}) = {{}}", [at(start, slope)]))
    if start < 1 and draw.chance(0.4):
        end = draw.number(0.75, 0.95)
        statements.append(("until phi = {}", [at(end, exact)]))
        high, extras = end - draw.size(1e-9, 0.01), {"beyond": (float(end + draw.size(1e-9, 0.01)),)}
    for name in draw.sample(["b2", "c", "b0"], draw.randint(1, 2)):
        shapes = [sin(phi), phi**2 / (1 + phi**2)] + [prime(phi) / (1 + prime(phi)**2), phi] * (name != "b2")
        add(draw, system, name, draw.choice(shapes + [prime(prime(phi)) / 10] * (name == "b0")), 10 if name == "b0" else 2)
    system.statements = statements
    return Sketch(system, k, high=high, extras=extras)


@family(2, GENERAL_FAMILIES)
def table(draw):
    """A smooth function as a rounded table: even or not, rising or falling."""
    (system, k), a, b = oscillators(draw), draw.number(1, 6), draw.number(0.2, 0.8)
    exact, values = draw.choice([(sin(a * T), lambda t: np.sin(float(a) * t)),
                                 (exp(-a * T), lambda t: np.exp(-float(a) * t)),
                                 (tanh(a * (T - b)), lambda t: np.tanh(float(a) * (t - float(b))))])
    rows, digits, bend = draw.choice([300, 1000, 3000]), draw.choice([8, 10, 13]), draw.choice([0, 0.5, -0.5])
    even = np.linspace(0, 1, rows)[::draw.sign()]
    points = even + bend * even * (1 - even)
    text = "".join(f"{t!r} {2 + y:.{digits}f}\n" for t, y in zip(points.tolist(), values(points)))
    name = draw.choice(["b2", "c", "b0"])
    add(draw, system, name, written("H", 2 + exact) - 2, 2)
    system.statements = [("function H", [])]
    # An error in the table grows with the phase over which it acts.
    error = TABLE_GAIN * 10.0**-digits * (4 + k * (name == "b2"))
    return Sketch(system, k, extras={"tables": {"H": text}, "table_error": error})
