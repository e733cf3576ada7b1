"""Turns oscillators into a problem for spectrum or particles, by mixing and scaling them and changing the variable.

Neither changes the state, so its power and its particles follow from the oscillators' closed forms."""
import math
from dataclasses import dataclass

import mpmath as mp
import numpy as np

DIGITS = 60
# t as a function of the spec's variable s, and back.
PLAIN = ("s", lambda t: t)
E_FOLDS = ("-exp(-s)", lambda t: -math.log(-t) if t else math.inf)
STRETCHED = ("sinh(s)", math.asinh)


def meaning_of(text, **names):
    """The value of an expression of the spec."""
    return eval(text.replace("^", "**").replace("if(", "choose("),
                {**vars(mp), "choose": lambda holds, a, b: a if holds else b, **names})


@dataclass
class VacuumProblem:
    """The oscillators are scale * rotation * (the unknowns). The angle and the scales are expressions in t."""
    oscillators: list
    angle: str
    scales: list
    clock: str
    domain: str
    call: str
    k: float
    points: list
    tol: float
    has_output: bool
    is_doubtful: bool  # the start or a point may be too near the production to have a vacuum
    route = "auto"
    tables = {}

    def parameters(self):
        return {}

    def rows(self):
        if len(self.oscillators) == 1:
            return [self.scales]
        cos, sin = f"cos({self.angle})", f"sin({self.angle})"
        first, second = self.scales
        return [[f"{first}*{cos}", f"{first}*{sin}"], [f"(-{second}*{sin})", f"{second}*{cos}"]]

    def spec(self):
        rows, names = self.rows(), ["f", "g"][:len(self.oscillators)]
        kinetic = ", ".join("[" + ", ".join("1/t'*(" + " + ".join(f"{row[i]}*{row[j]}" for row in rows) + ")"
                                            for j in range(len(rows))) + "]" for i in range(len(rows)))
        lines = [f"variable s in {self.domain}", f"unknowns {', '.join(names)}", f"let t = {self.clock}",
                 f"kinetic [{kinetic}]"]
        for row, oscillator in zip(rows, self.oscillators):
            u = " + ".join(f"{entry}*{name}" for entry, name in zip(row, names))
            lines.append(f"equation (({u})'/t')'/t' + ({oscillator.square})*({u}) = 0")
        return "\n".join(lines + [f"output p = k*f + {names[-1]}'/t'"] * self.has_output) + "\n"

    def truth(self, point):
        with mp.workdps(DIGITS):
            t = meaning_of(self.clock, s=mp.mpf(point))
            if self.call == "particles":
                return [float(sum(oscillator.number_at(t) for oscillator in self.oscillators))]

            def unmixing(t):
                return mp.matrix([[meaning_of(entry, t=t) for entry in row] for row in self.rows()])**-1
            u, du = (mp.diag(part) for part in zip(*(oscillator.state(t) for oscillator in self.oscillators)))
            step = abs(t or 1) * mp.mpf(10)**(-DIGITS // 3)
            f = unmixing(t) * u
            df = unmixing(t) * du + (unmixing(t + step) - unmixing(t - step)) * u / (2 * step)
            components = [f[i, :] for i in range(f.rows)] + [self.k * f[0, :] + df[f.rows - 1, :]] * self.has_output
            return [float(mp.norm(row)**2) for row in components]

    def excess(self, values):
        """Each error over its bound; 0 where a value is NaN, or the truth is not known."""
        true = np.array([self.truth(point) for point in self.points])
        ratios = (abs(values - true) / (2 * true) if self.call == "spectrum"
                  else abs(np.sqrt(abs(values)) - np.sqrt(true)) / np.sqrt(1 + true))
        return np.where(np.isnan(values) | np.isnan(true), 0, ratios / self.tol)


def inflating(draw, k, is_doubtful):
    """The start and the points, in t. A kink comes after k t = -2^13."""
    start = -draw.spread(1, 30) if is_doubtful else draw.choice([-math.inf, -draw.spread(2e4, 1e30)])
    points = [max(start, -draw.spread(1e-8, draw.choice([1, 1e3, 1e12]))) for _ in range(draw.choice([1, 1, 3, 8]))]
    return start / k, [point / k for point in points]


def scattering(draw, reach, call, is_doubtful):
    start = draw.choice([-math.inf, -reach * draw.spread(1, 100)])
    if call == "spectrum":
        return start, [draw.uniform(-1, 1) * draw.choice([2, reach]) for _ in range(draw.choice([1, 3]))]
    if is_doubtful:
        return start, [draw.sign() * draw.spread(0.01, reach) for _ in range(8)]
    return start, [draw.choice([math.inf, reach * draw.spread(1, 100)]) for _ in range(draw.choice([1, 2]))]


def vacuum_problem(draw, family):
    is_doubtful, dim = draw.chance(0.15), draw.choice([1, 1, 2])
    inflates = family.__name__ in ("power_law", "kink")
    k = draw.spread(1e-6, 1e12) if inflates else draw.spread(0.01, 10)
    with mp.workdps(DIGITS):
        oscillators = [family(draw, k) for _ in range(dim)]
    if inflates:
        is_doubtful &= family.__name__ != "kink"  # a start after the kink is another state
        call, (clock, inverse), end = "spectrum", draw.choice([PLAIN, E_FOLDS]), 0
        start, points = inflating(draw, k, is_doubtful)
        angles, scales = ["atan(k*t)", "log(-t)/4"], ["(-1/t)", "(-t)^(-1.25)", "(1 - t)"]
    else:
        call = draw.choice(["spectrum", "particles", "particles"])
        (clock, inverse), end = draw.choice([PLAIN, STRETCHED]), math.inf
        is_doubtful &= call == "particles"
        start, points = scattering(draw, max(oscillator.reach for oscillator in oscillators), call, is_doubtful)
        angles, scales = ["tanh(t)", "3*exp(-t^2)"], ["(2 + tanh(t))", "(1 + sech(t))"]
    angle = draw.choice(["0.75", *angles]).replace("k", f"2^({round(math.log2(k))})")
    low = inverse(start)
    domain = ("(-inf" if math.isinf(low) else f"[{low!r}") + f", {inverse(end)})"
    # Scales that drew apart without end would make A singular to rounding.
    scale = draw.choice(["1", "3", *scales])
    scales = [scale, f"{scale}*{draw.choice(['1', '30', f'(2 + sin({angle}))'])}"][:dim]
    return VacuumProblem(oscillators, angle, scales, clock, domain, call, k,
                         [max(inverse(point), math.nextafter(low, math.inf)) for point in points],
                         float(f"1e-{draw.randint(3, 11)}"), draw.chance(0.3), is_doubtful)
