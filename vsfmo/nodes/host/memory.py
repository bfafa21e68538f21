"""Keeping the process's memory flat over a whole match."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache

_EVERY = 256  # frames
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_LARGEST_BLOCK = 2**25  # bytes: as far as glibc raises the threshold when it is left to itself


@cache
def _from_libc(name: str) -> Callable[..., int] | None:
    return getattr(ctypes.CDLL(None), name, None) if sys.platform == "linux" else None


def reuse_pages() -> None:
    """For a Dask worker, whose glibc is told to return every freed picture. That costs an eighth of the time."""
    if mallopt := _from_libc("mallopt"):
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_BLOCK)
        mallopt(_M_TRIM_THRESHOLD, 2 * _LARGEST_BLOCK)


def give_back(n: int) -> None:
    """Now and then, return freed pages to the system.

    Decoding alone fragments glibc's heap by about 300 kB a frame at 1080p, and glibc keeps those pages.
    """
    if (n + 1) % _EVERY == 0 and (trim := _from_libc("malloc_trim")):
        trim(0)
