"""A part of a picture at any scale, as a standard display would show it."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from ..maths.affine import Affine
from ..maths.arrays import Array, Singles
from .picture import Picture

_GAMMA = 2.2


class Grid(NamedTuple):
    """Evenly spaced points in a picture's square pixels."""

    first: complex
    step: float
    columns: int
    rows: int

    @staticmethod
    def around(centre: complex, side: float, count: int) -> "Grid":
        return Grid(centre - (1 + 1j) * side * (1 - 1 / count) / 2, side / count, count, count)

    @staticmethod
    def over(picture: Picture, longest: int) -> "Grid":
        width, height = picture.width * picture.aspect, picture.height
        step = max(max(width, height) / longest, 1.0)
        return Grid((1 + 1j) * (step - 1) / 2, step, max(round(width / step), 1), max(round(height / step), 1))

    @property
    def to_picture(self) -> Affine:
        return Affine(self.step, 0.0, self.first.real, 0.0, self.step, self.first.imag)


def rgb_on(picture: Picture, grid: Grid) -> Singles:
    """(rows, columns, 3) from 0 to 1. Beyond the picture its edge goes on."""
    planes = [_sampled(plane, picture, grid) for plane in picture.planes]
    signal = cv2.transform(cv2.merge((planes * 3)[:3]), picture.encoding.to_signal)
    if picture.encoding.high_dynamic_range:
        signal = (np.maximum(picture.encoding.light(signal), 0) ** (1 / _GAMMA)).astype(np.float32)
    return np.asarray(cv2.patchNaNs(signal, 0).clip(0, 1))


def grey_on(picture: Picture, grid: Grid) -> Singles:
    """Luma or green, about from 0 to 1."""
    index = int(picture.encoding.family == "rgb")
    codes = picture.encoding.to_codes[index]
    grey = (_sampled(picture.planes[index], picture, grid) - np.float32(codes[3])) / np.float32(codes[:3].sum())
    return np.asarray(cv2.patchNaNs(grey, 0))


def _sampled(plane: Array, picture: Picture, grid: Grid) -> Singles:
    """Where the grid is coarse, whole blocks of samples are averaged first."""
    scales = plane.shape[1] / picture.width / picture.aspect, plane.shape[0] / picture.height
    starts = grid.first.real + picture.aspect / 2, grid.first.imag + 0.5
    spans, blocks, rows = [], [], []
    for scale, start, count, length in zip(scales, starts, (grid.columns, grid.rows), plane.shape[::-1]):
        block = min(max(int(grid.step * scale + 0.3), 1), length)
        low = min(max(math.floor(start * scale) - 2 * block, 0), length - block)
        cells = max(min(math.ceil(count * grid.step * scale / block) + 4, (length - low) // block), 1)
        spans.append(slice(low, low + cells * block))
        blocks.append(cells)
        rows.append((grid.step * scale / block, (start * scale - low) / block - 0.5))
    part = cv2.resize(plane[spans[1], spans[0]], blocks, interpolation=cv2.INTER_AREA).astype(np.float32)
    matrix = np.array([[rows[0][0], 0, rows[0][1]], [0, *rows[1]]])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return np.asarray(cv2.warpAffine(part, matrix, (grid.columns, grid.rows), None, flags, cv2.BORDER_REPLICATE))
