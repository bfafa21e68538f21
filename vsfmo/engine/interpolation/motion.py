"""How the cells of a pair of frames move, as patches with weights: measured once, and good for every instant.

A network weighs each guess of each cell. Its weights settle three things at once: which flow is right, what is in
front where two things meet, and that a cell which no flow explains fades where it is.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import DTypeLike

from ..compiler.jit import inner, kernel
from ..maths.affine import IDENTITY, Affine, inverse, mapped
from ..maths.arrays import Array, Bytes, Integers, Points, RecordTable, Singles
from ..maths.network import Network, bundled, run_rows
from ..maths.numerics import joined, largest, place_of_largest
from .guesses import BENDS, GUESSES, Guesses, guess
from .regions import Box, Reduced, change_between, cropped, cut, distance, moving_cells, regions
from .wipes import is_wipe, mostly_unexplained

# What the network says of a cell: the logit of each guess, how far to follow each bend, how far in front the cell is,
# and the logarithm of the error to expect.
DEPTH = GUESSES + BENDS
TROUBLE = DEPTH + 1
# Logarithms of a cell's least and most weight, where the still scene has 0. The scene may give way but not prevail,
# and what moves may prevail but not give way: left to itself, the network drops an arm that it cannot place.
_HIDDEN, _IN_FRONT, _SLACK = -4.0, 3.0, 0.3
PATCH = np.dtype(
    [
        ("cell", np.complex64),  # in the first frame's cells, as are the vectors
        ("travel", np.complex64),  # against the scene, up to the other frame
        ("bend", np.complex64),
        ("weight", np.float32),
    ]
)
type PatchTable = RecordTable

_ALIKE, _ALIKE_SHARE = 0.3, 0.08  # cells, and of the travel: guesses this near are one
_NEGLIGIBLE = 0.2  # of the weight of a cell's best guess
_FIXED_LEVEL, _FIXED_RATIO = (
    4.0,
    0.2,
)  # a graphic changes by under so many codes, and this share of what the scene would
_FIXED_REACH = 0.15  # cells; under a camera that moves less, graphics need no care


class Frames(NamedTuple):
    """A pair with the distinct frames around it, and the map from the first one's cells to those of each."""

    reduced: tuple[Reduced | None, Reduced, Reduced, Reduced | None]
    maps: tuple[Affine, Affine, Affine, Affine]


class Motion(NamedTuple):
    """All but `fixed` have the regions one after the other."""

    regions: Integers  # (n, 6): a box, and how many patches it has of each frame
    moving: Bytes  # non-zero for the cells that have patches
    trouble: Singles  # for each cell, the error to expect at mid-way, in codes
    patches: PatchTable
    fixed: Integers  # flat indices of the cells that have graphics in them, which stay put while the camera moves

    @staticmethod
    def of_bytes(parts: Sequence[bytes]) -> "Motion":
        kinds: tuple[DTypeLike, ...] = np.int64, np.uint8, np.float32, PATCH, np.int64
        boxes, *others = (np.frombuffer(part, kind) for part, kind in zip(parts, kinds))
        return Motion(boxes.reshape(-1, 6), *others)


def registered(frames: Frames, boxes: Sequence[Box]) -> tuple[Array, ...]:
    """The fine pictures as the first of the pair sees them, at least in these boxes. One that is missing is empty."""
    pictures = []
    for frame, transform in zip(frames.reduced, frames.maps):
        if frame is None or transform == IDENTITY:
            pictures.append(frame.fine if frame else np.empty((0, 0, 4), np.uint8))
            continue
        pictures.append(np.empty_like(frame.fine))
        for box in boxes:
            left, top, right, bottom = (2 * side for side in box)
            seen = cut(frame.fine, (left, top, right, bottom), transform.within(Affine.resizing(2, 2)))
            pictures[-1][top:bottom, left:right] = seen
    return tuple(pictures)


def weight_range(foreground: Array) -> tuple[Array, Array]:
    """The logarithm of each cell's least weight, and how far it may rise from there."""
    least = _HIDDEN * (1 - foreground)
    return least, _SLACK + _IN_FRONT * foreground - least


_weight_range = inner(weight_range)


def measure(frames: Frames) -> Motion | None:
    """None if a wipe crosses the picture, which is better held than torn."""
    (_, first, second, _), camera = frames.reduced, frames.maps[2]
    change = change_between(first.cells, second.cells, camera)
    if is_wipe([one and one.cells for one in frames.reduced], frames.maps, change):
        return None
    moving, fixed = moving_cells(first.cells, change, camera), _fixed_cells(frames, change)
    boxes, network = regions(moving), bundled(__package__, "motion.npz", "motion")
    graphics = fixed, cut(fixed, (0, 0, moving.shape[1], len(moving)), camera) if fixed.size else fixed
    table = np.array([(*box, 0, 0) for box in boxes], np.int64).reshape(-1, 6)
    cells, trouble, patches = measure_regions(registered(frames, boxes), moving, graphics, camera, network, table)
    return (
        None
        if mostly_unexplained(trouble, moving.size)
        else Motion(table, cells, trouble, patches, np.flatnonzero(fixed))
    )


@kernel
def measure_regions(
    pictures: tuple[Bytes, ...],
    moving: Bytes,
    graphics: tuple[Bytes, Bytes],
    camera: Affine,
    network: Network,
    table: Integers,
) -> tuple[Bytes, Singles, PatchTable]:
    """Those parts of a `Motion` that it does not fill in, in the `table` of regions. `graphics` are in each frame."""
    all_moving, all_trouble, patches = np.empty(0, np.uint8), np.empty(0, np.float32), np.empty(0, PATCH)
    for region in table:
        box, (a, b, c, d) = (region[0], region[1], region[2], region[3]), pictures
        own = cropped(moving, box, 1)
        cells, trouble = _cells_in(own), np.zeros(own.shape, np.float32)
        for side, guesses in enumerate(
            guess((cropped(a, box, 2), cropped(b, box, 2), cropped(c, box, 2), cropped(d, box, 2)), own, cells)
        ):
            said, places = run_rows(network, guesses.features), np.empty(len(cells), np.complex64)
            weights = np.empty(len(cells), np.float32)
            graphic = graphics[side]
            undoing = camera if side else inverse(camera)
            for i in range(len(cells)):
                y, x = cells[i, 0] + box[1], cells[i, 1] + box[0]
                places[i], (least, rise) = complex(x, y), _weight_range(guesses.foreground[i])
                weights[i] = np.exp(np.float32(least + rise / (1 + np.exp(-said[i, DEPTH]))))
                if graphic.size and graphic[y, x] > 127:
                    # It is at the same place in both frames, so against the scene it undoes the camera's motion.
                    guesses.travels[i], guesses.bends[i] = mapped(undoing, complex(x, y)) - complex(x, y), 0
                    said[i, TROUBLE], weights[i] = 0, np.exp(_IN_FRONT)
                trouble[cells[i, 0], cells[i, 1]] += np.exp(said[i, TROUBLE]) / 2
            found = _patches(places, guesses, said, weights)
            patches, region[4 + side] = joined(patches, found), len(found)
        all_moving, all_trouble = joined(all_moving, own.ravel()), joined(all_trouble, trouble.ravel())
    return all_moving, all_trouble, patches


@inner
def _cells_in(wanted: Bytes) -> Integers:
    """`np.argwhere`."""
    cells, count = np.empty((wanted.size, 2), np.int64), 0
    for y in range(wanted.shape[0]):
        for x in range(wanted.shape[1]):
            cells[count, 0], cells[count, 1] = y, x
            count += wanted[y, x] > 0
    return cells[:count]


def trouble_map(motion: Motion, shape: tuple[int, int]) -> Array:
    """The error to expect in each cell of the picture."""
    trouble, first = np.zeros(shape, np.float32), 0
    for left, top, right, bottom, _, _ in motion.regions.tolist():
        part = trouble[top:bottom, left:right]
        part.flat, first = motion.trouble[first : first + part.size], first + part.size
    return trouble


def _fixed_cells(frames: Frames, change: Array) -> Array:
    """255 where the frames agree as they are, and would not if the cell went with the scene. Empty if none can."""
    _, first, second, _ = frames.reduced
    (rows, columns), camera = first.cells.shape[:2], frames.maps[2]
    if camera.reach(columns, rows) < _FIXED_REACH:
        return np.empty((0, 0), np.uint8)
    back = cut(first.cells, (0, 0, columns, rows), camera.inverse())
    moved = cv2.blur(cv2.max(change, distance(second.cells, back)), (3, 3))
    still = cv2.blur(distance(first.cells, second.cells), (3, 3))
    agree = (still < _FIXED_LEVEL) & (moved > 2 * _FIXED_LEVEL) & (still < _FIXED_RATIO * moved)
    return agree.view(np.uint8) * np.uint8(255)


@inner
def _patches(cells: Points, guesses: Guesses, said: Singles, totals: Singles) -> PatchTable:
    """A patch for each group of alike guesses that has any weight."""
    travels, bends, out = guesses.travels, guesses.bends, np.empty(GUESSES * len(cells), PATCH)
    count, weights = 0, np.empty(GUESSES, np.float32)
    for i in range(len(cells)):
        bend = np.complex64(0)
        for k in range(BENDS):
            bend += bends[i, k] * (np.float32(1) / (np.float32(1) + np.exp(-said[i, GUESSES + k])))
        top, first, kept = said[i, place_of_largest(said[i, :GUESSES])], count, np.float32(0)
        for k in range(GUESSES):
            weights[k] = np.exp(said[i, k] - top)
        while largest(weights) > _NEGLIGIBLE:
            best = place_of_largest(weights)
            lead, total, travel = travels[i, best], np.float32(0), np.complex64(0)
            near = _ALIKE**2 + _ALIKE_SHARE**2 * (lead.real**2 + lead.imag**2)
            for k in range(GUESSES):
                apart = travels[i, k] - lead
                if apart.real**2 + apart.imag**2 < near or k == best:
                    total += weights[k]
                    travel += weights[k] * travels[i, k]
                    weights[k] = 0
            out[count]["cell"], out[count]["weight"] = cells[i], total
            out[count]["travel"] = travel * (1 / total)
            out[count]["bend"] = bend if best else 0
            count += 1
            kept += total
        for patch in out[first:count]:
            patch["weight"] *= totals[i] / kept
    return out[:count]
