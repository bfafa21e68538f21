"""Keeping a table of records alive for as long as the compiled function that has made it.

numba frees an array after its last use, but a record that is taken from it is a bare address.
This gains no time: without it, kernels read freed memory.
"""

from typing import Any

from numba import types
from numba.core import ir
from numba.core.compiler_machinery import FunctionPass, register_pass


def _has_records(kind: Any) -> bool:
    if isinstance(kind, types.BaseTuple):
        return any(map(_has_records, kind))
    return isinstance(kind, types.Array) and isinstance(kind.dtype, types.Record)


@register_pass(mutates_CFG=False, analysis_only=False)
class KeepTables(FunctionPass):
    """Use each such result of a call once more before every return. Arguments are kept by the caller."""

    _name = "vsfmo_keep_tables"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        blocks = list(state.func_ir.blocks.values())
        tables = [
            one.target
            for block in blocks
            for one in block.find_insts(ir.Assign)
            if getattr(one.value, "op", None) == "call" and _has_records(state.typemap[one.target.name])
        ]
        for block in blocks:
            for table in tables if isinstance(block.terminator, ir.Return) else ():
                use = block.scope.make_temp(table.loc)
                state.typemap[use.name] = state.typemap[table.name]
                block.insert_before_terminator(ir.Assign(table, use, table.loc))
        return bool(tables)
