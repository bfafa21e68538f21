"""The pixels around a streak with their background, weighted for fitting."""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import inner, kernel
from ..maths.arrays import Array, Points, Singles
from ..pixels.picture import centres_near
from ..pixels.samples import Light
from ..scene.frame_window import FrameWindow, nearest_others, read_frame
from ..scene.plate import read_plate

# Luminance and two colour differences. Stored chroma is coarse, so it counts for less.
OPPONENT = np.array([[0.28, 0.6, 0.12], [-0.1, -0.2, 0.3], [0.3, -0.25, -0.05]], np.float32)
FROM_OPPONENT = np.linalg.inv(OPPONENT)
_DOUBT = 0.03  # of the signal range: backgrounds that disagree by this much count half
_UNSEEN = 0.15  # the weight of a pixel whose background no neighbour shows


class Crop(NamedTuple):
    points: Points
    image: Singles  # (3, n) in the opponent channels of linear light
    background: Singles  # (3, n)
    weight: Singles  # (n) turns a difference in light into one in signal, where noise is even
    step: int  # pixels between points


@inner
def converted(matrix: Array, color: Light) -> Light:
    """By OPPONENT or FROM_OPPONENT."""
    a, b, c = color
    return (
        matrix[0, 0] * a + matrix[0, 1] * b + matrix[0, 2] * c,
        matrix[1, 0] * a + matrix[1, 1] * b + matrix[1, 2] * c,
        matrix[2, 0] * a + matrix[2, 1] * b + matrix[2, 2] * c,
    )


@inner
def in_opponent(light: Singles) -> Singles:
    """From (n, 3) to (3, n)."""
    channels = np.empty((3, len(light)), np.float32)
    for i in range(len(light)):
        channels[0, i], channels[1, i], channels[2, i] = converted(OPPONENT, (light[i, 0], light[i, 1], light[i, 2]))
    return channels


@kernel
def cut_crop(frames: FrameWindow, step: int, path: Points, reach: float, budget: int, sparsest: float) -> Crop:
    """About `budget` of a frame's pixels within `reach` of `path`, but no further apart than `sparsest`."""
    area = np.pi * reach**2
    for k in range(len(path) - 1):
        area += 2 * reach * abs(path[k + 1] - path[k])
    apart = max(int(min(np.sqrt(area / budget) + 0.3, sparsest)), 1)
    points = centres_near(frames.form, path, reach, apart)
    plate, weight = read_plate(frames, nearest_others(frames, step), points), np.empty(len(points), np.float32)
    image, background = in_opponent(read_frame(frames, step, points)), in_opponent(plate.light)
    for i, spread in enumerate(plate.spread):
        slope = 0.5 / np.sqrt(max(0.5 * (image[0, i] + background[0, i]), 0.015))
        weight[i] = slope * (_UNSEEN if spread == np.inf else 1 / (1 + slope * spread / _DOUBT))
    return Crop(points, image, background, weight, apart)
