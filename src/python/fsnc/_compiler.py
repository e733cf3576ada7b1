"""The compiler, from the shared library that the package carries (host.h)."""
from __future__ import annotations

import ctypes
import functools
import os
import threading
import weakref
from pathlib import Path
from typing import Any

from ._handle import _declare, _interruptibly
from ._results import STATUSES

COMMAND = Path(__file__).with_name("fsnc")


class SpecError(ValueError):
    """A spec has a fault. The message gives its line and column."""


def _load() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(str(Path(__file__).with_name("libfsnc.so")))
    except OSError as error:
        raise ImportError(
            f"{error}\nfsnc needs the FLINT that it was built with. Install it: libflint-dev on Debian and Ubuntu (with "
            "libflint-arb-dev and libcalcium-dev before FLINT 3), flint-devel on Fedora, flint on Arch and in Homebrew, "
            "or libflint from conda-forge. If that is another version, pip install fsnc again from its source.") from None
    string, pointer = ctypes.c_char_p, ctypes.c_void_p
    signatures: dict[str, tuple[Any, list[Any]]] = {
        "fsnc_compile": (pointer, [string, string, ctypes.c_size_t, ctypes.c_int, pointer]),
        "fsnc_release": (None, [pointer]),
        "fsnc_description": (pointer, [pointer]),
        "fsnc_report": (string, [pointer]),
        "fsnc_library": (string, [string]),
        "fsnc_version": (string, []),
        "runtime_open_tables": (ctypes.c_int, [pointer] * 4)}
    for name, (result, arguments) in signatures.items():
        getattr(library, name).restype, getattr(library, name).argtypes = result, arguments
    _declare(library, "runtime")
    return library


LIBRARY = _load()
_lock = threading.Lock()  # the compiler has global state, which a child must not inherit half changed
os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


class Compiled:
    """A spec's description, which serves any parameters, and its constants."""

    def __init__(self, path: str, text: bytes, definitions: tuple[str, ...]) -> None:
        words = (ctypes.c_char_p * len(definitions))(*(word.encode() for word in definitions))
        with _lock:
            pointer = LIBRARY.fsnc_compile(os.fsencode(path), text, len(text), len(words), words)
        if not pointer:
            raise MemoryError
        weakref.finalize(self, LIBRARY.fsnc_release, pointer).atexit = False
        self.description = LIBRARY.fsnc_description(pointer)
        report = LIBRARY.fsnc_report(pointer).decode(errors="replace")
        if not self.description:
            raise SpecError(report.rstrip())
        self.has_definitions = bool(definitions)
        self.constants: dict[str, Any] = {}
        exec(report, self.constants)  # the compiler's own statements; of the spec they hold only names and numbers
        STATUSES.update(self.constants["STATUSES"])


@functools.lru_cache(maxsize=64)
def compiled(path: str, text: bytes, definitions: tuple[str, ...] = ()) -> Compiled:
    return _interruptibly(lambda: Compiled(path, text, definitions))


def library_spec(name: str) -> bytes | None:
    with _lock:
        text: bytes | None = LIBRARY.fsnc_library(os.fsencode(name))
    return text


def models() -> dict[str, str]:
    """The names in the library of specs, each with what it describes."""
    with _lock:
        listing = LIBRARY.fsnc_library(None).decode()
    return {name: words for name, words in (line.split(None, 1) for line in listing.splitlines())}


def version() -> str:
    return str(LIBRARY.fsnc_version().decode())
