"""Drawing an instant between two frames from their measured motion."""

import cv2
import numpy as np

from ..model.affine import Affine
from ..model.jit import Array, kernel
from ..model.picture import Picture
from .motion import Motion, Region
from .regions import Box, cell_side
from .scene_warp import mix_scene
from .splat import LANES, splat, window

BARE_WEIGHT = 0.003  # of the plain mix under the patches, which fills what none of them reaches
_SOFTENED, _SOFTNESS = (6.0, 11.0), 0.6  # codes of expected error over which a blur sets in, and its sigma in cells
_SAME = 6 / 219  # of the signal's range: samples of a graphic differ by less from frame to frame


def carried(patches: Array, share: float) -> Array:
    """Where patches are against the scene, at a share of the way from their own frame to the other."""
    return patches["cell"] + share * (patches["travel"] - (1 - share) / 2 * patches["bend"])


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
        for region in motion.regions:
            _draw_region(
                sources, (from_cells, from_cells.then(whole)), from_cells.then(part), region, phase, out, plane
            )
    keep_graphics(pair, motion, phase, out)


def keep_graphics(pair: tuple[Picture, Picture], motion: Motion, phase: float, out: Picture) -> None:
    side, same = cell_side(out.width, out.height), _SAME * float(out.encoding.to_codes[0, :3].sum())
    for index, plane in enumerate(out.planes if len(motion.fixed) else ()):
        across, down = (side // step for step in (out.subsampling if index else (1, 1)))
        first, second = (picture.planes[index] for picture in pair)
        _keep_graphics(first, second, motion.fixed, out.width // side, across, down, same, phase, plane)


def _bounds(box: Box, transform: Affine, margin: int) -> Box:
    left, top, right, bottom = box
    corners = transform(np.array([left, right])[:, None] + 1j * np.array([top, bottom]) - (0.5 + 0.5j))
    x, y = np.rint(corners.real).astype(int), np.rint(corners.imag).astype(int)
    return int(x.min()) - margin, int(y.min()) - margin, int(x.max()) + margin, int(y.max()) + margin


def _inside(box: Box, plane: Array) -> tuple[tuple[slice, slice], tuple[slice, slice]]:
    """The part of a box that a plane has: in the plane, and in the box."""
    left, top = (min(max(box[k], 0), plane.shape[1 - k] - 1) for k in (0, 1))
    right, bottom = max(min(box[2], plane.shape[1]), left + 1), max(min(box[3], plane.shape[0]), top + 1)
    return np.s_[top:bottom, left:right], np.s_[top - box[1] : bottom - box[1], left - box[0] : right - box[0]]


def _draw_region(
    sources: tuple[Array, Array],
    to_sources: tuple[Affine, Affine],
    to_out: Affine,
    region: Region,
    phase: float,
    out: Picture,
    plane: Array,
) -> None:
    """The maps start from the first frame's cells."""
    across, down = round(to_sources[0].xx), round(to_sources[0].yy)
    margin = 2 * max(across, down) + LANES
    target = _bounds(region.box, to_out, margin)
    in_plane, in_target = _inside(target, plane)
    size = target[2] - target[0], target[3] - target[1]
    sums = np.zeros((2, *size[::-1]), np.float32)
    if sums[0][in_target].shape != plane[in_plane].shape:
        return
    for source, to_source, patches, share in zip(sources, to_sources, region.patches, (phase, 1 - phase)):
        starts, ends = to_source(patches["cell"]), to_out(carried(patches, share)) - complex(*target[:2])
        weights = patches["weight"] * np.float32(1 - share)
        if to_source != to_sources[0]:
            weights *= (abs(starts.real - source.shape[1] / 2) < source.shape[1] / 2 + 1) & (
                abs(starts.imag - len(source) / 2) < len(source) / 2 + 1
            )
        (rows, columns), _ = _inside(_bounds(region.box, to_source, margin), source)
        crop = cv2.copyMakeBorder(source[rows, columns], *[margin] * 4, cv2.BORDER_REPLICATE).astype(np.float32)
        starts = starts - complex(columns.start - margin, rows.start - margin)
        splat(
            crop,
            starts.astype(np.complex64),
            ends.astype(np.complex64),
            weights,
            window(across, down),
            2 * across,
            sums,
        )
    to_target = Affine(dx=region.box[0], dy=region.box[1]).then(to_out).then(Affine(dx=-target[0], dy=-target[1]))
    # What moves up to the picture's edge goes on beyond it.
    moved = cv2.warpAffine(region.moving * np.uint8(255), to_target.matrix, size, borderMode=cv2.BORDER_REPLICATE)
    _settle(sums[0][in_target], sums[1][in_target], moved[in_target], out.encoding.top, plane[in_plane])
    if region.trouble.max() > _SOFTENED[0]:
        doubt = np.interp(cv2.blur(region.trouble, (3, 3)), _SOFTENED, (0, 4 * phase * (1 - phase))).astype(np.float32)
        _soften(
            plane[in_plane], cv2.warpAffine(doubt, to_target.matrix, size)[in_target], across, down, out.encoding.top
        )


def _soften(view: Array, share: Array, across: int, down: int, top: float) -> None:
    """Patches that scatter look like speckle. Blurred, they look like the fast limb that they are of."""
    left, upper, width, height = cv2.boundingRect((share > 0.02).view(np.uint8))
    if width and height:
        part = np.s_[upper : upper + height, left : left + width]
        sharp = view[part].astype(np.float32)
        soft = cv2.GaussianBlur(sharp, (0, 0), _SOFTNESS * across, sigmaY=_SOFTNESS * down)
        view[part] = sharp + share[part] * (soft - sharp) + (0 if top == np.inf else 0.5)


@kernel
def _settle(values: Array, weights: Array, moved: Array, top: float, plane: Array) -> None:
    """The weighted mean of the patches and of the scene that is in the plane already."""
    low, half = (np.float32(-np.inf), np.float32(0)) if top == np.inf else (np.float32(0), np.float32(0.5))
    for y in range(len(plane)):
        for x in range(plane.shape[1]):
            if weights[y, x] > 0:
                scene = np.float32(255 - moved[y, x]) * np.float32(1 / 255) + np.float32(BARE_WEIGHT)
                value = (values[y, x] + scene * np.float32(plane[y, x])) / (weights[y, x] + scene)
                plane[y, x] = min(max(value + half, low), np.float32(top))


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
