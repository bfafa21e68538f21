"""What the candidate networks see of a box: small views, turned and scaled to it, and a few numbers.

Colours are projected onto the box's own difference from the background, so that a dark ball, a white one
and one that differs in hue alone all look the same.
"""

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Array, Bytes, Doubles, Singles
from ..scene.thumbnail import BLACK, NEUTRAL
from . import boxes as b
from .boxes import BoxRows

COARSE_SIDE, SIDE = 16, 24  # of a view for the coarse score, and for the fine one
CHANNELS, NUMBERS = 8, 16
# Channels of a view: the frame; its hue; its differences from the near pair and the far pair; the magnitude; its luma.
# The wide view has the two chroma planes in place of hue and luma, since skin and grass say what is around.
FRAME, HUE, BEFORE, AFTER, FAR_BEFORE, FAR_AFTER, MAGNITUDE, LUMA = range(CHANNELS)

_SURROUND_SHARE = 0.25  # of the contrast with the surroundings, which is all that a slow ball has
_NOISE = 2.0  # codes; added to a contrast before dividing by it
_LUMA_UNIT, _CHROMA_UNIT = 50.0, 25.0  # codes
_WIDE_RADII, _WIDE_MARGIN = 10.0, 10.0  # how far the wide view reaches beyond the streak

type Thumbnails = tuple[Array, Array, Array, Array, Array]  # the frame, the near pair and the far pair


@inner
def pixel(image: Bytes, place: complex) -> tuple[int, int]:
    """The nearest row and column."""
    return (
        min(max(int(place.imag + 0.5), 0), image.shape[-2] - 1),
        min(max(int(place.real + 0.5), 0), image.shape[-1] - 1),
    )


@kernel
def measure_colors(thumbnails: Thumbnails, magnitude: Bytes, boxes: BoxRows) -> Doubles:
    """(n, 2, 3): thumbnail codes along each box, and their difference from the background."""
    now, before, after, far_before, far_after = thumbnails
    colors = np.zeros((len(boxes), 2, 3))
    for n, box in enumerate(boxes):
        centre, turn, radius = complex(box[b.X], box[b.Y]), np.exp(1j * box[b.ANGLE]), box[b.RADIUS]
        seen, step, total = colors[n, 0], colors[n, 1], 0.0
        for k in range(27):
            along = (k // 3 - 4) / 4
            across = (k % 3 - 1) * 0.5 * radius + box[b.BEND] * (along**2 - 1 / 3)
            y, x = pixel(now, centre + turn * complex(along * (box[b.LENGTH] / 2 + 0.4 * radius), across))
            weight = magnitude[y, x] + 0.3 * box[b.PEAK]
            total += weight
            for c in range(3):
                p, q, r, s = before[c, y, x], after[c, y, x], far_before[c, y, x], far_after[c, y, x]
                value = float(now[c, y, x])
                above = max(value - min(max(p, q), max(r, s)), 0)
                below = max(max(min(p, q), min(r, s)) - value, 0)
                seen[c] += weight * value
                step[c] += weight * (above - below)
        for c in range(3):
            seen[c] /= total
            step[c] /= total
        for k in range(10):
            y, x = pixel(
                now,
                centre
                + turn * complex((k // 2 - 2) * (box[b.LENGTH] / 4 + 0.6 * radius), (k % 2 - 0.5) * (3.2 * radius + 1)),
            )
            for c in range(3):
                step[c] += _SURROUND_SHARE * (seen[c] - now[c, y, x]) / 10
    return colors


@kernel
def describe(boxes: BoxRows, colors: Doubles) -> Singles:
    """(n, NUMBERS), each of about unit size."""
    numbers = np.empty((len(boxes), NUMBERS), np.float32)
    for n, box in enumerate(boxes):
        seen, step, radius = colors[n, 0], colors[n, 1], box[b.RADIUS]
        size = np.sqrt(step[0] ** 2 + step[1] ** 2 + step[2] ** 2) + 1e-3
        along, across = b.view_size(box)
        values = (
            np.log(box[b.PEAK] / 20),
            np.log(box[b.SALIENCE]),
            np.log(1 + box[b.CLUTTER]),
            box[b.STROKE],
            min(abs(box[b.AREA_RATIO] - 1), 2.0),
            np.log(radius / 2),
            np.log(radius / 2.0 ** box[b.LEVEL]),
            np.log(along / across),
            3 * radius / across,
            min(abs(box[b.BEND]) / (box[b.LENGTH] / 2 + radius), 1.0),
            np.log((size + _NOISE) / 20),
            step[0] / size,
            (seen[0] - BLACK) / 128 - 1,
            (seen[1] - NEUTRAL) / _CHROMA_UNIT,
            (seen[2] - NEUTRAL) / _CHROMA_UNIT,
            np.hypot(seen[1] - NEUTRAL, seen[2] - NEUTRAL) / _CHROMA_UNIT,
        )
        for index in range(NUMBERS):
            numbers[n, index] = values[index]
    return numbers


@kernel
def cut_views(
    thumbnails: Thumbnails, magnitude: Bytes, boxes: BoxRows, colors: Doubles, side: int, wide: np.bool_
) -> Singles:
    """(n, side, side, CHANNELS), from -2 to 2. The close view of the fine score is interpolated, for its detail."""
    views = np.empty((len(boxes), side, side, CHANNELS), np.float32)
    for n, box in enumerate(boxes):
        along, across = b.view_size(box)
        if wide:
            along = across = box[b.LENGTH] / 2 + _WIDE_RADII * box[b.RADIUS] + _WIDE_MARGIN
        turn = np.exp(1j * box[b.ANGLE])
        right, down = turn * 2 * along / side, 1j * turn * 2 * across / side
        corner = complex(box[b.X], box[b.Y]) - (right + down) * (side - 1) / 2
        _sample(thumbnails, magnitude, corner, right, down, colors[n], wide, side == SIDE and not wide, views[n])
    flat = views.reshape(-1)
    for i in range(len(flat)):
        flat[i] = np.float32(2) * flat[i] / (np.float32(1) + abs(flat[i]))
    return views


@inner
def _sample(
    thumbnails: Thumbnails,
    magnitude: Bytes,
    corner: complex,
    right: complex,
    down: complex,
    color: Doubles,
    wide: np.bool_,
    smooth: bool,
    view: Singles,
) -> None:
    f32, (rows, columns) = np.float32, magnitude.shape
    now, before, after = thumbnails[0].reshape(3, -1), thumbnails[1].reshape(3, -1), thumbnails[2].reshape(3, -1)
    far_before, far_after, changed = thumbnails[3].reshape(3, -1), thumbnails[4].reshape(3, -1), magnitude.reshape(-1)
    size = np.sqrt(color[1, 0] ** 2 + color[1, 1] ** 2 + color[1, 2] ** 2) + 1e-3
    unit = f32(1 / (size + _NOISE))
    wy, wu, wv = f32(color[1, 0] / size * unit), f32(color[1, 1] / size * unit), f32(color[1, 2] / size * unit)
    own_y, own_u, own_v = f32(color[0, 0]), f32(color[0, 1]), f32(color[0, 2])
    for i in range(len(view)):
        for j in range(len(view)):
            x = min(max(corner.real + j * right.real + i * down.real, 0.0), columns - 1.001)
            y = min(max(corner.imag + j * right.imag + i * down.imag, 0.0), rows - 1.001)
            at = np.uint64(int(y + 0.5) * columns + int(x + 0.5))
            luma, blue, red = f32(now[0, at]), f32(now[1, at]), f32(now[2, at])
            here = luma * wy + blue * wu + red * wv
            view[i, j, BEFORE] = here - (f32(before[0, at]) * wy + f32(before[1, at]) * wu + f32(before[2, at]) * wv)
            view[i, j, AFTER] = here - (f32(after[0, at]) * wy + f32(after[1, at]) * wu + f32(after[2, at]) * wv)
            view[i, j, FAR_BEFORE] = here - (
                f32(far_before[0, at]) * wy + f32(far_before[1, at]) * wu + f32(far_before[2, at]) * wv
            )
            view[i, j, FAR_AFTER] = here - (
                f32(far_after[0, at]) * wy + f32(far_after[1, at]) * wu + f32(far_after[2, at]) * wv
            )
            view[i, j, MAGNITUDE] = f32(changed[at]) * unit
            if smooth:
                luma = blue = red = f32(0)
                for k in range(4):
                    at = np.uint64((int(y) + (k >> 1)) * columns + int(x) + (k & 1))
                    share = f32((1 - abs(y - int(y) - (k >> 1))) * (1 - abs(x - int(x) - (k & 1))))
                    luma += share * f32(now[0, at])
                    blue += share * f32(now[1, at])
                    red += share * f32(now[2, at])
            dy, du, dv = luma - own_y, blue - own_u, red - own_v
            projected = view[i, j, FRAME] = dy * wy + du * wu + dv * wv
            if wide:
                view[i, j, HUE] = (blue - f32(NEUTRAL)) * f32(1 / _CHROMA_UNIT)
                view[i, j, LUMA] = (red - f32(NEUTRAL)) * f32(1 / _CHROMA_UNIT)
            else:
                view[i, j, HUE] = np.sqrt(abs((dy * dy + du * du + dv * dv) * unit * unit - projected * projected))
                view[i, j, LUMA] = dy * f32(1 / _LUMA_UNIT)
