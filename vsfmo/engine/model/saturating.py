"""Arithmetic on bytes that stays in bytes, for kernels. numba widens any sum, and then few fit into a vector."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .jit import inner


def _on_bytes(name: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        byte = given[0].type
        function = builder.module.declare_intrinsic(name, [byte], ir.FunctionType(byte, [byte, byte]))
        return builder.call(function, given)

    return intrinsic(lambda typing, first, second: (types.uint8(types.uint8, types.uint8), generate))


plus = _on_bytes("llvm.uadd.sat")  # at most 255
minus = _on_bytes("llvm.usub.sat")  # at least 0


@inner
def gap(first: int, second: int) -> int:
    return max(minus(first, second), minus(second, first))
