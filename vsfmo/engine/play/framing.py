"""A window that follows the play as a camera operator would: still while it can be, early and smooth when it cannot.

Each step is a running extreme or a blur over a bounded time, so a frame's window depends only on the frames near it.
A running extreme stays flat until a new one comes, which is what holds the window still.
"""

from typing import NamedTuple

import numpy as np

from ..maths.arrays import Doubles

BINS = 32  # of a frame's motion, along each axis
# Seconds each way.
_LOST = 1.0  # without a ball, before the window turns to where things move; and over which that motion is summed
_NEAR = 0.6  # the ball's places that the window holds
_FAR = 1.6  # those that it holds too if there is room
_EASE, _EASE_REACH = 0.36, 0.9  # the spread of the blur, and its end
REACH = _LOST + _FAR + _EASE_REACH

_MARGIN = 0.16  # of the tightest window, between the ball and an edge: room for its player, and to fly on unseen
_STEP = 0.1  # of the tightest window: smaller changes of the play's reach do not move it
_STILL = 0.002  # a frame with less mean change than this says nothing of where to look


class Window(NamedTuple):
    """For each frame, in square pixels from the picture's top left corner."""

    centres: Doubles  # (n, 2)
    sizes: Doubles  # (n, 2)


def framed(balls: Doubles, motion: Doubles, picture: Doubles, tightest: Doubles, rate: float) -> Window:
    """For the frames of one shot. `balls` is (n, 2), with NaN for none, and `motion` is (n, 2, BINS)."""
    # SciPy's import takes a time that no other job should pay.
    from scipy import ndimage

    def greatest(values: Doubles, seconds: float) -> Doubles:
        return np.asarray(ndimage.maximum_filter1d(values, 2 * round(seconds * rate) + 1, axis=0, mode="nearest"))

    def eased(values: Doubles) -> Doubles:
        reach = round(_EASE_REACH * rate)
        return np.asarray(ndimage.gaussian_filter1d(values, _EASE * rate, axis=0, mode="nearest", radius=reach))

    seen = ~np.isnan(balls)
    summed = ndimage.convolve1d(motion, np.ones(2 * round(_LOST * rate) + 1), axis=0, mode="nearest")
    lost = greatest(seen.astype(float), _LOST) == 0
    wanted = np.where(lost, _busiest(summed, tightest / picture) * picture, balls)
    lows = np.nan_to_num(np.clip(wanted - _MARGIN * tightest, 0, picture), nan=np.inf)
    highs = np.nan_to_num(np.clip(wanted + _MARGIN * tightest, 0, picture), nan=-np.inf)
    low = -greatest(-lows, _NEAR)
    high = greatest(highs, _NEAR)
    needed = np.maximum(((high - low) / tightest).max(axis=1, keepdims=True), 1.0)
    # A closing: it does not narrow between two wide exchanges, which would look like breathing.
    pause = (_FAR - _NEAR) / 2
    sizes = -greatest(-greatest(needed, pause), pause) * tightest

    step = _STEP * tightest
    far_low = np.floor(-greatest(-lows, _FAR) / step) * step
    far_high = np.ceil(greatest(highs, _FAR) / step) * step
    middle = (far_low + far_high) / 2
    slack = np.maximum(sizes - (far_high - far_low), 0) / 4
    centres = np.clip(picture / 2, middle - slack, middle + slack)
    centres = np.minimum(np.maximum(centres, high - sizes / 2), low + sizes / 2)
    return Window(eased(_inside(centres, sizes, picture)), eased(sizes))


def _inside(centres: Doubles, sizes: Doubles, picture: Doubles) -> Doubles:
    """A window that is larger than the picture has it in the middle."""
    room = np.maximum(picture - sizes, 0) / 2
    return np.asarray(np.clip(centres, picture / 2 - room, picture / 2 + room))


def _busiest(summed: Doubles, shares: Doubles) -> Doubles:
    """(n, 2), as shares of the picture: where a window of these `shares` of it holds the most motion."""
    places = (np.arange(BINS) + 0.5) / BINS
    held = np.einsum("nab,abc->nac", summed, np.exp(-8 * ((places[:, None] - places) / shares[:, None, None]) ** 2))
    weights = (held / (held.max(axis=2, keepdims=True) + 1e-12)) ** 8 + 1e-12
    busiest = (weights * places).sum(axis=2) / weights.sum(axis=2)
    return np.where(summed.mean(axis=2) > _STILL * _LOST, busiest, 0.5)
