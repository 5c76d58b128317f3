"""A ranked run and a series of format version 2. Never write them again: users have these."""

import json
import shutil
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import tsbm_cli
from tests.browser import drawn_figures, opened
from tests.helpers import assert_same_draws, folder_contents, tsbm_json

STORED = Path(__file__).with_name("stored_v2")
SHORT = {"chains": 2, "iterations": 50}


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


def test_the_series_opens_whole_and_fits_nothing_again(home):
    series = tsbm_cli.rank(home / "log.csv", period="year", sampler=SHORT, out=home / "series")
    assert series.moves == stored("series/series.json")["found"]["moves"]
    assert {move["node"] for move in series.moves} == {"Ada", "Flo"}
    assert folder_contents(home) == folder_contents(STORED)
    with opened(tsbm_cli.report(home / "series")) as page:
        assert drawn_figures(page) == {"ranks-1", "steepness"}
