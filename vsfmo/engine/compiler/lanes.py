"""Arithmetic on a byte or on LANES bytes at once, for kernels that pass over whole pictures.

numba widens any sum, and keeps nothing in registers from one loop over a row to the next.
Its own loop takes over 20 times as long: python -m benchmarks.compiler lanes
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 32
_VECTOR = ir.VectorType(ir.IntType(8), LANES)


class _Bytes(types.Type):
    """LANES of them."""


@register_model(_Bytes)
class _BytesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_BYTES = _Bytes("bytes_in_lanes")


def _call(builder: Any, name: str, result: Any, *given: Any) -> Any:
    kind = f"v{LANES}i8" if given[0].type == _VECTOR else "i8"
    signature = ir.FunctionType(result, [value.type for value in given])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{kind}"), given)


def _address(context: Any, builder: Any, kind: Any, array: Any, at: Any, of: Any = _VECTOR) -> Any:
    return builder.bitcast(builder.gep(context.make_array(kind)(context, builder, array).data, [at]), of.as_pointer())


def _of_two(operation: Callable[[Any, Any, Any], Any]) -> Any:
    def typed(typing: Any, first: Any, second: Any) -> Any:
        kind = _BYTES if first == _BYTES else types.uint8
        return kind(kind, kind), lambda context, builder, signature, given: operation(builder, *given)

    return intrinsic(typed)


def _named(name: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, first, second: _call(builder, name, first.type, first, second)


plus = _of_two(_named("uadd.sat"))  # at most 255
minus = _of_two(_named("usub.sat"))  # at least 0
larger, smaller = _of_two(_named("umax")), _of_two(_named("umin"))
gap = _of_two(lambda builder, a, b: builder.sub(_named("umax")(builder, a, b), _named("umin")(builder, a, b)))
shifted_down = _of_two(lambda builder, value, bits: builder.lshr(value, bits))


@intrinsic
def load(typing: Any, array: Any, at: Any) -> Any:
    """From a contiguous array of bytes, counted through all its dimensions. Nothing checks the bounds."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load(_address(context, builder, array, *given), align=1)

    return (_BYTES(array, types.int64), generate) if array.layout == "C" else None


@intrinsic
def store(typing: Any, array: Any, at: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        builder.store(given[2], _address(context, builder, array, *given[:2]), align=1)

    return (types.void(array, types.int64, _BYTES), generate) if array.layout == "C" else None


@intrinsic
def load_halved(typing: Any, array: Any, upper: Any, lower: Any) -> Any:
    """The means of squares of four, from twice LANES bytes of two rows."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        pairs = ir.VectorType(ir.IntType(16), LANES)
        total = pairs(2)
        for at in given[1:]:
            both = builder.load(_address(context, builder, array, given[0], at, pairs), align=1)
            total = builder.add(total, builder.add(builder.and_(both, pairs(255)), builder.lshr(both, pairs(8))))
        return builder.trunc(builder.lshr(total, pairs(2)), _VECTOR)

    return (_BYTES(array, types.int64, types.int64), generate) if array.layout == "C" else None


@intrinsic
def everywhere(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), given[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _BYTES(types.uint8), generate


@intrinsic
def above(typing: Any, first: Any, second: Any) -> Any:
    """A bit for each lane in which the first is the larger."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.zext(builder.bitcast(builder.icmp_unsigned(">", *given), ir.IntType(LANES)), ir.IntType(64))

    return types.int64(_BYTES, _BYTES), generate


@intrinsic
def first_lane(typing: Any, bits: Any) -> Any:
    """Of those that `above` has given."""
    return types.int64(types.int64), lambda context, builder, signature, given: builder.cttz(given[0], cgutils.true_bit)
