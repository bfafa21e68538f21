"""Where things move against the scene between two frames."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from ..compiler.jit import brief, inner, kernel
from ..compiler.lanes import gap, plus
from ..maths.affine import IDENTITY, Affine
from ..maths.arrays import Array, Bytes, Integers, frozen
from ..maths.numerics import quantile
from ..pixels.picture import Picture
from ..scene.thumbnail import halve, thumbnail_planes

type Box = tuple[int, int, int, int]  # left, top, right and bottom

_LARGEST_SIDE = 1280  # pixels of a reduced frame
_MOVED = 7.0  # codes, summed over the planes and averaged over 3x3 cells
_NOISE_FACTOR = 2.2  # a change also has to be this many times the median one
_FEWEST_CELLS = 5  # a smaller change is a speck, and fades
_GROWTH = 2  # cells around a change that move with it
_TILE, _MARGIN = 4, 6  # cells: the grid that regions lie on, and the still scene that flow needs around what moves
_SMALLEST = 16  # cells on a side of a region
_MOST_REGIONS = 10


class Reduced(NamedTuple):
    """A frame in 8-bit YCbCr at two small sizes. Motion is told for cells, which are the pixels of the smaller."""

    fine: Array  # (h, w, 4), with two pixels a cell; the last channel is 0
    cells: Array


@brief
def cell_side(width: int, height: int) -> int:
    """In the frame's pixels."""
    side = 4
    while 2 * max(width, height) > side * _LARGEST_SIDE:
        side *= 2
    return side


def reduced(picture: Picture) -> Reduced:
    side, planes = cell_side(picture.width, picture.height), thumbnail_planes(picture)
    rows, columns = 2 * (picture.height // side), 2 * (picture.width // side)
    for _ in range((side // 4).bit_length() - 1):
        planes = [halve(plane) for plane in planes]
    fine, cells = np.empty((rows, columns, 4), np.uint8), np.empty((rows // 2, columns // 2, 4), np.uint8)
    for out, own in ((fine, planes), (cells, map(halve, planes))):
        luma, blue, red = (frozen(np.ascontiguousarray(plane)) for plane in own)
        interleave(luma, blue, red, out.view(np.uint32))
    return Reduced(fine, cells)


@kernel
def interleave(luma: Bytes, blue: Bytes, red: Bytes, out: Integers) -> None:
    """Several times faster than OpenCV's `merge`."""
    for y in range(len(out)):
        a, b, c, row = luma[y], blue[y], red[y], out[y].reshape(-1)
        for x in range(len(row)):
            row[x] = np.uint32(a[x]) | np.uint32(b[x]) << np.uint32(8) | np.uint32(c[x]) << np.uint32(16)


@kernel
def distance(first: Bytes, second: Bytes) -> Bytes:
    """Between two contiguous reduced pictures, in codes."""
    out = np.empty(first.shape[:2], np.uint8)
    a, b, flat = first.reshape(-1), second.reshape(-1), out.reshape(-1)
    for i in range(len(flat)):
        flat[i] = plus(plus(gap(a[4 * i], b[4 * i]), gap(a[4 * i + 1], b[4 * i + 1])), gap(a[4 * i + 2], b[4 * i + 2]))
    return out


def cut(image: Array, box: Box, transform: Affine) -> Array:
    """A box of the image as seen from the pixels that `transform` starts from."""
    left, top, right, bottom = box
    if transform == IDENTITY:
        return np.ascontiguousarray(image[top:bottom, left:right])
    matrix = Affine(dx=left, dy=top).then(transform).matrix
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, matrix, (right - left, bottom - top), None, flags, cv2.BORDER_REPLICATE)


@inner
def cropped(image: Bytes, box: Box, scale: int) -> Bytes:
    """`cut` in a kernel, of a contiguous picture with so many pixels to a side of a cell."""
    if not image.size:
        return image
    left, top, right, bottom = box
    out = np.empty((scale * (bottom - top), scale * (right - left)) + image.shape[2:], image.dtype)  # noqa: RUF005
    for y in range(len(out)):
        row, line = out[y].ravel(), image[scale * top + y, scale * left :].ravel()
        for x in range(len(row)):
            row[x] = line[x]
    return out


def change_between(first: Array, second: Array, camera: Affine) -> Array:
    """The `distance` of the cells of `first` from where the camera's motion, in cells, takes them in `second`."""
    rows, columns = first.shape[:2]
    change = distance(first, cut(second, (0, 0, columns, rows), camera))
    # Beyond the picture's edge a pan has nothing to compare with.
    if camera != IDENTITY:
        flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
        change *= cv2.warpAffine(np.ones_like(change), camera.matrix, (columns, rows), flags=flags)
    return change


def moving_cells(first: Array, change: Array, camera: Affine) -> Array:
    """Non-zero for the cells of `first` whose change the camera's motion does not explain."""
    if camera != IDENTITY:
        # Warping blurs one of the two, which shows at every edge.
        contrast = cv2.morphologyEx(cv2.extractChannel(first, 0), cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
        change = cv2.subtract(change, contrast >> 4)
    change = cv2.blur(change, (3, 3))
    moved = change > max(_MOVED, _NOISE_FACTOR * min(quantile(change[::4, ::4], 0.5), _MOVED))
    return cv2.dilate(moved.view(np.uint8), None, iterations=_GROWTH)


def regions(moving: Array) -> list[Box]:
    """Boxes around what moves, none of which overlaps another."""
    rows, columns = moving.shape
    if min(rows, columns) < _SMALLEST:
        return []
    tiles = cv2.dilate(moving, np.ones((_TILE, _TILE), np.uint8), anchor=(0, 0))[::_TILE, ::_TILE]
    boxes = []
    for left, top, width, height, _ in (_TILE * cv2.connectedComponentsWithStats(tiles)[2][1:]).tolist():
        if cv2.countNonZero(moving[top : top + height, left : left + width]) >= _FEWEST_CELLS + 10 * _GROWTH**2:
            left, right = _widened(left, left + width, columns)
            top, bottom = _widened(top, top + height, rows)
            boxes.append((left, top, right, bottom))
    apart = 0
    while len(boxes := merged(boxes, apart)) > _MOST_REGIONS:
        apart += _TILE
    return boxes


def _widened(start: int, end: int, size: int) -> tuple[int, int]:
    start = max(min(start - _MARGIN, size - _SMALLEST), 0)
    return start, min(max(end + _MARGIN, start + _SMALLEST), size)


def merged(boxes: Sequence[Box], apart: int = 0) -> list[Box]:
    """Boxes that come nearer than `apart` to each other, joined."""
    done: list[Box] = []
    for box in boxes:
        while near := [
            one for one in done if max(one[0] - box[2], box[0] - one[2], one[1] - box[3], box[1] - one[3]) < apart
        ]:
            done = [one for one in done if one not in near]
            left, top, right, bottom = zip(box, *near)
            box = min(left), min(top), max(right), max(bottom)
        done.append(box)
    return done
