"""Reading a picture's light from the addresses of its planes.

So one compiled kernel serves every format, and a whole window of frames goes into it as a small table. Whoever hands
over an address has to keep its plane alive.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from ..compiler.jit import inner, kernel
from ..compiler.memory import byte_at, pointer, single_at, word_at
from ..maths.arrays import Array, Doubles, Integers, Points, Record, Singles
from ..maths.numerics import clamped, interpolated
from .color import SIGNALS, Encoding

type Layout = tuple[tuple[int, int, int, int, int], ...]
type Light = tuple[float, float, float]

WIDTH, HEIGHT, _ROW, _COLUMN, BYTES = range(5)  # of a plane's layout: its size, its strides, and a sample's size
# What the frames of a clip have in common. A grey picture has its one plane three times.
FORM = np.dtype(
    [
        ("layout", np.int64, (3, 5)),
        ("planes", np.int64),
        ("aspect", np.float64),
        ("top", np.float64),
        ("to_codes", np.float64, (3, 4)),
        ("to_signal", np.float64, (3, 4)),
        ("curve", np.float64, len(SIGNALS)),
    ]
)
type Form = Record
UNMOVED = np.array([1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0])  # the view of a frame from itself
_FIRST_SIGNAL, _SIGNAL_STEP = float(SIGNALS[0]), float(SIGNALS[1] - SIGNALS[0])


class Planes(NamedTuple):
    """One picture."""

    form: Form
    addresses: Integers  # three


@lru_cache(maxsize=64)
def form_of(layout: Layout, aspect: float, encoding: Encoding) -> Any:
    colors = encoding.top, encoding.to_codes, encoding.to_signal, encoding.curve
    return np.array([((layout * 3)[:3], len(layout), aspect, *colors)], FORM)[0]


@inner
def plane_of(planes: Planes, index: int, kind: Any) -> Array:
    """A plane whose rows are contiguous, as samples of this kind."""
    own = planes.form["layout"][index]
    address = pointer(planes.addresses[index])
    size = carray(address, 0, kind).itemsize
    plane: Array = carray(address, (own[HEIGHT], own[_ROW] // size), kind)
    return plane[:, : own[WIDTH] * own[BYTES] // size]


@inner
def row_in(plane: Array, y: int) -> Array:
    """Of such a plane, or of a part of it. The compiler then knows it to be contiguous, and uses vectors."""
    row: Array = carray(pointer(np.int64(plane.ctypes.data) + y * plane.strides[0]), plane.shape[1], plane.dtype)
    return row


@inner
def _code(address: int, size: int) -> float:
    code: float = byte_at(address) if size == 1 else word_at(address) if size == 2 else single_at(address)
    return code


@kernel
def read_light(form: Form, addresses: Integers, view: Doubles, points: Points) -> Singles:
    """Linear RGB (n, 3) where `view` takes the pixel centres `points`. It is a transform, a gain and an offset."""
    values = np.empty((len(points), 3), np.float32)
    if not _pick(form, addresses, view, points, values):
        for plane in range(3):
            _sample(form, plane, addresses[plane], view, points, values)
    to_signal = form["to_signal"]
    gain, offset = view[6], view[7]
    for i in range(len(values)):
        a, b, c = values[i, 0], values[i, 1], values[i, 2]
        for k in range(3):
            signal = to_signal[k, 0] * a + to_signal[k, 1] * b + to_signal[k, 2] * c + to_signal[k, 3]
            values[i, k] = light_of(form, gain * signal + offset)
    return values


@inner
def _pick(form: Form, addresses: Integers, warp: Doubles, points: Points, out: Singles) -> bool:
    """`_sample` for a camera at rest, where every point is on a pixel. False if one is not."""
    luma, chroma = form["layout"][0], form["layout"][1]
    across, down = luma[WIDTH] // chroma[WIDTH] >> 1, luma[HEIGHT] // chroma[HEIGHT] >> 1  # as shifts
    moved = warp[0] != 1 or warp[1] != 0 or warp[2] != 0 or warp[3] != 0 or warp[4] != 1 or warp[5] != 0
    if moved or form["aspect"] != 1 or max(across, down) > 2:
        return False
    right, bottom = luma[WIDTH] - 1, luma[HEIGHT] - 1
    size = luma[BYTES]
    for i in range(len(points)):
        x, y = min(max(int(points[i].real), 0), right), min(max(int(points[i].imag), 0), bottom)
        if x != points[i].real or y != points[i].imag:
            return False
        out[i, 0] = _code(addresses[0] + y * luma[_ROW] + x * luma[_COLUMN], size)
        for plane in range(1, 3):
            own = form["layout"][plane]
            out[i, plane] = _code(addresses[plane] + (y >> down) * own[_ROW] + (x >> across) * own[_COLUMN], size)
    return True


@inner
def _sample(form: Form, plane: int, address: int, warp: Doubles, points: Points, out: Singles) -> None:
    """Bilinear samples. A pixel takes the chroma of its whole cell, which is what painting can write back."""
    width, height, row, column, size = form["layout"][plane]
    across, down = form["layout"][0, WIDTH] // width, form["layout"][0, HEIGHT] // height
    aspect = form["aspect"]
    mid_x, mid_y = (across - 1) / 2, (down - 1) / 2
    for i in range(len(points)):
        x, y = points[i].real, points[i].imag
        if across > 1:
            x = (np.floor((x / aspect + 0.5) / across) * across + mid_x) * aspect
        if down > 1:
            y = np.floor((y + 0.5) / down) * down + mid_y
        u = ((warp[0] * x + warp[1] * y + warp[2]) / aspect - mid_x) / across
        v = (warp[3] * x + warp[4] * y + warp[5] - mid_y) / down
        # In this form even a place that is not a number stays inside the plane.
        u, v = min(u, width - 1.0) if u > 0 else 0.0, min(v, height - 1.0) if v > 0 else 0.0
        left, top = int(u), int(v)
        at = address + top * row + left * column
        right = column * (left + 1 < width)
        below = row * (top + 1 < height)
        u, v = u - left, v - top
        upper = _code(at, size) * (1 - u) + _code(at + right, size) * u
        lower = _code(at + below, size) * (1 - u) + _code(at + below + right, size) * u
        out[i, plane] = upper * (1 - v) + lower * v


@inner
def light_of(form: Form, signal: float) -> float:
    curve = form["curve"]
    place = (signal - _FIRST_SIGNAL) / _SIGNAL_STEP
    place = min(place, len(curve) - 1.001) if place > 0 else 0.0
    below = int(place)
    return float(curve[below] + (place - below) * (curve[below + 1] - curve[below]))


@inner
def signal_of(form: Form, light: float) -> float:
    return float(interpolated(form["curve"][:], SIGNALS, light))


@inner
def lit(form: Form, color: Doubles) -> Light:
    """The light of a record's colour."""
    return light_of(form, color[0]), light_of(form, color[1]), light_of(form, color[2])


@inner
def dimming(light: Light, white: float) -> float:
    """The factor that leaves no channel above `white`. Clipping each by itself would change the hue."""
    return 1 / max(max(light[0], light[1], light[2]) / (white + 1e-12), 1.0)


@inner
def shown(form: Form, light: Light) -> Light:
    """The signal of a ball's colour, which a fit can make brighter than white."""
    share = dimming(light, light_of(form, 1.0))
    return (
        clamped(signal_of(form, share * light[0]), 0.0, 1.0),
        clamped(signal_of(form, share * light[1]), 0.0, 1.0),
        clamped(signal_of(form, share * light[2]), 0.0, 1.0),
    )


@inner
def read_planes(planes: Planes, points: Points) -> Singles:
    return read_light(planes.form, planes.addresses, UNMOVED.copy(), points)


@inner
def contains(form: Form, point: complex, margin: float) -> bool:
    luma = form["layout"][0]
    right, bottom = (luma[WIDTH] - 1) * form["aspect"] + margin, luma[HEIGHT] - 1 + margin
    return bool(-margin <= point.real <= right and -margin <= point.imag <= bottom)
