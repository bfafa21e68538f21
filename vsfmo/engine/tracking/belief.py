"""Which parts of a track are believed, from what the verdict's network says of each of its candidates."""

import numpy as np

from ..model.jit import Array, inner
from .assembly import Tracks
from .stretch import Stretch, size

# What the network gives log odds of: a ball in flight, that it is no stray, and that it is the one before it too.
OBJECT, IN_PLAY, SAME = range(3)
BEYOND = 2  # steps past its ends that a track's ball is looked for
# Log odds under the threshold at which a track is still fitted: any, and one of streaks. sift.py has the last word.
_BENEFIT = 1.0, 2.0
_STREAKY = 0.7  # half their length, in radii
_IN_PLAY = 0.6  # the chance that a ball is no stray, over the part of its track that is fitted
_LEAP = -0.7  # log odds of being the same ball, under which a track is cut
_DASH = 2.0, 3.0  # and one that goes so many times its speed on both sides, and so many radii more, in a step
_DOUBTED = 2  # candidates in a row that may be passed over without ending a track


@inner
def believed_parts(
    stretch: Stretch, tracks: Tracks, nodes: Array, bounds: Array, said: Array, doubt: float, in_play: bool
) -> tuple[Array, Array, Array]:
    """Of the parts that have step 0 in them or beside them: all their steps, all their candidates with centres in the
    coordinates of step 0, and for each a row of where it starts and ends in those, its odds and its standing.

    `bounds` divides `nodes` into tracks.
    """
    steps, found = np.empty(len(nodes), np.int64), np.empty(len(nodes), stretch.found.dtype)
    part, parts, count, used = np.empty(len(nodes), np.int64), np.empty((len(nodes), 4)), 0, 0
    for track in range(len(bounds) - 1):
        own, told = nodes[bounds[track] : bounds[track + 1]], said[bounds[track] : bounds[track + 1]]
        least, length = doubt - _BENEFIT[int(_of_streaks(stretch, own))], 0
        for index in range(len(own) + 1):
            if index < len(own) and told[index, OBJECT] <= least:
                continue
            if length and (index == len(own) or _is_cut(stretch, own, told, part[length - 1], index)):
                near = stretch.steps[own[part[0]]] <= BEYOND and stretch.steps[own[part[length - 1]]] >= -BEYOND
                if length > 1 and near and not (in_play and _is_stray(told, part[:length])):
                    parts[count, 0], parts[count, 1], parts[count, 3] = used, used + length, 0
                    parts[count, 2] = _odds_at_zero(stretch, tracks, own, told, part[:length])
                    for member in part[:length]:
                        steps[used], found[used] = stretch.steps[own[member]], stretch.found[own[member]]
                        found[used]["centre"] = stretch.places[own[member]]
                        parts[count, 3] += told[member, IN_PLAY if in_play else OBJECT]
                        used += 1
                    count += 1
                length = 0
            if index < len(own):
                part[length] = index
                length += 1
    return steps, found, parts[:count]


@inner
def _of_streaks(stretch: Stretch, nodes: Array) -> bool:
    odds = spare = 0.0
    for node in nodes:
        odds += stretch.found[node]["odds"]
        spare += size(stretch.found[node]["half"]) - _STREAKY * stretch.found[node]["radius"]
    return odds > 0 and spare > 0


@inner
def _speed(stretch: Stretch, nodes: Array, index: int) -> float:
    """On the way to that entry."""
    here, before = nodes[index], nodes[index - 1]
    return float(size(stretch.places[here] - stretch.places[before]) / (stretch.steps[here] - stretch.steps[before]))


@inner
def _is_cut(stretch: Stretch, nodes: Array, said: Array, last: int, index: int) -> bool:
    """Between two believed entries. A dash, much faster than the ball before and after, would take two hits."""
    for reached in range(max(last + 1, 2), min(index + 1, len(nodes) - 1)):
        beside = max(_speed(stretch, nodes, reached - 1), _speed(stretch, nodes, reached + 1))
        if _speed(stretch, nodes, reached) > _DASH[0] * beside + _DASH[1] * stretch.found[nodes[reached - 1]]["radius"]:
            return True
    return index - last > _DOUBTED + 1 or (index - last == 1 and said[index, SAME] < _LEAP)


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
