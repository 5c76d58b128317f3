"""Numba decorators for the engine's kernels, and the folder that caches their machine code."""

import gc
import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

from tsbm_cli.engine.linked_only import PIPELINE

Function = TypeVar("Function", bound=Callable[..., Any])

_IMPORT = re.compile(r"^from tsbm_cli\.engine\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)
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


def _inner(function: Function, **options: Any) -> Function:
    options |= {"_nrt": False, "no_cpython_wrapper": True, "pipeline_class": PIPELINE}
    dispatcher = numba.njit(**options, **_COMMON)(function)
    # Numba would compile it again for each constant that a caller passes.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, keywords: template(
        tuple(map(numba.types.unliteral, args)), keywords
    )
    return cast(Function, dispatcher)


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk with all that it calls."""
    folder = _folder_for(Path(function.__code__.co_filename))
    # Numba reads the folder when it decorates; other users of Numba keep their own.
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        dispatcher = numba.njit(cache=folder is not None, **_COMMON)(function)
    finally:
        numba.config.CACHE_DIR = previous
    if folder is not None:
        _forgive(dispatcher._cache)
    dispatcher.compile = _without_collecting(dispatcher.compile)
    return cast(Function, dispatcher)


def is_cached(function: Any) -> bool:
    """Whether an entry can run without compiling."""
    if function.signatures:
        return True
    folder = cache_folder(function)
    return folder is not None and any(folder.glob(f"*.{function.__name__}-*.nbc"))


def cache_folder(function: Any) -> Path | None:
    """Of an entry. None if there is nowhere to write."""
    return Path(function.stats.cache_path) if function.stats.cache_path else None


def _without_collecting(compile: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Compiling makes millions of objects, which the garbage collector would visit many times."""

    def quicker(signature: Any) -> Any:
        was_on = gc.isenabled()
        gc.disable()
        try:
            return compile(signature)
        finally:
            if was_on:
                gc.enable()

    return quicker


def _forgive(cache: Any) -> None:
    """A cache only saves time, so one that is damaged or unwritable just means compiling."""
    load, save = cache.load_overload, cache.save_overload

    def load_if_sound(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # unpickling can raise almost anything
            with suppress(OSError):
                cache.flush()
            return None

    def save_if_possible(*arguments: Any) -> None:
        with suppress(Exception):
            save(*arguments)

    cache.load_overload, cache.save_overload = load_if_sound, save_if_possible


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
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def _imported(text: str) -> Iterator[Path]:
    for module, names in _IMPORT.findall(text):
        place = Path(__file__).parent.joinpath(*module.split("."))
        paths = [place.with_suffix(".py"), *(place / f"{x}.py" for x in re.findall(r"\w+", names))]
        yield from filter(Path.is_file, paths)
