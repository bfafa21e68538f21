"""Analysing those frames of a match that are not known yet, here or on workers."""

import tempfile
from collections.abc import Generator, Sequence
from contextlib import closing
from itertools import groupby, repeat
from pathlib import Path

from ..match.analysis import SPAN
from ..match.match import Match
from ..match.request import FLIGHTS, OBJECTS, PLAYERS
from ..match.tables import Block
from ..media.encoding.encode import progress
from ..media.system.errors import notice
from ..media.system.files import workspace
from ..media.system.inputs import check_inputs
from ..nodes.host.memory import let_go
from ..nodes.weights.networks import pose_network
from .cluster.cluster import Cluster, run_all
from .cluster.ranges import split, task_for
from .cluster.worker import analysed

type Gap = tuple[int, range]  # a recording's place among the match's, and frames of that recording

_SHORTEST = 1500  # frames of a worker's range, since the ball and the people are sought in hundreds more around it


def is_analysed(match: Match, stage: str, parts: Sequence[range]) -> bool:
    return not _gaps(match, stage, parts)


def measure(match: Match, stage: str, parts: Sequence[range], cluster: Cluster | None, output: Path | None) -> None:
    """Workers on other machines get the indexes through a folder beside the `output`, or else make their own."""
    follows = stage == PLAYERS and not match.request.tracks
    if follows and not is_analysed(match, stage, parts):
        measure(match, FLIGHTS, parts, cluster, output)
    gaps = _gaps(match, stage, parts)
    if not gaps:
        return
    total = sum(map(len, _merged(parts, match.footage.clip.num_frames)))
    known = total - sum(len(frames) for _, frames in gaps)
    if known and not follows:
        notice(f"resuming: {known} of {total} frames are analysed already")
    done = _on_workers(match, stage, gaps, cluster, output) if cluster else _here(match, stage, gaps)
    with closing(done):
        for _ in progress(done, total, "people" if follows else "analysis", known):
            pass


def first_pass(match: Match) -> list[range]:
    """The breaks of all the recordings."""
    breaks, count = [], len(match.recordings)
    for place in progress(range(count), count, "first pass", unit="files"):
        breaks += match.breaks(place)
        let_go()
    return breaks


def _merged(parts: Sequence[range], frames: int) -> list[range]:
    """In order, within the match, and without overlaps."""
    merged: list[range] = []
    for part in sorted(parts, key=lambda part: part.start):
        if merged and part.start <= merged[-1].stop:
            part = range(merged[-1].start, max(merged.pop().stop, part.stop))
        merged.append(part)
    return [range(max(part.start, 0), min(part.stop, frames)) for part in merged]


def _gaps(match: Match, stage: str, parts: Sequence[range]) -> list[Gap]:
    return [
        (place, gap)
        for place, (recording, analysis) in enumerate(zip(match.recordings, match.stage(stage)))
        for part in _merged([_within(part, recording.frames) for part in parts], len(recording.frames))
        for gap in analysis.missing(part)
    ]


def _within(part: range, recording: range) -> range:
    return range(part.start - recording.start, part.stop - recording.start)


def _keep(match: Match, stage: str, place: int, block: Block) -> None:
    check_inputs()
    match.stage(stage)[place].keep(block)
    if stage == FLIGHTS and not match.request.tracks:
        match.stage(OBJECTS)[place].keep(block.without_flights())
        for part in block.searched() if pose_network() else [block]:
            match.stage(PLAYERS)[place].keep(part)


def _here(match: Match, stage: str, gaps: Sequence[Gap]) -> Generator[None, None, None]:
    """It yields for each frame. What is done is kept, however it ends."""
    for place, own in groupby(gaps, lambda gap: gap[0]):
        done: list[Block] = []
        try:
            for block in match.stage(stage)[place].measured(frames for _, frames in own):
                if done and (len(done) == SPAN or block.frames.start != done[-1].frames.stop):
                    _keep(match, stage, place, Block.joined(done))
                    done = []
                done.append(block)
                yield
        finally:
            if done:
                _keep(match, stage, place, Block.joined(done))
        let_go()


def _on_workers(
    match: Match, stage: str, gaps: Sequence[Gap], cluster: Cluster, output: Path | None
) -> Generator[None, None, None]:
    ranges = [(stage, place, own) for place, frames in gaps for own in split(frames, _SHORTEST)]
    with workspace(output or Path(tempfile.gettempdir(), "analysis")) as shared:
        task = task_for(match.request.portable(), match, match.inputs, shared, cluster)
        for place, entry in run_all(cluster, analysed, task, ranges):
            block = match.stage(stage)[place].unpacked(entry)
            _keep(match, stage, place, block)
            yield from repeat(None, len(block.frames))
