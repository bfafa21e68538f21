"""Which segments of a track are accepted, from what the verdict's network says of each of its candidates."""

from typing import NamedTuple

import numpy as np

from ...compiler.jit import inner, kernel
from ...maths.arrays import Integers, Record, RecordTable, Singles
from ...maths.numerics import size
from ...search.candidates import CandidateTable
from ..linking.assembly import Tracks
from ..linking.candidate_window import CandidateWindow, velocity

# What the network gives log odds of: a ball in flight, that it is no stray, and that it is the one before it too.
OBJECT, IN_PLAY, SAME = range(3)
BEYOND = 2  # steps past its ends that a track's ball is looked for
# Log odds under the threshold at which a track is still fitted: any, and one of streaks. rescore.py has the last word.
_BENEFIT = 1.0, 2.0
_STREAKY = 0.7  # half their length, in radii
_IN_PLAY = 0.6  # the chance that a ball is no stray, over the part of its track that is fitted
_LEAP = -0.7  # log odds of being the same ball, under which a track is cut
# Nothing beyond a track's end bears it out. It is cut off if it has little bustle around it, and takes a change of
# velocity of so many times the speed and so many radii more: a hit without a player.
_DESERTED, _KICK = 8.0, (1.5, 2.0)
# An end with these log odds is kept all the same if its two links span more steps than this, which can hide a player.
_CLEAR, _ROOM = 1.0, 3
_DOUBTED = 2  # candidates in a row that may be passed over without ending a track


# Where a track starts and ends among the entries; log odds that it is a ball at step 0; and its standing against other
# tracks, from many frames, so that the best one stays the same. A stray looks like a flake or a reflection.
SEGMENT = np.dtype([("start", np.int64), ("end", np.int64), ("odds", float), ("standing", float), ("stray", np.int64)])
type SegmentRecord = Record
type SegmentTable = RecordTable


class Segments(NamedTuple):
    """Tracks, with the entries of each by rising step."""

    steps: Integers
    found: CandidateTable  # candidates, with centres in the coordinates of step 0
    segments: SegmentTable


@kernel
def accepted_segments(
    window: CandidateWindow,
    tracks: Tracks,
    nodes: Integers,
    bounds: Integers,
    said: Singles,
    doubt: float,
) -> Segments:
    """Those that have step 0 in them or beside them. `bounds` divides `nodes` into tracks."""
    steps = np.empty(len(nodes), np.int64)
    found = np.empty(len(nodes), window.found.dtype)
    segments = np.zeros(len(nodes), SEGMENT)
    count = 0
    used = 0
    for track in range(len(bounds) - 1):
        own = nodes[bounds[track] : bounds[track + 1]]
        told = said[bounds[track] : bounds[track + 1]]
        benefit = _BENEFIT[int(_of_streaks(window, own))]
        accepted, starts = _divided(told, doubt - benefit)
        for index in range(len(starts) - 1):
            segment = _trimmed(window, own, accepted[starts[index] : starts[index + 1]])
            near = window.steps[own[segment[0]]] <= BEYOND and window.steps[own[segment[-1]]] >= -BEYOND
            if len(segment) < 2 or not near:
                continue
            segments[count]["start"], segments[count]["end"] = used, used + len(segment)
            segments[count]["odds"] = _odds_at_zero(window, tracks, own, told, segment)
            segments[count]["stray"] = _is_stray(told, segment)
            for member in segment:
                steps[used] = window.steps[own[member]]
                found[used] = window.found[own[member]]
                found[used]["centre"] = window.places[own[member]]
                segments[count]["standing"] += told[member, OBJECT]
                used += 1
            count += 1
    return Segments(steps, found, segments[:count])


@inner
def _divided(said: Singles, least: float) -> tuple[Integers, Integers]:
    """The places in `said` of the entries above `least`, and where each run of them starts and the last one ends."""
    accepted = np.empty(len(said), np.int64)
    starts = np.empty(len(said) + 1, np.int64)
    count = 0
    runs = 0
    for index in range(len(said)):
        if said[index, OBJECT] > least:
            if count == 0 or _is_cut(said, accepted[count - 1], index):
                starts[runs] = count
                runs += 1
            accepted[count] = index
            count += 1
    starts[runs] = count
    return accepted, starts[: runs + 1]


@inner
def _of_streaks(window: CandidateWindow, nodes: Integers) -> bool:
    odds = spare = 0.0
    for node in nodes:
        odds += window.found[node]["odds"]
        spare += size(window.found[node]["half"]) - _STREAKY * window.found[node]["radius"]
    return odds > 0 and spare > 0


@inner
def _is_cut(said: Singles, last: int, index: int) -> bool:
    """Between two accepted entries."""
    return index - last > _DOUBTED + 1 or (index - last == 1 and said[index, SAME] < _LEAP)


@inner
def _trimmed(window: CandidateWindow, nodes: Integers, segment: Integers) -> Integers:
    if len(segment) < 3:
        return segment
    first = _hit_by_nobody(window, nodes[segment[2]], nodes[segment[1]], nodes[segment[0]])
    last = len(segment) - first > 2 and _hit_by_nobody(
        window, nodes[segment[-3]], nodes[segment[-2]], nodes[segment[-1]]
    )
    return segment[int(first) : len(segment) - int(last)]


@inner
def _hit_by_nobody(window: CandidateWindow, inmost: int, middle: int, end: int) -> bool:
    usual = velocity(window, inmost, middle)
    one, last = window.found[middle], window.found[end]
    kicked = size(velocity(window, middle, end) - usual) > _KICK[0] * size(usual) + _KICK[1] * one["radius"]
    excused = abs(window.steps[end] - window.steps[inmost]) > _ROOM and last["odds"] > _CLEAR
    excused |= not window.first < window.steps[end] < window.last  # the shot ends there, and not the track
    return bool(kicked and not excused and max(one["bustle"], last["bustle"]) < _DESERTED)


@inner
def _odds_at_zero(window: CandidateWindow, tracks: Tracks, nodes: Integers, said: Singles, segment: Integers) -> float:
    """No better than those of the entries beside step 0, or of the path between them."""
    before, after = segment[0], segment[-1]
    for index in range(len(segment)):
        before = segment[index] if window.steps[nodes[segment[index]]] <= 0 else before
        after = segment[-1 - index] if window.steps[nodes[segment[-1 - index]]] >= 0 else after
    odds = float(min(said[before, OBJECT], said[after, OBJECT]))
    for node in nodes[before + 1 : after + 1]:
        odds = min(odds, tracks.traceable[node])
    return odds


@inner
def _is_stray(said: Singles, segment: Integers) -> bool:
    """A flake or a reflection is one all along, so the whole track decides, and a ball loses nothing by this."""
    spare = 0.0
    for index in segment:
        spare += 1 + np.tanh(said[index, IN_PLAY] / 2) - _IN_PLAY * (1 + np.tanh(said[index, OBJECT] / 2))
    return spare < 0
