"""The garbage collector's settings, for processes that are ours. The API leaves them alone."""

import atexit
import gc


def collect_less() -> None:
    """Imports make many objects and little garbage, and walking them slows a short run."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
