"""Telling a ball's shadow from another ball. It dims the ground and leaves its hue."""

import numpy as np

from ..model.jit import Array, inner, kernel
from ..model.numerics import size
from .assembly import NONE, best_first
from .belief import Believed
from .evidence import shade_of
from .track import entry_at

_IN_STEP = 0.35  # of a ball's motion, by which its shadow's may differ
_FAINTER = 0.9  # of the contrast of a grey ball, that its shadow has at most
# Under a near lamp a shadow goes its own way. It is known by log odds under these, and so far under those of a ball.
_DOUBTED, _OUTDONE = 4.0, 6.0


@kernel
def without_shadows(tracks: Believed) -> Believed:
    """The other tracks, best first."""
    standing, kept, count = np.empty(len(tracks.parts)), np.empty_like(tracks.parts), 0
    for index, part in enumerate(tracks.parts):
        standing[index] = part["standing"]
    for index in best_first(standing):
        kept[count], shadow = tracks.parts[index], False
        for other, ball in enumerate(tracks.parts):
            shadow = shadow or (other != index and _is_shadow_of(tracks, kept[count], ball))
        count += not shadow
    return Believed(tracks.steps, tracks.found, kept[:count])


@inner
def _darkness(found: Array) -> tuple[bool, float]:
    """Whether most candidates look like shade, and the mean luma that they take away."""
    shade = depth = 0.0
    for one in found:
        shade, depth = shade + shade_of(one), depth - one["step"][0]
    return shade > len(found) / 2, depth / len(found)


@inner
def _is_shadow_of(tracks: Believed, own: np.void, ball: np.void) -> bool:
    shady, depth = _darkness(tracks.found[own["start"] : own["end"]])
    grey, its_depth = _darkness(tracks.found[ball["start"] : ball["end"]])
    if not shady or (grey and depth >= _FAINTER * its_depth):
        return False
    outdone = not grey and own["odds"] < min(_DOUBTED, ball["odds"] - _OUTDONE)
    return bool(outdone or (ball["standing"] > own["standing"] and _in_step(tracks, own, ball)))


@inner
def _in_step(tracks: Believed, own: np.void, ball: np.void) -> bool:
    """Sideways, as on a floor, or altogether, as on a wall."""
    sideways = altogether = across = travel = 0.0
    shared, under, above = 0, 0j, 0j
    for index in range(own["start"], own["end"]):
        other = entry_at(tracks.steps[ball["start"] : ball["end"]], tracks.steps[index])
        if other == NONE:
            continue
        here, there = tracks.found[index]["centre"], tracks.found[ball["start"] + other]["centre"]
        if shared:
            move, miss = there - above, here - under - there + above
            sideways, across = sideways + abs(miss.real), across + abs(move.real)
            altogether, travel = altogether + size(miss), travel + size(move)
        shared, under, above = shared + 1, here, there
    return shared > 2 and (sideways < _IN_STEP * across or altogether < _IN_STEP * travel)
