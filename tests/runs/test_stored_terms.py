"""Folders of format version 3, with terms and with drift. Never write them again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import tsbm_cli
from tests.helpers import folder_contents

STORED = Path(__file__).with_name("stored_v3")
SHORT = {"chains": 2, "iterations": 50}
OPTIONS = {
    "ranked": {"covariates": {"rest": ["home_rest", "away_rest"]}},
    "drifting": {"drift": "quarter"},
}


@pytest.fixture
def home(tmp_path):
    return shutil.copytree(STORED, tmp_path / "project")


@pytest.mark.parametrize("name", OPTIONS)
def test_the_same_call_gives_the_stored_answer_and_the_run_is_extended(name, home):
    run = tsbm_cli.rank(home / "league.csv", sampler=SHORT, out=home / name, **OPTIONS[name])
    stored = json.loads((STORED / name / "answer.json").read_text(encoding="utf-8"))["answer"]
    assert {key: run.to_json()[key] for key in stored} == stored
    assert folder_contents(home) == folder_contents(STORED)
    assert tsbm_cli.load_run(run.path).network.contests.n_contests == 84
    before = {model: run.draws(model) for model in run.models}
    longer = tsbm_cli.rank(run.path, extend=20)
    for model, earlier in before.items():
        draws = longer.draws(model)
        assert len(draws) == len(earlier) + 40 and earlier.tie.shape == earlier.advantage.shape
        kept = np.flatnonzero(draws.sweep <= 50)
        np.testing.assert_array_equal(draws.tie[kept], earlier.tie)
        np.testing.assert_array_equal(draws.position[kept], earlier.position)


def test_the_series_fits_nothing_again(home):
    series = tsbm_cli.rank(home / "league.csv", period="year", sampler=SHORT, out=home / "series")
    assert folder_contents(home) == folder_contents(STORED)
    assert "the home side wins" in tsbm_cli.report(series).read_text(encoding="utf-8")
