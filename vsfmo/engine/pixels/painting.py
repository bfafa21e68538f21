"""Changing a picture's pixels, by the addresses of its planes."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Array, Integers, Points, Singles
from ..maths.numerics import bounds
from .samples import BYTES, HEIGHT, WIDTH, Planes, plane_of, row_in, signal_of


class Stamp(NamedTuple):
    """Paint on tiles of stored pixels that do not overlap."""

    origins: Integers  # (n, 2) left and top
    alpha: Singles  # (n, h, w) float32
    signal: Singles  # float32 R'G'B': (1, 1, 3), or (h, w, 3) for every tile


@inner
def pixel_at(point: complex, aspect: float) -> tuple[int, int]:
    """Its column and row."""
    return round(point.real / aspect), round(point.imag)


@inner
def tile_around(points: Points, aspect: float) -> tuple[int, int, int, int]:
    """Left, top, columns and rows."""
    x0, y0, x1, y1 = bounds(points) if len(points) else (0.0, 0.0, 0.0, 0.0)
    left, top = pixel_at(complex(x0, y0), aspect)
    right, bottom = pixel_at(complex(x1, y1), aspect)
    return left, top, right - left + 1, bottom - top + 1


@inner
def stamp_at(points: Points, aspect: float, alpha: Singles, signal: Singles) -> Stamp:
    """One tile, with an alpha for each of some pixel centres. `signal` has one row, or one for each."""
    left, top, columns, rows = tile_around(points, aspect)
    origin = np.empty((1, 2), np.int64)
    cover = np.zeros((1, rows, columns), np.float32)
    origin[0, 0], origin[0, 1] = left, top
    colors = np.zeros((rows, columns, 3), np.float32)
    for i, point in enumerate(points):
        x, y = pixel_at(point, aspect)
        cover[0, y - top, x - left] = alpha[i]
        for c in range(3):
            colors[y - top, x - left, c] = signal[min(i, len(signal) - 1), c]
    return Stamp(origin, cover, colors)


@inner
def write_light(planes: Planes, points: Points, light: Singles) -> None:
    """Set the pixels at `points` to linear RGB (n, 3)."""
    signal = np.empty((len(points), 3), np.float32)
    for i in range(len(points)):
        for c in range(3):
            signal[i, c] = signal_of(planes.form, light[i, c])
    paint(planes, stamp_at(points, planes.form["aspect"], np.full(len(points), 1, np.float32), signal))


@kernel
def paint(planes: Planes, stamp: Stamp) -> None:
    """Blend a stamp over the stored values. Where its alpha is 0 they stay as they are, bit for bit."""
    for index in range(planes.form["planes"]):
        for tile in range(len(stamp.origins)):
            _blend(planes, index, stamp.origins[tile, 0], stamp.origins[tile, 1], stamp.alpha[tile], stamp.signal)


@inner
def _blend(planes: Planes, index: int, left: int, top: int, alphas: Singles, signal: Singles) -> None:
    """A chroma sample takes the mean alpha of its cell, and the mean of the codes weighted by it."""
    luma = planes.form["layout"][0]
    own = planes.form["layout"][index]
    rows, columns = alphas.shape
    across, down = luma[WIDTH] // own[WIDTH], luma[HEIGHT] // own[HEIGHT]
    f32 = np.float32
    mix = planes.form["to_codes"][index]
    red, green, blue = f32(mix[0]), f32(mix[1]), f32(mix[2])
    black = f32(mix[3])
    first = left // across
    sums = np.empty((2, columns + 2 * across), f32)
    start, end = max(-first, 0), min((left + columns - 1) // across + 1, own[WIDTH]) - first
    flat = black + red * signal[0, 0, 0] + green * signal[0, 0, 1] + blue * signal[0, 0, 2]
    share = f32(1 / (across * down))
    weight, total = sums[0], sums[1]
    skipped = left - first * across
    weights = weight[skipped:]
    totals = total[skipped:]
    cover = weight[start:end]
    codes = total[start:end]
    for row in range(max(top // down, 0), min((top + rows - 1) // down + 1, own[HEIGHT]) if start < end else 0):
        touched = f32(0)
        for x in range(len(weight)):
            weight[x] = total[x] = 0
        for y in range(max(row * down - top, 0), min((row + 1) * down - top, rows)):
            alpha = alphas[y]
            for x in range(columns):
                weights[x] += alpha[x] * share
                touched += alpha[x]
            for x in range(columns if signal.size > 3 else 0):
                code = black + red * signal[y, x, 0] + green * signal[y, x, 1] + blue * signal[y, x, 2]
                totals[x] += alpha[x] * share * code
        if touched == 0:
            continue
        for x in range(len(weight) if signal.size == 3 else 0):
            total[x] = weight[x] * flat
        for cell in range(end if across > 1 else 0):
            covered = painted = f32(0)
            for x in range(cell * across, (cell + 1) * across):
                covered += weight[x]
                painted += total[x]
            weight[cell] = covered
            total[cell] = painted
        peak = f32(planes.form["top"])
        if own[BYTES] == 1:
            _mix(row_in(plane_of(planes, index, np.uint8), row)[first + start :], cover, codes, peak)
        elif own[BYTES] == 2:
            _mix(row_in(plane_of(planes, index, np.uint16), row)[first + start :], cover, codes, peak)
        else:
            _mix(row_in(plane_of(planes, index, np.float32), row)[first + start :], cover, codes, peak)


@inner
def _mix(row: Array, cover: Singles, codes: Singles, peak: np.float32) -> None:
    low, half = (np.float32(-np.inf), np.float32(0)) if peak == np.inf else (np.float32(0), np.float32(0.5))
    for x in range(len(cover)):
        old = np.float32(row[x])
        row[x] = min(max(old + (codes[x] - cover[x] * old) + half, low), peak) if cover[x] > 0 else old


@kernel
def copy_planes(source: Planes, target: Planes) -> None:
    for index in range(source.form["planes"]):
        old = plane_of(source, index, np.uint8)
        new = plane_of(target, index, np.uint8)
        for y in range(len(old)):
            row = row_in(old, y)
            copy = row_in(new, y)
            for x in range(len(row)):
                copy[x] = row[x]
