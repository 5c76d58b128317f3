"""How many cores to use."""

import os


def count_jobs(jobs: int | None) -> int:
    """``jobs``, or the number of cores that this process may use."""
    if jobs is not None:
        return max(jobs, 1)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
