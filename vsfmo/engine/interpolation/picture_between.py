"""Drawing an instant between two frames from their measured motion."""

import numpy as np

from ..model.affine import Affine
from ..model.jit import Array, kernel
from ..model.picture import Picture
from .motion import Motion
from .region_drawing import draw_region
from .regions import cell_side
from .scene_warp import mix_scene
from .splat import window

_SAME = 6 / 219  # of the signal's range: samples of a graphic differ by less from frame to frame


def plane_map(picture: Picture, index: int) -> Affine:
    """From the picture's pixels to the samples of one of its planes."""
    across, down = picture.subsampling if index else (1, 1)
    return Affine.resizing(1 / across, 1 / down)


def draw_between(pair: tuple[Picture, Picture], camera: Affine, motion: Motion, phase: float, out: Picture) -> None:
    """Fill `out`. `camera` leads from the first frame's stored pixels to the second's."""
    side = cell_side(out.width, out.height)
    for index, plane in enumerate(out.planes):
        to_plane, sources = plane_map(out, index), (pair[0].planes[index], pair[1].planes[index])
        whole, part = camera.within(to_plane), camera.part(phase).within(to_plane)
        mix_scene(sources, (part.inverse(), part.inverse().then(whole)), phase, out.encoding.top, plane)
        from_cells = Affine.resizing(side, side).then(to_plane)
        to_out, fade = from_cells.then(part), window(round(from_cells.xx), round(from_cells.yy))
        a, b, c, d = (tuple(map(float, one)) for one in (from_cells, from_cells.then(whole), to_out, to_out.inverse()))
        for box, moving, patches, trouble in motion.regions:
            draw_region(sources, (a, b, c, d), (box, moving, patches, trouble), phase, fade, out.encoding.top, plane)
    keep_graphics(pair, motion, phase, out)


def keep_graphics(pair: tuple[Picture, Picture], motion: Motion, phase: float, out: Picture) -> None:
    side, same = cell_side(out.width, out.height), _SAME * float(out.encoding.to_codes[0, :3].sum())
    for index, plane in enumerate(out.planes if len(motion.fixed) else ()):
        across, down = (side // step for step in (out.subsampling if index else (1, 1)))
        first, second = (picture.planes[index] for picture in pair)
        _keep_graphics(first, second, motion.fixed, out.width // side, across, down, same, phase, plane)


@kernel
def _keep_graphics(
    first: Array,
    second: Array,
    cells: Array,
    columns: int,
    across: int,
    down: int,
    same: float,
    phase: float,
    out: Array,
) -> None:
    """In and beside these cells, a sample that is the same in both frames is the nearer one's."""
    nearer = first if phase <= 0.5 else second
    for cell in cells:
        row, column = divmod(cell, columns)
        for y in range(max(row - 1, 0) * down, min((row + 2) * down, len(out))):
            for x in range(max(column - 1, 0) * across, min((column + 2) * across, out.shape[1])):
                if abs(np.float32(first[y, x]) - np.float32(second[y, x])) < same:
                    out[y, x] = nearer[y, x]
