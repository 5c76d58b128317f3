"""Runs and series of format versions 2 to 5. Never write them again: users have these."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import tsbm_cli
from tests.browser import drawn_figures, opened
from tests.helpers import assert_same_draws, folder_contents, tsbm, tsbm_json

HERE = Path(__file__).parent
SHORT = {"chains": 2, "iterations": 50}
SHORT_FLAGS = [f"--set=sampler.{key}={value}" for key, value in SHORT.items()]
RUNS = ["v2/ranked", "v3/ranked", "v3/drifting", "v4/named", "v5/bouts", "v5/races"]


def copied(tmp_path, name):
    """The stored folder, and a copy of it beside its data."""
    stored = HERE / f"stored_{name}"
    return stored, shutil.copytree(stored.parent, tmp_path / "project") / stored.name


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def kept_beside(path):
    return [x.read_bytes() for x in path.parent.glob(f"{path.stem}*{path.suffix}")]


@pytest.mark.parametrize("name", RUNS)
def test_a_run_opens_unchanged_and_is_extended(tmp_path, name):
    stored, folder = copied(tmp_path, name)
    run = tsbm_cli.load_run(folder)
    before = {model: run.draws(model) for model in run.part_names}
    assert {run.summary(model)["draws"] for model in before} == {80}
    assert folder_contents(folder) == folder_contents(stored)
    longer = tsbm_cli.rank(folder, extend=20)
    for model, earlier in before.items():
        draws = longer.draws(model)
        assert len(draws) == 120
        if name != "v3/drifting":  # whose paths are thinned apart
            assert_same_draws(draws.take(np.flatnonzero(draws.sweep <= 50)), earlier)
        elif model == "ladder":
            np.testing.assert_array_equal(draws.position[draws.sweep <= 50], earlier.position)


@pytest.mark.parametrize("name", RUNS)
def test_an_answer_is_worked_out_again_and_the_stored_one_is_kept(tmp_path, name):
    stored, folder = copied(tmp_path, name)
    answer, before = tsbm_json("rank", folder), read(stored / "answer.json")["answer"]
    for key in ("node", "rank", "rank_lower", "rank_upper", "wins"):
        assert [x[key] for x in answer["nodes"]] == [x[key] for x in before["nodes"]]
    assert answer["hierarchy"]["found"] == before["hierarchy"]["found"]
    assert [x["mean"] for x in answer["traits"]] == [x["mean"] for x in before["traits"]]
    assert "score" in answer["nodes"][0]
    assert read(folder / "answer.json")["derived_by"] == tsbm_cli.__version__
    for file in ("answer.json", "ladder/summary.json"):
        assert (stored / file).read_bytes() in kept_beside(folder / file)
    again = folder_contents(folder)
    assert tsbm_json("rank", folder) == answer
    assert folder_contents(folder) == again


def test_a_corrected_figure_reaches_an_answer_of_another_version(tmp_path):
    _, folder = copied(tmp_path, "v5/bouts")
    right = tsbm_json("rank", folder)["statistics"]["dci"]
    document = read(folder / "answer.json") | {"derived_by": "0.4.9"}
    document["answer"]["statistics"]["dci"] = -1
    (folder / "answer.json").write_text(json.dumps(document))
    assert tsbm_json("rank", folder)["statistics"]["dci"] == right
    assert read(folder / "answer-0.4.9.json") == document


@pytest.mark.slow
def test_an_old_run_is_reported_and_its_scores_are_kept(tmp_path):
    stored, folder = copied(tmp_path, "v2/ranked")
    for name, folds in (("loo", None), ("kfold", 2)):
        for model in tsbm_cli.compare(folder, kfold=folds)["models"]:
            file = f"{model}/{name}.parquet"
            assert len(kept := kept_beside(folder / file)) == 2
            assert (stored / file).read_bytes() in kept
    with opened(tsbm_cli.report(folder)) as page:
        assert {"ranks", "traits"} <= drawn_figures(page)
        assert "There is a hierarchy." in page.inner_text("main")


def test_a_command_whose_defaults_have_changed_names_the_folder_and_loses_nothing(tmp_path):
    stored, folder = copied(tmp_path, "v2/ranked")
    command = ["rank", "log.csv", "--traits=traits.csv", "--set=data.until=2021", "--out=ranked"]
    errors = tsbm(*command, *SHORT_FLAGS, cwd=folder.parent, status=2).stderr
    assert "tsbm rank ranked" in errors and "--overwrite" in errors
    assert folder_contents(folder) == folder_contents(stored)


@pytest.mark.parametrize(("name", "data"), [("v2/series", None), ("v3/series", "league.csv")])
def test_a_series_opens_whole_and_fits_nothing_again(tmp_path, name, data):
    stored, folder = copied(tmp_path, name)
    if data:
        series = tsbm_cli.rank(folder.parent / data, period="year", sampler=SHORT, out=folder)
    else:
        series = tsbm_cli.rank(folder)
    assert series.moves == read(stored / "series.json")["found"]["moves"]
    for path in stored.rglob("*draws.parquet"):
        assert (folder / path.relative_to(stored)).read_bytes() == path.read_bytes()
    with opened(tsbm_cli.report(series)) as page:
        assert "steepness" in drawn_figures(page)
