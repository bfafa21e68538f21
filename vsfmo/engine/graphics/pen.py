"""Antialiased strokes and labels, as stamps. Places and sizes are in square pixels."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import cv2
import numpy as np

from ..model.color import Color, Encoding
from ..model.jit import Array, brief, frozen, inner, kernel
from ..model.painting import Stamp, stamp_at
from ..model.picture import Picture
from ..model.samples import HEIGHT, WIDTH

_TILE = 32  # pixels; a long trail touches few tiles of its bounding box
_INK, _PLATE, _PLATE_OPACITY = (1.0, 1.0, 1.0), (0.05, 0.05, 0.07), 0.72
_OVERSAMPLING = 3


@brief
def unit_of(form: np.void) -> float:
    """One pixel of a 1080-line picture, which all sizes are stated in."""
    return float(min(form["layout"][0, HEIGHT], form["layout"][0, WIDTH] * form["aspect"]) / 1080)


def ink(encoding: Encoding, color: Color) -> Array:
    """As a stamp's signal."""
    return encoding.graphics_signal(color).astype(np.float32).reshape(1, 1, 3)


@dataclass(frozen=True, eq=False)
class Pen:
    picture: Picture  # only its size, aspect and encoding are used

    @cached_property
    def unit(self) -> float:
        return unit_of(self.picture.packed.form)

    def stroke(
        self,
        path: Array,
        radius: Array | float,
        opacity: Array | float,
        color: Color,
        *,
        feather: float = 1.0,
        core: float = 0.0,
    ) -> Stamp:
        """A line with round ends, whose radius and opacity may change from point to point.

        The edge fades over `feather`. With a `core`, only what is farther than that from the path is drawn.
        """
        vertices = np.empty((max(len(path), 2), 4))
        vertices[:, 0], vertices[:, 1], vertices[:, 2], vertices[:, 3] = path.real, path.imag, radius, opacity
        return stroked(self.picture.packed.form, vertices, float(feather), float(core), self._signal(color))

    def dots(self, points: Array, alpha: Array, color: Color) -> Stamp:
        """With an alpha for each of some pixel centres."""
        return stamp_at(points, float(self.picture.aspect), alpha.astype(np.float32), self._signal(color)[0])

    def label(self, text: str, centre: complex, height: float, opacity: float, color: Color = _INK) -> list[Stamp]:
        """Text on a dark plate, kept inside the picture."""
        letters, plate = _label(text, max(round(height), 9), self.picture.aspect)
        rows, columns = letters.shape
        left = min(
            max(centre.real / self.picture.aspect - columns / 2, height / 2), self.picture.width - columns - height / 2
        )
        top = min(max(centre.imag - rows / 2, height / 2), self.picture.height - rows - height / 2)
        shift, origin = np.array([[1, 0, left % 1], [0, 1, top % 1]]), np.array([[left // 1, top // 1]], int)
        layers = (plate, _PLATE_OPACITY * opacity, _PLATE), (letters, opacity, color)
        return [
            Stamp(
                origin,
                cv2.warpAffine(mask, shift, (columns + 1, rows + 1))[None] * np.float32(share),
                self._signal(own),
            )
            for mask, share, own in layers
        ]

    def _signal(self, color: Color) -> Array:
        return ink(self.picture.encoding, color)


@lru_cache(maxsize=64)
def _label(text: str, height: int, aspect: float) -> tuple[Array, Array]:
    """Masks of the text and of its rounded plate."""
    rows, font = height * _OVERSAMPLING, cv2.FontFace("sans")
    size = round(0.62 * rows)
    columns = cv2.getTextSize((0, 0), text, (0, 0), font, size, 600)[2] + round(0.8 * rows)
    letters, plate = np.zeros((2, rows, columns), np.uint8)
    cv2.putText(letters, text, (round(0.4 * rows), round(0.72 * rows)), (255,), font, size, 600)
    cv2.line(plate, (rows // 2, rows // 2), (columns - rows // 2, rows // 2), 255, rows - 3, cv2.LINE_AA)
    stored = (max(round(columns / _OVERSAMPLING / aspect), 1), height)
    first, second = (
        frozen(cv2.resize(mask / np.float32(255), stored, interpolation=cv2.INTER_AREA)) for mask in (letters, plate)
    )
    return first, second


@kernel
def stroked(form: np.void, vertices: Array, feather: float, core: float, signal: Array) -> Stamp:
    """`Pen.stroke`, from rows of x, y, radius and opacity. The first pass only counts the tiles that it touches."""
    width = form["layout"][0, WIDTH]
    height = form["layout"][0, HEIGHT]
    aspect = form["aspect"]
    feather = max(feather, 1.3)
    index = np.zeros((height // _TILE + 1, width // _TILE + 1), np.int64)
    origins, alpha, count = np.zeros((index.size, 2), np.int64), np.zeros((0, _TILE, _TILE), np.float32), 0
    for filling in range(2):
        for k in range(len(vertices) - 1):
            a, b = vertices[k], vertices[k + 1]
            reach = max(a[2], b[2]) + feather / 2
            left, top = max((min(a[0], b[0]) - reach) / aspect, 0.0), max(min(a[1], b[1]) - reach, 0.0)
            right, bottom = min((max(a[0], b[0]) + reach) / aspect + 1, width), min(max(a[1], b[1]) + reach + 1, height)
            if left >= right or top >= bottom:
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
def _cover(tile: Array, left: float, top: int, aspect: float, a: Array, b: Array, feather: float, core: float) -> None:
    """A pixel keeps the most that any piece gives it, so that joints and a ball that stops are not drawn twice."""
    f32 = np.float32
    dx, dy, radius, grow = f32(b[0] - a[0]), f32(b[1] - a[1]), f32(a[2]), f32(b[2] - a[2])
    opacity, fade, hole, sharp = f32(a[3]), f32(b[3] - a[3]), f32(core if core > 0 else -1e6), f32(1 / feather)
    inverse, start, step = f32(1 / (dx * dx + dy * dy + 1e-9)), f32(left - a[0]), f32(aspect)
    for y in range(len(tile)):
        line, v = tile[y], f32(top + y - a[1])
        for x in range(len(line)):
            u = start + f32(x) * step
            share = min(max((u * dx + v * dy) * inverse, f32(0)), f32(1))
            distance = np.sqrt((u - share * dx) * (u - share * dx) + (v - share * dy) * (v - share * dy))
            inside = min(max(min(radius + share * grow - distance, distance - hole) * sharp + f32(0.5), f32(0)), f32(1))
            line[x] = max(line[x], inside * inside * (f32(3) - inside - inside) * (opacity + share * fade))
