"""Which parts of a track are believed, from what the verdict's network says of each of its candidates."""

from typing import NamedTuple

import numpy as np

from ..model.jit import Array, inner, kernel
from ..model.numerics import size
from .assembly import Tracks
from .stretch import Stretch, is_triple, velocity

# What the network gives log odds of: a ball in flight, that it is no stray, and that it is the one before it too.
OBJECT, IN_PLAY, SAME = range(3)
BEYOND = 2  # steps past its ends that a track's ball is looked for
# Log odds under the threshold at which a track is still fitted: any, one of streaks, and any in a shot of three
# frames. sift.py has the last word.
_BENEFIT = 1.0, 2.0, 5.0
_STREAKY = 0.7  # half their length, in radii
_IN_PLAY = 0.6  # the chance that a ball is no stray, over the part of its track that is fitted
_LEAP = -0.7  # log odds of being the same ball, under which a track is cut
_DASH = 2.0, 3.0  # and one that goes so many times its speed on both sides, and so many radii more, in a step
# Nothing beyond a track's end bears it out. It is cut off if it has little bustle around it, and takes a change of
# velocity of so many times the speed and so many radii more: a hit without a player.
_DESERTED, _KICK = 8.0, (1.5, 2.0)
# An end with these log odds is kept all the same if its two links span more steps than this, which can hide a player.
_CLEAR, _ROOM = 1.0, 3
_DOUBTED = 2  # candidates in a row that may be passed over without ending a track


# Where a track starts and ends among the entries; log odds that it is a ball at step 0; and its standing against other
# tracks, from many frames, so that the best one stays the same.
PART = np.dtype([("start", np.int64), ("end", np.int64), ("odds", np.float64), ("standing", np.float64)])


class Believed(NamedTuple):
    """Tracks, with the entries of each by rising step."""

    steps: Array
    found: Array  # candidates, with centres in the coordinates of step 0
    parts: Array


@kernel
def believed_parts(
    stretch: Stretch, tracks: Tracks, nodes: Array, bounds: Array, said: Array, doubt: float, in_play: bool
) -> Believed:
    """Those that have step 0 in them or beside them. `bounds` divides `nodes` into tracks."""
    steps, found = np.empty(len(nodes), np.int64), np.empty(len(nodes), stretch.found.dtype)
    parts, count, used = np.zeros(len(nodes), PART), 0, 0
    for track in range(len(bounds) - 1):
        own, told = nodes[bounds[track] : bounds[track + 1]], said[bounds[track] : bounds[track + 1]]
        benefit = _BENEFIT[2 if is_triple(stretch) else int(_of_streaks(stretch, own))]
        believed, starts = _divided(stretch, own, told, doubt - benefit)
        for index in range(len(starts) - 1):
            part = _trimmed(stretch, own, believed[starts[index] : starts[index + 1]])
            near = stretch.steps[own[part[0]]] <= BEYOND and stretch.steps[own[part[-1]]] >= -BEYOND
            if len(part) < 2 or not near or (in_play and _is_stray(told, part)):
                continue
            parts[count]["start"], parts[count]["end"] = used, used + len(part)
            parts[count]["odds"] = _odds_at_zero(stretch, tracks, own, told, part)
            for member in part:
                steps[used], found[used] = stretch.steps[own[member]], stretch.found[own[member]]
                found[used]["centre"] = stretch.places[own[member]]
                parts[count]["standing"] += told[member, IN_PLAY if in_play else OBJECT]
                used += 1
            count += 1
    return Believed(steps, found, parts[:count])


@inner
def _divided(stretch: Stretch, nodes: Array, said: Array, least: float) -> tuple[Array, Array]:
    """The places in `nodes` of the entries above `least`, and where each run of them starts and the last one ends."""
    believed, starts, count, runs = np.empty(len(nodes), np.int64), np.empty(len(nodes) + 1, np.int64), 0, 0
    for index in range(len(nodes)):
        if said[index, OBJECT] > least:
            if count == 0 or _is_cut(stretch, nodes, said, believed[count - 1], index):
                starts[runs] = count
                runs += 1
            believed[count] = index
            count += 1
    starts[runs] = count
    return believed, starts[: runs + 1]


@inner
def _of_streaks(stretch: Stretch, nodes: Array) -> bool:
    odds = spare = 0.0
    for node in nodes:
        odds += stretch.found[node]["odds"]
        spare += size(stretch.found[node]["half"]) - _STREAKY * stretch.found[node]["radius"]
    return odds > 0 and spare > 0


@inner
def _is_cut(stretch: Stretch, nodes: Array, said: Array, last: int, index: int) -> bool:
    """Between two believed entries."""
    for reached in range(max(last + 1, 2), min(index + 1, len(nodes) - 1)):
        if _dashes(stretch, nodes[reached - 2 : reached + 2]):
            return True
    return index - last > _DOUBTED + 1 or (index - last == 1 and said[index, SAME] < _LEAP)


@inner
def _dashes(stretch: Stretch, four: Array) -> bool:
    """A step that is much faster than the ones before and after it would take two hits."""
    beside = max(size(velocity(stretch, four[0], four[1])), size(velocity(stretch, four[2], four[3])))
    return size(velocity(stretch, four[1], four[2])) > _DASH[0] * beside + _DASH[1] * stretch.found[four[1]]["radius"]


@inner
def _trimmed(stretch: Stretch, nodes: Array, part: Array) -> Array:
    if len(part) < 3:
        return part
    first = _hit_by_nobody(stretch, nodes[part[2]], nodes[part[1]], nodes[part[0]])
    last = len(part) - first > 2 and _hit_by_nobody(stretch, nodes[part[-3]], nodes[part[-2]], nodes[part[-1]])
    return part[int(first) : len(part) - int(last)]


@inner
def _hit_by_nobody(stretch: Stretch, inmost: int, middle: int, end: int) -> bool:
    usual, one, last = velocity(stretch, inmost, middle), stretch.found[middle], stretch.found[end]
    kicked = size(velocity(stretch, middle, end) - usual) > _KICK[0] * size(usual) + _KICK[1] * one["radius"]
    excused = abs(stretch.steps[end] - stretch.steps[inmost]) > _ROOM and last["odds"] > _CLEAR
    excused |= not stretch.first < stretch.steps[end] < stretch.last  # the shot ends there, and not the track
    return bool(kicked and not excused and max(one["bustle"], last["bustle"]) < _DESERTED)


@inner
def _odds_at_zero(stretch: Stretch, tracks: Tracks, nodes: Array, said: Array, part: Array) -> float:
    """No better than those of the entries beside step 0, or of the path between them."""
    before, after = part[0], part[-1]
    for index in range(len(part)):
        before = part[index] if stretch.steps[nodes[part[index]]] <= 0 else before
        after = part[-1 - index] if stretch.steps[nodes[part[-1 - index]]] >= 0 else after
    odds = float(min(said[before, OBJECT], said[after, OBJECT]))
    for node in nodes[before + 1 : after + 1]:
        odds = min(odds, tracks.traceable[node])
    return odds


@inner
def _is_stray(said: Array, part: Array) -> bool:
    """A flake or a reflection is one all along, so the whole track decides, and a ball loses nothing by this."""
    spare = 0.0
    for index in part:
        spare += 1 + np.tanh(said[index, IN_PLAY] / 2) - _IN_PLAY * (1 + np.tanh(said[index, OBJECT] / 2))
    return spare < 0
