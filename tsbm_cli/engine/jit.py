"""Numba decorators for the engine's kernels, and the folder that caches their machine code."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core.errors import NumbaError
from numba.extending import overload
from platformdirs import user_cache_path

from tsbm_cli.engine import numba_internals as internals
from tsbm_cli.writable import check_writable

Function = TypeVar("Function", bound=Callable[..., Any])

_IMPORT = re.compile(r"^from tsbm_cli\.engine([\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_COMMON = {"nogil": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """A function that only other kernels call. It cannot allocate."""
    return _inner(function, inlined=False)


def inline(function: Function) -> Function:
    """A small kernel in a hot loop, where passing the tuples would outweigh the work."""
    return _inner(function, inlined=True)


def _inner(function: Function, inlined: bool) -> Function:
    dispatcher = numba.njit(**internals.inner_options(inlined), **_COMMON)(function)
    internals.ignore_constants(dispatcher)
    return cast(Function, dispatcher)


def by_type(modules: Mapping[type, ModuleType]) -> Callable[[Function], Function]:
    """Declares a kernel, which each module defines under the same name. The class of its first
    argument, a named tuple, picks one when the caller is compiled, so the choice costs nothing."""

    def declare(function: Function) -> Function:
        def choose(*types: Any) -> Any:
            return getattr(modules[types[0].instance_class], function.__name__).py_func

        options = internals.inner_options(inlined=False) | _COMMON
        overload(function, jit_options=options, strict=False)(choose)
        return function

    return declare


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk with all that it calls."""
    folder = _folder_for(Path(function.__code__.co_filename))
    options = internals.entry_options() | _COMMON
    # Numba reads the folder when it decorates; other users of Numba keep their own.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        dispatcher = numba.njit(cache=folder is not None, **options)(function)
    finally:
        numba.config.CACHE_DIR = previous
    if folder is not None:
        _forgive_cache(dispatcher, numba.njit(**options)(function))
    internals.hasten(dispatcher)
    return cast(Function, dispatcher)


def _forgive_cache(dispatcher: Any, uncached: Any) -> None:
    """A cache only saves time, so one that is damaged or unwritable just means compiling."""
    compile = dispatcher.compile

    def despite_the_cache(signature: Any) -> Any:
        for _ in ("as it is", "emptied"):
            try:
                return compile(signature)
            except NumbaError:
                raise
            except Exception:  # unpickling can raise almost anything
                with suppress(OSError):
                    for path in Path(dispatcher.stats.cache_path).glob(f"*.{uncached.__name__}-*"):
                        path.unlink()
        uncached.compile(signature)
        dispatcher.add_overload(uncached.overloads[signature])
        return compile(signature)

    dispatcher.compile = despite_the_cache


def is_cached(function: Any, first: type | None = None) -> bool:
    """Whether an entry can run without compiling; or can with this named tuple as its first
    argument, if it has a version for each."""
    name = "" if first is None else first.__name__
    if any(str(signature[0]).startswith(name) for signature in function.signatures):
        return True
    folder = function.stats.cache_path
    indexes = Path(folder).glob(f"*.{function.__name__}-*.nbi") if folder else ()
    try:
        return any(name.encode() in index.read_bytes() for index in indexes)
    except OSError:
        return False


def can_cache() -> bool:
    return _folder_for(Path(__file__)) is not None


@cache
def _folder_for(source: Path) -> Path | None:
    """A writable folder named after the text of a module and of all that it imports from the
    engine: Numba misses edits to a callee."""
    digest, seen, waiting = hashlib.sha256(numba.__version__.encode()), set(), {source}
    while waiting:
        seen.add(path := min(waiting))
        digest.update(text := path.read_bytes())
        waiting = (waiting | set(_imported(text.decode()))) - seen
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("tsbm") / "kernels"
    folder = Path(root) / digest.hexdigest()[:16]
    try:
        check_writable(folder)
    except OSError:
        return None
    return folder


def _imported(text: str) -> Iterator[Path]:
    for module, names in _IMPORT.findall(text):
        place = Path(__file__).parent.joinpath(*module.split("."))
        paths = [place.with_suffix(".py"), *(place / f"{x}.py" for x in re.findall(r"\w+", names))]
        yield from filter(Path.is_file, paths)
