"""What a worker does with one range of frames."""

import io
import json
import os
import pickle
import secrets
import socket
import threading
from contextlib import redirect_stderr
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import vapoursynth as vs

from ...nodes.host.memory import manage_cache_size, reuse_pages
from ..encoding.encode import feed, raw_frames
from ..encoding.parts import best_program, part_plan
from ..encoding.stream import Stream, prepare
from ..sources.source import open_source
from ..system.errors import DeliveryError, cause
from ..tracks.export import pictures
from .order import Graph, Order, version

_BUILDING = threading.Lock()


class Task(NamedTuple):
    order: bytes  # pickled, so that it is not read before the version is checked
    version: str
    folder: Path
    sizes: dict[Path, int]  # of the inputs
    stream: Stream | None  # None for tracks
    threads: int  # 0 for all that the machine has


def part_in(folder: Path, first: int) -> Path:
    return folder / f"{first:010}.range"


def work(task: Task, frames: range) -> int:
    """The part appears whole or not at all. It returns the number of frames."""
    _check(task)
    temporary = task.folder / f"{secrets.token_hex(6)}.part"
    try:
        with _BUILDING, redirect_stderr(io.StringIO()):
            order, graph = _built(task.order, task.folder, task.threads)
            job = replace(order.job, start=frames.start, end=frames.stop - 1)
            prepared = task.stream and prepare(graph.clip, graph.alpha, job)
        if task.stream and prepared:
            # Tags are those of the whole output's first frame.
            plan = part_plan(replace(task.stream, frames=len(frames)), job.output)
            if plan.container.muxer == "image2":
                temporary.mkdir()
            feed(
                best_program(plan.stream, job.output, task.folder),
                plan,
                raw_frames(*prepared[:2]),
                temporary,
                job.output,
            )
        else:
            with temporary.open("w", encoding="utf-8") as file:
                own = pictures(graph.clip[frames.start : frames.stop].frames(), frames.start)
                file.writelines(json.dumps(picture) + "\n" for picture in own)
        _flush(temporary)
        if not part_in(task.folder, frames.start).exists():
            temporary.rename(part_in(task.folder, frames.start))
    except vs.Error as error:
        raise DeliveryError(cause(str(error))) from None
    return len(frames)


def _check(task: Task) -> None:
    worker = f"the worker on {socket.gethostname()}"
    if version() != task.version:
        raise DeliveryError(f"{worker} has another version of vsfmo; install the same one on every machine")
    for path, size in task.sizes.items():
        if not path.is_file() or path.stat().st_size != size:
            raise DeliveryError(
                f"{worker} does not see {path}; every machine needs the same files under the same names"
            )
    if not os.access(task.folder, os.W_OK):
        raise DeliveryError(f"{worker} cannot write to {task.folder.parent}; put the output on storage that all share")


@lru_cache(maxsize=1)
def _built(packed: bytes, folder: Path, threads: int) -> tuple[Order, Graph]:
    """What the source has to say, the command has said already."""
    order: Order = pickle.loads(packed)
    reuse_pages()
    manage_cache_size()
    if threads:
        vs.core.num_threads = threads
    return order, order.build(open_source(order.source, order.rate, folder), order.given)


def forget() -> None:
    """A worker that lives on lets go of the source and its frames."""
    _built.cache_clear()


def _flush(path: Path) -> None:
    """After a power cut a part must not be there with less in it."""
    for own in path.iterdir() if path.is_dir() else [path]:
        with own.open("r+b") as file:
            os.fsync(file.fileno())
