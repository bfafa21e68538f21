"""A numba pipeline in which every kernel calls its own copies of its helpers.

numba optimises a helper again inside each caller, and then lets all callers share whichever copy was loaded first. With
fast maths those copies round differently, so pixels would depend on the order of loading, and on a warm cache.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_MANGLED = "_ZN"  # compiled Python. numba finds its run-time functions by name, so they stay shared.


class _SealedLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        super()._optimize_final_module()
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and function.name.startswith(_MANGLED):
                function.linkage = Linkage.internal


class SealingCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _SealedLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
