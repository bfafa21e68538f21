"""The inner loops of interpolation, in vectors: comparing two blocks, and adding a filtered row of a patch.

With plain loops their kernels take over 20 times as long: python -m benchmarks.compiler block_difference add_row
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 8  # pixels of a row that are summed at once
BLOCK = 8  # pixels on a side of the blocks that are compared


@intrinsic
def add_row(
    typing: Any, source: Any, start: Any, across: Any, down: Any, fade: Any, part: Any, weight: Any, sums: Any, at: Any
) -> Any:
    """Filter LANES pixels of `source` from the flat index `start`, and weight them by `fade` from `part`.

    They are added to sums[0] at the flat index `at`, and their weights to sums[1]. The vectors are spelled out,
    since the compiler leaves so short a loop scalar.
    """

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        image, fades, totals = (context.make_array(signature.args[k])(context, builder, given[k]) for k in (0, 4, 7))
        vector = ir.VectorType(ir.FloatType(), LANES)
        number = given[1].type

        def lanes(array: Any, index: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [index]), vector.as_pointer())

        def times(values: Any, factor: Any) -> Any:
            one = builder.insert_element(vector(None), factor, number(0))
            everywhere = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))
            return builder.fmul(values, everywhere, flags=["contract"])

        def filtered(parts: list[Any], taps: Any) -> Any:
            total, *others = (times(one, builder.extract_value(taps, k)) for k, one in enumerate(parts))
            for other in others:
                total = builder.fadd(total, other, flags=["contract"])
            return total

        pitch = builder.extract_value(image.shape, 1)
        rows = []
        for row in range(4):
            first = builder.add(given[1], builder.mul(pitch, number(row)))
            shifted = [builder.load(lanes(image, builder.add(first, number(k))), align=4) for k in range(4)]
            rows.append(filtered(shifted, given[2]))
        share = times(builder.load(lanes(fades, given[5]), align=4), given[6])
        plane = builder.mul(*(builder.extract_value(totals.shape, axis) for axis in (1, 2)))
        for index, value in (
            (given[8], builder.fmul(filtered(rows, given[3]), share)),
            (builder.add(given[8], plane), share),
        ):
            builder.store(
                builder.fadd(builder.load(lanes(totals, index), align=4), value), lanes(totals, index), align=4
            )

    return types.void(source, types.int64, across, down, fade, types.int64, types.float32, sums, types.int64), generate


@intrinsic
def block_difference(typing: Any, own: Any, mask: Any, start: Any, other: Any, target: Any) -> Any:
    """The summed absolute difference of two blocks, from flat indices, where the mask's bytes are 255.

    Spelled out as vectors, since the compiler leaves so short a loop scalar.
    """

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        first, keep, second = (context.make_array(signature.args[k])(context, builder, given[k]) for k in (0, 1, 3))
        narrow, wide = (ir.VectorType(ir.IntType(bits), 4 * BLOCK) for bits in (8, 32))
        pitch = builder.extract_value(first.strides, 0)
        total = wide(None)
        for row in range(BLOCK):
            a, b, counted = (
                builder.load(builder.bitcast(builder.gep(array.data, [place]), narrow.as_pointer()), align=1)
                for array, index in ((first, given[2]), (second, given[4]), (keep, given[2]))
                for place in [builder.add(index, builder.mul(pitch, pitch.type(row)))]
            )
            step = builder.sub(*(builder.zext(builder.and_(one, counted), wide) for one in (a, b)))
            negative = builder.icmp_signed("<", step, wide(None))
            total = builder.add(total, builder.select(negative, builder.neg(step), step))
        summing = ir.FunctionType(ir.IntType(32), [wide])
        name = f"llvm.vector.reduce.add.v{4 * BLOCK}i32"
        return builder.zext(builder.call(builder.module.declare_intrinsic(name, (), summing), [total]), pitch.type)

    return types.int64(own, mask, types.int64, other, types.int64), generate
