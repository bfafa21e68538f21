"""Bands of light and dark, which a rolling shutter makes of flickering lamps. They lie elsewhere in each frame."""

import cv2
import numpy as np

from ..maths.arrays import Array, frozen
from ..scene.thumbnail import BLACK, NEUTRAL

_PROBES = 24  # pixels each way that tell whether there are bands; fewer would agree by chance
_NOISE = 2  # codes
_ACROSS, _LINES = 0.75, 0.12  # the shares of a line that a band lifts, and of the lines that are lifted
_ZERO = np.array([BLACK, NEUTRAL, NEUTRAL], np.float32)[:, None, None]


def lit_like(current: Array, reference: Array) -> Array:
    """A registered thumbnail with the bands of `current` in place of its own. Upright phones have them upright."""
    down, across = (side // _PROBES for side in current.shape[1:])
    if not (down and across):
        return reference
    change = np.subtract(current[0, ::down, ::across], reference[0, ::down, ::across], dtype=np.int16)
    brighter, darker = change > _NOISE, change < -_NOISE
    if min(np.count_nonzero(brighter), np.count_nonzero(darker)) < _ACROSS * _LINES * change.size:
        return reference
    for along in (1, 0):
        if min((side.mean(along) > _ACROSS).mean() for side in (brighter, darker)) > _LINES:
            relit = (reference - _ZERO) * _gains(current[0], reference[0], along) + _ZERO
            return frozen(np.rint(relit).clip(0, 255).astype(np.uint8))
    return reference


def _gains(current: Array, reference: Array, along: int) -> Array:
    """For each line. The median leaves out what moves."""
    now, then = (np.maximum(luma.swapaxes(1, along)[:, ::4] - np.float32(BLACK), 1) for luma in (current, reference))
    return np.expand_dims(cv2.GaussianBlur(np.median(now / then, axis=1), (0, 0), 1.5).ravel(), along)
