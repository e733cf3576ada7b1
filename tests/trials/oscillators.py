"""The families of the vacuum's trials: oscillators u'' + omega^2 u = 0 whose vacuum of the infinite past is known.

Each is a function of a Draw and of k. Its numbers are short binary fractions, which the spec and mpmath read alike."""
from dataclasses import dataclass
from typing import Callable

import mpmath as mp

from .families import family

VACUUM_FAMILIES = {}


@dataclass
class Oscillator:
    """With a number, t runs over the whole line and the particles are made near 0. Without, t is negative."""
    square: str     # omega^2, in t and k
    mode: Callable  # of t, with any norm
    number: object = None
    reach: float = 40  # the |t| beyond which nothing is made
    turns: tuple = (0, 0)  # the real parts of the first and last turning points

    def number_at(self, t):
        """Between two turning points it has no closed form."""
        return 0 if t < self.turns[0] else self.number if t > self.turns[1] else mp.nan

    def state(self, t):
        """u and u', with unit norm."""
        u, du = self.mode(mp.mpf(t)), mp.diff(self.mode, t)
        norm = mp.sqrt(2 * mp.im(u * mp.conj(du)))
        return u / norm, du / norm


def binary(draw, low, high):
    return max(1, round(64 * draw.spread(low, high))) / 64


def hankel(nu, k, kind=mp.hankel1):
    return lambda t: mp.sqrt(-t) * kind(nu, -k * t)


def matched(before, edge, first, second):
    """Continues a solution past an edge as a sum of two others. Gives it, and the weight of the second over the first."""
    def wronskian(f, g):
        return f(edge) * mp.diff(g, edge) - g(edge) * mp.diff(f, edge)
    alpha, beta = wronskian(before, second) / wronskian(first, second), wronskian(first, before) / wronskian(first, second)
    return lambda t: before(t) if t < edge else alpha * first(t) + beta * second(t), beta / alpha


@family(4, VACUUM_FAMILIES)
def power_law(draw, k):
    """Inflation, for a light field or a heavy one."""
    speed = draw.choice([1, 1, binary(draw, 0.02, 2)])
    square = draw.choice([2.25, binary(draw, 0.1, 9), binary(draw, 2, 3), -binary(draw, 0.1, 400)])
    return Oscillator(f"{speed}^2*k^2 - ({square} - 1/4)/t^2", hankel(mp.sqrt(square), speed * mp.mpf(k)))


@family(2, VACUUM_FAMILIES)
def kink(draw, k):
    """The index changes at once, inside the horizon or outside."""
    edge, early, late = -2.0**round(draw.uniform(-2, 12) - mp.log(k, 2)), binary(draw, 1, 2), binary(draw, 0.3, 3)
    mode, _ = matched(hankel(early, k), mp.mpf(edge), hankel(late, k), hankel(late, k, mp.hankel2))
    return Oscillator(f"k^2 - (if(t < -2^({int(mp.nint(mp.log(-edge, 2)))}), {early}, {late})^2 - 1/4)/t^2", mode)


@family(2, VACUUM_FAMILIES)
def expansion(draw, k):
    """Bernard and Duncan's smooth step in the mass."""
    early, late, rate = binary(draw, 0.1, 100), binary(draw, 0.1, 100), binary(draw, 0.5, 20)
    w_in, w_out = (mp.sqrt(mp.mpf(k)**2 + square) / (2 * rate) for square in (early, late))

    def mode(t):
        x = mp.exp(2 * rate * t)
        return mp.expj(-2 * rate * w_in * t) * mp.hyp2f1(1j * (w_out - w_in), -1j * (w_out + w_in), 1 - 2j * w_in, -x)
    return Oscillator(f"k^2 + {early} + ({late} - {early})*(1 + tanh({rate}*t))/2", mode,
                      mp.sinh(mp.pi * (w_out - w_in))**2 / (mp.sinh(2 * mp.pi * w_in) * mp.sinh(2 * mp.pi * w_out)),
                      turns=(mp.log(w_in / w_out) / rate,) * 2)


@family(2, VACUUM_FAMILIES)
def pulse_of_mass(draw, k):
    """Poschl and Teller's well or barrier. Some depths reflect nothing."""
    depth, square = draw.choice([2, binary(draw, 0.02, 50), -binary(draw, 0.02, 10)]), binary(draw, 0.02, 4)
    w, root = mp.sqrt(mp.mpf(k)**2 + square), mp.sqrt(depth + 0.25)
    turn = mp.re(mp.acosh(mp.sqrt(-depth) / w))

    def mode(t):
        with mp.extraprec(3 * int(abs(t))):  # the argument tends to 1
            return mp.expj(-w * t) * mp.hyp2f1(0.5 + root, 0.5 - root, 1 - 1j * w, 1 / (1 + mp.exp(-2 * t)))
    return Oscillator(f"k^2 + {square} + ({depth})*sech(t)^2", mode, abs(mp.cospi(root) / mp.sinh(mp.pi * w))**2,
                      25, (-turn, turn))


@family(2, VACUUM_FAMILIES)
def massless_moment(draw, k):
    """A mass that passes through zero, as in preheating. It sets the vacuum, and grows without end."""
    rate = binary(draw, 0.5, 100)
    gap = mp.mpf(k)**2 / rate
    return Oscillator(f"k^2 + {rate}^2*t^2", lambda t: mp.pcfd((1j * gap - 1) / 2, (1j - 1) * mp.sqrt(rate) * t),
                      mp.exp(-mp.pi * gap), 15)


@family(1, VACUUM_FAMILIES)
def quench(draw, k):
    """A jump in the mass."""
    early, late = binary(draw, 0.02, 1e4), binary(draw, 0.02, 1e4)
    w_in, w_out = (mp.sqrt(mp.mpf(k)**2 + square) for square in (early, late))
    mode, ratio = matched(lambda t: mp.expj(-w_in * t), 0, lambda t: mp.expj(-w_out * t), lambda t: mp.expj(w_out * t))
    return Oscillator(f"k^2 + if(t < 0, {early}, {late})", mode, abs(ratio)**2 / (1 - abs(ratio)**2))
