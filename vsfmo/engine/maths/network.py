"""Running the small learned networks inside other kernels. training/ makes their weights.

NumPy takes twice as long at these sizes, wakes threads of its own for every product, and cannot run in a kernel.
"""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files

import numpy as np

from ..compiler.jit import inner, kernel
from ..compiler.tiles import LANES, PIXELS, sum_tile
from .arrays import Array, Integers, Singles, frozen

# All weights in one flat array, and for each layer a row of: offset into it, window, stride, outputs and rectifier.
type Network = tuple[Array, Array]


def packed(stored: Mapping[str, Array], name: str) -> Network:
    """From `name.N.weight` (outputs, k, k, depth), `name.N.bias` and `name.layers`: strides and rectifiers."""
    parts: list[Array] = []
    table = []
    for index, (stride, rectified) in enumerate(stored[f"{name}.layers"]):
        weight = stored[f"{name}.{index}.weight"]
        bias = stored[f"{name}.{index}.bias"]
        rows = np.pad(np.column_stack([bias, weight.reshape(len(bias), -1)]), ((0, -len(bias) % LANES), (0, 0)))
        table.append((sum(map(len, parts)), weight.shape[1], stride, len(rows), rectified))
        parts.append(rows.reshape(-1, LANES, rows.shape[1]).transpose(0, 2, 1).ravel())
    return frozen(np.concatenate(parts).astype(np.float32)), frozen(np.array(table, np.int64))


@cache
def bundled(package: str, file: str, name: str) -> Network:
    with files(package).joinpath(file).open("rb") as opened, np.load(opened) as stored:
        return packed(stored, name)


@inner
def _convolve(values: Singles, weights: Singles, layer: Integers) -> Singles:
    """One layer without padding."""
    first, size, stride, outputs, rectified = layer
    count, height, side, depth = values.shape
    rows, columns = (height - size) // stride + 1, (side - size) // stride + 1
    pixels = count * rows * columns
    starts = np.zeros(pixels + PIXELS, np.int64)
    for pixel in range(pixels):
        n, within = divmod(pixel, rows * columns)
        starts[pixel] = ((n * height + within // columns * stride) * side + within % columns * stride) * depth
    result = np.empty((pixels, outputs), np.float32)
    tile = np.empty((PIXELS, LANES), np.float32)
    floor = np.float32(0 if rectified else -np.inf)
    for output in range(0, outputs, LANES):
        block = first + output * (size * size * depth + 1)
        for pixel in range(0, pixels, PIXELS):
            sum_tile(values, starts[pixel:], weights, block, size, size * depth, side * depth, tile)
            for p in range(min(PIXELS, pixels - pixel)):
                target = result[pixel + p, output:]
                for lane in range(LANES):
                    target[lane] = max(tile[p, lane], floor)
    return result.reshape(count, rows, columns, outputs)


@kernel
def run(network: Network, views: Singles) -> Singles:
    """From contiguous float32 (n, side, side, depth) to (n, outputs). Outputs are padded to a multiple of 16."""
    weights, table = network
    for layer in table:
        views = _convolve(views, weights, layer)
    return views.reshape(len(views), views.shape[3])


@kernel
def convolve(network: Network, picture: Array) -> Array:
    """A network of one layer, on one contiguous float32 picture (h, w, depth)."""
    height, width, depth = picture.shape
    return _convolve(picture.reshape(1, height, width, depth), network[0], network[1][0])[0]


@kernel
def run_rows(network: Network, rows: Singles) -> Singles:
    """A network without windows, on contiguous float32 (n, features)."""
    return run(network, rows.reshape(len(rows), 1, 1, rows.shape[1]))
