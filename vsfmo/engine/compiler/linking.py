"""numba pipelines in which every kernel has its own copies of its helpers, optimised once.

numba lets all callers of a helper share whichever copy was loaded first. With fast maths those copies round
differently, so pixels would depend on the order of loading, and on a warm cache. It has no public hook for this.
The gains in time are from: python -m benchmarks.compiler
"""

from typing import Any

from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.typed_passes import NopythonRewrites

from .lifetimes import KeepTables

_MANGLED = "_ZN"  # compiled Python. numba finds its run-time functions by name, so they stay shared.
_ENTRY = "_ZN7cpython"  # what Python calls
_ENVIRONMENT = "_ZN08NumbaEnv"


class _SealedLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        super()._optimize_final_module()
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr and function.name.startswith(_MANGLED):
                function.linkage = binding.Linkage.internal

    def _get_module_for_linking(self) -> Any:
        """What is cached beside the machine code, and parsed on loading. Nothing links to it, so names will do.

        A kernel then loads 8 times as fast.
        """
        names = ir.Module(self.name)
        for function in self._final_module.functions:
            if function.name.startswith(_ENTRY):
                empty = ir.Function(names, ir.FunctionType(ir.VoidType(), []), function.name)
                ir.IRBuilder(empty.append_basic_block()).ret_void()
        return binding.parse_assembly(str(names))


class _HelperLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Keep the code for callers, and load only the variables that numba sets.

        numba would also make machine code of each helper, which nothing runs. That takes 1.16 times as long.
        """
        self._finalized = True
        variables = self._codegen._create_empty_module(self.name)
        for variable in self._get_module_for_linking().global_variables:
            if variable.name.startswith(_ENVIRONMENT):
                own = ir.GlobalVariable(variables, ir.IntType(8).as_pointer(), variable.name)
                own.linkage, own.initializer = "common", own.value_type(None)
        self._final_module = binding.parse_assembly(str(variables))


class SealingCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        kind = _HelperLibrary if self.state.flags.no_cpython_wrapper else _SealedLibrary
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(KeepTables, NopythonRewrites)
        passes.finalize()
        return [passes]
