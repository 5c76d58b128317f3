"""All that leans on Numba's private names. It saves time, and changes no result.

On a version of Numba that was not tried, each function here does nothing, and kernels compile in
the plain way. Try each new Numba, and then raise ``_NEWEST_TRIED``.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba

_NEWEST_TRIED = (0, 68)
_LINKS_ONLY_FROM = (0, 62)
IS_TRIED = numba.version_info.short <= _NEWEST_TRIED

_signatures: dict[Any, Any] = {}


def inner_options(inlined: bool) -> dict[str, Any]:
    """For kernels that only other kernels call.

    Reference counting is off: with it, each call pays two atomic operations for every array in
    its tuples, which costs more than most kernels' arithmetic.
    """
    if not IS_TRIED:
        return {}
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": inlined}
    if numba.version_info.short >= _LINKS_ONLY_FROM:
        options["pipeline_class"] = _LINKED_ONLY
    return options | entry_options()


def entry_options() -> dict[str, Any]:
    return {"no_cfunc_wrapper": True} if IS_TRIED else {}


def ignore_constants(dispatcher: Any) -> None:
    """Numba would compile a kernel again for each constant that a caller passes."""
    if IS_TRIED:
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, keywords: template(
            tuple(map(numba.types.unliteral, args)), keywords
        )


def hasten(dispatcher: Any) -> None:
    """For an entry: its compiling, and its loading from the cache."""
    if not IS_TRIED:
        return
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.runtime import rtsys

    compile, cache = dispatcher.compile, dispatcher._cache

    def quicker(signature: Any) -> Any:
        with global_compiler_lock, _without_collecting(), _remembering_calls():
            return compile(signature)

    def load(signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile. Machine code needs only the runtime."""
        rtsys.initialize(context)
        return cache._load_overload(signature, context)

    dispatcher.compile = quicker
    if hasattr(cache, "_load_overload"):
        cache.load_overload = load


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Compiling makes millions of objects, which the garbage collector would visit many times."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def _remembering_calls() -> Iterator[None]:
    """At every sum or index, Numba would try each of that operator's meanings again."""
    from numba.core.targetconfig import ConfigStack

    resolve = numba.types.Function.get_call_type

    def remembered(function: Any, context: Any, args: Any, keywords: Any) -> Any:
        if keywords or not (flags := ConfigStack.top_or_none()):
            return resolve(function, context, args, keywords)
        if (key := (function, tuple(args), flags.nrt)) not in _signatures:
            _signatures[key] = resolve(function, context, args, keywords)
        return _signatures[key]

    numba.types.Function.get_call_type = remembered
    try:
        yield
    finally:
        numba.types.Function.get_call_type = resolve


def _linked_only() -> type:
    """Numba optimises each function with all that it calls, and turns it into machine code, and
    then does both again in every caller. This pipeline leaves both steps to the entry."""
    from numba.core.compiler import Compiler

    class LinkedOnly(Compiler):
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

    return LinkedOnly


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


_LINKED_ONLY = _linked_only() if IS_TRIED else None
