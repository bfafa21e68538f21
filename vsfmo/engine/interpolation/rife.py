"""The flow network of RIFE 4.0, run by vsfmo's own convolution.

From "Real-Time Intermediate Flow Estimation for Video Frame Interpolation" by Zhewei Huang, Tianyuan Zhang, Wen Heng,
Boxin Shi and Shuchang Zhou. Four stages, from an eighth of the size to the whole, each correct the flows from the new
instant to both frames, and the share of each frame.
"""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np

from ..maths.arrays import Array
from ..maths.network import Network, convolve, packed

MULTIPLE = 32  # of a picture's sides
_SHRINKING = (8, 4, 2, 1)
_OUTPUTS = 5  # two flows and a logit


class _Stage(NamedTuple):
    layers: list[tuple[Network, Array]]  # two that halve the size and eight more, each with its rectifier's slopes
    last: Network


type Rife = list[_Stage]


def _layer(weight: Array, bias: Array, stride: int) -> Network:
    stored = {"x.0.weight": weight.transpose(0, 2, 3, 1), "x.0.bias": bias, "x.layers": np.array([(stride, False)])}
    return packed(stored, "x")


def _doubling(weight: Array, bias: Array) -> Network:
    """A transposed convolution of 4x4 and stride 2, as one of 3x3 that gives the four new pixels at once."""
    plain = np.zeros((2, 2, _OUTPUTS, len(weight), 3, 3), np.float32)
    for down, across, row, column in product(range(2), range(2), range(3), range(3)):
        y, x = down + 3 - 2 * row, across + 3 - 2 * column
        if 0 <= y < 4 and 0 <= x < 4:
            plain[down, across, :, :, row, column] = weight[:, :, y, x].T
    return _layer(plain.reshape(-1, len(weight), 3, 3), np.tile(bias, 4), 1)


def prepared(weights: Mapping[str, Array]) -> Rife:
    """From the tensors under their published names."""
    parts = [("conv0.0", 2), ("conv0.1", 2), *((f"convblock.{index}", 1) for index in range(8))]
    return [
        _Stage(
            [
                (_layer(weights[f"{name}.0.weight"], weights[f"{name}.0.bias"], stride), weights[f"{name}.1.weight"])
                for part, stride in parts
                for name in [f"block{index}.{part}"]
            ],
            _doubling(weights[f"block{index}.lastconv.weight"], weights[f"block{index}.lastconv.bias"]),
        )
        for index in range(len(_SHRINKING))
    ]


def _padded(values: Array) -> Array:
    return np.pad(values, ((1, 1), (1, 1), (0, 0)))


def _run(stage: _Stage, values: Array) -> Array:
    """The result has half the size."""
    shortcut = values
    for index, (layer, slopes) in enumerate(stage.layers):
        values = convolve(layer, _padded(values))
        values += np.minimum(values, 0) * (slopes - 1)
        shortcut = values if index == 1 else shortcut
    rows, columns = values.shape[:2]
    fours = convolve(stage.last, _padded(values + shortcut))[..., : 4 * _OUTPUTS].reshape(rows, columns, 2, 2, _OUTPUTS)
    return fours.transpose(0, 2, 1, 3, 4).reshape(2 * rows, 2 * columns, _OUTPUTS)


def estimate(network: Rife, first: Array, second: Array, phase: float) -> tuple[Array, Array, Array]:
    """From float32 RGB (h, w, 3): the flow (h, w, 2) to each of the two, and the share (h, w) of the first."""
    height, width = first.shape[:2]
    state = np.zeros((height, width, _OUTPUTS), np.float32)
    for index, (stage, shrink) in enumerate(zip(network, _SHRINKING)):
        size, pictures = (width // shrink, height // shrink), [first, second]
        if index:
            flags = cv2.INTER_LINEAR | cv2.WARP_RELATIVE_MAP
            pictures = [
                cv2.remap(picture, state[..., k : k + 2].copy(), None, flags, borderMode=cv2.BORDER_REPLICATE)
                for picture, k in ((first, 0), (second, 2))
            ]
        inputs = [*(cv2.resize(picture, size) for picture in pictures), np.full(size[::-1], phase, np.float32)]
        if index:
            known = cv2.resize(state, size)
            inputs += [known[..., 4], known[..., :4] / np.float32(shrink)]
        change = _run(stage, np.dstack(inputs)) * np.array([2 * shrink] * 4 + [1], np.float32)
        state += cv2.resize(change, (width, height))
    return state[..., :2], state[..., 2:4], 0.5 + 0.5 * np.tanh(state[..., 4] / 2)
