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
    sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]
