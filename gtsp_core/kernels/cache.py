"""Machine code kept on disk, under a key that covers all that went into it."""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, cast

import numba
import numpy as np
from numba.core import compiler, serialize, types
from numba.core.caching import NullCache
from numba.core.runtime import rtsys

from gtsp_core.kernels import store


class KernelCache(NullCache):
    """Numba's own cache misses edits to a callee or a constant in another file.

    This one is keyed by all that the kernel reaches, so a kernel may call any other, and an edit
    compiles again only the kernels that it changes.
    """

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would import its whole compiler here, which takes half a second.
        rtsys.initialize(target_context)
        stored = store.load(self._name(sig, target_context.codegen()), self._beside())
        if stored is None:
            return None
        return compiler.CompileResult._rebuild(target_context, *pickle.loads(stored))

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        store.save(self._name(sig, cres.codegen), self._beside(), serialize.dumps(cres._reduce()))

    def _name(self, signature: Any, codegen: Any) -> str:
        function = self._kernel.py_func
        machine = sys.version_info[:2], numba.__version__, np.__version__, codegen.magic_tuple()
        key = _digest(
            machine, [_describe_type(kind) for kind in signature], fingerprint(self._kernel)
        )
        return f"{function.__module__}.{function.__name__}-{key}.kernel"

    def _beside(self) -> Path:
        return Path(inspect.getfile(self._kernel.py_func)).parent / "__pycache__"


def fingerprint(kernel: Any) -> str:
    """A digest of the kernel, and of each kernel, constant and named tuple that it reaches."""
    found, waiting = {kernel}, [kernel]
    while waiting:
        callees = set(_read(waiting.pop())[1]) - found
        found |= callees
        waiting += callees
    return _digest(_compiler_digest(), sorted(_read(one)[0] for one in found))


@cache
def _compiler_digest() -> str:
    return _digest(inspect.getsource(sys.modules[f"{__package__}.compiling"]))


@cache
def _read(kernel: Any) -> tuple[str, list[Any]]:
    """The digest of one kernel without its callees, and those callees."""
    function = kernel.py_func
    used = list(_globals_used(function))
    digest = _digest(
        _describe(kernel),
        sorted(kernel.targetoptions.items()),
        _describe(function.__code__),
        _describe(function.__defaults__),
        [(name, _describe(value)) for name, value in used],
    )
    return digest, [value for _, value in used if hasattr(value, "py_func")]


def _globals_used(function: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
    """Also those that it takes from one of our modules, as `module.name`."""
    names = sorted(set(_names(function.__code__)))
    package = function.__module__.partition(".")[0]
    for name in names:
        value = function.__globals__.get(name)
        yield name, value
        if isinstance(value, ModuleType) and value.__name__.startswith((package, "gtsp_core")):
            yield from ((inner, getattr(value, inner, None)) for inner in names)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _describe(value: Any) -> Any:
    """What the compiler makes of a value, in a form that is the same in every process."""
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_varnames, _describe(value.co_consts)
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.shape, value.tobytes()
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_describe(item) for item in value]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, ModuleType):
        return value.__name__
    if hasattr(value, "__qualname__"):
        return value.__module__, value.__qualname__, getattr(value, "_fields", ())
    return repr(value)


def _describe_type(kind: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        members = [_describe_type(member) for member in cast(Any, kind)]
        return _describe(getattr(kind, "instance_class", None)), members
    return str(kind)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]
