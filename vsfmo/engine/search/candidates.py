"""Scored candidate streaks in one frame."""

import numpy as np

from ..model.jit import Array, frozen
from ..model.settings import Settings
from ..scene.sketch import SKETCH_ENCODING
from . import blobs as b
from .difference import Comparison
from .patches import cut_patches
from .score import score_patches

CANDIDATE = np.dtype(
    [
        ("centre", np.complex128),
        ("half", np.complex128),  # from the centre to one end; which end comes first is not known yet
        ("bend", np.complex128),  # how far the ends lie off the tangent at the middle
        ("radius", np.float64),
        ("odds", np.float64),  # log odds of being a ball
        ("seen", np.float64, 3),  # sketch codes along the streak
        ("step", np.float64, 3),  # their difference from the background
    ]
)
NO_CANDIDATES = frozen(np.empty(0, CANDIDATE))

_RADIUS_SLACK = 1.4  # a blob's radius is rough; the fitted radius is held to the user's range later
_SKETCH_BLUR = 2.4  # pixels of radius that even a point has in the sketch
_WRONG_COLOR = 12.0  # log odds lost by a streak that the wanted colour cannot have made
_COLOR_SLACK = 28.0  # codes of chroma that a named colour may be off by


def find_candidates(comparison: Comparison, settings: Settings, *, aspect: float, allowed: Array | None) -> Array:
    """CANDIDATE rows, best first. `allowed` is non-zero where the sketch may be searched."""
    magnitude = comparison.magnitude
    blobs, levels = b.find_blobs(magnitude if allowed is None else magnitude * (allowed > 0), gain=settings.gain)
    if len(blobs) == 0:
        return NO_CANDIDATES
    patches = cut_patches(comparison, levels, blobs)
    found = place_blobs(blobs, aspect)
    found["seen"], found["step"] = patches.colors[:, 0], patches.colors[:, 1]
    found["odds"] = score_patches(patches) + settings.bias
    if settings.color is not None:
        found["odds"] -= _WRONG_COLOR * _color_mismatch(found, SKETCH_ENCODING.codes(np.array(settings.color)))
    if settings.radius is not None:
        smallest, largest = settings.radius
        radius = found["radius"]
        found = found[(radius > smallest / _RADIUS_SLACK) & (radius < np.hypot(largest * _RADIUS_SLACK, _SKETCH_BLUR))]
    return found[np.argsort(-found["odds"], kind="stable")]


def place_blobs(blobs: Array, aspect: float) -> Array:
    """The geometry of blobs as candidates, in the frame's square pixels."""
    found = np.zeros(len(blobs), CANDIDATE)
    direction = np.exp(1j * blobs[:, b.ANGLE])
    found["centre"] = 2 * (blobs[:, b.X] + 1j * blobs[:, b.Y]) + (0.5 + 0.5j)
    found["half"], found["bend"] = direction * blobs[:, b.LENGTH], 2j * direction * blobs[:, b.BEND]
    found["radius"] = 2 * blobs[:, b.RADIUS]
    if aspect != 1:
        for name in ("centre", "half", "bend"):
            found[name].real *= aspect
        found["radius"] *= np.hypot(aspect * direction.imag, direction.real)
    return found


def _color_mismatch(candidates: Array, wanted: Array) -> Array:
    """0 where a streak is a mix of its background and the `wanted` codes, rising to 1 where it cannot be."""
    step = candidates["step"]
    towards = wanted - (candidates["seen"] - step)
    # Shade makes a ball darker or lighter than its nominal colour, so luma counts for less.
    step, towards = step * [0.35, 1, 1], towards * [0.35, 1, 1]
    reach = np.linalg.norm(towards, axis=1) + 1e-6
    cosine = (step * towards).sum(axis=1) / (reach * np.linalg.norm(step, axis=1) + 1e-6)
    angle = np.arccos(np.clip(cosine, -1, 1))
    return np.clip((angle - 0.25 - 0.5 * np.minimum(_COLOR_SLACK / reach, 1)) / 0.25, 0, 1)
