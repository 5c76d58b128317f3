"""Whatever lies in a run's folder agrees with the answer there."""

import gc
import json
import shutil
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import tsbm_cli
from tests.commands.test_drift import ADA, BRIEF, FLO, LABELS, read_csv, takeover
from tests.commands.test_series import ARRIVAL, FIRST, write
from tests.engine.timeline import logs
from tests.helpers import tsbm, tsbm_json

EARLY, LATE = "2015-04-01", "2016-11-01"


@pytest.fixture(scope="module")
def early(tmp_path_factory):
    home = tmp_path_factory.mktemp("early")
    logs.write_log(home / "log.csv", takeover(), LABELS)
    settings = "--drift", "--set", "sampler.iterations=300", "--on", EARLY
    tsbm("rank", "log.csv", *settings, "--out", "run", cwd=home)
    return home / "run"


@pytest.fixture
def run(early, tmp_path):
    return shutil.copytree(early, tmp_path / "run")


def top_of_table(run):
    first = read_csv(run / "tables" / "ranks.csv")[0]
    return first["node"], first["date"]


def top_of_draws(run):
    table = pq.read_table(run / "ladder" / "node_draws.parquet").to_pandas()
    return table.groupby("node", observed=True)["score"].mean().idxmax()


def test_an_answer_from_python_leaves_no_report_of_another_date(run):
    assert top_of_table(run) == (ADA, EARLY) and top_of_draws(run) == ADA
    tsbm_cli.rank(run, on=LATE)
    assert not (run / "report.html").exists() and not (run / "tables").exists()
    assert top_of_draws(run) == FLO
    assert tsbm_json("rank", run, "--on", LATE)["nodes"][0]["node"] == FLO
    assert top_of_table(run) == (FLO, LATE)
    assert json.loads((run / "drawn_from.json").read_text())["on"] == LATE


def test_a_report_that_was_stopped_halfway_is_drawn_again(run):
    """Its source is written last."""
    (run / "drawn_from.json").unlink()
    (run / "tables" / "ranks.csv").write_text("node,date\nstale,never\n")
    tsbm("rank", run, "--on", EARLY)
    assert top_of_table(run) == (ADA, EARLY)


def test_a_report_from_python_is_of_the_run_in_hand(run):
    first = tsbm_cli.rank(run, on=EARLY)
    tsbm_cli.rank(run, on=LATE)
    tsbm_cli.report(first)
    assert top_of_table(run) == (ADA, EARLY)
    assert tsbm_cli.load_run(run).to_json() == first.to_json()


def test_a_loaded_run_gives_the_answer_of_the_command(run):
    assert tsbm_cli.load_run(run).to_json() == tsbm_json("rank", run, "--on", EARLY)


def test_a_part_keeps_the_temporary_folder_and_an_empty_part_has_every_key(tmp_path):
    log = write(tmp_path / "log.csv", FIRST, ARRIVAL, ["2023-03-15,north,n1,n1"])
    series = tsbm_cli.rank(log, period="year", sampler=BRIEF, jobs=1)
    full, _, empty = series.to_json()["parts"]
    assert empty["run"] is None and empty.keys() == {*full, "time"}
    part, folder = series.runs["2021"], Path(series.path)
    del series
    gc.collect()
    assert isinstance(part, tsbm_cli.Run) and np.isfinite(part.draws("ladder").score).all()
    del part
    gc.collect()
    assert not folder.exists()
