"""Savings for processes that are ours. The API leaves its host's as they are."""

import atexit
import gc
import sys


def collect_less() -> None:
    """Imports make many objects and little garbage, and walking them slows a short run."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def do_without_pandas() -> None:
    """Arrow loads pandas wherever it is installed, only to ask whether an array is a frame."""
    sys.meta_path.insert(0, _NoPandas())


class _NoPandas:
    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("this command does without pandas", name=name)
