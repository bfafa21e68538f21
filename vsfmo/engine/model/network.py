"""Running the small learned networks inside other kernels. training/ makes their weights.

NumPy takes twice as long at these sizes, wakes threads of its own for every product, and cannot run in a kernel.
"""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .jit import Array, frozen, inner, kernel

# All weights in one flat array, and for each layer a row of: offset into it, window, stride, outputs and rectifier.
type Network = tuple[Array, Array]

_LANES, _PIXELS = 16, 6  # outputs and pixels that are summed together: what fits into AVX2's registers


def packed(stored: Mapping[str, Array], name: str) -> Network:
    """From `name.N.weight` (outputs, k, k, depth), `name.N.bias` and `name.layers`: strides and rectifiers."""
    parts: list[Array] = []
    table = []
    for index, (stride, rectified) in enumerate(stored[f"{name}.layers"]):
        weight, bias = stored[f"{name}.{index}.weight"], stored[f"{name}.{index}.bias"]
        rows = np.pad(np.column_stack([bias, weight.reshape(len(bias), -1)]), ((0, -len(bias) % _LANES), (0, 0)))
        table.append((sum(map(len, parts)), weight.shape[1], stride, len(rows), rectified))
        parts.append(rows.reshape(-1, _LANES, rows.shape[1]).transpose(0, 2, 1).ravel())
    return frozen(np.concatenate(parts).astype(np.float32)), frozen(np.array(table, np.int64))


@cache
def bundled(package: str, file: str, name: str) -> Network:
    with files(package).joinpath(file).open("rb") as opened, np.load(opened) as stored:
        return packed(stored, name)


@intrinsic
def _sum_tile(
    typing: Any, values: Any, starts: Any, weights: Any, first: Any, runs: Any, length: Any, pitch: Any, out: Any
) -> Any:
    """out[p, :] = bias + the window at values[starts[p]] times the weights, for _PIXELS windows and _LANES outputs.

    A window is `runs` runs of `length` values, `pitch` apart. From `first` on, `weights` has the bias and then a row
    for each value. The vectors are spelled out, since the compiler does not keep such a tile in registers by itself.
    """

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        source, origins, matrix, result = (
            context.make_array(signature.args[index])(context, builder, given[index]).data for index in (0, 1, 2, 7)
        )
        offset, run_count, run_length, run_pitch = given[3:7]
        vector, number = ir.VectorType(ir.FloatType(), _LANES), offset.type
        everywhere = ir.Constant(ir.VectorType(ir.IntType(32), _LANES), None)

        def row(pointer: Any, index: Any) -> Any:
            return builder.gep(builder.bitcast(pointer, vector.as_pointer()), [index])

        matrix = builder.gep(matrix, [offset])
        bias = builder.load(row(matrix, number(0)), align=4)
        sums = [cgutils.alloca_once_value(builder, bias) for _ in range(_PIXELS)]
        windows = [builder.gep(source, [builder.load(builder.gep(origins, [number(p)]))]) for p in range(_PIXELS)]
        with cgutils.for_range(builder, run_count) as run, cgutils.for_range(builder, run_length) as step:
            index = builder.add(builder.mul(run.index, run_length), builder.add(step.index, number(1)))
            weight = builder.load(row(matrix, index), align=4)
            place = builder.add(builder.mul(run.index, run_pitch), step.index)
            for window, total in zip(windows, sums):
                value = builder.insert_element(vector(None), builder.load(builder.gep(window, [place])), number(0))
                product = builder.fmul(builder.shuffle_vector(value, value, everywhere), weight, flags=["contract"])
                builder.store(builder.fadd(builder.load(total), product, flags=["contract"]), total)
        for p, total in enumerate(sums):
            builder.store(builder.load(total), row(result, number(p)), align=4)

    return types.void(values, starts, weights, *[types.int64] * 4, out), generate


@inner
def _convolve(values: Array, weights: Array, layer: Array) -> Array:
    """One layer without padding."""
    first, size, stride, outputs, rectified = layer
    count, height, side, depth = values.shape
    rows, columns = (height - size) // stride + 1, (side - size) // stride + 1
    pixels = count * rows * columns
    starts = np.zeros(pixels + _PIXELS, np.int64)
    for pixel in range(pixels):
        n, within = divmod(pixel, rows * columns)
        starts[pixel] = ((n * height + within // columns * stride) * side + within % columns * stride) * depth
    result = np.empty((pixels, outputs), np.float32)
    tile = np.empty((_PIXELS, _LANES), np.float32)
    floor = np.float32(0 if rectified else -np.inf)
    for output in range(0, outputs, _LANES):
        block = first + output * (size * size * depth + 1)
        for pixel in range(0, pixels, _PIXELS):
            _sum_tile(values, starts[pixel:], weights, block, size, size * depth, side * depth, tile)
            for p in range(min(_PIXELS, pixels - pixel)):
                target = result[pixel + p, output:]
                for lane in range(_LANES):
                    target[lane] = max(tile[p, lane], floor)
    return result.reshape(count, rows, columns, outputs)


@kernel
def run(network: Network, views: Array) -> Array:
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
def run_rows(network: Network, rows: Array) -> Array:
    """A network without windows, on contiguous float32 (n, features)."""
    return run(network, rows.reshape(len(rows), 1, 1, rows.shape[1]))
