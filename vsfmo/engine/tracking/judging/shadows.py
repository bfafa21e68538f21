"""Telling a ball's shadow from another ball. It dims the ground and leaves its hue."""

import numpy as np

from ...compiler.jit import inner, kernel
from ...maths.numerics import size
from ...search.candidates import CandidateTable
from ..linking.assembly import NONE, best_first, entry_at
from .evidence import shade_of
from .segments import SegmentRecord, Segments

_IN_STEP = 0.35  # of a ball's motion, by which its shadow's may differ
_FAINTER = 0.9  # of the contrast of a grey ball, that its shadow has at most
# Under a near lamp a shadow goes its own way. It is known by log odds under these, and so far under those of a ball.
_DOUBTED, _OUTDONE = 4.0, 6.0


@kernel
def without_shadows(tracks: Segments) -> Segments:
    """The other tracks, best first."""
    standing = np.empty(len(tracks.segments))
    kept = np.empty_like(tracks.segments)
    count = 0
    for index, segment in enumerate(tracks.segments):
        standing[index] = segment["standing"]
    for index in best_first(standing):
        kept[count] = tracks.segments[index]
        shadow = False
        for other, ball in enumerate(tracks.segments):
            shadow = shadow or (other != index and _is_shadow_of(tracks, kept[count], ball))
        count += not shadow
    return Segments(tracks.steps, tracks.found, kept[:count])


@inner
def _darkness(found: CandidateTable) -> tuple[bool, float]:
    """Whether most candidates look like shade, and the mean luma that they take away."""
    shade = depth = 0.0
    for one in found:
        shade += shade_of(one)
        depth -= one["step"][0]
    return shade > len(found) / 2, depth / len(found)


@inner
def _is_shadow_of(tracks: Segments, own: SegmentRecord, ball: SegmentRecord) -> bool:
    shady, depth = _darkness(tracks.found[own["start"] : own["end"]])
    grey, its_depth = _darkness(tracks.found[ball["start"] : ball["end"]])
    if not shady or (grey and depth >= _FAINTER * its_depth):
        return False
    outdone = not grey and own["odds"] < min(_DOUBTED, ball["odds"] - _OUTDONE)
    return bool(outdone or (ball["standing"] > own["standing"] and _in_step(tracks, own, ball)))


@inner
def _in_step(tracks: Segments, own: SegmentRecord, ball: SegmentRecord) -> bool:
    """Sideways, as on a floor, or altogether, as on a wall."""
    sideways = altogether = across = travel = 0.0
    shared = 0
    under = 0j
    above = 0j
    for index in range(own["start"], own["end"]):
        other = entry_at(tracks.steps[ball["start"] : ball["end"]], tracks.steps[index])
        if other == NONE:
            continue
        here = tracks.found[index]["centre"]
        there = tracks.found[ball["start"] + other]["centre"]
        if shared:
            move = there - above
            miss = here - under - there + above
            sideways += abs(miss.real)
            across += abs(move.real)
            altogether += size(miss)
            travel += size(move)
        shared += 1
        under = here
        above = there
    return shared > 2 and (sideways < _IN_STEP * across or altogether < _IN_STEP * travel)
