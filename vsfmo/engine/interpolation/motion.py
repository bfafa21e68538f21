"""How the cells of a pair of frames move, as patches with weights: measured once, and good for every instant.

A network weighs each guess of each cell. Its weights settle three things at once: which flow is right, what is in
front where two things meet, and that a cell which no flow explains fades where it is.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from ..model.affine import IDENTITY, Affine
from ..model.jit import Array, kernel
from ..model.network import bundled, run_rows
from .guesses import BENDS, GUESSES, Guesses, guess
from .regions import Box, Reduced, cut, distance, moving_cells, regions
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

_ALIKE, _ALIKE_SHARE = 0.3, 0.08  # cells, and of the travel: guesses this near are one
_NEGLIGIBLE = 0.2  # of the weight of a cell's best guess
_DECISION = 1.5  # on the logits: a mix of guesses has less error on average, but one guess looks sharper
_FIXED_LEVEL, _FIXED_RATIO = (
    4.0,
    0.2,
)  # a graphic changes by under so many codes, and this share of what the scene would
_FIXED_REACH = 0.15  # cells; under a camera that moves less, graphics need no care


class Frames(NamedTuple):
    """A pair with the distinct frames around it, and the map from the first one's cells to those of each."""

    reduced: tuple[Reduced | None, Reduced, Reduced, Reduced | None]
    maps: tuple[Affine, Affine, Affine, Affine]


class Region(NamedTuple):
    box: Box
    moving: Array  # non-zero for the cells that have patches
    patches: tuple[Array, Array]  # of each frame
    trouble: Array  # for each cell, the error to expect at mid-way, in codes


class Motion(NamedTuple):
    regions: list[Region]
    held: bool  # a wipe crosses the picture, which is better held than torn
    fixed: Array  # flat indices of the cells that have graphics in them, which stay put while the camera moves


HELD = Motion([], True, np.empty(0, int))


def guessed(frames: Frames) -> Iterator[tuple[Box, Array, tuple[Guesses, Guesses]]]:
    """Each region, its moving cells, and the guesses for those."""
    _, first, second, _ = frames.reduced
    moving = moving_cells(first.cells, second.cells, frames.maps[2])
    for box in regions(moving):
        own = cut(moving, box, IDENTITY)
        before, after = (
            None if (one := frames.reduced[k]) is None else _crop(one, box, frames.maps[k]) for k in (0, 3)
        )
        crops = before, _crop(first, box, IDENTITY), _crop(second, box, frames.maps[2]), after
        yield box, own, guess(crops, own)


def _crop(frame: Reduced, box: Box, transform: Affine) -> Array:
    left, top, right, bottom = box
    return cut(frame.fine, (2 * left, 2 * top, 2 * right, 2 * bottom), transform.within(Affine.resizing(2, 2)))


def weight_range(foreground: Array) -> tuple[Array, Array]:
    """The logarithm of each cell's least weight, and how far it may rise from there."""
    least = _HIDDEN * (1 - foreground)
    return least, _SLACK + _IN_FRONT * foreground - least


def places(box: Box, moving: Array) -> Array:
    rows, columns = np.nonzero(moving)
    return (columns + 1j * rows + complex(*box[:2])).astype(np.complex64)


def measure(frames: Frames) -> Motion:
    if is_wipe([one and one.cells for one in frames.reduced], frames.maps):
        return HELD
    network, found, camera = bundled(__package__, "motion.npz", "motion"), [], frames.maps[2]
    fixed = _fixed_cells(frames)
    for box, moving, sides in guessed(frames):
        cells, trouble, patches = places(box, moving), np.zeros(moving.shape, np.float32), []
        # A graphic is at the same place in both frames, so against the scene it undoes the camera's motion.
        undoing = camera.inverse()(cells) - cells, camera(cells) - cells
        for guesses, seen, travel in zip(sides, (IDENTITY, camera), undoing):
            said = run_rows(network, guesses.features)
            graphic = cut(fixed, box, seen)[moving > 0] > 127
            guesses.travels[graphic] = travel[graphic, None]
            guesses.bends[graphic] = 0
            said[graphic, TROUBLE] = 0
            least, rise = weight_range(guesses.foreground)
            weights = np.exp(np.where(graphic, _IN_FRONT, least + rise / (1 + np.exp(-said[:, DEPTH].clip(-30)))))
            trouble[moving > 0] += np.exp(said[:, TROUBLE]) / 2
            patches.append(_patches(cells, guesses, said, weights, np.empty(GUESSES * len(cells), PATCH)))
        found.append(Region(box, moving, (patches[0], patches[1]), trouble))
    motion = Motion(found, False, np.flatnonzero(fixed))
    return HELD if mostly_unexplained(trouble_map(motion, fixed.shape)) else motion


def trouble_map(motion: Motion, shape: tuple[int, int]) -> Array:
    """The error to expect in each cell of the picture."""
    trouble = np.zeros(shape, np.float32)
    for (left, top, right, bottom), _, _, own in motion.regions:
        trouble[top:bottom, left:right] = own
    return trouble


def _fixed_cells(frames: Frames) -> Array:
    """255 where the frames agree as they are, and would not if the cell went with the scene."""
    _, first, second, _ = frames.reduced
    (rows, columns), camera = first.cells.shape[:2], frames.maps[2]
    if camera.reach(columns, rows) < _FIXED_REACH:
        return np.zeros((rows, columns), np.uint8)
    whole = 0, 0, columns, rows
    forth, back = cut(second.cells, whole, camera), cut(first.cells, whole, camera.inverse())
    moved = cv2.blur(cv2.max(distance(first.cells, forth), distance(second.cells, back)), (3, 3))
    still = cv2.blur(distance(first.cells, second.cells), (3, 3))
    agree = (still < _FIXED_LEVEL) & (moved > 2 * _FIXED_LEVEL) & (still < _FIXED_RATIO * moved)
    return agree.view(np.uint8) * np.uint8(255)


@kernel
def _patches(cells: Array, guesses: Guesses, said: Array, totals: Array, out: Array) -> Array:
    """A patch for each group of alike guesses that has any weight."""
    travels, bends = guesses.travels, guesses.bends
    count, weights = 0, np.empty(GUESSES, np.float32)
    for i in range(len(cells)):
        bend = np.complex64(0)
        for k in range(BENDS):
            bend += bends[i, k] * (np.float32(1) / (np.float32(1) + np.exp(-said[i, GUESSES + k])))
        top, first, kept = said[i, :GUESSES].max(), count, np.float32(0)
        for k in range(GUESSES):
            weights[k] = np.exp(_DECISION * (said[i, k] - top))
        while weights.max() > _NEGLIGIBLE:
            best = weights.argmax()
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
