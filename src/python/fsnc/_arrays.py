"""From the caller's arguments to the arrays that C takes."""
from __future__ import annotations

import math
import operator
from typing import Any, Callable, NamedTuple, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._results import OfK, Real, Statuses


# Generated modules carry all that follows, after the same imports.
def _reals(values: ArrayLike) -> Real:
    if np.iscomplexobj(np.asarray(values)):
        raise TypeError("wavenumbers, points, parameters and tables "
                        "must be real")
    return np.array(values, dtype=np.float64, order="C")


def _columns(name: str, given: Any) -> tuple[Real, Real]:
    try:
        points, values = given
        points = np.asarray(points)
    except (TypeError, ValueError):
        raise TypeError(f"the function {name!r} needs two arrays: "
                        "its points and its values") from None
    values = np.asarray(values)
    if points.ndim != 1 or points.shape != values.shape or not points.size:
        raise ValueError(f"the points and the values of {name!r} must be "
                         "flat arrays of one length, and not empty")
    return _reals(points), _reals(values)


def _index(value: int) -> int:
    """ctypes would wrap a huge integer into a valid one."""
    return max(-2, min(operator.index(value), 1 << 20))


def _rows(array: NDArray[Any], shape: tuple[int, ...],
          row: tuple[int, ...]) -> NDArray[Any]:
    """Broadcast to shape + row, then with each of those made one axis."""
    rows = np.empty(shape + row, array.dtype)
    rows[...] = array
    return rows.reshape(math.prod(shape), math.prod(row))


class _Batch(NamedTuple):
    """Problems, with their axes of this shape made one."""

    shape: tuple[int, ...]
    point_shape: tuple[int, ...]
    given: list[NDArray[Any]]  # k, then any start: a row per problem
    points: Real  # a row per problem, or one row for all

    def chosen(self, rows: NDArray[np.bool_]) -> _Batch:
        points = self.points[rows] if len(self.points) > 1 else self.points
        return self._replace(given=[part[rows] for part in self.given],
                             points=points)

    def room(self, *last: int, kind: Any = np.float64) -> NDArray[Any]:
        return np.full(self.shape + self.point_shape + last, np.nan, kind)


# Fills the outputs and the statuses of a batch whose problems share points.
_Filler = Callable[[Sequence[Any], Real, Sequence[Any], Statuses], int]


def _fill(fill: _Filler, batch: _Batch,
          out: Sequence[NDArray[Any]]) -> Statuses:
    """The status of each problem."""
    count = len(batch.given[0])
    statuses = np.zeros(count, dtype=np.intc)
    each = count if len(batch.points) == 1 else 1
    rows = [part.reshape(count, -1) if part.size else part for part in out]
    for i, points in enumerate(batch.points):
        own = slice(i, i + each)
        status = fill([part[own] for part in batch.given], points,
                      [part[own] for part in rows], statuses[own])
        if status not in statuses[own]:
            statuses[own] = status
    return statuses


def _at(given: OfK, ks: Real) -> ArrayLike:
    """A function's values have k's axes first."""
    if not callable(given):
        return given
    each = [np.array(given(k), dtype=object) for k in ks.ravel().tolist()]
    if len({value.shape for value in each}) > 1:
        raise ValueError("a function of k must give one shape for every k")
    values = np.array([value.tolist() for value in each], dtype=object)
    values = values.reshape(ks.shape + values.shape[1:])
    return values if "end" in values.ravel().tolist() else np.array(
        values.tolist())
