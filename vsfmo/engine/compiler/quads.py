"""Arithmetic on a whole row of a contiguous (n, 4) float32 array.

The compiler leaves so short a loop scalar, which takes 1.28 times as long: python -m benchmarks.compiler quads
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

_VECTOR = ir.VectorType(ir.FloatType(), 4)


class _Quad(types.Type):
    """Four floats."""


@register_model(_Quad)
class _QuadModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_QUAD = _Quad("four_floats")


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    return builder.gep(
        builder.bitcast(context.make_array(kind)(context, builder, array).data, _VECTOR.as_pointer()), [row]
    )


def _fits(array: Any) -> bool:
    return bool(array.layout == "C" and array.dtype == types.float32)


@intrinsic
def no_quad(typing: Any) -> Any:
    return _QUAD(), lambda context, builder, signature, given: _VECTOR(None)


@intrinsic
def quad_at(typing: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load(_address(context, builder, array, *given), align=4)

    return (_QUAD(array, types.int64), generate) if _fits(array) else None


@intrinsic
def put_quad(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        builder.store(given[2], _address(context, builder, array, *given[:2]), align=4)

    return (types.void(array, types.int64, _QUAD), generate) if _fits(array) else None


@intrinsic
def add_scaled(typing: Any, first: Any, factor: Any, second: Any) -> Any:
    """first + factor * second."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        one = builder.insert_element(_VECTOR(None), given[1], ir.IntType(32)(0))
        factors = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), 4)(None))
        return builder.fadd(given[0], builder.fmul(factors, given[2], flags=["contract"]), flags=["contract"])

    return _QUAD(_QUAD, types.float32, _QUAD), generate
