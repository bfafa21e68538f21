"""Scored candidate streaks in one frame."""

import math

import numpy as np

from ..model.jit import Array, brief, frozen, inner, kernel
from ..model.network import Network
from ..model.settings import Settings
from ..scene.sketch import SKETCH_ENCODING
from . import boxes as b
from .blobs import MAX_BLOBS, find_blobs
from .difference import Comparison
from .patches import Sketches, measure_colors, pixel
from .score import glance, glance_networks, look, look_networks
from .spots import MAX_SPOTS, find_spots

RING_POINTS = 24
CANDIDATE = np.dtype(
    [
        ("centre", np.complex128),
        ("half", np.complex128),  # from the centre to one end; which end comes first is not known yet
        ("bend", np.complex128),  # how far the ends lie off the tangent at the middle
        ("radius", np.float64),
        ("odds", np.float64),  # log odds of being a ball
        ("held", np.float64),  # and of that ball's being carried
        ("seen", np.float64, 3),  # sketch codes along the streak
        ("step", np.float64, 3),  # their difference from the background
        ("bustle", np.float64),  # the mean change around it, in codes: high beside a player
        ("ring", np.uint8, RING_POINTS),  # luma around it, which stays the same around a part of a larger thing
    ]
)
NO_CANDIDATES = frozen(np.empty(0, CANDIDATE))

_RADIUS_SLACK = 1.4  # a box's radius is rough; the fitted radius is held to the user's range later
_SKETCH_BLUR = 2.4  # pixels of radius that even a point has in the sketch
_WRONG_COLOR = 22.0  # log odds lost by a streak that the wanted colour cannot have made
_COLOR_SLACK = 28.0  # codes of chroma that a named colour may be off by
_WORTH_A_LOOK, _LIKELY = -6.5, -1.0  # log odds at a glance
_USUAL_LOOKS, MOST_CANDIDATES = 12, 36  # only likely boxes get the looks beyond the usual ones
_SAME_BOX, _SAME_BALL = 0.6, 1.1  # radii within which two boxes are one, before the close look and after it
_RINGS = ((1.7, 1.5), (3.2, 4.0))  # radii, plus sketch pixels


def find_candidates(comparison: Comparison, settings: Settings, *, aspect: float, allowed: Array | None) -> Array:
    """CANDIDATE rows, best first. `allowed` is non-zero where the sketch may be searched."""
    maps = comparison.magnitude, comparison.change
    if allowed is not None:
        maps = frozen(maps[0] * (allowed > 0)), frozen(maps[1] * (allowed > 0))
    radii = 0.0, np.inf
    if settings.radius is not None:
        smallest, largest = settings.radius
        radii = smallest / _RADIUS_SLACK / 2, math.hypot(largest * _RADIUS_SLACK, _SKETCH_BLUR) / 2
    found = _search(comparison.sketches, *maps, settings.gain, radii, aspect, glance_networks(), look_networks())
    if settings.color is None:
        return found
    found["odds"] -= _WRONG_COLOR * _color_mismatch(found, SKETCH_ENCODING.codes(np.array(settings.color)))
    return found[np.argsort(-found["odds"], kind="stable")]


@kernel
def propose(sketch: Array, magnitude: Array, change: Array, gain: float) -> Array:
    """Boxes around the blobs of the difference and the spots of the frame."""
    boxes = np.empty((MAX_BLOBS + MAX_SPOTS, b.COLUMNS))
    count = find_blobs(magnitude, gain, boxes)
    return boxes[: count + find_spots(sketch, change, gain, boxes[count:])]


@kernel
def shortlist(boxes: Array, said: Array, radii: tuple[float, float]) -> Array:
    """The boxes that get a close look, from what a glance has said of them."""
    chosen = b.distinct(boxes, _within(boxes, said, radii), _WORTH_A_LOOK, MOST_CANDIDATES, _SAME_BOX)
    count = min(len(chosen), _USUAL_LOOKS)
    while count < len(chosen) and said[chosen[count], b.ODDS] > _LIKELY:
        count += 1
    return _rows(boxes, chosen[:count])


@kernel
def _search(
    sketches: Sketches,
    magnitude: Array,
    change: Array,
    gain: float,
    radii: tuple[float, float],
    aspect: float,
    first: tuple[Network, Network],
    second: tuple[Network, Network, Network],
) -> Array:
    """One kernel, since each short call would have to wait for the GIL."""
    boxes = propose(sketches[0], magnitude, change, gain)
    boxes = shortlist(boxes, glance(sketches, magnitude, boxes, first), radii)
    said = look(sketches, magnitude, boxes, second)
    chosen = b.distinct(boxes, _within(boxes, said, radii), -np.inf, len(boxes), _SAME_BALL)
    boxes = _rows(boxes, chosen)
    found, colors = place_boxes(boxes, aspect), measure_colors(sketches, magnitude, boxes)
    for n, one in enumerate(found):
        one["odds"], one["held"] = said[chosen[n], b.ODDS], said[chosen[n], b.HELD]
        for c in range(3):
            one["seen"][c], one["step"][c] = colors[n, 0, c], colors[n, 1, c]
        _look_around(sketches[0][0], change, boxes[n], one)
    return found


@inner
def _rows(table: Array, chosen: Array) -> Array:
    """`table[chosen]`, which takes numba seconds to compile."""
    out = np.empty((len(chosen), table.shape[1]), table.dtype)
    for n, index in enumerate(chosen):
        for column in range(table.shape[1]):
            out[n, column] = table[index, column]
    return out


@inner
def _within(boxes: Array, said: Array, radii: tuple[float, float]) -> Array:
    """Each box's log odds, and none for one of another size."""
    odds = np.empty(len(boxes))
    for n in range(len(boxes)):
        odds[n] = said[n, b.ODDS] if radii[0] < boxes[n, b.RADIUS] < radii[1] else -np.inf
    return odds


@inner
def _look_around(luma: Array, change: Array, box: Array, found: np.void) -> None:
    for k in range(RING_POINTS):
        radii, margin = _RINGS[k % 2]
        offset = (radii * box[b.RADIUS] + margin) * np.exp(2j * np.pi * k / RING_POINTS)
        found["ring"][k] = luma[pixel(luma, complex(box[b.X], box[b.Y]) + offset)]
        found["bustle"] += change[pixel(luma, complex(box[b.X], box[b.Y]) + 2 * offset)] / RING_POINTS


@brief
def place_boxes(boxes: Array, aspect: float) -> Array:
    """The geometry of boxes as candidates, in the frame's square pixels."""
    found = np.zeros(len(boxes), CANDIDATE)
    for box, one in zip(boxes, found):
        cos, sin = np.cos(box[b.ANGLE]), np.sin(box[b.ANGLE])
        one["centre"] = complex((2 * box[b.X] + 0.5) * aspect, 2 * box[b.Y] + 0.5)
        one["half"] = complex(cos * aspect, sin) * box[b.LENGTH]
        one["bend"] = complex(-sin * aspect, cos) * 2 * box[b.BEND]
        one["radius"] = 2 * box[b.RADIUS] * np.hypot(aspect * sin, cos)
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
