"""One person's matte: the network's mask, held steady where the picture is, and drawn to the picture's edges."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from ..maths.affine import Affine
from ..maths.arrays import Array, Singles
from ..pixels.patches import Grid, grey_on, rgb_on
from ..pixels.picture import Picture
from .network import SIDE, Figure

_CELLS = 256  # along the longer side of a person's part of the picture, at most
_STEADY = 0.035  # change of signal from which another frame's mask says little about this one
_WINDOW, _FLAT = 2.5, 4e-4  # cells of the network's mask, and a variance of signal under which there is no edge
_SOLID = 0.3, 0.7  # of the mask: where a person begins, and where they are opaque
_PRESENT = 0.15


class Matte(NamedTuple):
    """In stored pixels."""

    rows: slice
    columns: slice
    alpha: Singles


def matte_of(own: tuple[Picture, Figure], others: Sequence[tuple[Picture, Figure]]) -> Matte | None:
    """`others` are the same person in the frames before and after."""
    picture, figure = own
    left, top, width, height = cv2.boundingRect((figure.mask > _SOLID[0]).view(np.uint8))
    corners = figure.square.grid.to_picture(
        np.array([left - 6 + (top - 6) * 1j, left + width + 6 + (top + height + 6) * 1j])
    )
    rows, columns = (
        slice(max(math.floor(low), 0), min(math.ceil(high), length))
        for (low, high), length in ((corners.imag, picture.height), (corners.real / picture.aspect, picture.width))
    )
    size = columns.stop - columns.start, rows.stop - rows.start
    if figure.presence < _PRESENT or not width or min(size) < 2:
        return None
    step = max(size[0] * picture.aspect / _CELLS, size[1] / _CELLS, 1.0)
    first = complex(columns.start * picture.aspect, rows.start)
    grid = Grid(first, step, math.ceil(size[0] * picture.aspect / step) + 1, math.ceil(size[1] / step) + 1)
    grey = grey_on(picture, grid)
    mask, weights = _mask_on(figure, grid), np.ones_like(grey)
    for other, theirs in others:
        weight = np.exp(-cv2.blur(((grey_on(other, grid) - grey) / _STEADY) ** 2, (5, 5))) * (
            theirs.presence > _PRESENT
        )
        mask, weights = mask + weight * _mask_on(theirs, grid), weights + weight
    mask = _guided(mask / weights, rgb_on(picture, grid), max(round(_WINDOW * figure.square.side / SIDE / step), 1))
    alpha = _warped(mask, Affine(picture.aspect / step, 0.0, 0.0, 0.0, 1 / step, 0.0), size)
    return Matte(rows, columns, ((alpha - _SOLID[0]) / (_SOLID[1] - _SOLID[0])).clip(0, 1))


def _mask_on(figure: Figure, grid: Grid) -> Singles:
    return _warped(
        figure.mask, grid.to_picture.then(figure.square.grid.to_picture.inverse()), (grid.columns, grid.rows)
    )


def _warped(image: Singles, to_image: Affine, size: tuple[int, int]) -> Singles:
    return np.asarray(cv2.warpAffine(image, to_image.matrix, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP))


def _guided(mask: Singles, colours: Singles, reach: int) -> Singles:
    """He, Sun and Tang's guided filter. Each channel guides alone, and counts by how much of the mask it explains."""

    def mean(image: Array) -> Singles:
        return np.asarray(cv2.blur(image, (2 * reach + 1,) * 2))

    usual, share = mean(colours), mean(mask)[..., None]
    both = mean(colours * mask[..., None]) - usual * share
    slopes = both / (mean(colours * colours) - usual * usual + _FLAT)
    explained = slopes * both + 1e-6
    total = np.ones((1, 3), np.float32)
    slopes *= explained / cv2.transform(explained, total)[..., None]
    return np.asarray(cv2.transform(mean(slopes) * colours - mean(slopes * usual), total) + mean(share[..., 0]))
