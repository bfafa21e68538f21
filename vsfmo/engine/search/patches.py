"""What the candidate score sees of a blob: two small views, turned and scaled to it, and a few numbers.

Colours are projected onto the blob's own difference from the background, so that a dark ball, a white one
and one that differs in hue alone all look the same.
"""

from dataclasses import dataclass

import numpy as np

from ..model.jit import Array, kernel
from ..scene.sketch import BLACK, NEUTRAL
from . import blobs as b
from .difference import Comparison

SIDE, CHANNELS, NUMBERS = 16, 8, 12


@dataclass(frozen=True, eq=False)
class Patches:
    """One row for each blob.

    The close view has the frame, its differences from the two near references and from the far pair, and the
    magnitude. The wide view has the frame, the magnitude, and what else moves between the near references.
    """

    views: Array  # (n, SIDE, SIDE, CHANNELS)
    numbers: Array  # (n, NUMBERS)
    colors: Array  # (n, 2, 3): sketch codes along the blob, and their difference from the background


def cut_patches(comparison: Comparison, levels: tuple[Array, ...], blobs: Array) -> Patches:
    views = np.empty((len(blobs), SIDE, SIDE, CHANNELS), np.float32)
    numbers = np.empty((len(blobs), NUMBERS), np.float32)
    colors = np.zeros((len(blobs), 2, 3))
    sketches = (comparison.current, *comparison.near, *comparison.far)
    _cut(sketches, levels, blobs, views, numbers, colors)
    return Patches(views, numbers, colors)


@kernel
def _cut(
    sketches: tuple[Array, ...], levels: tuple[Array, ...], blobs: Array, views: Array, numbers: Array, colors: Array
) -> None:
    now, before, after, far_before, far_after = sketches
    _, rows, columns = now.shape
    for n in range(len(blobs)):
        blob, view, seen, step = blobs[n], views[n], colors[n, 0], colors[n, 1]
        cos, sin, half, radius = np.cos(blob[b.ANGLE]), np.sin(blob[b.ANGLE]), blob[b.LENGTH] / 2, blob[b.RADIUS]
        total = 1e-6
        for k in range(27):
            along = (k // 3 - 4) / 4
            u, v = along * (half + 0.4 * radius), (k % 3 - 1) * 0.5 * radius + blob[b.BEND] * (along**2 - 1 / 3)
            x = min(max(int(blob[b.X] + u * cos - v * sin + 0.5), 0), columns - 1)
            y = min(max(int(blob[b.Y] + u * sin + v * cos + 0.5), 0), rows - 1)
            weight = float(levels[0][y, x]) ** 2
            total += weight
            for c in range(3):
                p, q, r, s = before[c, y, x], after[c, y, x], far_before[c, y, x], far_after[c, y, x]
                value = float(now[c, y, x])
                seen[c] += weight * value
                step[c] += weight * (
                    max(value - min(max(p, q), max(r, s)), 0) - max(max(min(p, q), min(r, s)) - value, 0)
                )
        for c in range(3):
            seen[c], step[c] = seen[c] / total, step[c] / total
        size = np.sqrt(step[0] ** 2 + step[1] ** 2 + step[2] ** 2) + 1e-3
        wy, wu, wv = step[0] / size / (size + 2), step[1] / size / (size + 2), step[2] / size / (size + 2)
        own = seen[0] * wy + seen[1] * wu + seen[2] * wv
        wide = half + 10 * radius + 10
        coarse = min(max(int(np.log2(wide / SIDE * 2)), 0), len(levels) - 1)
        for i in range(SIDE):
            for j in range(SIDE):
                u, v, out = (2 * j + 1) / SIDE - 1, (2 * i + 1) / SIDE - 1, view[i, j]
                du, dv = u * (1.25 * half + 3 * radius + 1.5), v * (3.2 * radius + 2 + 0.6 * abs(blob[b.BEND]))
                fx = min(max(blob[b.X] + du * cos - dv * sin, 0.0), columns - 1.001)
                fy = min(max(blob[b.Y] + du * sin + dv * cos, 0.0), rows - 1.001)
                x, y = int(fx), int(fy)
                fx, fy = fx - x, fy - y
                here = first = second = third = fourth = change = 0.0
                for k in range(4):
                    yy, xx = y + (k >> 1), x + (k & 1)
                    share = (fy if k >> 1 else 1 - fy) * (fx if k & 1 else 1 - fx)
                    here += share * (now[0, yy, xx] * wy + now[1, yy, xx] * wu + now[2, yy, xx] * wv)
                    first += share * (before[0, yy, xx] * wy + before[1, yy, xx] * wu + before[2, yy, xx] * wv)
                    second += share * (after[0, yy, xx] * wy + after[1, yy, xx] * wu + after[2, yy, xx] * wv)
                    change += share * levels[0][yy, xx]
                x, y = int(x + fx + 0.5), int(y + fy + 0.5)
                third = far_before[0, y, x] * wy + far_before[1, y, x] * wu + far_before[2, y, x] * wv
                fourth = far_after[0, y, x] * wy + far_after[1, y, x] * wu + far_after[2, y, x] * wv
                nearest = now[0, y, x] * wy + now[1, y, x] * wu + now[2, y, x] * wv
                out[0], out[1], out[2] = here - own, here - first, here - second
                out[3], out[4] = nearest - max(third, fourth), change / blob[b.PEAK]
                x = min(max(int(blob[b.X] + (u * cos - v * sin) * wide + 0.5), 0), columns - 1)
                y = min(max(int(blob[b.Y] + (u * sin + v * cos) * wide + 0.5), 0), rows - 1)
                level = levels[coarse]
                change = level[min(y >> coarse, level.shape[0] - 1), min(x >> coarse, level.shape[1] - 1)]
                moving = 0.0
                for c in range(3):
                    moving += abs(float(before[c, y, x]) - float(after[c, y, x]))
                out[5] = now[0, y, x] * wy + now[1, y, x] * wu + now[2, y, x] * wv - own
                out[6], out[7] = 2 * change / blob[b.PEAK], moving / (blob[b.PEAK] + 8)
                for c in range(CHANNELS):
                    out[c] = 2 * out[c] / (1 + abs(out[c]))
        row = numbers[n]
        row[0], row[1], row[2] = np.log(blob[b.PEAK] / 20), np.log(blob[b.SALIENCE]), np.log(radius / 2)
        row[3], row[4], row[5] = np.log(1 + half / radius), blob[b.STROKE], min(abs(blob[b.AREA_RATIO] - 1), 2.0)
        row[6], row[7] = np.log(1 + blob[b.CLUTTER]), min(abs(blob[b.BEND]) / (half + radius), 1.0)
        row[8], row[9] = step[0] / size, (seen[0] - BLACK) / 128 - 1
        row[10] = np.hypot(seen[1] - NEUTRAL, seen[2] - NEUTRAL) / 40
        row[11] = np.log(radius / 2.0 ** blob[b.LEVEL])
