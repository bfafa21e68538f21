"""Drawing again, with RIFE, the places that no flow has explained."""

import math

import cv2
import numpy as np

from ..maths.affine import Affine
from ..maths.arrays import Array
from ..pixels.picture import Picture
from .motion import Motion, trouble_map
from .picture_between import keep_graphics, plane_map
from .regions import Box, cell_side, cut, merged
from .rife import MULTIPLE, Rife, estimate

_UNEXPLAINED = 7.0  # codes of expected error, over 3x3 cells
_FEWEST_CELLS = 12  # a smaller place is left as it is
_GROWTH, _FEATHER, _CONTEXT = 4, 5, 8  # cells: around such a place, across its soft edge, and of scene that RIFE sees
_BUDGET = 0.2  # of the picture's pixels; larger places are given to RIFE at a smaller size, which also suits fast limbs


def repair(
    network: Rife, pair: tuple[Picture, Picture], camera: Affine, motion: Motion, phase: float, out: Picture
) -> None:
    """`out` has the result of `draw_between` for the same arguments."""
    side = cell_side(out.width, out.height)
    rows, columns = out.height // side, out.width // side
    if not len(motion.regions):
        return
    part = camera.part(phase)
    trouble = cut(
        trouble_map(motion, (rows, columns)),
        (0, 0, columns, rows),
        part.inverse().within(Affine.resizing(1 / side, 1 / side)),
    )
    _, labels, stats, _ = cv2.connectedComponentsWithStats((cv2.blur(trouble, (3, 3)) > _UNEXPLAINED).view(np.uint8))
    large = stats[:, cv2.CC_STAT_AREA] >= _FEWEST_CELLS
    large[0] = False
    cover = cv2.blur(cv2.dilate(large[labels].astype(np.float32), None, iterations=_GROWTH), (_FEATHER, _FEATHER))
    reach = _GROWTH + _CONTEXT
    boxes = merged(
        [
            (max(x - reach, 0), max(y - reach, 0), min(x + width + reach, columns), min(y + height + reach, rows))
            for x, y, width, height, _ in stats[large].tolist()
        ]
    )
    area = sum((right - left) * (bottom - top) for left, top, right, bottom in boxes)
    scale = min(math.sqrt(_BUDGET * rows * columns / max(area, 1)), 1.0)
    for left, top, right, bottom in boxes:
        box = left * side, top * side, right * side, bottom * side
        _redraw(
            network,
            pair,
            (part.inverse(), part.inverse().then(camera)),
            phase,
            box,
            scale,
            cover[top:bottom, left:right],
            out,
        )
    keep_graphics((pair[0].packed, pair[1].packed), motion.fixed, phase, out.packed, out.planes[0].dtype)


def _redraw(
    network: Rife,
    pair: tuple[Picture, Picture],
    maps: tuple[Affine, Affine],
    phase: float,
    box: Box,
    scale: float,
    cover: Array,
    out: Picture,
) -> None:
    """`maps` lead from the pixels of `out` to those of each frame. RIFE sees both without the camera's motion."""
    left, top, right, bottom = box
    width, height = (MULTIPLE * max(round(length * scale / MULTIPLE), 1) for length in (right - left, bottom - top))
    stretch = complex((right - left) / width, (bottom - top) / height)
    to_out = Affine.resizing(stretch.real, stretch.imag).then(Affine(dx=left, dy=top))
    first, second = (_rgb(picture, to_out.then(own), width, height) for picture, own in zip(pair, maps))
    *flows, share = estimate(network, first, second, phase)
    grid = np.arange(width) + 1j * np.arange(height)[:, None]
    places = [own(to_out(grid + flow[..., 0] + 1j * flow[..., 1])) - to_out(grid) for own, flow in zip(maps, flows)]
    for index, plane in enumerate(out.planes):
        to_plane = plane_map(out.packed.form, index)
        x, y = round(left * to_plane.xx), round(top * to_plane.yy)
        view = plane[y : round(bottom * to_plane.yy), x : round(right * to_plane.xx)]
        size, samples = view.shape[::-1], np.indices(view.shape, np.float32)
        drawn = []
        for picture, place in zip(pair, places):
            across = cv2.resize((place.real * to_plane.xx + x).astype(np.float32), size) + samples[1]
            down = cv2.resize((place.imag * to_plane.yy + y).astype(np.float32), size) + samples[0]
            drawn.append(
                cv2.remap(picture.planes[index], across, down, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
            )
        mixed = drawn[1] + cv2.resize(share, size) * (drawn[0].astype(np.float32) - drawn[1])
        mixed = view + cv2.resize(cover, size) * (mixed - view)
        view[:] = mixed if out.encoding.top == np.inf else (mixed + 0.5).clip(0, out.encoding.top)


def _rgb(picture: Picture, transform: Affine, width: int, height: int) -> Array:
    planes = [
        cut(plane, (0, 0, width, height), transform.then(plane_map(picture.packed.form, k)))
        for k, plane in enumerate(picture.planes)
    ]
    codes = np.nan_to_num(cv2.merge((planes * 3)[:3]).astype(np.float32))
    return cv2.transform(codes, picture.encoding.to_signal).clip(0, 1)
