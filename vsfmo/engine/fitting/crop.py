"""The pixels around a streak with their background, weighted for fitting."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..model.formation import compose
from ..model.jit import Array, brief
from ..model.picture import pixels_near
from ..scene.plate import Neighbour, read_plate

# Luminance and two colour differences. Stored chroma is coarse, so it counts for less.
OPPONENT = np.array([[0.28, 0.6, 0.12], [-0.1, -0.2, 0.3], [0.3, -0.25, -0.05]], np.float32)
FROM_OPPONENT = np.linalg.inv(OPPONENT)
_DOUBT = 0.03  # of the signal range: backgrounds that disagree by this much count half
_UNSEEN = 0.15  # the weight of a pixel whose background no neighbour shows


@dataclass(frozen=True, eq=False)
class Crop:
    points: Array
    image: Array  # (3, n) in the opponent channels of linear light
    background: Array  # (3, n)
    weight: Array  # (n) turns a difference in light into one in signal, where noise is even
    step: int  # pixels between points

    def unmixed(self, alpha: Array) -> tuple[Array, Array]:
        """The flat colour that best explains the image under this matte, and what it leaves (3, n)."""
        trust = self.weight**2 * alpha
        color = (self.image - (1 - alpha) * self.background) @ trust / (trust @ alpha + 1e-9)
        color = OPPONENT @ np.maximum(FROM_OPPONENT @ color, 0)
        return color, self.residual(alpha, color)

    def residual(self, alpha: Array, color: Array) -> Array:
        return self.image - compose(self.background.T, alpha, alpha[:, None] * color).T


def cut_crop(
    own: Neighbour, others: Sequence[Neighbour], path: Array, reach: float, *, budget: int, max_step: float
) -> Crop:
    """About `budget` of the pixels within `reach` of `path`, but no more than `max_step` apart."""
    area = 2 * reach * sum(abs(b - a) for a, b in pairwise(path.tolist())) + np.pi * reach**2
    step = max(int(min((area / budget) ** 0.5 + 0.3, max_step)), 1)
    points = pixels_near(own.picture, path, reach, step)
    plate = read_plate(points, others)
    return Crop(points, *_weigh(own.read(points), plate.light, plate.spread), step)


@brief
def _weigh(seen: Array, behind: Array, spread: Array) -> tuple[Array, Array, Array]:
    channels, weight = np.zeros((2, 3, len(seen)), np.float32), np.zeros(len(seen), np.float32)
    image, background = channels[0], channels[1]
    for i in range(len(seen)):
        for c in range(3):
            for k in range(3):
                image[c, i] += OPPONENT[c, k] * seen[i, k]
                background[c, i] += OPPONENT[c, k] * behind[i, k]
        slope = 0.5 / np.sqrt(max(0.5 * (image[0, i] + background[0, i]), 0.015))
        weight[i] = slope * (_UNSEEN if spread[i] == np.inf else 1 / (1 + slope * spread[i] / _DOUBT))
    return image, background, weight
