"""Laying the patches of one region over the scene in a plane."""

import numpy as np

from ..compiler.blocks import LANES
from ..compiler.jit import inner
from ..maths.affine import Affine, mapped
from ..maths.arrays import Array, Bytes, Singles
from ..pixels.samples import row_in
from .motion import PatchTable
from .regions import Box
from .splat import splat

BARE_WEIGHT = 0.003  # of the plain mix under the patches, which fills what none of them reaches


@inner
def draw_region(
    sources: tuple[Array, Array],
    maps: tuple[Affine, Affine, Affine, Affine],
    region: tuple[Box, Bytes, tuple[PatchTable, PatchTable]],
    phase: float,
    fade: Singles,
    top: float,
    plane: Array,
) -> None:
    """`maps` lead from the first frame's cells to each source and to the plane, and from the plane back."""
    box, moving, patches = region
    across, down = round(maps[0][0]), round(maps[0][4])
    margin = 2 * max(across, down) + LANES
    left, upper, right, bottom = _bounds(box, maps[2], margin)
    sums = np.zeros((2, bottom - upper, right - left), np.float32)
    for side in range(2):
        (rows, columns), own, share = sources[side].shape, patches[side], 1 - phase if side else phase
        bounds = _bounds(box, maps[side], 2 * margin)
        starts, ends = np.empty(len(own), np.complex64), np.empty(len(own), np.complex64)
        weights = np.empty(len(own), np.float32)
        for i, patch in enumerate(own):
            start = mapped(maps[side], patch["cell"])
            carried = patch["cell"] + share * (patch["travel"] - (1 - share) / 2 * patch["bend"])
            starts[i] = start - complex(bounds[0], bounds[1])
            ends[i] = mapped(maps[2], carried) - complex(left, upper)
            weights[i] = patch["weight"] * (1 - share) * (-1 < start.real < columns + 1 and -1 < start.imag < rows + 1)
        splat(_cut(sources[side], bounds), starts, ends, weights, fade, 2 * across, sums)
    view, x, y, to_cells = _part(plane, (left, upper, right, bottom), maps[3], box)
    _settle(sums[:, y - upper :, x - left :], moving, to_cells, top, view)


@inner
def _part(plane: Array, bounds: Box, warp: Affine, box: Box) -> tuple[Array, int, int, Affine]:
    """What the plane has of `bounds`, where that begins, and the map from it to the cells of `box`."""
    x, y = max(bounds[0], 0), max(bounds[1], 0)
    origin = mapped(warp, complex(x, y)) - complex(box[0], box[1])
    view = plane[y : max(bounds[3], y), x : max(bounds[2], x)]
    return view, x, y, Affine(warp[0], warp[1], origin.real, warp[3], warp[4], origin.imag)


@inner
def _bounds(box: Box, warp: Affine, margin: int) -> Box:
    left, top, right, bottom = np.inf, np.inf, -np.inf, -np.inf
    for k in range(4):
        corner = mapped(warp, complex(box[2 * (k % 2)] - 0.5, box[1 + 2 * (k // 2)] - 0.5))
        left, top = min(left, corner.real), min(top, corner.imag)
        right, bottom = max(right, corner.real), max(bottom, corner.imag)
    return round(left) - margin, round(top) - margin, round(right) + margin, round(bottom) + margin


@inner
def _cut(plane: Array, box: Box) -> Singles:
    """In floats. The plane's edge goes on beyond it."""
    left, top, right, bottom = box
    out = np.empty((bottom - top, right - left), np.float32)
    before, inside = min(max(-left, 0), right - left), max(min(right, plane.shape[1]) - max(left, 0), 0)
    for y, row in enumerate(out):
        line = row_in(plane, min(max(top + y, 0), len(plane) - 1))
        source, target = line[max(left, 0) :], row[before:]
        for x in range(before):
            row[x] = line[0]
        for x in range(inside):
            target[x] = source[x]
        for x in range(inside, len(target)):
            target[x] = line[-1]
    return out


@inner
def _at(cells: Array, place: complex) -> float:
    """Between the cells, whose edge goes on beyond them, as what moves up to the picture's edge does."""
    x, y = min(max(place.real, 0.0), cells.shape[1] - 1.001), min(max(place.imag, 0.0), cells.shape[0] - 1.001)
    u, v = int(x), int(y)
    upper = cells[v, u] * (u + 1 - x) + cells[v, u + 1] * (x - u)
    lower = cells[v + 1, u] * (u + 1 - x) + cells[v + 1, u + 1] * (x - u)
    return float(upper + (lower - upper) * (y - v))


@inner
def _stored(value: float, top: float) -> float:
    return value if top == np.inf else min(max(value + 0.5, 0.0), top)


@inner
def _settle(sums: Singles, moving: Bytes, to_cells: Affine, top: float, view: Array) -> None:
    """The weighted mean of the patches and of the scene that is in the plane already."""
    for y in range(view.shape[0]):
        for x in range(view.shape[1]):
            if sums[1, y, x] > 0:
                scene = 1 - _at(moving, mapped(to_cells, complex(x, y))) + BARE_WEIGHT
                view[y, x] = _stored((sums[0, y, x] + scene * view[y, x]) / (sums[1, y, x] + scene), top)
