"""Telling a logo or a score from a ball. While the camera moves, a graphic flies through the registered scene."""

from ...compiler.jit import inner
from ...fitting.shape import Shape, polyline
from ...maths.affine import mapped
from ...maths.arrays import Singles
from ...maths.numerics import size
from ...pixels.picture import centres_near
from ...pixels.samples import UNMOVED, read_light
from ...scene.frame_window import FrameWindow, frame_at, nearest_others, read_frame

_VIEWS = 4
_CORE = 0.85  # radii; further out, what passes behind a graphic shows
_SAME = 0.08  # of the squared difference from a registered frame, that the same frame has at most as it is


@inner
def is_overlay(frames: FrameWindow, shape: Shape) -> bool:
    """Whether the streak of step 0 stays as it is in the picture, in every near frame whose scene has moved off it."""
    agreeing = 0
    for step in nearest_others(frames, 0)[:_VIEWS]:
        frame = frame_at(frames, step)
        if size(mapped(frame["view"], shape.centre) - shape.centre) < shape.radius + 1:
            continue
        points = centres_near(frames.form, polyline(shape), max(_CORE * shape.radius, 1.0), int(shape.radius / 5) + 1)
        own = read_frame(frames, 0, points)
        unmoved = read_light(frames.form, frame["addresses"][:], UNMOVED.copy(), points)
        if not _difference(own, unmoved) < _SAME * _difference(own, read_frame(frames, step, points)):
            return False
        agreeing += 1
    return agreeing > 1


@inner
def _difference(first: Singles, second: Singles) -> float:
    total = 0.0
    for i in range(len(first)):
        for channel in range(3):
            total += (first[i, channel] - second[i, channel]) ** 2
    return total
