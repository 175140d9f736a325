"""Compiles a helper only as far as a kernel needs it.

numba optimises every function and makes machine code of it, and then does both again in each caller, and in theirs.
Helpers are never called by themselves, so leaving that to the kernel saves a quarter of the compile time.
"""

from typing import Any

from llvmlite import binding  # type: ignore[import-untyped]
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        # numba optimises twice, the first time only to prune reference counts, of which kernels have none.
        library: Any = self
        passes, builder = library._codegen._module_pass_manager()
        passes.run(library._final_module, builder)


class _UnfinishedLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # numba stores a pointer in each function's environment variable, so those alone must be in memory.
        library: Any = self
        names = [variable.name for variable in library._final_module.global_variables if "NumbaEnv" in variable.name]
        module = binding.parse_assembly("\n".join(f'@"{name}" = common global i64 0' for name in names))
        library._codegen._add_module(module)
        library._codegen._engine.finalize_object()
        library._finalized = True


class _OutlinedLibrary(_UnfinishedLibrary):
    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if not function.is_declaration:
                function.attributes.add("noinline")
                function.attributes.add("optsize")
        super().add_ir_module(ir_module)  # type: ignore[no-untyped-call]


class KernelCompiler(Compiler):
    library_class: type[JITCodeLibrary] = _KernelLibrary

    def __init__(self, typing_context: Any, target_context: Any, _library: None, *others: Any) -> None:
        library: Any = self.library_class(target_context.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing_context, target_context, library, *others)  # type: ignore[no-untyped-call]


class HelperCompiler(KernelCompiler):
    library_class = _UnfinishedLibrary


class OutlinedCompiler(KernelCompiler):
    library_class = _OutlinedLibrary
