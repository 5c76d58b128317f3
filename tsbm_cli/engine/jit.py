"""Numba decorators for the engine's kernels, and the folder that caches their machine code."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that only other kernels call. It cannot allocate.

    Reference counting is off: with it, each call pays two atomic operations for every
    array in its tuples, which costs more than most kernels' arithmetic.
    """
    return _inner(function)


def inline(function: Function) -> Function:
    """A small kernel in a hot loop, where passing the tuples would outweigh the work."""
    return _inner(function, forceinline=True)


def spliced(function: Function) -> Function:
    """A step of one entry, compiled as part of it.

    Numba optimises a kernel again inside each of its callers, so a level near the top costs
    seconds of compiling.
    """
    return _inner(function, inline="always")


def _inner(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(_nrt=False, no_cpython_wrapper=True, **options, **_COMMON)(function)
    # Numba would compile it again for each constant that a caller passes.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, keywords: template(
        tuple(map(numba.types.unliteral, args)), keywords
    )
    return cast(Function, dispatcher)


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk with all that it calls."""
    folder = _cache_folder()
    # Numba reads the folder when it decorates; other users of Numba keep their own.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        return cast(Function, numba.njit(cache=folder is not None, **_COMMON)(function))
    finally:
        numba.config.CACHE_DIR = previous


def is_cached(function: Any) -> bool:
    """Whether an entry can run without compiling."""
    if function.signatures:
        return True
    pattern = f"*.{function.__name__}-*.nbc"
    return _cache_folder() is not None and any(Path(function.stats.cache_path).glob(pattern))


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after the kernels' source: Numba misses edits to a callee."""
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        text = source.read_bytes()
        if b"engine.jit import" in text or source.name == "jit.py":
            digest.update(text)
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("tsbm") / "kernels"
    folder = Path(root) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
