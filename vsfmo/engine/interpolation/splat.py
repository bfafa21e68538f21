"""Laying small square patches of one plane onto another, each moved as a whole and faded out towards its edge.

Where neighbouring patches go different ways they cross-fade. Nothing is stretched, so a wrong flow draws no thread.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..model.jit import Array, inner, kernel

LANES = 8  # pixels of a row that are summed at once
_SHARPNESS = -0.75  # of the cubic. The textbook's -0.5 makes new frames softer than the source's


@kernel
def window(across: int, down: int) -> Array:
    """For patches this far apart, whose windows sum to 1. Rows are padded with zeros to whole LANES."""
    fade = np.zeros((2 * down, 2 * across + -2 * across % LANES), np.float32)
    for y in range(2 * down):
        for x in range(2 * across):
            fade[y, x] = (np.sin((y + 0.5) * np.pi / (2 * down)) * np.sin((x + 0.5) * np.pi / (2 * across))) ** 2
    return fade


@inner
def _cubic(share: float) -> tuple[np.float32, np.float32, np.float32, np.float32]:
    rest = 1 - share
    first, last = _SHARPNESS * share * rest * rest, _SHARPNESS * share * share * rest
    second = ((_SHARPNESS + 2) * share - _SHARPNESS - 3) * share * share + 1
    return np.float32(first), np.float32(second), np.float32(1 - first - second - last), np.float32(last)


@intrinsic
def _add_row(
    typing: Any, source: Any, start: Any, across: Any, down: Any, fade: Any, part: Any, weight: Any, sums: Any, at: Any
) -> Any:
    """Filter LANES pixels of `source` from the flat index `start`, and weight them by `fade` from `part`.

    They are added to sums[0] at the flat index `at`, and their weights to sums[1]. The vectors are spelled out,
    since the compiler leaves so short a loop scalar.
    """

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        image, fades, totals = (context.make_array(signature.args[k])(context, builder, given[k]) for k in (0, 4, 7))
        vector, number = ir.VectorType(ir.FloatType(), LANES), given[1].type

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

        pitch, rows = builder.extract_value(image.shape, 1), []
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


@kernel
def splat(source: Array, starts: Array, ends: Array, weights: Array, fade: Array, width: int, sums: Array) -> None:
    """Add the patches around `starts` in `source` at `ends` in sums (2, h, w): their values, and their weights.

    All is contiguous float32. `fade` is a `window` that is `width` wide. A patch that is not wholly inside is left out.
    """
    height, padded = fade.shape
    for i in range(len(weights)):
        x, y = int(np.floor(ends[i].real - width / 2 + 1)), int(np.floor(ends[i].imag - height / 2 + 1))
        place = starts[i] - ends[i] + complex(x, y)
        u, v = int(np.floor(place.real)), int(np.floor(place.imag))
        if not (1 <= u <= source.shape[1] - padded - 2 and 1 <= v <= source.shape[0] - height - 2):
            continue
        if not (0 <= x <= sums.shape[2] - padded and 0 <= y <= sums.shape[1] - height):
            continue
        across, down = _cubic(place.real - u), _cubic(place.imag - v)
        for row in range(height):
            start, at = (v - 1 + row) * source.shape[1] + u - 1, (y + row) * sums.shape[2] + x
            for lane in range(0, padded, LANES):
                _add_row(source, start + lane, across, down, fade, row * padded + lane, weights[i], sums, at + lane)
