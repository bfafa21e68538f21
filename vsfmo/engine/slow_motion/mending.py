"""The background of a streak where a player moves, which no neighbour shows as it is.

There are several guesses at it, each right in some places, and a network mixes them pixel by pixel.
"""

from typing import Any, NamedTuple

import numpy as np

from ..model.formation import unmix_background
from ..model.jit import Array, inner, kernel
from ..model.network import bundled, run_rows
from .bridging import bridged
from .cover import tones
from .pasting import SPECK, THIRDS, Pasted, Patch
from .spreading import spread

# The guesses: the frame as it is, and with a weak and a strong streak unmixed from it; its surroundings, blurred; the
# edges that cross the streak; the neighbours; and those, moved as the player is. The last three are tested.
GUESSES, _NEIGHBOURS, _TESTED = 7, 5, 3
_CALM = 0.02, 0.045  # signal on the ring, over which the network takes over. It would leave a trace of a highlight.
_STRENGTHS = 0.7, 1.5  # times the modelled streak
_OPAQUE = 0.85  # of the matte: beyond this, unmixing would only amplify noise
_OWN = 3 * _TESTED + 6  # of the features that are also told for the surroundings
_MISSES = [4, 5, 7, 8]  # those that tell beside the streak too: how far the neighbours are from the pixel


class Guesses(NamedTuple):
    tones: Array  # (n, GUESSES, 3)
    features: Array  # (n, features)
    calm: Array  # (n) from 0 to 1: how far the neighbours are simply right


def guesses(patch: Patch, aspect: float, beside: Array, still: Pasted, followed: Pasted) -> Guesses:
    """`beside` says which pixels are clear of the streak as it is fitted."""
    points, image, alpha = patch.points, patch.image, patch.alpha
    own, gains = tones(image), (np.minimum(gain, _OPAQUE / (alpha + 1e-6)) for gain in (1.0, *_STRENGTHS))
    plain, weak, strong = (tones(unmix_background(image, alpha * g, patch.color * g[:, None])) for g in gains)
    blurred = spread(points, own, beside + 1e-6, patch.radius + 1, points)
    edges = bridged(points, aspect, beside, plain, np.maximum(1 - 1.5 * alpha, 0), patch.radius + 1.5)
    edges[~beside, :3] = spread(points, edges[:, :3], 1.0, patch.radius / 2, points)[~beside]
    options = np.stack(
        [own, weak, strong, blurred, edges[:, :3], tones(still.light), tones(followed.light)], axis=1, dtype=np.float32
    )
    ball = patch.color.sum(axis=0) / (alpha.sum() + 1e-6)
    local = _compare(options, alpha, patch.color, ball)
    # An error in the matte makes unmixing overshoot, so it may go no further than another guess does.
    others = options[:, [0, 3, 4, 5, 6]]
    options[:, 1:3] = options[:, 1:3].clip(others.min(axis=1, keepdims=True), others.max(axis=1, keepdims=True))
    around = spread(points, local[:, :_OWN], 1.0, patch.radius, points)
    flanks = spread(points, local[:, _MISSES], beside + 1e-6, patch.radius + 1, points)
    inside = spread(points, local[:, : 3 * _TESTED : 3], alpha + 1e-6, patch.reach, points)
    errors = _felt(np.column_stack([edges[:, 3], *still[1:], *followed[1:]]))
    whole = np.broadcast_to([alpha.max(), np.log(patch.radius / 4), patch.doubt], (len(points), 3))
    columns = local, around, flanks, inside, errors, alpha[:, None], beside[:, None], whole
    calm = np.interp(still.disturbed, _CALM, (1, 0))
    return Guesses(options, np.concatenate(columns, axis=1, dtype=np.float32), calm)


def mixed(found: Guesses, points: Array) -> Array:
    """Linear RGB. Brightness and tint are weighed apart, since stored chroma is the coarser."""
    said = run_rows(bundled(__package__, "mending.npz", "mending"), found.features)
    # Pixels that each chose by themselves would make speckle.
    light = _mix(found.tones, spread(points, said[:, : 2 * GUESSES], 1.0, SPECK, points))
    return light + found.calm[:, None] * (found.tones[:, _NEIGHBOURS] ** 2 - light)


def _felt(difference: Any) -> Any:
    return np.log1p(difference * 50) / 2


_felt_of = inner(_felt)


@kernel
def _compare(options: Array, alpha: Array, color: Array, ball: Array) -> Array:
    """For each tested guess: how much more ball than the matte's the pixel shows over it, what is left even so, and
    how far the ball over it is from the pixel. Then how far those guesses and the frame are from each other, the
    ball's contrast with each guess, and which is brighter than the frame."""
    out, towards, left = np.empty((len(options), _OWN + 3 * _TESTED), np.float32), np.empty(3), np.empty(3)
    for i, own in enumerate(options):
        for k in range(_TESTED):
            guess, size = own[GUESSES - _TESTED + k], 1e-4
            along = miss = rest = contrast = brighter = 0.0
            for c in range(3):
                towards[c] = ball[c] - guess[c] ** 2
                left[c] = own[0, c] ** 2 - (1 - alpha[i]) * guess[c] ** 2 - color[i, c]
                along, size = along + left[c] * towards[c], size + towards[c] ** 2
            more = min(max(along / size, -1.0), 1.0)
            for c in range(3):
                slope = THIRDS[c] * 0.5 / max(own[0, c], 0.14)
                miss, rest = miss + slope * abs(left[c]), rest + slope * abs(left[c] - more * towards[c])
                contrast, brighter = contrast + abs(np.sqrt(ball[c]) - guess[c]) / 3, brighter + guess[c] - own[0, c]
            out[i, 3 * k], out[i, 3 * k + 1], out[i, 3 * k + 2] = 3 * more, _felt_of(rest), _felt_of(miss)
            out[i, _OWN + k], out[i, _OWN + _TESTED + k] = _felt_of(contrast), 2 * brighter
            out[i, _OWN + 2 * _TESTED + k] = _apart(guess, own[2])
            out[i, 3 * _TESTED + k] = _apart(guess, own[GUESSES - _TESTED + (k + 1) % _TESTED])
            out[i, 4 * _TESTED + k] = _apart(guess, own[1])
    return out


@inner
def _apart(first: Array, second: Array) -> float:
    return float(_felt_of((abs(first[0] - second[0]) + abs(first[1] - second[1]) + abs(first[2] - second[2])) / 3))


@kernel
def _mix(options: Array, said: Array) -> Array:
    out, tint = np.zeros((len(options), 3), np.float32), np.empty(3)
    for i, own in enumerate(options):
        top = other = -np.inf
        for k in range(GUESSES):
            top, other = max(top, said[i, k]), max(other, said[i, GUESSES + k])
        level = total = tints = tint[0] = tint[1] = tint[2] = 0.0
        for k in range(GUESSES):
            weight, share = np.exp(said[i, k] - top), np.exp(said[i, GUESSES + k] - other)
            grey = (own[k, 0] + own[k, 1] + own[k, 2]) / 3
            level, total, tints = level + weight * grey, total + weight, tints + share
            for c in range(3):
                tint[c] += share * (own[k, c] - grey)
        for c in range(3):
            out[i, c] = max(level / total + tint[c] / tints, 0.0) ** 2
    return out
