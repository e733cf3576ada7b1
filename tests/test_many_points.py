"""Many points in one call, where only some get an error estimate of their own. Each problem has a closed form."""
import mpmath as mp
import numpy as np

from support import Test, solve

TOLERANCE = 1e-10
POINTS = [*np.linspace(0, 2, 257), *(1 + np.linspace(-1e-9, 1e-9, 9)), 0.5, 0.5]
COEFFICIENTS = [("1/(1 + t)", lambda t: 1 / (1 + t)),
                ("1/((t - 1)^2 + 0.01)", lambda t: 1 / ((t - 1)**2 + mp.mpf("0.01"))),
                ("t - 1", lambda t: t - 1),
                ("exp(60*t)", lambda t: mp.exp(60 * t)),
                ("if(t < 1, 1, 3)", lambda t: 1 if t < 1 else 3),
                ("if(t <= 1, 1, 3)", lambda t: 1 if t <= 1 else 3),
                ("1 + exp(-(300*(t - 1))^2)", lambda t: 1 + mp.exp(-(300 * (t - 1))**2)),
                ("cosh(t + 12)^2 - sinh(t + 12)^2", lambda t: 1)]


class ManyPoints(Test):
    def test_outputs(self):
        """From k = 1, in steps, to k = 1000, in the series; on both sides of the start."""
        for text, coefficient in COEFFICIENTS:
            spec = self.spec(f"variable t in [0, 2]\nunknowns f\nB_-2 = 1\noutput g = ({text})*f'/k\n"
                             "output h = 2*f\n")
            for k in 1, 30, 1000:
                for point in solve(spec, k, 0.75, [1], [1j * k], list(map(float, POINTS))):
                    wave = mp.expj(k * (mp.mpf(point.tau) - 0.75))
                    output = complex(coefficient(mp.mpf(point.tau)) * 1j * wave)
                    self.assert_near(point.f[0], complex(wave), TOLERANCE)
                    self.assert_near(point.df[0], complex(1j * k * wave), TOLERANCE)
                    self.assert_near(point.f[1], output, 1000 * TOLERANCE, max(1, abs(output)))

    def test_slow_mode_beside_a_fast_one(self):
        """The spacings run from many points in a cell, by one in each, to one in several."""
        spec = self.spec("variable t in [0, 2]\nunknowns f, g\nequation f'' + f = 0\nequation g'' + k^2*(g - f) = 0\n")
        for k, count in (40, 300), (40, 23), (200, 31), (3000, 7), (3000, 301):
            share = k**2 / (k**2 - 1)
            for point in solve(spec, k, 0, [1, share + 1], [0, 0], list(map(float, np.linspace(0, 2, count)))):
                t = mp.mpf(point.tau)
                self.assert_near(point.f, [float(mp.cos(t)), float(share * mp.cos(t) + mp.cos(k * t))], TOLERANCE, 1)
                self.assert_near(point.df, [float(-mp.sin(t)), float(-share * mp.sin(t) - k * mp.sin(k * t))], TOLERANCE, k)

    def test_repeated_and_growing_modes(self):
        """In x, two unknowns share a frequency that varies with t, and one grows. Real and complex, large and small."""
        spec = self.spec("variable t in [1, 2]\nunknowns f, g, h\n"
                         "equation f'' - f'/t + t^2*(k^2*f + 3*g) = 0\nequation g'' - g'/t + t^2*(k^2*g + 3*f) = 0\n"
                         "equation h'' - h'/t - t^2*k^2*h/1e6 = 0\n")
        k = 4000
        rates = [mp.sqrt(k**2 + 3), mp.sqrt(k**2 - 3), mp.mpc(0, 4)]
        for unit in 1, 1e-200, 1e200 * (1 + 2j):
            for point in solve(spec, k, 1, [2 * unit, 0, unit], [0, 0, 0], list(map(float, np.linspace(1, 2, 203)))):
                x = (mp.mpf(point.tau)**2 - 1) / 2
                for got, size, (a, b, c) in ((point.f, 1, [mp.cos(r * x) for r in rates]),
                                             (point.df, k, [-r * point.tau * mp.sin(r * x) for r in rates])):
                    self.assert_near([z / unit for z in got], [complex(a + b), complex(a - b), complex(c)],
                                     TOLERANCE, size * float(mp.cosh(4 * x)))
