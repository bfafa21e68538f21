"""Compiling hot loops: cached on disk, free of the GIL, and announced the one time that it is slow."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.extending import intrinsic
from numpy.typing import NDArray

from .digests import digest_of
from .linking import SealingCompiler

type Array = NDArray[Any]

# Everything in "fastmath" but the promise that no value is infinite or NaN: float clips can hold both.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}


class _CompileNotice(event.Listener):
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("vsfmo."):
            _announce()

    def on_end(self, ended: Any) -> None:
        """Nothing is said when a function is ready."""


@cache
def _announce() -> None:
    if sys.stderr is not None:
        print("vsfmo: compiling for this machine; later runs start at once", file=sys.stderr, flush=True)


@cache
def _listen() -> None:
    event.register("numba:compile", _CompileNotice())


def _compiled(kind: type, function: Callable[..., Any], **more: Any) -> Any:
    _listen()
    options = {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(pipeline_class=SealingCompiler, **options | more)(function)
    compiled.__class__ = kind
    return compiled


class _Helper(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile it once more for each whole number or truth value that is written in a call."""
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


class _Kernel(CPUDispatcher):
    @cached_property
    def _numba_type_(self) -> Any:
        """What another kernel calls: a helper, which costs far less to compile."""
        self._helper = inner(self.py_func)  # a type holds only a weak reference
        return numba.typeof(self._helper)


class _Cache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all of its compiler, which takes longer than loading every kernel."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def _cached(function: Callable[..., Any], *, nogil: bool) -> Any:
    # The cache's file is named after this.
    function.__qualname__ += "_" + digest_of(Path(function.__code__.co_filename))
    compiled = _compiled(_Kernel, function, nogil=nogil)
    # If neither the install nor the user's cache folder can be written, every run compiles.
    with suppress(RuntimeError):
        compiled._cache = _Cache(function)
    return compiled


def kernel[F: Callable[..., Any]](function: F) -> F:
    """Compile `function` with numba on its first call."""
    return cast(F, _cached(function, nogil=True))


def brief[F: Callable[..., Any]](function: F) -> F:
    """A kernel that keeps the GIL, because it is done sooner than it would get the GIL back."""
    return cast(F, _cached(function, nogil=False))


def inner[F: Callable[..., Any]](function: F) -> F:
    """A part of kernels that Python must never call. Without a Python entry point it compiles sooner."""
    return cast(F, _compiled(_Helper, function, no_cpython_wrapper=True))


def inlined[F: Callable[..., Any]](function: F) -> F:
    """An `inner` that is written out in its callers, because numba cannot return a tuple that holds a record."""
    return cast(F, _compiled(_Helper, function, no_cpython_wrapper=True, inline="always"))


def exact[F: Callable[..., Any]](function: F) -> F:
    """An `inner` without fast maths, which rounds as NumPy does."""
    return cast(F, _compiled(_Helper, function, no_cpython_wrapper=True, fastmath=False))


def frozen(array: Array) -> Array:
    """Mark an array read-only, as frames are, so that a kernel is compiled for one type and not two."""
    array.flags.writeable = False
    return array


@intrinsic
def read_only(typing: Any, array: Any) -> Any:
    """`frozen`, inside a kernel."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        context.nrt.incref(builder, array, given[0])
        return given[0]

    return array.copy(readonly=True)(array), generate
