"""The learned candidate score: a small convolutional network, trained by the scripts in training/."""

from functools import cache
from importlib.resources import files

import numpy as np

from ..model.jit import Array, inner, kernel
from .patches import Patches

_LAYERS = ("close", "middle", "whole", "mix", "odds")


@cache
def _weights() -> tuple[tuple[Array, ...], tuple[Array, ...]]:
    with files(__package__).joinpath("score.npz").open("rb") as file, np.load(file) as stored:
        weights, biases = (tuple(stored[name + part].astype(np.float32) for name in _LAYERS) for part in ("", "_bias"))
    return weights, biases


def score_patches(patches: Patches) -> Array:
    """The log odds that each blob is a ball in flight."""
    return _network(patches.views, patches.numbers, *_weights()).ravel()


@kernel
def _network(views: Array, numbers: Array, weights: tuple[Array, ...], biases: tuple[Array, ...]) -> Array:
    values = views
    for layer in range(3):
        values = _convolve(values, weights[layer], biases[layer], 0.0)
    depth = values.shape[3]
    joined = np.empty((len(values), 1, 1, depth + numbers.shape[1]), np.float32)
    for n in range(len(values)):
        for i in range(joined.shape[3]):
            joined[n, 0, 0, i] = values[n, 0, 0, i] if i < depth else numbers[n, i - depth]
    return _convolve(_convolve(joined, weights[3], biases[3], 0.0), weights[4], biases[4], -np.inf)


@inner
def _convolve(values: Array, weights: Array, bias: Array, floor: float) -> Array:
    """One layer without padding, at stride 2: (n, h, w, c) by (out, k, k, c), and no result below `floor`.

    NumPy takes 0.7 times as long on one thread, but its BLAS would wake threads of its own for every product.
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
