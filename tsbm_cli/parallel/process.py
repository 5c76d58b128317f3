"""The cores to use, and savings for processes that are ours. The API leaves its host's alone."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path, PurePosixPath

_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")

# For NumPy's linear algebra, whose own threads would spin on the cores that the chains need.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


def count_jobs(jobs: int | None) -> int:
    """``jobs``, or the number of cores that this process may use."""
    if jobs is not None:
        return max(jobs, 1)
    if hasattr(os, "sched_getaffinity"):
        return min([len(os.sched_getaffinity(0)), *_quotas()])
    return os.cpu_count() or 1


def _quotas() -> Iterator[int]:
    """Each CPU quota on this process, in cores, rounded up. A container sees all of its host's
    cores, however little of their time it may use."""
    try:
        lines = os.fsdecode(_MEMBERSHIP.read_bytes()).splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers:  # cgroup v2
            root, files = _CGROUPS, ["cpu.max"]
        elif "cpu" in controllers.split(","):
            root, files = _CGROUPS / "cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        # A parent's quota binds too, and a container may find its own group at the root.
        group = PurePosixPath(name.lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # no quota is "max" in v2, and -1 in v1
                words = b" ".join((root / folder / file).read_bytes() for file in files).split()
                quota, period = map(int, words)
                if quota > 0 and period > 0:
                    yield ceil(quota / period)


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
