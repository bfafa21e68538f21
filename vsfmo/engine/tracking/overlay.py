"""Telling a logo or a score from a ball. While the camera moves, a graphic flies through the registered scene."""

from ..fitting.shape import Shape, polyline
from ..model.affine import mapped
from ..model.jit import Array, inner
from ..model.numerics import size
from ..model.picture import centres_near
from ..model.samples import UNMOVED, read_light
from ..scene.reel import Reel, frame_at, nearest_others, read_frame

_VIEWS = 4
_CORE = 0.85  # radii; further out, what passes behind a graphic shows
_SAME = 0.08  # of the squared difference from a registered frame, that the same frame has at most as it is


@inner
def is_overlay(reel: Reel, shape: Shape) -> bool:
    """Whether the streak of step 0 stays as it is in the picture, in every near frame whose scene has moved off it."""
    agreeing = 0
    for step in nearest_others(reel, 0)[:_VIEWS]:
        frame = frame_at(reel, step)
        if size(mapped(frame["view"], shape.centre) - shape.centre) < shape.radius + 1:
            continue
        points = centres_near(reel.form, polyline(shape), max(_CORE * shape.radius, 1.0), int(shape.radius / 5) + 1)
        own = read_frame(reel, 0, points)
        unmoved = read_light(reel.form, frame["addresses"][:], UNMOVED.copy(), points)
        if not _difference(own, unmoved) < _SAME * _difference(own, read_frame(reel, step, points)):
            return False
        agreeing += 1
    return agreeing > 1


@inner
def _difference(first: Array, second: Array) -> float:
    total = 0.0
    for i in range(len(first)):
        for channel in range(3):
            total += (first[i, channel] - second[i, channel]) ** 2
    return total
