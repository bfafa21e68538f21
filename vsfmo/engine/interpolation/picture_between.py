"""Drawing an instant between two frames from their measured motion."""

from typing import Any

import numpy as np

from ..compiler.jit import brief, kernel
from ..maths.affine import Affine, inverse, part_of, resizing, then, within
from ..maths.arrays import Integers
from ..pixels.samples import HEIGHT, WIDTH, Form, Planes, plane_of
from .motion import Motion
from .region_drawing import draw_region
from .regions import cell_side
from .scene_warp import mix_scene
from .splat import window

_SAME = 6 / 219  # of the signal's range: samples of a graphic differ by less from frame to frame


@brief
def plane_map(form: Form, index: int) -> Affine:
    """From the picture's pixels to the samples of one of its planes."""
    luma, own = form["layout"][0], form["layout"][index]
    return resizing(1 / (luma[WIDTH] // own[WIDTH]), 1 / (luma[HEIGHT] // own[HEIGHT]))


@kernel
def draw_between(
    pair: tuple[Planes, Planes], camera: Affine, motion: Motion, phase: float, out: Planes, kind: Any
) -> None:
    """Fill `out`, with samples of this kind. `camera` leads from the first frame's stored pixels to the second's."""
    side, top = float(cell_side(out.form["layout"][0, WIDTH], out.form["layout"][0, HEIGHT])), out.form["top"]
    for index in range(out.form["planes"]):
        sources, plane = (plane_of(pair[0], index, kind), plane_of(pair[1], index, kind)), plane_of(out, index, kind)
        to_plane = plane_map(out.form, index)
        whole, part = within(camera, to_plane), within(part_of(camera, phase), to_plane)
        mix_scene(sources, (inverse(part), then(inverse(part), whole)), phase, top, plane)
        from_cells, cell, patch = then(resizing(side, side), to_plane), 0, 0
        to_out, fade = then(from_cells, part), window(round(from_cells.xx), round(from_cells.yy))
        maps = from_cells, then(from_cells, whole), to_out, inverse(to_out)
        for region in motion.regions:
            left, upper, right, bottom, early, late = region
            shape, end = (bottom - upper, right - left), cell + (bottom - upper) * (right - left)
            moving = motion.moving[cell:end].reshape(shape)
            patches = motion.patches[patch : patch + early], motion.patches[patch + early : patch + early + late]
            draw_region(sources, maps, ((left, upper, right, bottom), moving, patches), phase, fade, top, plane)
            cell, patch = end, patch + early + late
    keep_graphics(pair, motion.fixed, phase, out, kind)


@kernel
def keep_graphics(pair: tuple[Planes, Planes], cells: Integers, phase: float, out: Planes, kind: Any) -> None:
    """In and beside these cells, a sample that is the same in both frames is the nearer one's."""
    luma, to_luma = out.form["layout"][0], out.form["to_codes"][0]
    side, same = cell_side(luma[WIDTH], luma[HEIGHT]), _SAME * (to_luma[0] + to_luma[1] + to_luma[2])
    for index in range(out.form["planes"]):
        first = plane_of(pair[0], index, kind)
        second = plane_of(pair[1], index, kind)
        plane = plane_of(out, index, kind)
        nearer, to_plane = first if phase <= 0.5 else second, plane_map(out.form, index)
        across, down = round(side * to_plane.xx), round(side * to_plane.yy)
        for cell in cells:
            row, column = divmod(cell, luma[WIDTH] // side)
            for y in range(max(row - 1, 0) * down, min((row + 2) * down, len(plane))):
                for x in range(max(column - 1, 0) * across, min((column + 2) * across, plane.shape[1])):
                    if abs(np.float32(first[y, x]) - np.float32(second[y, x])) < same:
                        plane[y, x] = nearer[y, x]
