"""Follows one page of the manual, whose steps come as JSON on stdin. See ``pages.run_page``."""

import json
import os
import subprocess
import sys

if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):  # the other cores are busy with other tests
        cores = sorted(os.sched_getaffinity(0))
        worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
        os.sched_setaffinity(0, [cores[worker % len(cores)]])
    names = {}
    for step in json.load(sys.stdin):
        if isinstance(step, str):
            exec(step, names)
        else:
            assert step[0] == "tsbm", step
            subprocess.run([sys.executable, "-S", "-m", "tsbm_cli", *step[1:]], check=True)
