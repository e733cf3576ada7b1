"""From a callable to the rows of a table."""
from __future__ import annotations

from typing import Any, Callable

import numpy as np

from ._arrays import _reals
from ._results import Real


# Generated modules carry all that follows, after the same imports.
def _sample(function: Callable[[Any], Any], points: Real) -> Real:
    try:
        return _reals(np.broadcast_to(function(points), points.shape))
    except (TypeError, ValueError):  # it takes one number at a time
        return _reals([function(point) for point in points.tolist()])


def _spread(lo: float, hi: float, count: int, shift: float = 0) -> Real:
    """Points in even steps; or in even ratios, if they span decades."""
    shares = (np.arange(count + (not shift)) + shift) / count
    points: Real = lo + (hi - lo) * shares
    if lo * hi > 0 and not 0.01 < lo / hi < 100:
        points = lo * (hi / lo)**shares
    elif lo == 0 and hi > 100:
        points = np.expm1(np.log1p(hi) * shares)
    if not shift:
        points[-1] = hi
    return points


def _roughness(values: Real) -> Real:
    """For each gap but three at each end. A jump in it counts 20 times."""
    rough: Real = np.abs(np.diff(values, 7))
    return rough


def _sides_of_jump(function: Callable[[Any], Any], lo: float, hi: float,
                   least: float) -> list[float]:
    """Zooms in on a rough gap. Only a jump stays rough at every scale."""
    closest = 1e-14 * max(abs(lo), abs(hi))
    while hi - lo > closest:
        points = lo + (hi - lo) / 4 * np.arange(-3, 8)
        rough = _roughness(_sample(function, points))
        if not rough.max() > least:
            return []
        lo, hi = points[3 + int(rough.argmax()):][:2]
    return [lo, hi]


def _tabulate(function: Callable[[Any], Any],
              points: Real) -> tuple[Real, Real]:
    """With a row close to each side of a jump, so that the fit places it."""
    values = _sample(function, points)
    rough = _roughness(values)
    least = 2e-9 * np.maximum(abs(values[3:-4]), abs(values[4:-3]))
    padded = np.pad(rough, 1)
    gaps = np.flatnonzero((rough > least) & (rough >= padded[:-2]) &
                          (rough > padded[2:]))
    # More than so many are noise.
    sides = [side for i in gaps[np.argsort(-rough[gaps])[:200]]
             for side in _sides_of_jump(function, points[i + 3],
                                        points[i + 4], least[i])]
    if sides:
        points = np.union1d(points, sides)
        values = _sample(function, points)
    kept = np.isfinite(values)
    kept[1:-1] = True  # only an end may be singular
    return points[kept], values[kept]
