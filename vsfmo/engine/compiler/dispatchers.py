"""Kernels and helpers as numba's dispatchers. Each override says what it gains: python -m benchmarks.compiler"""

import pickle
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from . import cache
from .digests import digest_of
from .linking import SealingCompiler
from .notice import announce

# Everything in "fastmath" but the promise that no value is infinite or NaN: float clips can hold both.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}


class _Helper(CPUDispatcher):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """A helper has no entry point for Python, and numba would jump to address 0."""
        return self.py_func(*args, **kwargs)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile it once more for each whole number or truth value that is written in a call.

        That takes 1.12 times as long.
        """
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


class _Kernel(CPUDispatcher):
    @cached_property
    def _numba_type_(self) -> Any:
        """What another kernel calls: a helper. A cached kernel holds no code that a caller could link to."""
        self._helper = helper_of(self.py_func)  # a type holds only a weak reference
        return numba.typeof(self._helper)


class _Cache(NullCache):
    """numba's own cache stops at a damaged file, ignores a read-only one, and goes stale when a helper changes."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        # Of the source as it is imported. It may be edited or upgraded before the kernel is first called.
        digest_of(Path(function.__code__.co_filename))

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (stored := cache.read(cache.entry_of(self._function, signature))) is None:
            announce()
            return None
        # numba would first import all of its compiler: 0.5 s against 0.02 s.
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(stored))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Code that holds the address of a large array is good for this process alone.
        if not compiled.library.has_dynamic_globals:
            parts = compiled._replace(type_annotation=None)._reduce()
            cache.write(cache.entry_of(self._function, signature), dumps(parts))


def _compiled(kind: type, function: Callable[..., Any], **more: Any) -> Any:
    options = {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(pipeline_class=SealingCompiler, **options | more)(function)
    compiled.__class__ = kind
    return compiled


def helper_of(function: Callable[..., Any], **options: Any) -> Any:
    return function if numba.config.DISABLE_JIT else _compiled(_Helper, function, no_cpython_wrapper=True, **options)


def kernel_of(function: Callable[..., Any], *, nogil: bool) -> Any:
    if numba.config.DISABLE_JIT:
        return function
    compiled = _compiled(_Kernel, function, nogil=nogil)
    compiled._cache = _Cache(function)
    return compiled


def is_kernel(function: Any) -> bool:
    """Not one that is being stepped through."""
    return isinstance(function, _Kernel)
