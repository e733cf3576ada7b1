"""A model made from a spec, with no C compiler."""
from __future__ import annotations

import ctypes
import difflib
import numbers
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ._calls import Calls
from ._compiler import COMMAND, LIBRARY, SpecError, compiled, library_spec, models
from ._handle import _Handle


def _find_spec(spec: str | os.PathLike[str]) -> tuple[str, bytes]:
    """Its name in messages, and its text."""
    # A program that is named after a model does not hide it.
    if not isinstance(spec, str) or (os.path.isfile(spec) and not Path(spec).read_bytes().startswith(b"\x7fELF")):
        return os.fspath(spec), Path(spec).read_bytes()
    if "\n" in spec or "=" in spec:
        return "<spec>", spec.encode(errors="replace")
    text = library_spec(spec)
    if text is None:
        near = difflib.get_close_matches(spec, models(), 1)
        advice = f"did you mean {near[0]!r}?" if near else "fsnc.models() lists those"
        raise FileNotFoundError(f"{spec!r} is no file, and no model of the library; {advice}")
    return spec, text


def _definitions(settings: dict[str, Any]) -> tuple[str, ...]:
    return tuple(f"{name}={float(value)!r}" for name, value in settings.items() if isinstance(value, numbers.Real))


class Model(Calls):
    """A system of equations with its parameters chosen. Threads may share one, and it can be pickled.

    `spec` is the name of a model in the library, a path, or the text of a spec. Each keyword sets a parameter, or gives
    a `function`: as (points, values), as a callable, or as (callable, lo, hi). A spec is compiled only once, so a new
    Model with other parameters costs little.

    The last axis of tau lists points. Any axes before it broadcast against k, which gives each k its own points. Where a
    wavenumber or a point fails, the values are NaN, a FailureWarning names it, and the result's `status` is not zero.
    """

    _errors = "warn"
    _has_rows_of_points = True

    def __init__(self, spec: str | os.PathLike[str], /, **settings: Any) -> None:
        self._start(*_find_spec(spec), settings)

    def _start(self, path: str, text: bytes, settings: dict[str, Any]) -> None:
        self._path, self._text = path, text
        try:
            self._compiled = compiled(path, text)
        except SpecError as error:
            # Only the defaults may be at fault.
            try:
                self._compiled = compiled(path, text, _definitions(settings))
            except SpecError:
                raise error from None
        super().__init__(self._compiled.constants, settings)

    def _open_in_c(self, tables: Any) -> tuple[_Handle, int]:
        handle = _Handle(LIBRARY, "runtime", self._compiled)
        return handle, LIBRARY.runtime_open_tables(ctypes.byref(handle.pointer), self._compiled.description,
                                                   self._values.ctypes, tables if self._rows else None)

    def __getstate__(self) -> tuple[str, bytes, dict[str, Any]]:
        return self._path, self._text, self._settings()

    def __setstate__(self, state: tuple[str, bytes, dict[str, Any]]) -> None:
        self._start(*state)

    def __repr__(self) -> str:
        settings = "".join(f", {name}={value!r}" for name, value in self.parameters.items())
        return f"fsnc.Model({self._path!r}{settings})"

    @property
    def spec(self) -> str:
        """The text of the spec."""
        return self._text.decode(errors="replace")

    def series(self, order: int | None = None) -> dict[int, dict[str, Any]]:
        """The terms of each mode's series as SymPy expressions, such as series(3)[0]["omega_2"].

        The keys are those of `fsnc show`. The parameters stay symbols.
        """
        script = self._command(["show"], "model", ["--format", "sympy"], order, with_tables=False)
        found: dict[str, Any] = {}
        exec(script, found)
        if not any(found["modes"].values()):
            raise ValueError(" ".join(line[2:] for line in script.splitlines()[1:] if line.startswith("# ")))
        return dict(found["modes"])

    def generate(self, path: str | os.PathLike[str], *, prefix: str | None = None, order: int | None = None,
                 python: bool = False, fortran: bool = False, formulas: bool = False) -> None:
        """Writes standalone C, and its header beside it, as the command does with these options.

        This model's parameters become the defaults, and the fits of its functions are embedded.
        """
        flags = {"--python": python, "--fortran": fortran, "--formulas": formulas}
        options = ["-o", os.fspath(path), *(flag for flag, is_set in flags.items() if is_set)]
        stem = Path(path if self._path == "<spec>" else self._path).stem
        self._command([], stem, options + (["--prefix", prefix] if prefix else []), order, with_tables=True)

    def _command(self, words: list[str], stem: str, options: list[str], order: int | None, with_tables: bool) -> str:
        """Its standard output. The spec's file has this stem, which is the default prefix."""
        defaults = {} if self._compiled.has_definitions else self._constants["PARAMETERS"]
        for definition in _definitions({name: value for name, value in self._settings().items()
                                        if name in self.parameters and value != defaults.get(name)}):
            options = [*options, "-D", definition]
        with tempfile.TemporaryDirectory() as folder:
            spec = Path(folder, f"{stem}.fsn")
            spec.write_bytes(self._text)
            for name, rows in self._rows.items() if with_tables else ():
                np.savetxt(Path(folder, f"{name}.dat"), np.transpose(rows))
                options = [*options, "--table", f"{name}={folder}/{name}.dat:1:2"]
            options = options if order is None else [*options, "--order", str(order)]
            done = subprocess.run([str(COMMAND), *words, str(spec), *options], capture_output=True, text=True,
                                  errors="replace")
        if done.returncode:
            message = done.stderr.replace(str(spec), self._path).replace("Try 'fsnc --help'.", "").rstrip()
            raise (OSError if "cannot write" in message else SpecError)(message)
        return done.stdout
