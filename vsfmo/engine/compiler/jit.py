"""The decorators that compile a function. docs/contributing.md shows how to write and debug one."""

import os
from collections.abc import Callable
from typing import Any, cast

from .dispatchers import helper_of, kernel_of

# Names of kernels that run as plain Python, with their helpers, so that a debugger can step through them.
_STEPPED = os.environ.get("VSFMO_STEP", "").replace(",", " ").split()


def _entry(function: Callable[..., Any], *, nogil: bool) -> Any:
    return helper_of(function) if function.__name__ in _STEPPED else kernel_of(function, nogil=nogil)


def kernel[F: Callable[..., Any]](function: F) -> F:
    """A function that Python calls as machine code. It is kept on disk, and runs without the GIL."""
    return cast(F, _entry(function, nogil=True))


def brief[F: Callable[..., Any]](function: F) -> F:
    """A kernel that keeps the GIL, because it is done sooner than it would get the GIL back."""
    return cast(F, _entry(function, nogil=False))


def inner[F: Callable[..., Any]](function: F) -> F:
    """A helper, which is compiled into the kernels that call it. Called from Python, it runs as Python."""
    return cast(F, helper_of(function))


def inlined[F: Callable[..., Any]](function: F) -> F:
    """An `inner` that is written out in its callers, because numba cannot return a tuple that holds a record."""
    return cast(F, helper_of(function, inline="always"))


def exact[F: Callable[..., Any]](function: F) -> F:
    """An `inner` without fast maths, which rounds as NumPy does."""
    return cast(F, helper_of(function, fastmath=False))
