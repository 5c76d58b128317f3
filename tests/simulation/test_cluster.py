"""``--scheduler`` on a real Dask cluster, bound to loopback."""

import json
import os
import socket
import subprocess
import sys
import time

import pytest

from tests.helpers import ROOT
from tsbm_cli.config.study import StudyConfig
from tsbm_cli.errors import InputError
from tsbm_cli.simulation.running import run_study

distributed = pytest.importorskip("distributed", reason="needs the cluster extra")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, its process, and those of its two workers."""
    home, processes = tmp_path / "cluster", []
    home.mkdir()

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        processes.append(subprocess.Popen(command, cwd=home, env=environment))

    try:
        start("scheduler", "--port", 0, "--scheduler-file", home / "scheduler.json")
        address = read_address(home / "scheduler.json", processes[0])
        for _ in range(2):
            start("worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", home)
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, *processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def read_address(path, scheduler):
    while scheduler.poll() is None:
        try:
            return json.loads(path.read_text())["address"]
        except (OSError, ValueError):
            time.sleep(0.05)
    pytest.fail("the scheduler did not start")


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_results(study, reference, cluster, tmp_path):
    address, scheduler, worker, _ = cluster
    with study.midway("--scheduler", address) as process:
        worker.kill()
        assert len(study.saved()) < study.n_fits and not process.children()
        stderr = process.communicate(timeout=300)[1]
    assert process.returncode == 0, stderr
    assert study.results() == reference.results()

    # Losing the scheduler ends the command, with what was saved intact.
    study.command += ["--out", str(tmp_path / "second")]
    study.folder = tmp_path / "second"
    with study.midway("--scheduler", address) as process:
        scheduler.kill()
        stderr = process.communicate(timeout=300)[1]
    assert process.returncode == 2 and "scheduler has gone" in stderr, stderr
    assert "Traceback" not in stderr
    assert len(study.results()) == len(study.saved()) >= 3


def test_an_address_with_no_scheduler_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("tsbm_cli.parallel.cluster.CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            run_study(StudyConfig(output=tmp_path / "study"), scheduler=address)
    assert not (tmp_path / "study").exists()
