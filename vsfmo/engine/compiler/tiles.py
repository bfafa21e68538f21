"""The inner loop of a network's layer, in vectors.

With a plain loop a network takes 16 times as long: python -m benchmarks.compiler tiles
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES, PIXELS = 16, 6  # outputs and pixels that are summed together: what fits into AVX2's registers


@intrinsic
def sum_tile(
    typing: Any, values: Any, starts: Any, weights: Any, first: Any, runs: Any, length: Any, pitch: Any, out: Any
) -> Any:
    """out[p, :] = bias + the window at values[starts[p]] times the weights, for PIXELS windows and LANES outputs.

    A window is `runs` runs of `length` values, `pitch` apart. From `first` on, `weights` has the bias and then a row
    for each value. The vectors are spelled out, since the compiler does not keep such a tile in registers by itself.
    """

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        source, origins, matrix, result = (
            context.make_array(signature.args[index])(context, builder, given[index]).data for index in (0, 1, 2, 7)
        )
        offset, run_count, run_length, run_pitch = given[3:7]
        vector = ir.VectorType(ir.FloatType(), LANES)
        number = offset.type
        everywhere = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)

        def row(pointer: Any, index: Any) -> Any:
            return builder.gep(builder.bitcast(pointer, vector.as_pointer()), [index])

        matrix = builder.gep(matrix, [offset])
        bias = builder.load(row(matrix, number(0)), align=4)
        sums = [cgutils.alloca_once_value(builder, bias) for _ in range(PIXELS)]
        windows = [builder.gep(source, [builder.load(builder.gep(origins, [number(p)]))]) for p in range(PIXELS)]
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
