"""The learned candidate score: a small convolutional network, trained by the scripts in training/."""

from functools import cache
from importlib.resources import files

import numpy as np

from .jit import Array, kernel
from .patches import Patches


@cache
def _weights() -> dict[str, Array]:
    with files(__package__).joinpath("score.npz").open("rb") as file, np.load(file) as stored:
        return {name: stored[name].astype(np.float32) for name in stored}


def score_patches(patches: Patches) -> Array:
    """The log odds that each blob is a ball in flight."""
    weights, values = _weights(), patches.views
    for layer in ("close", "middle", "whole"):
        values = _convolve(values, weights[layer], weights[f"{layer}_bias"], 0.0)
    values = np.concatenate([values, patches.numbers[:, None, None]], axis=3)
    values = _convolve(values, weights["mix"], weights["mix_bias"], 0.0)
    return _convolve(values, weights["odds"], weights["odds_bias"], -np.inf).ravel()


@kernel
def _convolve(values: Array, weights: Array, bias: Array, floor: float) -> Array:
    """One layer without padding, at stride 2: (n, h, w, c) by (out, k, k, c), and no result below `floor`.

    A BLAS call would wake its own threads for every one of these small products.
    """
    count, side, _, depth = values.shape
    outputs, size = weights.shape[0], weights.shape[1]
    result = np.empty((count, (side - size) // 2 + 1, (side - size) // 2 + 1, outputs), np.float32)
    flat, window = weights.reshape(outputs, -1), np.empty(size * size * depth, np.float32)
    lines = values.reshape(count, side, side * depth)
    for n in range(count):
        for y in range(result.shape[1]):
            for x in range(result.shape[2]):
                for row in range(size):
                    source, target = lines[n, 2 * y + row, 2 * x * depth :], window[row * size * depth :]
                    for i in range(size * depth):
                        target[i] = source[i]
                for out in range(outputs):
                    total = bias[out]
                    for i in range(len(window)):
                        total += window[i] * flat[out, i]
                    result[n, y, x, out] = max(total, floor)
    return result
