"""Keeping the process's memory flat over a whole match, and VapourSynth's limit on it high enough."""

import ctypes
import gc
import math
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from weakref import WeakKeyDictionary

import vapoursynth as vs

from .notices import warn

_EVERY = 256  # frames
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_LARGEST_BLOCK = 2**25  # bytes: as far as glibc raises the threshold when it is left to itself
_MOST_OF_THE_MACHINE = 0.75  # of its memory, that a command lets the caches have
_FULL = 0.95  # of the limit
_MEGABYTE = 2**20


@dataclass
class _Caches:
    """Of one core."""

    held: float = 0.0  # bytes, at most: caches that follow each other can share their frames
    managed: bool = False
    warned: bool = False


_caches: WeakKeyDictionary[vs.Core, _Caches] = WeakKeyDictionary()


def _own() -> _Caches:
    return _caches.setdefault(vs.core.core, _Caches())


def count_cache(clip: vs.VideoNode, frames: int) -> None:
    """One of a fixed size."""
    layout = clip.format
    planes = 1 + (layout.num_planes - 1) / 2 ** (layout.subsampling_w + layout.subsampling_h)
    _own().held += frames * clip.width * clip.height * planes * layout.bytes_per_sample


def manage_cache_size() -> None:
    """For a command. In a script `core.max_cache_size` is the user's to set."""
    _own().managed = True


def check_cache_size() -> None:
    """Above its limit VapourSynth empties even the fixed caches, and every frame is then made many times over."""
    core = vs.core.core
    if core.used_cache_size < _FULL * _MEGABYTE * core.max_cache_size:
        return
    own = _own()
    needed = math.ceil(own.held / _MEGABYTE)
    if own.managed and (allowed := min(needed, _most_megabytes())) > core.max_cache_size:
        core.max_cache_size = allowed
    elif needed > core.max_cache_size and not own.warned:
        own.warned = True
        advice = "use a smaller picture, or more memory" if own.managed else f"set core.max_cache_size = {needed}"
        problem = f"these filters keep up to {needed} MB of frames, and the limit is {core.max_cache_size} MB"
        warn(f"{problem}, which can be ten times slower; {advice}")


def _most_megabytes() -> float:
    with suppress(AttributeError, ValueError, OSError):
        return int(_MOST_OF_THE_MACHINE * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / _MEGABYTE)
    return math.inf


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
    if (n + 1) % _EVERY == 0:
        _trim()


def let_go() -> None:
    """Of graphs that are no longer used, with their frames. Their callbacks form cycles, which Python finds late."""
    gc.collect()
    vs.core.clear_cache()
    _trim()


def _trim() -> None:
    if trim := _from_libc("malloc_trim"):
        trim(0)
