"""A frame's own planes, read and written a few pixels at a time.

Points are complex numbers x + iy. The engine works in square pixels: x is the stored column times the pixel
aspect, so a ball is round whatever the shape of the stored pixels.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .affine import IDENTITY, Affine
from .color import SIGNALS, Encoding
from .jit import Array, inner, kernel

type Numbers = tuple[float, ...]

_FIRST_SIGNAL, _SIGNAL_STEP = float(SIGNALS[0]), float(SIGNALS[1] - SIGNALS[0])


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

    def read(self, points: Array, transform: Affine = IDENTITY, lighting: Lighting = STEADY) -> Array:
        """Linear RGB (n, 3) at the pixels that `transform` takes the pixel centres `points` to."""
        planes, encoding = (self.planes * 3)[:3], self.encoding
        numbers = (*map(float, transform), float(self.aspect), *map(float, lighting))
        return _read(planes[0], planes[1], planes[2], points, numbers, encoding.to_signal, encoding.curve)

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
def _read(
    first: Array, second: Array, third: Array, points: Array, numbers: Numbers, to_signal: Array, curve: Array
) -> Array:
    """`numbers` are the transform, the pixel aspect and the lighting."""
    values = np.empty((len(points), 3), np.float32)
    if not _pick(first, second, third, points, numbers, values):
        _sample(first, first.shape, points, numbers, values[:, 0])
        _sample(second, first.shape, points, numbers, values[:, 1])
        _sample(third, first.shape, points, numbers, values[:, 2])
    _to_light(values, to_signal, curve, numbers[7], numbers[8])
    return values


@inner
def _pick(first: Array, second: Array, third: Array, points: Array, warp: Numbers, out: Array) -> bool:
    """`_sample` for a camera at rest, where every point is on a pixel. False if one is not."""
    if warp[0] != 1 or warp[1] != 0 or warp[2] != 0 or warp[3] != 0 or warp[4] != 1 or warp[5] != 0 or warp[6] != 1:
        return False
    height, width = first.shape
    across, down = width // second.shape[1] >> 1, height // second.shape[0] >> 1  # as shifts
    for i in range(len(points)):
        x, y = min(max(int(points[i].real), 0), width - 1), min(max(int(points[i].imag), 0), height - 1)
        if x != points[i].real or y != points[i].imag or max(across, down) > 2:
            return False
        out[i, 0], out[i, 1], out[i, 2] = first[y, x], second[y >> down, x >> across], third[y >> down, x >> across]
    return True


@inner
def _sample(plane: Array, size: tuple[int, ...], points: Array, warp: Numbers, out: Array) -> None:
    """Bilinear samples. A pixel takes the chroma of its whole cell, which is what `_blend` can write back."""
    height, width = plane.shape
    across, down, aspect = size[1] // width, size[0] // height, warp[6]
    mid_x, mid_y = (across - 1) / 2, (down - 1) / 2
    for i in range(len(points)):
        x, y = points[i].real, points[i].imag
        if across > 1:
            x = (np.floor((x / aspect + 0.5) / across) * across + mid_x) * aspect
        if down > 1:
            y = np.floor((y + 0.5) / down) * down + mid_y
        u = min(max(((warp[0] * x + warp[1] * y + warp[2]) / aspect - mid_x) / across, 0.0), width - 1.0)
        v = min(max((warp[3] * x + warp[4] * y + warp[5] - mid_y) / down, 0.0), height - 1.0)
        left, top = int(u), int(v)
        right, bottom = min(left + 1, width - 1), min(top + 1, height - 1)
        u, v = u - left, v - top
        upper = plane[top, left] * (1 - u) + plane[top, right] * u
        lower = plane[bottom, left] * (1 - u) + plane[bottom, right] * u
        out[i] = upper * (1 - v) + lower * v


@inner
def _to_light(values: Array, to_signal: Array, curve: Array, gain: float, offset: float) -> None:
    for i in range(len(values)):
        a, b, c = values[i, 0], values[i, 1], values[i, 2]
        for k in range(3):
            signal = gain * (to_signal[k, 0] * a + to_signal[k, 1] * b + to_signal[k, 2] * c + to_signal[k, 3]) + offset
            place = (signal - _FIRST_SIGNAL) / _SIGNAL_STEP
            place = min(place, len(curve) - 1.001) if place > 0 else 0.0
            below = int(place)
            values[i, k] = curve[below] + (place - below) * (curve[below + 1] - curve[below])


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
    return _pixels_near(
        np.asarray(path, np.complex128), float(reach), step, picture.aspect, picture.width, picture.height
    )


@kernel
def _pixels_near(path: Array, reach: float, step: int, aspect: float, width: int, height: int) -> Array:
    x0, x1, y0, y1 = np.inf, -np.inf, np.inf, -np.inf
    for point in path:
        x0, x1, y0, y1 = min(x0, point.real), max(x1, point.real), min(y0, point.imag), max(y1, point.imag)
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
