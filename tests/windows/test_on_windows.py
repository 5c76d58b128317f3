"""The installed ``tsbm.exe``, in folders and on names that are not ASCII: ``make test-windows``."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import tsbm_cli

if sys.platform != "win32":
    pytest.skip("run make test-windows", allow_module_level=True)

HERE = Path(__file__).parent
TSBM = Path(sysconfig.get_path("scripts"), "tsbm.exe")
NAMES = ["Zoë", "Łukasz", "猿", "Ольга", "Ñandú", "🐐"]
SITES = ["Côte", "北", "CON"]  # Windows allows no file of the last name
DATA = "données 猿.csv"
SHORT = ["--set", "sampler.iterations=100", "--set", "sampler.chains=2"]
STOPPED = "Stopped. To resume, run the same command again."
PATIENCE = 600  # seconds; the first runs compile


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    folder = tmp_path / "Zoë 猿 Ольга"
    (folder / "temp").mkdir(parents=True)
    monkeypatch.chdir(folder)
    monkeypatch.setenv("TEMP", str(folder / "temp"))
    monkeypatch.setenv("TMP", str(folder / "temp"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Path(sys.prefix, "kernels é 猿")))
    rows = [
        f"{site},{winner},{loser},{9 if i < j else 1}\n"
        for site in SITES
        for i, winner in enumerate(NAMES)
        for j, loser in enumerate(NAMES)
        if i != j
    ]
    Path(DATA).write_text("".join(["site,winner,loser,count\n", *rows]), encoding="utf-8-sig")
    return folder


def tsbm(*args, status=0):
    done = subprocess.run([TSBM, *map(str, args)], capture_output=True, timeout=PATIENCE)
    assert done.returncode == status, done.stderr.decode(errors="replace")
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert "Traceback" not in done.stderr, done.stderr
    return done


@contextmanager
def running(*command):
    """Closing its input presses Ctrl-C."""
    with subprocess.Popen(
        [sys.executable, "-P", HERE / "keyboard.py", *map(str, command)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        creationflags=subprocess.CREATE_NO_WINDOW,
    ) as process:
        try:
            yield process
        finally:
            process.stdin.close()
            process.wait(60)


def wait_for(pattern, process):
    deadline = time.monotonic() + PATIENCE
    while not any(Path().glob(pattern)):
        assert process.poll() is None, process.stderr.read()
        assert time.monotonic() < deadline
        time.sleep(0.05)


def press_ctrl_c(process):
    # This returns only when the workers, which share the streams, have ended too.
    errors = process.communicate(timeout=60)[1].decode(errors="replace")
    assert "Traceback" not in errors, errors
    assert process.returncode == 130, errors
    assert errors.rstrip().endswith(STOPPED), errors


def test_the_example_is_ranked_with_a_report():
    assert tsbm("--version").stdout.split() == ["tsbm", tsbm_cli.__version__]
    tsbm("example")
    done = tsbm("rank", "fights.csv", "--traits", "traits.csv", *SHORT, "--out", "run")
    assert "Juniper" in done.stdout
    page = Path("run/report.html").read_text(encoding="utf-8")
    assert "Juniper" in page and ("<svg" in page or "data:image" in page)


def test_piped_output_is_utf_8():
    assert "é 猿" in tsbm("example", "é 猿").stdout
    assert "Ольга.csv" in tsbm("check", "Ольга.csv", status=2).stderr


def test_names_reach_the_screen_the_report_and_json():
    command = ["rank", DATA, *SHORT, "--out", "résultat 猿", "--jobs", 2]
    printed = tsbm(*command).stdout
    page = Path("résultat 猿/report.html").read_text(encoding="utf-8")
    answer = json.dumps(json.loads(tsbm(*command, "--json").stdout), ensure_ascii=False)
    for name in NAMES:
        assert name in printed and name in page and name in answer


def test_a_fit_can_be_extended_replaced_and_moved():
    command = ["fit", DATA, *SHORT, "--out", "run"]
    models = json.loads(tsbm(*command, "--json").stdout)["models"]
    assert list(models) == ["sst", "wst", "dcsbm"]
    assert {name for tier in models["sst"]["tiers"] for name in tier} == set(NAMES)
    tsbm(*command, "--overwrite")
    tsbm("fit", "run", "--extend", 20)
    run = tsbm_cli.load_run("run")
    assert run.summary("sst")["iterations"] == 120 and run.draws("sst").columns()
    Path("run").rename("moved")  # Windows refuses if reading left a file open


def test_ctrl_c_stops_a_fit_which_resumes_to_the_same_draws():
    command = ["fit", DATA, "--model", "sst", "--set", "sampler.iterations=700", "--jobs", 1]
    tsbm(*command, "--out", "whole")
    stalling = [sys.executable, "-P", HERE.parent / "runs" / "stalling.py", "sst", 5]
    with running(*stalling, *command, "--out", "run") as process:
        assert process.stdout.readline().strip() == b"stalled", process.stderr.read()
        press_ctrl_c(process)
    errors = tsbm(*command, "--out", "run").stderr
    assert 0 < int(re.search(r"resuming from sweep (\d+)", errors)[1]) < 700
    whole, resumed = (tsbm_cli.load_run(x).draws("sst").columns() for x in ("whole", "run"))
    np.testing.assert_equal(resumed, whole)


def test_a_series_is_ranked_by_workers():
    command = ["rank", DATA, "--by", "site", *SHORT, "--out", "run", "--jobs", 2]
    answer = json.loads(tsbm(*command, "--json").stdout)
    assert sorted(part["key"] for part in answer["parts"]) == sorted(SITES)
    assert len(list(Path("run/parts").glob("*/answer.json"))) == len(SITES)
    printed = tsbm(*command).stdout
    page = Path("run/report.html").read_text(encoding="utf-8")
    assert all(site in printed and site in page for site in SITES)


def test_workers_are_silent_on_ctrl_c():
    endless = ["--set", "sampler.iterations=1e8", "--set", "sampler.thin=10000", "--jobs", 2]
    with running(TSBM, "rank", DATA, "--by", "site", *endless, "--out", "run") as process:
        wait_for("**/run.json", process)
        press_ctrl_c(process)


def test_a_second_writer_is_refused_until_the_first_is_dead():
    command = ["fit", DATA, "--model", "sst", "--jobs", "1", "--out", "run"]
    endless = [sys.executable, "-P", "-m", "tsbm_cli", *command, "--set", "sampler.iterations=1e8"]
    with subprocess.Popen(endless, stderr=subprocess.PIPE) as first:
        try:
            wait_for("run/run.json", first)
            refused = tsbm(*command, *SHORT, "--overwrite", status=2)
            assert "another tsbm process" in refused.stderr
        finally:
            first.kill()
    tsbm(*command, *SHORT, "--overwrite")
    shutil.rmtree("run")


def test_a_file_that_another_program_holds_open_is_named():
    command = ["fit", DATA, "--model", "sst", *SHORT, "--out", "run"]
    tsbm(*command)
    with Path("run/sst/summary.json").open():
        errors = tsbm(*command, "--overwrite", status=2).stderr
    assert "summary.json" in errors and "close it" in errors
    tsbm(*command, "--overwrite")
