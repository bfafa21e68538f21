"""Reading memory by its address, so that one kernel serves every sample type and any number of frames.

These are not for speed. numba has no other way to say them.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def pointer(typing: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.inttoptr(given[0], context.get_value_type(types.voidptr))

    return types.voidptr(types.int64), generate


def _loading(kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        value = builder.load(builder.inttoptr(given[0], kind.as_pointer()), align=1)
        return value if kind == ir.FloatType() else builder.uitofp(value, ir.FloatType())

    return intrinsic(lambda typing, address: (types.float32(types.int64), generate))


byte_at, word_at, single_at = map(_loading, (ir.IntType(8), ir.IntType(16), ir.FloatType()))


@intrinsic
def read_only(typing: Any, array: Any) -> Any:
    """Mark an array read-only inside a kernel, so that it has the same type as a frame's planes."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        context.nrt.incref(builder, array, given[0])
        return given[0]

    return array.copy(readonly=True)(array), generate
