"""Real processes, stopped by real signals."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import tsbm_cli
from tests.commands.small_runs import ladder
from tests.engine.timeline import logs
from tests.helpers import TSBM, assert_same_run, tsbm, write_edges

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
STALLING = [sys.executable, Path(__file__).with_name("stalling.py")]


@pytest.fixture
def data(tmp_path):
    return write_edges(tmp_path / "fights.csv", np.maximum(ladder(), 0))


@contextmanager
def running(*command):
    with subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would hand down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(path, process):
    deadline = time.monotonic() + 600
    while not path.exists():
        assert process.poll() is None, process.stderr.read()
        assert time.monotonic() < deadline
        time.sleep(0.01)


def stop(process, number):
    process.send_signal(number)
    _, errors = process.communicate(timeout=600)
    if number == signal.SIGKILL:
        assert process.returncode == -number
    else:
        assert process.returncode == 130, errors
        assert errors.endswith("Stopped. To resume, run the same command again.\n")
    return errors


def stop_midway(command, folder, model, sweeps, number):
    with running(*STALLING, model, sweeps, *command, "--out", folder) as process:
        assert process.stdout.readline() == "stalled\n", process.stderr.read()
        if number == signal.SIGKILL:
            wait_for(folder / model / "checkpoint.npz", process)
        return stop(process, number)


def resumed_at(errors, title):
    return int(re.search(rf"^{title}: resuming from sweep (\d+)", errors, re.MULTILINE)[1])


def settings(sampler):
    return [word for key, value in sampler.items() for word in ("--set", f"sampler.{key}={value}")]


@pytest.mark.parametrize("method", ["collapsed", "paper"])
@pytest.mark.slow
def test_a_run_stopped_in_every_model_gives_the_draws_of_an_unbroken_run(data, tmp_path, method):
    sampler = {"method": method, "iterations": 700, "chains": 3}
    unbroken = tsbm_cli.fit(data, sampler=sampler)
    folder, command = tmp_path / "run", ["fit", data, *settings(sampler)]
    stop_midway(command, folder, "sst", 5, signal.SIGINT)
    errors = stop_midway(command, folder, "wst", 60, signal.SIGTERM)
    assert 5 <= resumed_at(errors, "SST") < 700
    errors = stop_midway(command, folder, "dcsbm", 60, signal.SIGKILL)
    assert 60 <= resumed_at(errors, "WST") < 700
    assert "SST" not in errors
    errors = tsbm(*command, "--out", folder, "--jobs", 1).stderr
    assert 0 < resumed_at(errors, "DC-SBM") < 700
    assert_same_run(folder, unbroken.path)
    assert not list(folder.rglob("checkpoint.npz"))


@pytest.mark.slow
def test_automatic_iterations_resume_after_they_have_grown(data, tmp_path):
    # So few draws are kept that the first length, 1,000 sweeps, cannot be enough.
    sampler = {"chains": 2, "thin": 10}
    unbroken = tsbm_cli.fit(data, models=["sst"], sampler=sampler)
    folder, command = tmp_path / "run", ["fit", data, "--model", "sst", *settings(sampler)]
    stop_midway(command, folder, "sst", 1251, signal.SIGINT)
    data.unlink()  # the folder alone is enough
    errors = tsbm("fit", folder).stderr
    assert 1000 < resumed_at(errors, "SST") < unbroken.summary("sst")["iterations"]
    assert_same_run(folder, unbroken.path)


@pytest.mark.slow
def test_a_stopped_extension_adds_its_sweeps_once(data, tmp_path):
    folder = tsbm_cli.fit(data, sampler={"iterations": 50}, out=tmp_path / "run").path
    unbroken = tsbm_cli.fit(shutil.copytree(folder, tmp_path / "unbroken"), extend=700)
    command = ["fit", data, "--set", "sampler.iterations=50", "--extend", 700]
    stop_midway(command, folder, "wst", 5, signal.SIGTERM)
    assert resumed_at(tsbm(*command, "--out", folder).stderr, "WST") > 50
    assert_same_run(folder, unbroken.path)


@pytest.mark.slow
def test_an_extension_that_is_far_too_long_can_give_way_to_a_shorter_one(data, tmp_path):
    folder = tsbm_cli.fit(data, sampler={"iterations": 50}, out=tmp_path / "run").path
    expected = tsbm_cli.fit(shutil.copytree(folder, tmp_path / "expected"), extend=30)
    command = ["fit", data, "--set", "sampler.iterations=50", "--extend", 10**8]
    stop_midway(command, folder, "sst", 5, signal.SIGINT)
    tsbm_cli.fit(folder, extend=30)
    assert_same_run(folder, expected.path)


def test_a_second_writer_is_refused_until_the_first_is_dead(data, tmp_path):
    folder = tmp_path / "run"
    endless = ["fit", data, "--set", "sampler.iterations=1e8", "--jobs", 1, "--out", folder]
    short = ["fit", data, "--set", "sampler.iterations=20", "--out", folder, "--overwrite"]
    with running(*TSBM, *endless) as first:
        wait_for(folder / "sst" / "checkpoint.npz", first)
        manifest = (folder / "run.json").read_text()
        assert "another tsbm process" in tsbm(*short, status=2).stderr
        assert (folder / "run.json").read_text() == manifest
        with pytest.raises(tsbm_cli.InputError, match="unfinished"):
            tsbm_cli.load_run(folder)
        stop(first, signal.SIGKILL)
    leftover = folder / "sst" / f".checkpoint.npz.{first.pid}.tmp"
    leftover.write_text("half written")
    tsbm(*short)
    assert not leftover.exists()


@pytest.mark.slow
def test_a_killed_run_with_drift_gives_the_draws_of_an_unbroken_run(tmp_path):
    rng, sampler = np.random.default_rng(1), {"iterations": 200, "chains": 2}
    log = logs.write_log(tmp_path / "log.csv", logs.play(rng, logs.taken_over(rng, 5, 6), 200))
    folder, command = tmp_path / "run", ["rank", log, "--drift", "--jobs", 1, *settings(sampler)]
    stop_midway(command, folder, "ladder", 60, signal.SIGKILL)
    assert 0 < resumed_at(tsbm(*command, "--out", folder).stderr, "Ladder") < 200
    assert_same_run(folder, (unbroken := tsbm_cli.rank(log, drift=True, sampler=sampler)).path)
    assert tsbm_cli.rank(folder).answer == unbroken.answer
    assert tsbm_cli.rank(folder, extend=50).summary("ladder")["iterations"] == 250
