"""What the styles draw with, and the sizes and strokes that they share. Sizes are for a 1080-line picture."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner
from ..maths.arrays import Doubles, Singles
from ..objects.pose import NO_COURT, Lens, Pose
from ..pixels.color import Color, Encoding
from ..pixels.samples import Form
from ..world.sports import TABLE
from .canvas import Canvas, lay
from .options import Sprite, StyleOptions
from .strokes import ink, straight, unit_of

_SHADE = (0.0, 0.0, 0.0)
_SMALLEST_BALL = 4.5  # graphics treat a smaller ball as this large, or they would be lost on air


class Brush(NamedTuple):
    """A `StyleOptions` for one clip."""

    color: Singles  # as a stamp's signal
    core: Singles
    shade: Singles
    opacity: float
    solid: float
    scale: float
    span: float  # frames that a trail reaches back
    rate: float  # frames a second


def lightened(color: Color) -> Color:
    red, green, blue = (0.55 + 0.45 * part for part in color)
    return red, green, blue


@lru_cache(maxsize=16)
def brush_of(options: StyleOptions, encoding: Encoding, rate: float) -> Brush:
    inks = ink(encoding, options.color), ink(encoding, lightened(options.color)), ink(encoding, _SHADE)
    return Brush(*inks, float(options.opacity), options.solid, float(options.scale), options.trail * rate, rate)


class Extras(NamedTuple):
    """What the styles other than trail, glow and the labels need to know of the frame that is drawn."""

    number: int  # so that strobes can keep to fixed frames
    posed: bool  # whether a court was found
    matrix: Doubles  # of its `Pose`
    lens: Lens
    ground: tuple[float, float]  # half the width and the length of what a shadow can lie on
    mark_times: tuple[float, float]
    inks: Singles  # as `tinted` takes them
    sprite: Doubles  # as `summed_table` makes it


def extras_of(options: StyleOptions, encoding: Encoding, number: int, pose: Pose | None, inks: Singles) -> Extras:
    court = pose or NO_COURT
    ground = (TABLE.size[0] / 2, TABLE.size[1] / 2) if court.size == TABLE.size else (math.inf, math.inf)
    sprite = summed_table(options.sprite, encoding)
    return Extras(number, bool(court), court.matrix, court.lens, ground, options.mark_times, inks, sprite)


@lru_cache(maxsize=4)
def summed_table(sprite: Sprite | None, encoding: Encoding) -> Doubles:
    """(h + 1, w + 1, 4): the sums of its premultiplied signal and its alpha, above and to the left of each corner."""
    pixels = sprite.pixels if sprite else np.zeros((1, 1, 4))
    alpha = pixels[..., 3:]
    signal = encoding.graphics_signal(pixels[..., :3])
    return np.pad(np.dstack([signal * alpha, alpha]).cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0), (0, 0)))


@inner
def drawn_size(radius: float, unit: float) -> float:
    return math.hypot(radius, _SMALLEST_BALL * unit)


@inner
def ball_size(form: Form, radius: float, brush: Brush) -> float:
    return drawn_size(radius, unit_of(form)) * brush.scale


@inner
def ring_radius(form: Form, radius: float, brush: Brush) -> float:
    return 1.35 * ball_size(form, radius, brush) + 12 * unit_of(form) * brush.scale


@inner
def outlined(
    canvas: Canvas, ends: tuple[complex, complex], radius: float, core: float, opacity: float, brush: Brush
) -> None:
    """A stroke over a soft dark edge, so that it reads on any background."""
    form = canvas.planes.form
    edge = 1.5 * unit_of(form)
    lay(canvas, straight(form, ends, radius + edge, 0.35 * opacity, 2 * edge, core - edge, brush.shade))
    lay(canvas, straight(form, ends, radius, opacity, 1.0, core, brush.color))
