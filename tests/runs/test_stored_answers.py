"""A ranked run and a series of format version 2. Never write them again: users have these."""

import json
import shutil
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import tsbm_cli
from tests.browser import drawn_figures, opened
from tests.helpers import assert_same_draws, folder_contents, tsbm, tsbm_json

STORED = Path(__file__).with_name("stored_v2")
SHORT = {"chains": 2, "iterations": 50}
SHORT_FLAGS = [f"--set=sampler.{key}={value}" for key, value in SHORT.items()]


@pytest.fixture
def home(tmp_path):
    return shutil.copytree(STORED, tmp_path / "project")


def stored(name):
    return json.loads((STORED / name).read_text(encoding="utf-8"))


def test_the_run_opens_whole_and_is_extended(home):
    folder = home / "ranked"
    run = tsbm_cli.load_run(folder)
    before = {model: run.draws(model) for model in ("ladder", "sst")}
    assert before["ladder"].effect.shape == (80, 2) and before["sst"].block.shape == (80, 7)
    assert folder_contents(home) == folder_contents(STORED)
    for name, folds in (("loo", None), ("kfold", 2)):
        for model, score in tsbm_cli.compare(folder, kfold=folds)["models"].items():
            table = pq.read_table(STORED / "ranked" / model / f"{name}.parquet")
            assert score["elpd"] == pytest.approx(table["elpd"].to_numpy().sum())
    answer = tsbm_json("rank", folder)
    assert (
        answer["hierarchy"].items() >= stored("ranked/answer.json")["answer"]["hierarchy"].items()
    )
    for key in ("tiers", "nodes", "statistics", "traits"):
        assert answer[key] == stored("ranked/answer.json")["answer"][key]
    with opened(folder / "report.html") as page:
        assert {"ranks", "traits"} <= drawn_figures(page)
        assert "There is a hierarchy." in page.inner_text("main")
    tsbm_json("rank", folder, "--extend", 20)
    for model, earlier in before.items():
        draws = tsbm_cli.load_run(folder).draws(model)
        assert len(draws) == 120
        assert_same_draws(draws.take(np.flatnonzero(draws.sweep <= 50)), earlier)


def test_the_command_that_made_the_run_prints_its_stored_answer(home):
    command = ["rank", "log.csv", "--traits=traits.csv", "--set=data.until=2021", "--out=ranked"]
    command += SHORT_FLAGS
    done = tsbm(*command, "--json", cwd=home)
    answer, before = json.loads(done.stdout), stored("ranked/answer.json")["answer"]
    assert {key: answer[key] for key in answer.keys() - {"run", "models"}} == before
    assert "Add --overwrite for the new answer" in done.stderr
    assert tsbm_json(*command, "--extend", 20, cwd=home)["models"]["sst"]["iterations"] == 70
    assert "earlier tsbm" in tsbm(*command, cwd=home).stderr
    assert "earlier tsbm" not in tsbm(*command, "--overwrite", cwd=home).stderr
    assert json.loads((home / "ranked" / "run.json").read_text())["format_version"] > 2


def test_a_question_that_is_new_does_not_hide_a_stored_answer(home):
    header, *rows = (home / "log.csv").read_text().splitlines()
    weighed = (f"{row},{30 + number % 7}" for number, row in enumerate(rows))
    (home / "log.csv").write_text("\n".join([f"{header},weight", *weighed]))
    command = ["rank", "log.csv", "--traits=traits.csv", "--set=data.until=2021", *SHORT_FLAGS]
    done = tsbm(*command, "--out=ranked", "--json", "--quiet", cwd=home)
    assert json.loads(done.stdout)["nodes"] == stored("ranked/answer.json")["answer"]["nodes"]
    assert "was not compared" in " ".join(done.stderr.split())
    tsbm(*command, "--out=ranked", "--overwrite", cwd=home, status=2)
    with pytest.warns(UserWarning, match="was not compared"):
        series = tsbm_cli.rank(home / "log.csv", period="year", sampler=SHORT, out=home / "series")
    assert series.moves == stored("series/series.json")["found"]["moves"]


@pytest.mark.slow
def test_a_series_that_grows_keeps_its_defaults_until_it_is_overwritten(home):
    log, how = home / "log.csv", {"period": "year", "sampler": SHORT, "out": home / "series"}
    log.write_text(log.read_text() + "2023-05-01,Ada,Bo\n")
    for _ in range(2):
        runs = tsbm_cli.rank(log, **how).runs
        assert [run.config.prior.spacing for run in runs.values()] == ["even"] * 3
        assert "score" not in runs["2021"].to_json()["nodes"][0]
    tsbm_cli.rank(log, **how, overwrite=True)
    assert "score" in tsbm_cli.rank(log, **how).runs["2021"].to_json()["nodes"][0]


def test_the_series_opens_whole_and_fits_nothing_again(home):
    series = tsbm_cli.rank(home / "log.csv", period="year", sampler=SHORT, out=home / "series")
    assert series.moves == stored("series/series.json")["found"]["moves"]
    assert {move["node"] for move in series.moves} == {"Ada", "Flo"}
    assert folder_contents(home) == folder_contents(STORED)
    with opened(tsbm_cli.report(home / "series")) as page:
        assert drawn_figures(page) == {"ranks-1", "steepness"}
