"""The one way that functions become cached machine code."""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types

from gtsp_core.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

logger = logging.getLogger("gtsp_core.kernels.compiling")


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, so plain threads use all cores.

    It may not allocate or return arrays. In exchange it counts no references, which threads
    that share an array would otherwise fight over.
    """
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Like `kernel`, for a small helper whose call would cost more than its body."""
    return _compile(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """Like `kernel`, for a function that makes arrays."""
    return _compile(function, _nrt=True)


def spliced(function: Function) -> Function:
    """For a part of one kernel. It is not compiled on its own, nor are its callees once more."""
    return cast(Function, numba.njit(inline="always")(function))


def _compile(function: Function, **options: Any) -> Function:
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True}
    njit: Any = numba.njit
    entry = njit(nogil=True, **options)(function)
    if entry is not function:  # NUMBA_DISABLE_JIT leaves it as Python, for a debugger.
        entry._cache = KernelCache(entry)
        _call_inner_form(entry, njit(no_cpython_wrapper=True, **options)(function))
    return cast(Function, entry)


def _call_inner_form(entry: Any, inner: Any) -> None:
    """Have other kernels call `inner`, which nearly halves the time spent compiling.

    It needs no wrapper for Python, and takes all signed integers as 64 bits, where Numba would
    compile it again for each constant and width.
    """

    def widen(kind: Any) -> Any:
        if getattr(kind, "signed", False):
            return types.int64
        return types.boolean if isinstance(kind, types.Boolean) else kind

    entry.get_overload = inner.get_overload
    entry.get_call_template = lambda args, kws: inner.get_call_template(
        tuple(map(widen, args)), kws
    )


class _Watcher(event.Listener):
    """Says once for each package why the first run is slow, and times it.

    A cache hit raises no event. Numba compiles under one lock, so events nest and never overlap.
    """

    def __init__(self) -> None:
        self.announced: set[str] = set()
        self.depth = 0
        # Seconds spent so far, and when the present compiling began. One value, read by any thread.
        self.account: tuple[float, float | None] = (0.0, None)

    def on_start(self, started: event.Event) -> None:
        self.depth += 1
        if self.depth == 1:
            self.account = (self.account[0], time.perf_counter())
            self._announce(started.data["dispatcher"].py_func.__module__)

    def _announce(self, module: str) -> None:
        package = ".".join(module.split(".")[:2])
        if package.startswith(("gtsp_core", "routing_app")) and package not in self.announced:
            self.announced.add(package)
            logger.warning("Compiling %s for this machine. This is done once and kept.", package)

    def on_end(self, ended: event.Event) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.account = (time.perf_counter() - working_clock(), None)


_watcher = _Watcher()
event.register("numba:compile", _watcher)


def working_clock() -> float:
    """A clock, in seconds, that stands still during compiling, so no time limit is spent on it."""
    spent, began = _watcher.account
    return (time.perf_counter() if began is None else began) - spent
