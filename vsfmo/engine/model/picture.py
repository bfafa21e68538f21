"""A frame's own planes, read and written a few pixels at a time.

Points are complex numbers x + iy. The engine works in square pixels: x is the stored column times the pixel
aspect, so a ball is round whatever the shape of the stored pixels.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .color import Encoding
from .jit import Array, inner, kernel
from .samples import HEIGHT, UNMOVED, WIDTH, form_of, read_light


class Lighting(NamedTuple):
    """A change of brightness over the whole picture: signal becomes gain * signal + offset."""

    gain: float = 1.0
    offset: float = 0.0


STEADY = Lighting()


class Stamp(NamedTuple):
    """Paint on tiles of stored pixels that do not overlap."""

    origins: Array  # (n, 2) left and top
    alpha: Array  # (n, h, w)
    signal: Array  # R'G'B': (1, 1, 3), or (h, w, 3) for every tile

    @staticmethod
    def at(points: Array, aspect: float, alpha: Array | float, signal: Array) -> "Stamp":
        """One tile that holds a value for each of some pixel centres."""
        columns, rows = np.rint(points.real / aspect).astype(int), np.rint(points.imag).astype(int)
        left, top = (int(columns.min()), int(rows.min())) if len(points) else (0, 0)
        cover = np.zeros((1, rows.max(initial=top) - top + 1, columns.max(initial=left) - left + 1), np.float32)
        colors = np.zeros((*cover.shape[1:], 3), np.float32)
        cover[0, rows - top, columns - left], colors[rows - top, columns - left] = alpha, signal
        return Stamp(np.array([[left, top]]), cover, colors)


@dataclass(frozen=True, eq=False)
class Picture:
    planes: tuple[Array, ...]
    encoding: Encoding
    aspect: float = 1.0  # the width of a stored pixel over its height

    @property
    def width(self) -> int:
        return int(self.planes[0].shape[1])

    @property
    def height(self) -> int:
        return int(self.planes[0].shape[0])

    @property
    def subsampling(self) -> tuple[int, int]:
        """Luma pixels across and down one chroma sample."""
        rows, columns = self.planes[-1].shape
        return self.width // columns, self.height // rows

    def contains(self, points: Array, margin: float = 0.0) -> Array:
        x, y = points.real, points.imag
        right, bottom = (self.width - 1) * self.aspect + margin, self.height - 1 + margin
        return (x >= -margin) & (x <= right) & (y >= -margin) & (y <= bottom)

    @cached_property
    def form(self) -> np.void:
        layout = tuple([(*plane.shape[::-1], *plane.strides, plane.itemsize) for plane in self.planes])
        form: np.void = form_of(layout, self.aspect, self.encoding)
        return form

    @cached_property
    def addresses(self) -> Array:
        return np.array(([plane.ctypes.data for plane in self.planes] * 3)[:3], np.int64)

    def read(self, points: Array) -> Array:
        """Linear RGB (n, 3) at pixel centres."""
        return read_light(self.form, self.addresses, UNMOVED, points)

    def write(self, points: Array, light: Array) -> None:
        """Set the pixels at `points` to linear RGB `light` (n, 3)."""
        self.paint(Stamp.at(points, self.aspect, 1.0, self.encoding.signal(light)))

    def paint(self, stamp: Stamp) -> None:
        """Blend a stamp over the stored values. Where its alpha is 0 they stay as they are, bit for bit."""
        codes = np.empty((3, len(stamp.signal), stamp.alpha.shape[2]), np.float32)
        codes[:] = self.encoding.codes(stamp.signal).transpose(2, 0, 1)
        for index, plane in enumerate(self.planes):
            across, down = self.subsampling if index else (1, 1)
            _blend(plane, across, down, stamp.origins, stamp.alpha, codes[index], self.encoding.top)


@kernel
def _blend(plane: Array, across: int, down: int, origins: Array, alphas: Array, codes: Array, peak: float) -> None:
    """A chroma sample takes the mean alpha of its cell, and the mean of the codes weighted by it."""
    (height, width), (_, rows, columns) = plane.shape, alphas.shape
    sums = np.zeros((2, columns + 2 * across), np.float32)
    weight, total, share = sums[0], sums[1], np.float32(1 / (across * down))
    for tile in range(len(origins)):
        left, top = origins[tile, 0], origins[tile, 1]
        first = left // across
        weights, totals = weight[left - first * across :], total[left - first * across :]
        for row in range(max(top // down, 0), min((top + rows - 1) // down + 1, height)):
            touched = np.float32(0)
            for y in range(max(row * down - top, 0), min((row + 1) * down - top, rows)):
                alpha, line = alphas[tile, y], codes[min(y, len(codes) - 1)]
                for x in range(columns):
                    weights[x], totals[x], touched = (
                        weights[x] + alpha[x],
                        totals[x] + alpha[x] * line[x],
                        touched + alpha[x],
                    )
            if touched == 0:
                continue
            for cell in range(max(-first, 0), min((left + columns - 1) // across + 1, width) - first):
                cover, paint = weight[cell * across], total[cell * across]
                for x in range(cell * across + 1, (cell + 1) * across):
                    cover, paint = cover + weight[x], paint + total[x]
                if cover > 0:
                    value = plane[row, first + cell] + (paint - cover * np.float32(plane[row, first + cell])) * share
                    plane[row, first + cell] = value if peak == np.inf else min(max(value + 0.5, 0.0), peak)
            for x in range(len(weight)):
                weight[x] = total[x] = 0


@inner
def squared_distance(x: float, y: float, start: complex, end: complex) -> float:
    """From a point to a straight piece."""
    u, v, dx, dy = x - start.real, y - start.imag, end.real - start.real, end.imag - start.imag
    share = min(max((u * dx + v * dy) / (dx * dx + dy * dy + 1e-9), 0.0), 1.0)
    return (u - share * dx) ** 2 + (v - share * dy) ** 2


def pixels_near(picture: Picture, path: Array, reach: float, step: int = 1) -> Array:
    """Centres of the picture's pixels within `reach` of a polyline, every `step`-th in each direction."""
    return centres_near(picture.form, np.asarray(path, np.complex128), float(reach), step)


@kernel
def centres_near(form: np.void, path: Array, reach: float, step: int) -> Array:
    """`pixels_near`, for kernels."""
    width, height, aspect = form["layout"][0, WIDTH], form["layout"][0, HEIGHT], form["aspect"]
    x0, x1, y0, y1 = np.inf, -np.inf, np.inf, -np.inf
    for point in path:
        x0, x1, y0, y1 = min(x0, point.real), max(x1, point.real), min(y0, point.imag), max(y1, point.imag)
    if not abs(x0 + x1 + y0 + y1 + reach) < np.inf:
        return np.empty(0, np.complex128)
    left, right = max(int((x0 - reach) / aspect), 0), min(int((x1 + reach) / aspect) + 2, width)
    top, bottom = max(int(y0 - reach), 0), min(int(y1 + reach) + 2, height)
    found = np.empty((max(right - left, 0) // step + 1) * (max(bottom - top, 0) // step + 1), np.complex128)
    count = 0
    for y in range(top, bottom, step):
        for x in range(left, right, step):
            for k in range(len(path)):
                if squared_distance(x * aspect, float(y), path[k], path[min(k + 1, len(path) - 1)]) <= reach * reach:
                    found[count] = complex(x * aspect, y)
                    count += 1
                    break
    return found[:count]
