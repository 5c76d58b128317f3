"""The real CLI in a process of its own, forked from one that has already loaded the libraries.

Loading them is most of the cost of a short command, and the tests run hundreds. Tests of start-up
itself, of signals and of the environment start a fresh interpreter instead.
"""

import contextlib
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from multiprocessing import forkserver
from pathlib import Path

IS_POSSIBLE = sys.platform == "linux"  # macOS's libraries do not survive a fork


def run(words, cwd, timeout):
    """As ``subprocess.run`` of ``python -m tsbm_cli``, with its output captured."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.preloaded"])
    with contextlib.chdir(Path(__file__).parent.parent):  # where the server looks for it
        forkserver.ensure_running()
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "stdout"), Path(folder, "stderr")
        child = context.Process(target=_main, args=(words, cwd, dict(os.environ), paths))
        child.start()
        child.join(timeout)
        if child.exitcode is None:
            child.kill()
            raise subprocess.TimeoutExpired(words, timeout)
        printed = (path.read_text(encoding="utf-8") for path in paths)
        return subprocess.CompletedProcess(words, child.exitcode, *printed)


def _main(words, cwd, environment, paths):
    for descriptor, path in enumerate(paths, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    os.environ.clear()
    os.environ.update(environment)
    if (worker := environment.get("PYTEST_XDIST_WORKER")) and not any("--jobs" in x for x in words):
        # The other cores are busy with other tests, so helper processes would only cost time.
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, [cores[int(worker.removeprefix("gw")) % len(cores)]])
    os.chdir(cwd or ".")
    sys.argv = ["tsbm", *words]
    runpy.run_module("tsbm_cli", run_name="__main__")
