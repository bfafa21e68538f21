"""Compiling a list of kernels before they are needed, on all cores."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from . import cache
from .dispatchers import is_kernel
from .notice import announce
from .workers import Worker

_SECONDS_A_WORKER = 5.0  # of compiling, at least. A worker takes about two to start.
_TICK = 0.5  # seconds. On Windows a wait without an end cannot be interrupted.
_BAR = "kernels: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


class Wanted(NamedTuple):
    """A kernel, and numba's types for the arguments of one way of calling it."""

    kernel: Any
    signature: tuple[Any, ...]
    seconds: float  # roughly, to compile it: the longest start first, and the progress bar counts these

    @property
    def entry(self) -> cache.Entry:
        return cache.entry_of(self.kernel.py_func, self.signature)


def missing(wanted: Iterable[Wanted]) -> list[Wanted]:
    """Those that would have to be compiled, the longest first."""
    unloaded = (one for one in wanted if is_kernel(one.kernel) and one.signature not in one.kernel.signatures)
    return sorted(
        (one for one in dict.fromkeys(unloaded) if cache.read(one.entry) is None), key=lambda one: -one.seconds
    )


def warm(wanted: Iterable[Wanted], *, logged: bool) -> None:
    """A terminal gets a progress bar. With `logged`, a log gets an occasional line of it too."""
    if not (due := missing(wanted)):
        return
    announce()
    terminal = bool(sys.stderr and sys.stderr.isatty())
    hidden = sys.stderr is None or not (terminal or logged)
    total = sum(one.seconds for one in due)
    pace = {"mininterval": _TICK if terminal else 10, "miniters": 0, "smoothing": 0}
    with tqdm(total=total, bar_format=_BAR, disable=hidden, **pace) as bar:

        def tick() -> None:
            due[:] = missing(due)
            bar.update(min(total - sum(one.seconds for one in due), total) - bar.n)

        with _taking_turns(tick):
            _in_workers(missing(due), tick)
            # What a worker could not do is done here, where an error can be seen.
            for one in missing(due):
                one.kernel.compile(one.signature)
                tick()
        tick()


@contextmanager
def _taking_turns(tick: Callable[[], None]) -> Iterator[None]:
    """Wait while another process fills this cache with all cores. Where there is no lock, nobody waits."""
    # Its import takes as long as loading a dozen kernels.
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        for folder in cache.folders(Path(__file__)):
            with suppress(OSError, NotImplementedError):
                lock = FileLock(folder / "compiling.lock")
                while not lock.is_locked:
                    with suppress(Timeout):
                        stack.enter_context(lock.acquire(_TICK))
                    tick()
                break
        yield


def _in_workers(due: list[Wanted], tick: Callable[[], None]) -> None:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    total = sum(one.seconds for one in due)
    # Nothing ends before the longest one does, so more workers than that would only take memory.
    count = min(cores, len(due), 1 + int(total / max(due[0].seconds, _SECONDS_A_WORKER))) if due else 0
    waiting = deque(due)
    workers = list[Worker]()

    def work(worker: Worker) -> None:
        with suppress(IndexError):
            while worker.compile(*waiting.popleft()[:2]):
                pass

    with ThreadPoolExecutor(cores) as pool:
        try:
            with suppress(OSError):
                for _ in range(count):
                    workers.append(Worker())
            running = [pool.submit(work, worker) for worker in workers]
            while wait(running, _TICK).not_done:
                tick()
        finally:
            for worker in workers:
                worker.stop()
