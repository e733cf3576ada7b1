"""What the calls return and raise."""
from __future__ import annotations

from typing import Any, Callable, NamedTuple, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

STATUSES: dict[str, int] = {}  # the first model that is compiled fills it in

# Generated modules carry all that follows, after the same imports.
Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
Statuses = NDArray[np.intc]
Rows = Sequence[ArrayLike]  # of a table: its points, then its values
OfK = Union[ArrayLike, Callable[[float], ArrayLike]]  # or a function of k


class Error(RuntimeError):
    """A status other than success. `name` is its key in STATUSES.

    If a call lacks precision, `tol` is a tolerance that it can meet, or None.
    If only some wavenumbers or points fail, `k` and `point` name the first,
    `result` is what the call would have returned, with NaN where it failed,
    and `statuses` has the status of each k.
    """

    def __init__(self, status: int, message: str,
                 tol: float | None = None) -> None:
        super().__init__(status, message)
        self.status = status
        self.name = next(n for n, s in STATUSES.items() if s == status)
        self.tol = tol
        self.k: float | None = None
        self.point: float | None = None
        self.result: Any = None
        self.statuses: Statuses | None = None

    def __str__(self) -> str:
        return str(self.args[1])


class AccuracyWarning(RuntimeWarning):
    """Values are less accurate than one would expect."""


class FailureWarning(RuntimeWarning):
    """Some values of a result are NaN. Its `failures` say why."""


class Columns(np.ndarray[Any, np.dtype[Any]]):
    """An array whose last axis also takes names, as in power["R"].

    `status` has the status of each k, and `failures` an Error for each that
    is not zero. Slices and arithmetic give plain arrays.
    """

    names: Sequence[str] = ()
    status: Any = 0
    failures: Sequence[Error] = ()

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str) and key not in self.names:
            raise KeyError(f"no {key!r}; there are {list(self.names)}")
        key = (..., self.names.index(key)) if isinstance(key, str) else key
        found = np.asarray(self)[key]
        return found[()] if np.ndim(found) == 0 else found

    def __array_wrap__(self, array: Any, *context: Any, **more: Any) -> Any:
        return np.asarray(array)[()]

    def __reduce__(self) -> Any:
        return _named, (np.asarray(self), self.names), self.__dict__

    def __setstate__(self, state: Any) -> None:
        self.__dict__.update(state)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _named(array: NDArray[Any], names: Sequence[str]) -> Columns:
    columns = array.view(Columns)
    columns.names = names
    return columns


class _Pair(NamedTuple):
    f: Complex
    df: Complex


class Values(_Pair):
    """Values and derivatives: r["psi"] and r.slope["psi"], or the pair
    (f, df), whose last axis runs over the components. It has `status` and
    `failures` as Columns has."""

    names: Sequence[str] = ()
    status: Any = 0
    failures: Sequence[Error] = ()

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return _named(self.f, self.names)[key]
        return super().__getitem__(key)

    def __contains__(self, name: object) -> bool:
        return name in self.names

    @property
    def slope(self) -> Columns:
        return _named(self.df, self.names)


class Vacuum(NamedTuple):
    """Solutions, as f[..., solution, unknown], and their relative error."""

    f: Complex
    df: Complex
    err: Real


class FitReport(NamedTuple):
    """How far a table's rows lie from its fit, relative to the function."""

    scatter: float
    worst: float
    worst_at: float
