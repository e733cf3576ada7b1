"""A model with its parameters and tables chosen."""
from __future__ import annotations

import ctypes
import warnings
from typing import Any, Callable, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import _columns, _reals
from ._handle import _Handle, _Table, _interruptibly
from ._results import STATUSES, AccuracyWarning, Error, FitReport, Real
from ._sampling import _sample, _spread, _tabulate

# Generated modules carry all that follows, after the same imports.
_Self = TypeVar("_Self", bound="Opened")


class Opened:
    """It opens itself in C, and gives what needs no wavenumber."""

    def __init__(self, constants: dict[str, Any],
                 settings: dict[str, Any]) -> None:
        self._constants = constants
        self.components: tuple[str, ...] = constants["COMPONENTS"]
        self.parameters: dict[str, float] = dict(constants["PARAMETERS"])
        self._rows: dict[str, tuple[Real, Real]] = {}
        self._handle: _Handle | None = None
        known, functions = (*self.parameters, *constants["TABLES"]), {}
        for name, value in settings.items():
            if name not in known and name.endswith("_"):
                name = name[:-1]  # lambda_ stands for lambda
            if name in self.parameters:
                self.parameters[name] = value
            elif name not in known:
                raise TypeError(f"no parameter {name!r}; "
                                f"the model has {list(known)}")
            elif callable(value):
                functions[name] = (value, constants["DOMAIN"])
            elif isinstance(value, tuple) and value and callable(value[0]):
                functions[name] = (value[0], value[1:])
            else:
                self._rows[name] = _columns(name, value)
        self._values = _reals([float(_reals(value).item())
                               for value in self.parameters.values()])
        given = list(self._rows)
        if functions:
            self._open_sampled(functions)
        else:
            self._open()
        for name in given:
            self._warn_if_uncertain(name)

    def _warn_if_uncertain(self, name: str) -> None:
        """By the same bounds as the commands."""
        scatter, worst, point = self.fit_report(name)
        if worst > max(1e-3, 20 * scatter):
            warnings.warn(f"the rows leave {name!r} uncertain by {worst:.2%} "
                          f"near {point:g}; give more or better rows there",
                          AccuracyWarning, 4)

    def _open_in_c(self, tables: Any) -> tuple[_Handle, int]:
        raise NotImplementedError

    def _open(self) -> _Handle:
        names = self._constants["TABLES"]
        tables, rows = (_Table * len(names))(), dict(self._rows)
        for name, (points, values) in rows.items():
            tables[names.index(name)] = _Table(
                points.size, points.ctypes.data, values.ctypes.data)
        # Only backgrounds and fits take long. The thread keeps the rows alive.
        handle, status = (
            _interruptibly(lambda: (self._open_in_c(tables), rows))[0]
            if self._constants["BACKGROUNDS"] else self._open_in_c(None))
        absent = [name for name in names if name not in rows]
        if status == STATUSES["ERR_TABLE"] and absent:
            raise Error(status, f"{handle.message(status)}; none was given "
                        f"for {absent}: pass {absent[0]}=(points, values)")
        if status:
            raise Error(status, handle.message(status))
        self._handle = handle
        return handle

    def _open_sampled(self, functions: dict[str, Any]) -> None:
        """Tabulates callables ever more finely, until their fits agree with
        them between the rows."""
        for name, (_, ends) in functions.items():
            if len(ends) != 2 or not np.isfinite(ends).all():
                raise ValueError(f"the callable {name!r} needs a finite "
                                 f"range: pass {name}=(function, lo, hi)")
        for count in (2048, 16384, 131072):
            for name, (function, (lo, hi)) in functions.items():
                points = _spread(lo, hi, count)
                with np.errstate(all="ignore"):
                    self._rows[name] = _tabulate(function, points)
            self._open()
            misfit, name, point = max(
                self._misfit(name, function, _spread(lo, hi, count, 0.382))
                for name, (function, (lo, hi)) in functions.items())
            if misfit <= 1e-10:
                return
        warnings.warn(f"the fit of {name!r} differs from it by {misfit:.1e} "
                      f"at {point:g}, and results are no better",
                      AccuracyWarning, 4)

    def _misfit(self, name: str, function: Callable[[Any], Any],
                points: Real) -> tuple[float, str, float]:
        """The worst, relative to the function's size nearby."""
        lo, hi = self.domain()
        points = points[(points > lo) & (points < hi)]
        if points.size < 2:
            return np.inf, name, lo
        true = _sample(function, points)
        reach = points.size // 64
        padded = np.pad(abs(true), reach, mode="edge")
        size = np.max([abs(true), padded[:true.size], padded[2 * reach:]], 0)
        fitted = self.background(points)[name]
        misfit: Real = np.abs(fitted - true) / np.maximum(size, 1e-300)
        return float(misfit.max()), name, float(points[misfit.argmax()])

    def _settings(self) -> dict[str, Any]:
        return {**dict(zip(self.parameters, self._values.tolist())),
                **self._rows}

    def _opened(self) -> _Handle:
        handle = self._handle
        if not handle:
            raise ValueError("the model is closed")
        return handle if handle.is_own() else self._open()

    def close(self) -> None:
        """Frees the tables now, and not when the model is collected."""
        self._handle = None

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def _repr_latex_(self) -> str | None:
        formula = self._constants["LATEX"]
        return f"$${formula}$$" if formula else None

    def _call(self, name: str, *arguments: Any) -> None:
        handle = self._opened()
        if status := handle.call(name, *arguments):
            raise Error(status, handle.message(status))

    def domain(self) -> tuple[float, float]:
        """Its ends, where the tables and `until` have put them."""
        lo, hi = ctypes.c_double(), ctypes.c_double()
        self._call("domain", ctypes.byref(lo), ctypes.byref(hi))
        return lo.value, hi.value

    def background(self, tau: ArrayLike) -> dict[str, Real]:
        """The values of each background, of its slope if it is of second
        order, and of each function; all of tau's shape."""
        names, points = self._constants["BACKGROUNDS"], self._points(tau)
        values = np.empty(points.shape + (len(names),))
        self._call("background", points.size, points.ctypes, values.ctypes)
        return {name: values[..., i] for i, name in enumerate(names)}

    def fit_report(self, name: str) -> FitReport:
        """How well the fit of a function holds."""
        names = self._constants["TABLES"]
        if name not in names:
            raise ValueError(f"no function {name!r}; "
                             f"the model has {list(names)}")
        figures = [ctypes.c_double() for _ in FitReport._fields]
        self._call("fit_report", names.index(name),
                   *map(ctypes.byref, figures))
        return FitReport(*(figure.value for figure in figures))

    def _points(self, tau: ArrayLike) -> Real:
        if np.asarray(tau).dtype.kind not in "UO":
            return _reals(tau)
        mixed = np.array(tau, dtype=object)
        mixed[mixed == "end"] = self.domain()[1]
        return _reals(mixed.tolist())
