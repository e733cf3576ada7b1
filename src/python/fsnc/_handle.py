"""An open model in C: its functions, its lifetime, and Ctrl-C."""
from __future__ import annotations

import _thread
import ctypes
import os
import threading
import time
import weakref
from typing import Any, Callable, TypeVar, cast

# Generated modules carry all that follows, after the same imports.
_T = TypeVar("_T")


class _Table(ctypes.Structure):
    _fields_ = [("count", ctypes.c_size_t), ("tau", ctypes.c_void_p),
                ("value", ctypes.c_void_p)]


def _declare(library: ctypes.CDLL, prefix: str) -> None:
    """Gives ctypes the functions' types. An older library has fewer."""
    array, size = ctypes.c_void_p, ctypes.c_size_t
    real, whole = ctypes.c_double, ctypes.c_int
    signatures: dict[str, list[Any]] = {
        "close": [array],
        "interrupt": [array, whole],
        "domain": [array, array, array],
        "background": [array, size, array, array],
        "fit_report": [array, whole, array, array, array],
        "eval": [array, whole, whole, real, real, array, array, array],
        "eval_grid": [array, whole, whole, size, array, size] + [array] * 3,
        "solve_batch": [array, size, *[array] * 4, real, size, *[array] * 4],
        "envelope": [array, size, *[array] * 4, real, size, *[array] * 3],
        "vacuum": [array, real, real, array, array, array],
        "spectrum": [array, size, array, real, size, array, array, array],
        "particles": [array, size, array, real, size, array, array, array],
        "strerror": [whole],
    }
    for name, arguments in signatures.items():
        if hasattr(library, f"{prefix}_{name}"):
            getattr(library, f"{prefix}_{name}").argtypes = arguments
    getattr(library, f"{prefix}_close").restype = None
    getattr(library, f"{prefix}_strerror").restype = ctypes.c_char_p


def _interruptibly(work: Callable[[], _T],
                   abandon: Callable[[Any], None] | None = None) -> _T:
    """Python takes a signal only in its main thread, and not during a call
    of C. So that thread hands the work to another, and waits. On Ctrl-C,
    `abandon` gets a lock that is free once the work has ended."""
    if threading.current_thread() is not threading.main_thread():
        return work()
    running = threading.Lock()
    outcome: list[Any] = []

    def run() -> None:
        try:
            outcome.extend((work(), None))
        except BaseException as error:
            outcome.extend((None, error))
        running.release()

    running.acquire()
    _thread.start_new_thread(run, ())
    try:
        while not running.acquire(timeout=0.1):
            pass
    except BaseException:
        if abandon and not outcome:
            abandon(running)
        raise
    if outcome[1]:
        raise outcome.pop()
    return cast(_T, outcome[0])


class _Handle:
    """An open model in C, which is closed when no call holds it any more."""

    def __init__(self, library: ctypes.CDLL, prefix: str, owner: Any) -> None:
        self.library, self.prefix = library, prefix
        self.pointer = ctypes.c_void_p()
        self._abandoned = self._interruptions = 0
        self._callers: list[None] = []  # one for each call under way
        self._deadline: float | None = None
        self._is_watched = self._is_late = False
        self._calm, self._lock = threading.Event(), threading.Lock()
        self._calm.set()
        self._process = os.getpid()
        close, pointer = self.function("close"), self.pointer
        # The owner of its description must outlive it.
        weakref.finalize(self, lambda _: close(pointer), owner).atexit = False

    def function(self, name: str) -> Any:
        return getattr(self.library, f"{self.prefix}_{name}")

    def call(self, name: str, *arguments: Any) -> int:
        return int(self.function(name)(self.pointer, *arguments))

    def message(self, status: int) -> str:
        return str(self.function("strerror")(status).decode())

    def is_own(self) -> bool:
        """After a fork, its locks may belong to threads that are gone."""
        return self._process == os.getpid()

    def run(self, work: Callable[[], _T]) -> _T:
        """An interruption stops every thread's calls, so the others repeat.
        A thread costs more than a short call, so the main one tries first."""
        is_first = threading.current_thread() is threading.main_thread()
        self._callers.append(None)
        try:
            while True:
                before = self._interruptions
                self._calm.wait()
                result = (self._briefly(work)
                          if is_first and len(self._callers) == 1 else
                          _interruptibly(work, self._abandon))
                if self._interruptions == before:
                    return result
                is_first = False
        finally:
            self._callers.pop()

    def _briefly(self, work: Callable[[], _T]) -> _T:
        try:
            with self._lock:
                self._deadline = time.monotonic() + 0.02
                if not self._is_watched:
                    _thread.start_new_thread(self._watch, ())
                    self._is_watched = True
            return work()
        finally:
            with self._lock:
                self._deadline, was_late = None, self._is_late
                self._is_late = False
                if was_late:
                    self._switch(-1)

    def _watch(self) -> None:
        while True:
            time.sleep(0.02)
            with self._lock:
                if self._deadline and time.monotonic() < self._deadline:
                    continue
                self._is_watched, self._is_late = False, bool(self._deadline)
                if self._is_late:
                    self._switch(1)
                return

    def _switch(self, change: int) -> None:
        """Calls are stopped while any is abandoned. It needs the lock."""
        if not hasattr(self.library, f"{self.prefix}_interrupt"):
            return
        self._abandoned += change
        if change > 0:
            self._calm.clear()
            self._interruptions += 1
        self.call("interrupt", self._abandoned)
        if not self._abandoned:
            self._calm.set()

    def _abandon(self, running: Any) -> None:
        def resume() -> None:
            with running, self._lock:
                self._switch(-1)
        with self._lock:
            self._switch(1)
        _thread.start_new_thread(resume, ())
