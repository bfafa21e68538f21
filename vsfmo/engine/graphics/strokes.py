"""Antialiased strokes, as stamps. Places and sizes are in square pixels."""

import numpy as np

from ..compiler.jit import brief, inner, kernel
from ..maths.arrays import Array, Doubles, Singles
from ..pixels.color import Color, Encoding
from ..pixels.painting import Stamp
from ..pixels.samples import HEIGHT, WIDTH, Form

_TILE = 32  # pixels; a long trail touches few tiles of its bounding box


@brief
def unit_of(form: Form) -> float:
    """One pixel of a 1080-line picture, which all sizes are stated in."""
    return float(min(form["layout"][0, HEIGHT], form["layout"][0, WIDTH] * form["aspect"]) / 1080)


def ink(encoding: Encoding, color: Color) -> Array:
    """As a stamp's signal."""
    return encoding.graphics_signal(color).astype(np.float32).reshape(1, 1, 3)


@inner
def put_vertex(vertex: Doubles, place: complex, radius: float, opacity: float) -> None:
    vertex[0], vertex[1], vertex[2], vertex[3] = place.real, place.imag, radius, opacity


@inner
def straight(
    form: Form,
    ends: tuple[complex, complex],
    radius: float,
    opacity: float,
    feather: float,
    core: float,
    signal: Singles,
) -> Stamp:
    vertices = np.empty((2, 4))
    for k in range(2):
        put_vertex(vertices[k], ends[k], radius, opacity)
    return stroked(form, vertices, feather, core, signal)


@kernel
def stroked(form: Form, vertices: Doubles, feather: float, core: float, signal: Singles) -> Stamp:
    """A line with round ends, through rows of x, y, radius and opacity.

    The edge fades over `feather`. With a `core`, only what is farther than that from the path is drawn.
    """
    width = form["layout"][0, WIDTH]
    height = form["layout"][0, HEIGHT]
    aspect = form["aspect"]
    feather = max(feather, 1.3)
    index = np.zeros((height // _TILE + 1, width // _TILE + 1), np.int64)
    origins = np.zeros((index.size, 2), np.int64)
    alpha = np.zeros((0, _TILE, _TILE), np.float32)
    count = 0
    for filling in range(2):  # the first pass only counts the tiles that it touches
        for k in range(max(len(vertices) - 1, 1)):
            a, b = vertices[k], vertices[min(k + 1, len(vertices) - 1)]
            reach = max(a[2], b[2]) + feather / 2
            left, top = max((min(a[0], b[0]) - reach) / aspect, 0.0), max(min(a[1], b[1]) - reach, 0.0)
            right, bottom = min((max(a[0], b[0]) + reach) / aspect + 1, width), min(max(a[1], b[1]) + reach + 1, height)
            if not (left < right and top < bottom):  # nor where a place is not a number
                continue
            for row in range(int(top) // _TILE, int(bottom) // _TILE + 1):
                for column in range(int(left) // _TILE, int(right) // _TILE + 1):
                    if not index[row, column]:
                        origins[count, 0], origins[count, 1] = column * _TILE, row * _TILE
                        count += 1
                        index[row, column] = count
                    if filling:
                        first, last = max(int(top) - row * _TILE, 0), int(bottom) - row * _TILE + 1
                        tile = alpha[index[row, column] - 1, first:last]
                        _cover(tile, column * _TILE * aspect, row * _TILE + first, aspect, a, b, feather, core)
        if not filling:
            alpha = np.zeros((count, _TILE, _TILE), np.float32)
    return Stamp(origins[:count], alpha, signal)


@inner
def _cover(
    tile: Singles, left: float, top: int, aspect: float, a: Doubles, b: Doubles, feather: float, core: float
) -> None:
    """A pixel keeps the most that any piece gives it, so that joints and a ball that stops are not drawn twice."""
    f32 = np.float32
    dx, dy = f32(b[0] - a[0]), f32(b[1] - a[1])
    radius = f32(a[2])
    grow = f32(b[2] - a[2])
    opacity = f32(a[3])
    fade = f32(b[3] - a[3])
    hole = f32(core if core > 0 else -1e6)
    sharp = f32(1 / feather)
    inverse = f32(1 / (dx * dx + dy * dy + 1e-9))
    start = f32(left - a[0])
    step = f32(aspect)
    for y in range(len(tile)):
        line = tile[y]
        v = f32(top + y - a[1])
        for x in range(len(line)):
            u = start + f32(x) * step
            share = min(max((u * dx + v * dy) * inverse, f32(0)), f32(1))
            distance = np.sqrt((u - share * dx) * (u - share * dx) + (v - share * dy) * (v - share * dy))
            inside = min(max(min(radius + share * grow - distance, distance - hole) * sharp + f32(0.5), f32(0)), f32(1))
            line[x] = max(line[x], inside * inside * (f32(3) - inside - inside) * (opacity + share * fade))
