"""A job in ranges: which are done, having the rest done, and putting them together."""

import pickle
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, pairwise
from pathlib import Path

from ...match.match import Match
from ...match.request import Request
from ...match.version import ability
from ...media.encoding.companions import Companions
from ...media.encoding.encode import deliver_pictures, picture_in, picture_names, planned, progress
from ...media.encoding.parts import join
from ...media.encoding.stream import Stream, frame_range, prepare
from ...media.system.cache import Cache, digest
from ...media.system.errors import DeliveryError, notice
from ...media.system.hidden import hidden_beside
from ...media.system.inputs import changed_input, identity_of
from .cluster import Cluster, run_all
from .order import Graph, Order
from .worker import Part, Task, encoded, part_in

# Each range reads some frames around it for nothing, and is what a crash costs.
_SHORTEST, _LONGEST, _WANTED = 25, 1800, 12  # frames of a range, and ranges of a short job


def split(frames: range, shortest: int = _SHORTEST) -> list[range]:
    """The same for any number of workers, so that a job can be resumed with another."""
    count = max(-(-len(frames) // _LONGEST), min(len(frames) // shortest, _WANTED), 1)
    bounds = [frames.start + len(frames) * k // count for k in range(count + 1)]
    return [range(*pair) for pair in pairwise(bounds)]


def folder_for(output: Path) -> Path:
    """Where a job's parts wait."""
    return hidden_beside(output, ".job")


def task_for(what: Request | Order, match: Match, inputs: Sequence[Path], folder: Path, cluster: Cluster) -> Task:
    """The workers find in `folder` what is known of the match."""
    match.share(Cache(folder))
    sizes = {path.absolute(): path.stat().st_size for path in inputs}
    return Task(pickle.dumps(what), *ability(), folder, sizes, cluster.threads)


def _identity(order: Order, inputs: Sequence[Path]) -> str:
    """It changes with all that the frames depend on."""
    job = order.job
    form = job.codec, job.phones, job.start, job.end
    return digest(ability(), order.build, order.request, form, list(map(identity_of, inputs)))


@contextmanager
def _finished(
    order: Order, match: Match, inputs: Sequence[Path], ranges: list[range], stream: Stream, cluster: Cluster
) -> Iterator[dict[range, Path]]:
    """Every range's part. They are kept beside the output until the block has succeeded."""
    output = order.job.output
    folder = folder_for(output)
    stamp = folder / _identity(order, inputs)
    try:
        if folder.exists() and not stamp.exists():
            notice("the input, an option or vsfmo has changed since this job was interrupted, so it starts afresh")
            shutil.rmtree(folder, ignore_errors=True)
        parts = {frames: part_in(folder, stamp.name, frames) for frames in ranges}
        resumes = stamp.exists()
        left = [Part(frames, part, stream) for frames, part in parts.items() if not part.exists()]
        if resumes:
            notice(f"resuming: {len(ranges) - len(left)} of {len(ranges)} ranges are done")
        folder.mkdir(exist_ok=True)
        stamp.touch()
    except OSError as error:
        raise DeliveryError(f"cannot write {output}: {error.strerror or error}") from error
    try:
        task = task_for(order, match, inputs, folder, cluster)
        total = sum(map(len, ranges))
        done = chain.from_iterable(map(range, run_all(cluster, encoded, task, left))) if left else iter(())
        for _ in progress(done, total, output.name, total - sum(len(own.frames) for own in left)):
            pass
        yield parts
    except BaseException as error:
        if not changed_input() and any(part.exists() for part in parts.values()):
            error.add_note(f"finished ranges are kept in {folder}, and the same command resumes")
        else:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    shutil.rmtree(folder, ignore_errors=True)


def write_in_ranges(
    order: Order, match: Match, inputs: Sequence[Path], graph: Graph, companions: Companions, cluster: Cluster
) -> None:
    """The sound is done here, once."""
    job = order.job
    stream = prepare(graph.clip, graph.alpha, order.job)[2]
    with planned(stream, job, companions) as (plan, program, folder):
        names = picture_names(stream, job, companions) if plan.container.muxer == "image2" else None
        ranges = split(range(graph.clip.num_frames)[frame_range(graph.clip, job)])
        with _finished(order, match, inputs, ranges, stream, cluster) as parts:
            if names is None:
                join(program, plan, parts, folder, job)
            else:
                made = [picture_in(part, plan).file(n) for frames, part in parts.items() for n in range(len(frames))]
                deliver_pictures(made, names, plan, job)
