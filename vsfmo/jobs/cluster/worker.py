"""What a worker does with one range of frames."""

import io
import os
import pickle
import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import vapoursynth as vs

from ...match.match import Match
from ...match.request import Request
from ...match.tables import Block
from ...match.version import ability, version
from ...media.encoding.encode import feed, raw_frames
from ...media.encoding.parts import best_program, part_plan
from ...media.encoding.stream import Stream, prepare
from ...media.system.cache import Cache
from ...media.system.errors import DeliveryError, cause
from ...nodes.host.memory import let_go, manage_cache_size, reuse_pages
from .order import Graph, Order

_WORKING = threading.Lock()  # one range fills VapourSynth's threads


class Task(NamedTuple):
    what: bytes  # a Request to analyse or an Order to encode; pickled, so that it is read after the version is checked
    version: str
    posed: bool  # whether there is a pose network
    folder: Path  # a cache with what is known of the match
    sizes: dict[Path, int]  # of the inputs
    threads: int  # 0 for all that the machine has


class Part(NamedTuple):
    frames: range
    path: Path
    stream: Stream  # of the whole output


def part_in(folder: Path, identity: str, frames: range) -> Path:
    """A task of a job that was cancelled may still finish, so a part's name says whose it is."""
    return folder / f"{identity}-{frames.start:010}.range"


def analysed(task: Task, what: tuple[str, int, range]) -> tuple[int, bytes]:
    """One stage of some frames of the recording in a place. It returns that place, and an entry for a cache."""
    stage, place, frames = what
    with _quietly(task):
        analysis = _opened(task.what, task.folder, task.threads).stage(stage)[place]
        block = Block.joined(list(analysis.measured([frames])))
        let_go()
        return place, analysis.packed(block)


def encoded(task: Task, part: Part) -> int:
    """The part appears whole or not at all. It returns the number of frames."""
    frames, temporary = part.frames, task.folder / f"{secrets.token_hex(6)}.part"
    with _quietly(task):
        if not os.access(task.folder, os.W_OK):
            problem = f"{_name()} cannot write to {task.folder.parent}"
            raise DeliveryError(f"{problem}; put the output on storage that all share")
        order, graph = _built(task.what, part.path.name.partition("-")[0], task.folder, task.threads)
        job = replace(order.job, start=frames.start, end=frames.stop - 1)
        # Tags are those of the whole output's first frame.
        plan = part_plan(replace(part.stream, frames=len(frames)), job.output)
        if plan.container.muxer == "image2":
            temporary.mkdir()
        pictures = raw_frames(*prepare(graph.clip, graph.alpha, job)[:2])
        feed(best_program(plan.stream, job.output, task.folder), plan, pictures, temporary, job.output)
    _flush(temporary)
    if not part.path.exists():
        temporary.rename(part.path)
    return len(frames)


@contextmanager
def _quietly(task: Task) -> Iterator[None]:
    """What there is to say, the command says."""
    _check(task)
    try:
        with _WORKING, redirect_stderr(io.StringIO()):
            yield
    except DeliveryError:
        raise
    except vs.Error as error:
        raise DeliveryError(cause(str(error))) from None


def _name() -> str:
    return f"the worker on {socket.gethostname()}"


def _check(task: Task) -> None:
    worker = _name()
    if version() != task.version:
        raise DeliveryError(f"{worker} has another version of vsfmo; install the same one on every machine")
    if ability()[1] != task.posed:
        raise DeliveryError(
            f"{worker} {'lacks' if task.posed else 'has'} the pose network, unlike this machine, so their results "
            "would differ; run `vsfmo warm` on both"
        )
    for path, size in task.sizes.items():
        if not path.is_file() or path.stat().st_size != size:
            raise DeliveryError(
                f"{worker} does not see {path}; every machine needs the same files under the same names"
            )


@lru_cache(maxsize=1)
def _opened(packed: bytes, folder: Path, threads: int) -> Match:
    """No two analyses have one folder."""
    return _match(pickle.loads(packed), folder, threads)


@lru_cache(maxsize=1)
def _built(packed: bytes, identity: str, folder: Path, threads: int) -> tuple[Order, Graph]:
    """`identity` tells two files of one name apart."""
    order: Order = pickle.loads(packed)
    return order, order.build(_match(order.request, folder, threads))


def _match(request: Request, folder: Path, threads: int) -> Match:
    reuse_pages()
    manage_cache_size()
    if threads:
        vs.core.num_threads = threads
    return Match(request, Cache(folder) if folder.is_dir() else None)


def forget() -> None:
    """A worker that lives on lets go of the source and its frames."""
    _opened.cache_clear()
    _built.cache_clear()


def _flush(path: Path) -> None:
    """After a power cut a part must not be there with less in it."""
    for own in path.iterdir() if path.is_dir() else [path]:
        with own.open("r+b") as file:
            os.fsync(file.fileno())
