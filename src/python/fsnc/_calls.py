"""The calls that take wavenumbers."""
from __future__ import annotations

import ctypes
import warnings
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import _at, _Batch, _fill, _index, _reals, _rows
from ._handle import _T
from ._opened import Opened
from ._results import (STATUSES, AccuracyWarning, Columns, Complex, Error,
                       FailureWarning, OfK, Real, Statuses, Vacuum, Values,
                       _named)


# Generated modules carry all that follows, after the same imports.
class Calls(Opened):
    """What a model can do once its parameters are chosen.

    k, tau0, f0 and df0 broadcast against each other, but for the last axis
    of f0 and df0, which runs over the unknowns. A result has their shape,
    then that of the points tau. Each of tau0, f0, df0 and tau may also be a
    function of one k. A point may be "end": the upper end of the domain.

    Where a wavenumber or a point fails, the values are NaN. `errors` says
    what else happens: "raise", "warn" or "ignore".
    """

    _errors = "raise"
    _has_rows_of_points = False  # tau's axes but the last broadcast with k

    def solve(self, k: ArrayLike | None, tau0: OfK, f0: OfK, df0: OfK | None,
              tau: OfK, tol: float = 1e-10, *,
              errors: str | None = None) -> Values:
        """The solution that has the values f0 and the slopes df0 at tau0.

        k may be None if the model has none, and df0 if every unknown is of
        first order.
        """
        batch = self._batch(k, tau, tau0, f0, df0)
        out = self._pair(batch)
        return self._follow("solve_batch", batch, tol, out, out, errors)

    def envelope(self, k: ArrayLike | None, tau0: OfK, f0: OfK,
                 df0: OfK | None, tau: OfK, tol: float = 1e-8, *,
                 errors: str | None = None) -> Columns:
        """The amplitude of what solve gives, however large its phase."""
        batch = self._batch(k, tau, tau0, f0, df0)
        out = _named(batch.room(len(self.components)), self.components)
        return self._follow("envelope", batch, tol, out, [out], errors)

    def spectrum(self, k: ArrayLike | None, tau: OfK = "end",
                 tol: float = 1e-8, *, errors: str | None = None) -> Columns:
        """|f|^2 in the vacuum of the domain's lower end. Multiply by
        k^3 / (2 pi^2) for the dimensionless spectrum."""
        batch = self._batch(k, tau)
        out = _named(batch.room(len(self.components)), self.components)
        return self._follow("spectrum", batch, tol, out, [out], errors)

    def particles(self, k: ArrayLike | None, tau: OfK = "end",
                  tol: float = 1e-8, *, errors: str | None = None) -> Columns:
        """That state's sum of |beta|^2. It has no axis of components."""
        batch = self._batch(k, tau)
        out = _named(batch.room(), ())
        return self._follow("particles", batch, tol, out, [out], errors)

    def vacuum(self, k: ArrayLike | None, tau0: OfK, *,
               errors: str | None = None) -> Vacuum:
        """The adiabatic vacuum at tau0, which broadcasts against k."""
        ks, dim = self._wavenumbers(k), self._constants["DIM"]
        ks, starts = np.broadcast_arrays(ks, self._points(_at(tau0, ks)))
        batch = _Batch(ks.shape, (), [ks.ravel()], starts.reshape(-1, 1))
        f = batch.room(dim, dim, kind=np.complex128)
        out, handle = Vacuum(f, f.copy(), batch.room()), self._opened()

        def fill(given: Sequence[Any], points: Real, parts: Sequence[Any],
                 statuses: Statuses) -> int:
            return handle.call("vacuum", given[0][0], points[0],
                               *(part.ctypes for part in parts))
        statuses = handle.run(lambda: _fill(fill, batch, out))
        self._report(out, out.err, batch, statuses, errors)
        return out

    def eval(self, k: ArrayLike, tau: OfK, mode: int = 0,
             order: int | None = None, *,
             errors: str | None = None) -> Values:
        """One mode's approximant, by default at the spec's order.

        It warns if a sample of the values is useless; error() tells of all.
        """
        batch, handle = self._batch(k, tau), self._opened()
        out, which = self._pair(batch), self._approximant(mode, order)

        def fill(given: Sequence[Any], points: Real, parts: Sequence[Any],
                 statuses: Statuses) -> int:
            status = handle.call("eval_grid", *which, len(statuses),
                                 given[0].ctypes, points.size, points.ctypes,
                                 *(part.ctypes for part in parts))
            for i in range(len(statuses) if status else 0):
                statuses[i] = len(statuses) > 1 and fill(
                    [given[0][i:i + 1]], points,
                    [part[i:i + 1] for part in parts], statuses[i:i + 1])
            return status
        statuses = handle.run(lambda: _fill(fill, batch, out))
        self._report(out, out.f, batch, statuses, errors)
        if out.f.size:
            self._warn_if_useless(batch, which)
        return out

    def error(self, k: ArrayLike, tau: OfK, mode: int = 0,
              order: int | None = None) -> Real:
        """The estimated relative error of eval."""
        batch = self._batch(k, tau)
        which, out = self._approximant(mode, order), batch.room()
        scratch = (ctypes.c_double * (2 * len(self.components)))()
        err, count = ctypes.c_double(), batch.points.shape[1]
        for i in range(out.size):
            points = batch.points[i // count % len(batch.points)]
            self._call("eval", *which, batch.given[0][i // count],
                       points[i % count], scratch, None, ctypes.byref(err))
            out.flat[i] = err.value
        return out

    def _approximant(self, mode: int, order: int | None) -> tuple[int, int]:
        highest = self._constants["ORDER"]
        return _index(mode), _index(highest if order is None else order)

    def _warn_if_useless(self, batch: _Batch, which: tuple[int, int]) -> None:
        """The series is worst at the least k, and most often at an end."""
        least = int(batch.given[0].argmin())
        k = float(batch.given[0][least])
        points = batch.points[least % len(batch.points)]
        sample = set(points[::points.size // 8 + 1].tolist())
        sample |= {float(points.min()), float(points.max())}
        scratch = (ctypes.c_double * (2 * len(self.components)))()
        handle, err = self._opened(), ctypes.c_double()
        for point in sorted(sample):
            status = handle.call("eval", *which, k, point, scratch, None,
                                 ctypes.byref(err))
            if not status and err.value >= 0.1:
                warnings.warn(
                    f"eval is useless for k = {k:g} at {point:g}, where err "
                    f"is {err.value:.2g}: the series fails there, or at the "
                    "spec's origin. solve needs neither", AccuracyWarning, 3)
                return

    def _wavenumbers(self, k: ArrayLike | None) -> Real:
        if k is None and self._constants["NEEDS_K"]:
            raise TypeError("this model has a wavenumber, so the call needs k")
        # The C ignores a NaN that it does not need, and refuses any other.
        return _reals(np.nan if k is None else k)

    def _initial(self, values: ArrayLike, shape: tuple[int, ...]) -> Complex:
        """With the axis of the unknowns, which a single one may leave out."""
        given = np.asarray(values, dtype=np.complex128)
        dim = self._constants["DIM"]
        if dim == 1 and (given.shape == shape or given.shape[-1:] != (1,)):
            return given[..., np.newaxis]
        if given.shape[-1:] != (dim,):
            raise ValueError("initial values need a last axis of length "
                             f"{dim}")
        return given

    def _batch(self, k: ArrayLike | None, tau: OfK, *start: Any) -> _Batch:
        """`start` is tau0, f0 and df0, or nothing."""
        ks, dim = self._wavenumbers(k), self._constants["DIM"]
        given: list[NDArray[Any]] = [ks[..., np.newaxis]]
        if start:
            tau0, f0, df0 = start
            if df0 is None and self._constants["NEEDS_DF0"]:
                raise TypeError("a system of second order needs df0")
            df0 = np.full(dim, np.nan) if df0 is None else df0
            given += [self._points(_at(tau0, ks))[..., np.newaxis],
                      self._initial(_at(f0, ks), ks.shape),
                      self._initial(_at(df0, ks), ks.shape)]
        points = self._points(_at(tau, ks))
        axes = (ks.ndim if callable(tau) else
                max(points.ndim - 1, 0) * self._has_rows_of_points)
        shapes = [part.shape[:-1] for part in given] + [points.shape[:axes]]
        try:
            shape = np.broadcast_shapes(*shapes)
        except ValueError:
            raise ValueError("k, the start and any rows of points do not "
                             f"broadcast: their shapes are {shapes}") from None
        point_shape = points.shape[axes:]
        given = [_rows(part, shape, part.shape[-1:]) for part in given]
        return _Batch(shape, point_shape, [given[0][:, 0], *given[1:]],
                      _rows(points, shape if axes else (), point_shape))

    def _pair(self, batch: _Batch) -> Values:
        f = batch.room(len(self.components), kind=np.complex128)
        out = Values(f, f.copy())
        out.names = self.components
        return out

    def _follow(self, name: str, batch: _Batch, tol: float, result: _T,
                out: Sequence[Any], errors: str | None) -> _T:
        """Runs one of the calls that take a tolerance."""
        handle, parts = self._opened(), [np.asarray(part) for part in out]
        tol = float(tol)

        def attempt(some: _Batch, tol: float, to: Sequence[Any]) -> Statuses:
            def fill(given: Sequence[Any], points: Real, rows: Sequence[Any],
                     statuses: Statuses) -> int:
                return handle.call(
                    name, len(statuses), *(part.ctypes for part in given),
                    tol, points.size, points.ctypes,
                    *(part.ctypes for part in rows), statuses.ctypes)
            return handle.run(lambda: _fill(fill, some, to))

        def meets(rows: NDArray[np.bool_], looser: float) -> bool:
            scratch = [part.reshape(rows.size, -1)[rows] for part in parts]
            return not rows.any() or bool(attempt(
                batch.chosen(rows), looser, scratch).max() <= 1)

        statuses, met = attempt(batch, tol, parts), None
        lacking = statuses == STATUSES["ERR_PRECISION"]
        if lacking.any() and errors != "ignore":
            # Those that failed go first, since they decide most attempts.
            met = next((looser for power in range(-16, 0)
                        if (looser := float(f"1e{power}")) > tol and
                        meets(lacking, looser) and
                        meets(statuses == 0, looser)), 0.0)
        self._report(result, parts[0], batch, statuses, errors, met, 4)
        return result

    def _failure(self, status: int, k: float, point: float | None,
                 met: float | None) -> Error:
        """`met` is a tolerance that works: zero if none does, or None if
        none was sought."""
        places = [f"for {self._constants['WAVENUMBER']} = {k:.15g}"]
        places = places if self._constants["NEEDS_K"] else []
        if point is not None:
            places.append(f"at {self._constants['VARIABLE']} = {point:.15g}")
        message = self._opened().message(status)
        message = f"{', '.join(places)}: {message}" if places else message
        met = met if status == STATUSES["ERR_PRECISION"] else None
        if met is not None:
            advice = f"tol={met:g}" if met else "no tolerance up to 0.1"
            message += f"; {advice} can be met"
        error = Error(status, message, met or None)
        error.k, error.point = k, point
        return error

    def _is_start_at_fault(self, batch: _Batch, row: int, status: int) -> bool:
        if len(batch.given) > 1 and status == STATUSES["ERR_DOMAIN"]:
            lo, hi = self.domain()
            return not lo <= batch.given[1][row, 0] <= hi
        return status == STATUSES.get("ERR_SINGULAR_START")

    def _report(self, result: Any, values: NDArray[Any], batch: _Batch,
                statuses: Statuses, errors: str | None,
                met: float | None = None, depth: int = 3) -> None:
        """Notes the failures in the result, then raises or warns."""
        errors = errors or self._errors
        if errors not in ("raise", "warn", "ignore"):
            raise ValueError('errors must be "raise", "warn" or "ignore"')
        failures, worst = [], int(statuses.max(initial=0))
        for i in np.flatnonzero(statuses):
            points = batch.points[i % len(batch.points)]
            gaps = np.flatnonzero(np.isnan(values.reshape(
                statuses.size, -1)[i])) if values.size else np.zeros(0, int)
            width = values.size // max(statuses.size * points.size, 1)
            point = float(points[gaps[0] // width]) if gaps.size else None
            if self._is_start_at_fault(batch, int(i), int(statuses[i])):
                point = float(batch.given[1][i, 0])
            failures.append(self._failure(
                int(statuses[i]), float(batch.given[0][i]), point, met))
        if not isinstance(result, Vacuum):
            result.status = statuses.reshape(batch.shape)[()]
            result.failures = failures
        if not worst:
            return
        first = next(error for error in failures if error.status == worst)
        message = str(first)
        # These are faults of the whole call, so nothing is lost by raising.
        if first.name in ("ERR_MODE", "ERR_ORDER", "ERR_TOLERANCE",
                          "ERR_NO_SERIES", "ERR_KINETIC"):
            errors, message = "raise", self._opened().message(worst)
        elif statuses.size > 1:
            message += f" ({len(failures)} of {statuses.size} problems fail)"
        if errors == "warn":
            warnings.warn(message, FailureWarning, depth)
        elif errors == "raise":
            error = Error(worst, message, first.tol)
            error.k, error.point = first.k, first.point
            error.result = result
            error.statuses = statuses.reshape(batch.shape)
            raise error
