"""The JIT decorators, and a disk cache that cannot go stale.

numba checks only the file that defines a function, so it misses an edit to a callee elsewhere.
Here the cache is named after that file and every module of ours that it imports, however
indirectly. For a file that is not ours, the other files of its folder count as well.
"""

import atexit
import hashlib
import inspect
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.compiler import Compiler

from spatfall.core.sources import imported_sources, imports_in

Function = TypeVar("Function", bound=Callable[..., Any])

# No reordering of sums and no assumption that values are finite: budgets and checks need both.
_FAST_MATH = {"contract", "arcp", "nsz"}
_OPTIONS = {
    "cache": True,
    "nogil": True,
    "error_model": "numpy",
    "fastmath": _FAST_MATH,
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile a loop over arrays. It may not allocate, which spares it reference counting."""
    return _compile(function)


def vectorised_kernel(function: Function) -> Function:
    """Compile a kernel that the compiler may vectorise.

    No array that it writes may reach it under two names, and its sums may be reordered.
    """
    return _compile(function, pipeline_class=_NoAliasCompiler, fastmath=_FAST_MATH | {"reassoc"})


class _NoAliasCompiler(Compiler):
    """numba's compiler, told that a function's arrays never overlap (LLVM's `noalias`)."""

    def define_pipelines(self) -> Any:
        """Set the flag, and return numba's usual passes."""
        self.state.flags.noalias = True
        return super().define_pipelines()


def formula(function: Function) -> Function:
    """Compile a small function that is inlined into the kernels that call it."""
    return _compile(function, forceinline=True)


def term(function: Function) -> Function:
    """Compile a term of the equations, as if its lines were written out in each kernel.

    A `formula` is compiled first and inlined afterwards, which stops a `vectorised_kernel` from
    regrouping its arithmetic. Naming a `term` changes neither a kernel's speed nor its rounding.
    """
    return _compile(function, forceinline=True, inline="always")


def inner_kernel(function: Function) -> Function:
    """Compile a loop that only kernels call. Its arrays may not overlap."""
    return _compile(function, no_cpython_wrapper=True, pipeline_class=_NoAliasCompiler)


def callback(function: Function, signature: Any, is_cached: bool = True) -> Any:
    """Compile a C callback, which a kernel calls by its `address` without being compiled anew."""
    options = {"cache": is_cached, "error_model": "numpy", "fastmath": _FAST_MATH}
    with _cache_of(function):
        return numba.cfunc(signature, **options)(function)


class KernelBinder:
    """Binds kernels to their arguments, so that numba infers the types once and not at each call.

    Named tuples of one class must hold the same types whenever one binder sees them.
    """

    def __init__(self) -> None:
        self._entries: dict[tuple[Any, ...], Any] = {}

    def __call__(self, function: Any, *arguments: Any) -> Callable[[], Any]:
        """Return a call of the compiled `function` that takes no arguments and skips dispatch."""
        kinds = (
            type(each) if isinstance(each, tuple) else numba.typeof(each) for each in arguments
        )
        key = (function, *kinds)
        if key not in self._entries:
            self._entries[key] = function.compile(tuple(map(numba.typeof, arguments)))
        call = partial(self._entries[key], *arguments)
        call.__dict__["__name__"] = function.__name__
        return call


def _compile(function: Function, **options: Any) -> Function:
    with _cache_of(function):
        return numba.njit(**_OPTIONS | options)(function)


@contextmanager
def _cache_of(function: Callable[..., Any]) -> Iterator[None]:
    """Point numba's cache at the folder named after the function's sources, for the block."""
    shared_cache = numba.config.CACHE_DIR
    digest = _source_digest(function.__module__, Path(inspect.getfile(function)))
    numba.config.CACHE_DIR = str(_writable_cache(shared_cache) / digest)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = shared_cache


@cache
def _writable_cache(configured: str) -> Path:
    """Return the cache folder, or a temporary one if that cannot be written to.

    numba's own fallback is beside the source, where an edit to a callee would be missed.
    """
    try:
        base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folder = Path(configured or Path(base or Path.home() / ".cache") / "spatfall")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError) as error:  # the latter for a user without a home
        remedy = "To compile only once, set NUMBA_CACHE_DIR to a folder that you can write to"
        print(f"Compiled code cannot be kept ({error}). {remedy}.", file=sys.stderr)
        folder = Path(tempfile.mkdtemp(prefix="spatfall-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@cache
def _source_digest(module: str, file: Path) -> str:
    """Hash a module's source with that of everything of ours that it imports."""
    own = [file] if str(module).startswith("spatfall.") else sorted(file.parent.glob("*.py"))
    imported = imported_sources([__name__, *(name for path in own for name in imports_in(path))])
    sources = [*own, *imported.values()]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
