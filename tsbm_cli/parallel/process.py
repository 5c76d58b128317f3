"""The cores to use, and savings for processes that are ours. The API leaves its host's alone."""

import atexit
import gc
import sys

# For NumPy's linear algebra, whose own threads would spin on the cores that the chains need.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
# Arrow's own allocator would keep gigabytes that a large file no longer needs.
FRUGAL_ARROW = {"ARROW_DEFAULT_MEMORY_POOL": "system"}


def count_jobs(jobs: int | None) -> int:
    """``jobs``, or the number of cores that this process may use."""
    if jobs is not None:
        return max(jobs, 1)
    from loky import cpu_count  # which allows for a container's quota

    return int(cpu_count())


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


def allow_pandas() -> None:
    sys.meta_path[:] = [finder for finder in sys.meta_path if not isinstance(finder, _NoPandas)]
