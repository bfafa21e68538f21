"""Keeping the process's memory flat over a whole match."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache

_EVERY = 64  # frames


@cache
def _malloc_trim() -> Callable[[int], int] | None:
    return getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


def give_back(n: int) -> None:
    """Now and then, return freed pages to the system.

    Decoding alone fragments glibc's heap by about 300 kB a frame at 1080p, and glibc keeps those pages.
    """
    if n % _EVERY == 0 and (trim := _malloc_trim()):
        trim(0)
