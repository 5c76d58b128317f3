"""A small study, and ways to run it while something goes wrong."""

import signal
import subprocess
import time
from contextlib import contextmanager

import psutil
import pyarrow.parquet as pq
import pytest

from tests.helpers import TSBM, tsbm

CONFIG = """
sampler: {chains: 2, iterations: 100}
grid: {generators: [wst, sst], n_nodes: 10, n_blocks: 2, kappa: [2, 5], psi: 2, replicates: 5}
"""


class SmallStudy:
    n_fits = 60

    def __init__(self, home):
        self.folder = home / "study"
        (home / "small.yaml").write_text(CONFIG)
        self.command = ["simulate", str(home / "small.yaml"), "--grid", "--out", str(self.folder)]

    def run(self, *flags, status=0):
        return tsbm(*self.command, *flags, status=status)

    def saved(self):
        return {path.name: path.stat().st_mtime_ns for path in self.folder.glob("fits/*.parquet")}

    def results(self):
        """The rows in a fixed order, without the one column that may differ between runs."""
        table = pq.read_table(self.folder / "results.parquet").drop_columns("sampling_seconds")
        keys = ("generator", "kappa", "replicate", "model")
        return table.sort_by([(key, "ascending") for key in keys]).to_pylist()

    @contextmanager
    def midway(self, *flags):
        """The running command, once it has saved three more fits."""
        enough = len(self.saved()) + 3
        with psutil.Popen(
            [*TSBM, *self.command, *map(str, flags)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            # A shell's background job hands down an ignored SIGINT.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            try:
                deadline = time.monotonic() + 600
                while len(self.saved()) < enough:
                    assert process.poll() is None, process.stderr.read()
                    assert time.monotonic() < deadline
                    time.sleep(0.005)
                yield process
            finally:
                if process.poll() is None:
                    process.kill()


@pytest.fixture
def study(tmp_path):
    return SmallStudy(tmp_path)


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """The small study, run with one worker and no trouble."""
    study = SmallStudy(tmp_path_factory.mktemp("reference"))
    study.output = study.run("--jobs", 1)
    return study
