"""The background of a streak where a player moves, which no neighbour shows as it is.

There are several guesses at it, each right in some places, and a network mixes them pixel by pixel.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..formation.matte import unmix_background
from ..maths.arrays import Doubles, Points, Singles
from ..maths.network import Network, bundled, run_rows
from ..maths.numerics import clamped, largest, logarithm
from ..pixels.tones import tone, tones
from .bridging import bridged
from .pasting import SPECK, Pasted, Patch, ball_light
from .spreading import smoothed, spread

# The guesses: the frame as it is, and with a weak and a strong streak unmixed from it; its surroundings, blurred; the
# edges that cross the streak; the neighbours; and those, moved as the player is. The last three are tested.
GUESSES, _NEIGHBOURS, _TESTED = 7, 5, 3
_CALM = 0.02, 0.045  # signal on the ring, over which the network takes over. It would leave a trace of a highlight.
_STRENGTHS = 0.7, 1.5  # times the modelled streak
_OPAQUE = 0.85  # of the matte: beyond this, unmixing would only amplify noise
_OWN = 3 * _TESTED + 6  # of the features that are also told for the surroundings
_MISSES = (4, 5, 7, 8)  # those that tell beside the streak too: how far the neighbours are from the pixel
_FEATURES = 2 * _OWN + 4 * _TESTED + len(_MISSES) + 10


class Guesses(NamedTuple):
    tones: Singles  # (n, GUESSES, 3)
    features: Singles  # (n, features)
    calm: Singles  # (n) from 0 to 1: how far the neighbours are simply right


def mending_network() -> Network:
    return bundled(__package__, "mending.npz", "mending")


@inner
def no_guesses() -> Guesses:
    return Guesses(np.empty((0, GUESSES, 3), np.float32), np.empty((0, _FEATURES), np.float32), np.empty(0, np.float32))


@inner
def _unmixed(patch: Patch, gain: float) -> Singles:
    """The tones of the frame without this many times the modelled streak."""
    out = np.empty_like(patch.image)
    for i, alpha in enumerate(patch.alpha):
        share = min(gain, _OPAQUE / (alpha + 1e-6))
        for c in range(3):
            out[i, c] = tone(unmix_background(patch.image[i, c], alpha * share, patch.color[i, c] * share))
    return out


@inner
def _columns(rows: Singles, step: int, count: int) -> Singles:
    out = np.empty((len(rows), count), np.float32)
    for i in range(len(rows)):
        for k in range(count):
            out[i, k] = rows[i, k * step]
    return out


@inner
def guesses(patch: Patch, aspect: float, still: Pasted, followed: Pasted) -> Guesses:
    points = patch.points
    alpha = patch.alpha
    count = len(patch.points)
    weights = np.empty((3, len(patch.points)), np.float32)
    clear, covered, trust = weights[0], weights[1], weights[2]
    options = np.empty((count, GUESSES, 3), np.float32)
    for i in range(count):
        clear[i] = patch.beside[i] + 1e-6
        covered[i] = alpha[i] + 1e-6
        trust[i] = max(1 - 1.5 * alpha[i], 0)
    own = tones(patch.image)
    edges = bridged(points, aspect, patch.beside, _unmixed(patch, 1.0), trust, patch.radius + 1.5)
    weak = _unmixed(patch, _STRENGTHS[0])
    strong = _unmixed(patch, _STRENGTHS[1])
    blurred = spread(points, own, clear, patch.radius + 1)
    crossing = smoothed(points, _columns(edges, 1, 3), patch.radius / 2)
    for k, guess in enumerate((own, weak, strong, blurred, crossing, tones(still.light), tones(followed.light))):
        for i in range(count):
            for c in range(3):
                options[i, k, c] = edges[i, c] if k == 4 and patch.beside[i] else guess[i, c]
    local = _compare(options, alpha, patch.color, ball_light(patch))
    misses = np.empty((count, len(_MISSES)), np.float32)
    rest = np.empty((count, 10), np.float32)
    calm = np.empty(count, np.float32)
    most = largest(alpha)
    for i in range(count):
        for k, column in enumerate(_MISSES):
            misses[i, k] = local[i, column]
        errors = edges[i, 3], still.disturbed[i], still.unexplained[i], followed.disturbed[i], followed.unexplained[i]
        for k, error in enumerate(errors):
            rest[i, k] = _felt(error)
        rest[i, 5] = alpha[i]
        rest[i, 6] = patch.beside[i]
        rest[i, 7] = most
        rest[i, 8] = np.log(patch.radius / 4)
        rest[i, 9] = patch.doubt
        calm[i] = clamped((_CALM[1] - still.disturbed[i]) / (_CALM[1] - _CALM[0]), 0.0, 1.0)
    around = smoothed(points, _columns(local, 1, _OWN), patch.radius)
    flanks = spread(points, misses, clear, patch.radius + 1)
    inside = spread(points, _columns(local, 3, _TESTED), covered, patch.reach)
    features = np.empty((count, _FEATURES), np.float32)
    at = 0
    for part in (local, around, flanks, inside, rest):
        for i in range(count):
            for k in range(part.shape[1]):
                features[i, at + k] = part[i, k]
        at += part.shape[1]
    _restrain(options)
    return Guesses(options, features, calm)


@inner
def _restrain(options: Singles) -> None:
    """An error in the matte makes unmixing overshoot, so it may go no further than another guess does."""
    for i in range(len(options)):
        for c in range(3):
            low = high = options[i, 0, c]
            for k in range(3, GUESSES):
                low, high = min(low, options[i, k, c]), max(high, options[i, k, c])
            for k in range(1, 3):
                options[i, k, c] = min(max(options[i, k, c], low), high)


@inner
def mixed(found: Guesses, points: Points, network: Network) -> Singles:
    """Linear RGB. Brightness and tint are weighed apart, since stored chroma is the coarser."""
    said = _columns(run_rows(network, found.features), 1, 2 * GUESSES)
    # Pixels that each chose by themselves would make speckle.
    light = _mix(found.tones, smoothed(points, said, SPECK))
    for i in range(len(light)):
        for c in range(3):
            light[i, c] += found.calm[i] * (found.tones[i, _NEIGHBOURS, c] ** 2 - light[i, c])
    return light


@inner
def _felt(difference: float) -> float:
    return float(logarithm(1 + difference * 50) / 2)


@inner
def _compare(options: Singles, alpha: Singles, color: Singles, ball: Doubles) -> Singles:
    """For each tested guess: how much more ball than the matte's the pixel shows over it, what is left even so, and
    how far the ball over it is from the pixel. Then how far those guesses and the frame are from each other, the
    ball's contrast with each guess, and which is brighter than the frame."""
    out = np.empty((len(options), _OWN + 3 * _TESTED), np.float32)
    towards = np.empty(3)
    left = np.empty(3)
    for i, own in enumerate(options):
        for k in range(_TESTED):
            guess = own[GUESSES - _TESTED + k]
            size = 1e-4
            along = miss = rest = contrast = brighter = 0.0
            for c in range(3):
                towards[c] = ball[c] - guess[c] ** 2
                left[c] = own[0, c] ** 2 - (1 - alpha[i]) * guess[c] ** 2 - color[i, c]
                along += left[c] * towards[c]
                size += towards[c] ** 2
            more = min(max(along / size, -1.0), 1.0)
            for c in range(3):
                slope = 0.5 / 3 / max(own[0, c], 0.14)
                miss += slope * abs(left[c])
                rest += slope * abs(left[c] - more * towards[c])
                contrast += abs(np.sqrt(ball[c]) - guess[c]) / 3
                brighter = brighter + guess[c] - own[0, c]
            out[i, 3 * k], out[i, 3 * k + 1], out[i, 3 * k + 2] = 3 * more, _felt(rest), _felt(miss)
            out[i, _OWN + k], out[i, _OWN + _TESTED + k] = _felt(contrast), 2 * brighter
            out[i, _OWN + 2 * _TESTED + k] = _apart(guess, own[2])
            out[i, 3 * _TESTED + k] = _apart(guess, own[GUESSES - _TESTED + (k + 1) % _TESTED])
            out[i, 4 * _TESTED + k] = _apart(guess, own[1])
    return out


@inner
def _apart(first: Singles, second: Singles) -> float:
    return float(_felt((abs(first[0] - second[0]) + abs(first[1] - second[1]) + abs(first[2] - second[2])) / 3))


@inner
def _mix(options: Singles, said: Singles) -> Singles:
    out = np.zeros((len(options), 3), np.float32)
    tint = np.empty(3)
    for i, own in enumerate(options):
        top = other = -np.inf
        for k in range(GUESSES):
            top = max(top, said[i, k])
            other = max(other, said[i, GUESSES + k])
        level = total = tints = tint[0] = tint[1] = tint[2] = 0.0
        for k in range(GUESSES):
            weight = np.exp(said[i, k] - top)
            share = np.exp(said[i, GUESSES + k] - other)
            grey = (own[k, 0] + own[k, 1] + own[k, 2]) / 3
            level += weight * grey
            total += weight
            tints += share
            for c in range(3):
                tint[c] += share * (own[k, c] - grey)
        for c in range(3):
            out[i, c] = max(level / total + tint[c] / tints, 0.0) ** 2
    return out
