"""The folder that a run works in, and its worker processes. A file there is whole or absent, so a run can resume."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
import vapoursynth as vs

from ..engine.maths.weights import Weights
from ..media.encoding.encode import progress
from ..media.system.processes import deaf_children
from ..nodes.host.memory import reuse_pages

type Mapper = Callable[[Callable[[Any], Any], Iterable[Any], str], list[Any]]


class Run(NamedTuple):
    folder: Path
    seed: int
    size: float  # 1 for the usual number of takes and steps
    onward: bool  # from weights that are trained already

    def random(self, name: str) -> np.random.Generator:
        """Its own for each name, so that nothing depends on the order of the work."""
        return np.random.default_rng([self.seed, *name.encode(errors="replace")])

    def part(self, name: str) -> Path:
        (self.folder / name).mkdir(exist_ok=True)
        return self.folder / name


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    temporary = path.with_name(f"{path.name}.part")
    yield temporary
    temporary.replace(path)


def save_arrays(path: Path, **arrays: Any) -> None:
    with whole(path) as temporary, temporary.open("wb") as file:
        np.savez(file, **arrays)


@lru_cache(maxsize=1)
def weights_in(path: Path) -> Weights:
    return Weights.read(path)


@contextmanager
def workers() -> Iterator[Mapper]:
    """It gives a function like `map`, which also takes a name for the progress bar."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    pool = ProcessPoolExecutor(cores, get_context("spawn"), _one_thread)

    def in_parallel(function: Callable[[Any], Any], jobs: Iterable[Any], name: str) -> list[Any]:
        jobs = list(jobs)
        with deaf_children():
            results = pool.map(function, jobs)
        return list(progress(results, len(jobs), name, unit="clips"))

    try:
        yield in_parallel
    finally:
        pool.shutdown(cancel_futures=True)


def _one_thread() -> None:
    cv2.setNumThreads(1)
    reuse_pages()
    vs.core.num_threads = 1
    vs.core.max_cache_size = 1500
