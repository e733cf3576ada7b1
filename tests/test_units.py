"""Unknowns in very different units. An entry that is small only by its units matters as much as any other."""
import math

import mpmath as mp
import numpy as np

from support import FSNC, Test, rows, run, solve


def mixed_oscillators(mixing, modes, start, f0, end):
    """f at the end, from rest, if each of mixing(t) f is a sum of its mode and the conjugate."""
    with mp.workdps(150):
        def mixed(t):
            return mixing(t) * mp.matrix(f0)

        start, end, result = mp.mpf(start), mp.mpf(end), []
        for i, mode in enumerate(modes):
            value, slope = mode(start), mp.diff(mode, start)
            weight = (mixed(start)[i] * mp.conj(slope) - mp.diff(lambda t: mixed(t)[i], start) * mp.conj(value))
            result.append(2 * mp.re(weight / (value * mp.conj(slope) - slope * mp.conj(value)) * mode(end)))
        (a, b), (c, d) = mixing(end).tolist()
        return [float(x / (a * d - b * c)) for x in (d * result[0] - b * result[1], a * result[1] - c * result[0])]


# Couplings so weak that some entries of its tables are noise at any length.
WEAK = {"C": "[[4/t, 1.9e4*t/(2+t), 9e-9/t], [1.1e-35, 1/t, 3e-19*t], [-1.5e-20/(1+t)/t, 3e-4, 0]]",
        "B_-2": "[[1.199, -5.4e9, 52.5*t], [8.75e-20*t, 2+0.15*(t-1)/(t+1), -5.75e-26*t], "
                "[3.3e-11/(1+t), -1.125e-3*t, 2.771]]",
        "B_-1": "[[-1.3, 6.9e-3, -2e3*t/(2+t)], [1.7e-33, -0.1225*t, 2.5e-16/(1+t)], [6.3e-21, -2.6e4, 0.95]]",
        "B_0": "[[-1.8/(t*t), -5.8e9*t/(2+t), 3.3e-5], [4.8e-21/(1+t*t), -0.99/(1+t), -2.6e-21/(1+t*t)/(t*t)], "
               "[4.7e-20/(2+t)/t, 2.1e-4, -3.7/(1+t)/(t*t)]]"}


def weak_by_runge_kutta(k, start, f0, end, steps=3000):
    """From rest, in steps of log(t)."""
    matrices = eval("lambda t: [" + ", ".join(WEAK.values()) + "]")

    def rate(x, y):
        c, b2, b1, b0 = np.array(matrices(math.exp(x)))
        return math.exp(x) * np.array([y[1], -c @ y[1] - (k * k * b2 + k * b1 + b0) @ y[0]])

    y, h = np.array([f0, [0.0] * 3]), math.log(end / start) / steps
    for x in math.log(start) + h * np.arange(steps):
        first = rate(x, y)
        second = rate(x + h / 2, y + h / 2 * first)
        third = rate(x + h / 2, y + h / 2 * second)
        y = y + h / 6 * (first + 2 * second + 2 * third + rate(x + h, y + h * third))
    return y[0]


class Units(Test):
    def test_a_constant_frequency_beside_a_huge_coupling(self):
        spec = self.spec("variable t in [0, 8]\nunknowns x, y, z\nequation x'' + k^2*(x + 1e16*z) = 0\n"
                         "equation y'' + 2*k^2*y = 0\nequation z'' + 3*k^2*z = 0\n")
        self.assert_near(solve(spec, 100, 0, [0, 1, 0], [0] * 3, [1])[0].f, [0, math.cos(100 * 2**0.5), 0], 1e-10)

    def test_a_narrow_coupling_in_small_units(self):
        spec = self.spec("variable t in (0, 12]\nunknowns x, y\nlet u = x - 0.58*exp(-4*(t - 3)^2)*1e-60*y\n"
                         "let v = 1e-60*y - 0.59/(1 + t)*x\nequation u'' + k^2*u = 0\nequation v'' + 2*k^2*v = 0\n")
        want = mixed_oscillators(
            lambda t: mp.matrix([[1, -mp.mpf("0.58e-60") * mp.exp(-4 * (t - 3)**2)], [-mp.mpf("0.59") / (1 + t), "1e-60"]]),
            [lambda t: mp.expj(2 * t), lambda t: mp.expj(mp.sqrt(8) * t)], 2, [1, 0], 10)
        self.assert_near(solve(spec, 2, 2, [1, 0], [0, 0], [10])[0].f, want, 1e-10)

    def test_close_frequencies_whose_amplitude_a_small_entry_fixes(self):
        """It may refuse the point where y has fallen to 1e-11 of x, in their natural units."""
        spec = self.spec(
            "variable t in (0, 13)\nunknowns x, y\nlet u = t*(x + 0.24e-100*y)\n"
            "let v = (0.8*exp(-4*(t - 3)^2)*x + 1e-100*y)/(1 + t)\n"
            "equation u'' + 6/t*u' + (1.03*k^2 + 6/t^2)*u = 0\nequation v'' + 1.03*1.0001*k^2*v = 0\n")
        for k, end in (8e5, 2), (8e5, 0.5), (8e7, 0.5):
            want = mixed_oscillators(
                lambda t: mp.matrix([[t, t * mp.mpf("0.24e-100")],
                                     [mp.mpf("0.8") * mp.exp(-4 * (t - 3)**2) / (1 + t), mp.mpf("1e-100") / (1 + t)]]),
                [lambda t: mp.expj(mp.sqrt("1.03") * k * t) / t**3, lambda t: mp.expj(mp.sqrt("1.030103") * k * t)],
                6, [7e99, 0], end)
            got = solve(spec, k, 6, [7e99, 0], [0, 0], [end], "--tol", 1e-9, status=None)[0]
            if end == 2 or not math.isnan(got.f[1].real):
                self.assert_near(got.f, want, 1e-9, math.hypot(abs(got.f[1]), abs(got.df[1]) / k))

    def test_tables_that_no_halving_cures(self):
        spec = self.spec("variable t in (0, 4]\nunknowns x, y, z\nA = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\n" +
                         "".join(f"{name} = {matrix}\n" for name, matrix in WEAK.items()))
        got = solve(spec, 67.7, 1.5e-7, [1e8, 1e-8, 1], [0] * 3, [1e-3], "--tol", 1e-8, timeout=60)
        self.assert_near(got[0].f, weak_by_runge_kutta(67.7, 1.5e-7, [1e8, 1e-8, 1], 1e-3), 1e-8)

    def test_particles_of_weakly_mixed_fields(self):
        """At these k there are fewer than 1e-200."""
        spec = self.spec(
            "variable t in (-inf, inf)\nunknowns x, y\nkinetic [[1, 0], [0, 1e-60]]\n"
            "let u = cos(1e-9)*x + sin(1e-9)*1e-30*y\nlet v = cos(1e-9)*1e-30*y - sin(1e-9)*x\n"
            "equation u'' + (k^2 + 39*(1 - 0.39*tanh(t/2)))*u = 0\nequation v'' + (k^2 + 79*(1 + 0.12*tanh(t/2)))*v = 0\n")
        table = rows(run(FSNC, "particles", spec, "--k", "55,61,82", "--at", "end", "--tol", 1e-12).stdout)
        self.assert_near([math.sqrt(row[2]) for row in table], [0] * 3, 1e-12, 1)
