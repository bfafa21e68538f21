"""Compiling hot loops: cached on disk, free of the GIL, and announced the one time that it is slow."""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any, cast

import numba
from numba.core import event
from numpy.typing import NDArray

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


def kernel[F: Callable[..., Any]](function: F) -> F:
    """Compile `function` with numba on its first call."""
    _listen()
    options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # Neither the install nor the user's cache folder can be written, so every run compiles.
        return cast(F, numba.njit(**options)(function))


def frozen(array: Array) -> Array:
    """Mark an array read-only, as frames are, so that a kernel is compiled for one type and not two."""
    array.flags.writeable = False
    return array
