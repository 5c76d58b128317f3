"""A Numba pipeline for kernels that only other kernels call.

Numba optimises each function with all that it calls, and turns it into machine code, and then does
both again in every caller. These kernels are never run but as part of an entry, so both steps are
left to the entry.
"""

from typing import Any

import numba
from numba.core.compiler import Compiler

# This leans on Numba's private names, so other versions compile in the usual way.
_OLDEST, _NEWEST_TRIED = (0, 62), (0, 68)


class _LinkedOnly(Compiler):
    def define_pipelines(self) -> Any:
        codegen = self.state.targetctx.codegen()
        library = self.state.library = codegen.create_library(self.state.func_id.func_qualname)
        library._codegen = _WithoutEnvironments(codegen)
        optimise = library._optimize_functions
        library._optimize_functions = lambda module: optimise(_Definitions(module, codegen))
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        library.get_pointer_to_function = lambda name: 0
        return super().define_pipelines()


class _Definitions:
    """A module's own functions. Numba would set up its passes for each one that they call too."""

    def __init__(self, module: Any, codegen: Any) -> None:
        module.data_layout = codegen._data_layout
        self.functions = [function for function in module.functions if not function.is_declaration]


class _WithoutEnvironments:
    """There is no machine code to tell where its Python environment is."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


PIPELINE = _LinkedOnly if _OLDEST <= numba.version_info.short <= _NEWEST_TRIED else Compiler
