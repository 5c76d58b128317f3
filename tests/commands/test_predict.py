import csv

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy.special import expit

import tsbm_cli
from tests.commands.small_runs import LABELS, fit, ladder
from tests.helpers import tsbm, tsbm_json
from tsbm_cli.answers import predicting


@pytest.fixture(scope="module", params=["poisson", "conditioned"])
def run(request, tmp_path_factory):
    return fit(tmp_path_factory.mktemp("predict") / "ladder", ladder(), volume=request.param)


def test_chances_are_those_of_the_stored_draws(run):
    result = tsbm_json("predict", run, "=1+1", "Alfred")
    assert result == tsbm_cli.predict(run, "=1+1", "Alfred")
    assert (result["a_wins"], result["b_wins"]) == (8, 1)
    for model, chances in result["models"].items():
        blocks = {
            (row["chain"], row["draw"], row["node"]): row["block"]
            for row in pq.read_table(run / model / "node_draws.parquet").to_pylist()
        }
        rows = [
            row
            for row in pq.read_table(run / model / "block_draws.parquet").to_pylist()
            if row["block_from"] == blocks[row["chain"], row["draw"], "=1+1"]
            and row["block_to"] == blocks[row["chain"], row["draw"], "Alfred"]
        ]
        above = [row["block_from"] < row["block_to"] for row in rows]
        assert chances["p_win"] == pytest.approx(expit([row["psi"] for row in rows]).mean())
        assert chances["p_above"] == pytest.approx(np.mean(above))
        assert chances["p_above"] + chances["p_same_block"] + chances["p_below"] == pytest.approx(1)


def test_a_pair_that_never_met_is_told_from_one_not_observed(run):
    strangers = tsbm_cli.predict(tsbm_cli.load_run(run), "Ivo", "<b>x</b>", ["sst"])
    assert (strangers["a_wins"], strangers["b_wins"]) == (0, 0)
    assert strangers["models"]["sst"]["p_win_upper"] < 0.2
    assert strangers["models"]["sst"]["p_below"] > 0.95
    shown = tsbm("predict", run, "Hilde", "[/bold]").stdout
    assert "Hilde against [/bold]" in shown
    assert "not observed" in shown


def test_all_writes_each_pair_once_with_labels_kept_as_text(run, tmp_path):
    result = tsbm_json("predict", run, "--all")
    with (run / "tables" / "predictions.csv").open(encoding="utf-8", newline="") as file:
        rows = {(row["model"], row["node_a"], row["node_b"]): row for row in csv.DictReader(file)}
    assert len(rows) == result["n_rows"] == 3 * 36
    expected = tsbm_cli.predict(run, "=1+1", "Zoë 猿")["models"]["wst"]["p_win"]
    assert float(rows["wst", "'=1+1", "Zoë 猿"]["p_win"]) == pytest.approx(expected)
    assert rows["sst", "[/bold]", "Hilde"]["a_wins"] == ""
    tsbm("predict", run, "--all", "--model", "sst", "--out", tmp_path)
    assert len((tmp_path / "predictions.csv").read_bytes().splitlines()) == 1 + 36
    assert set(tsbm_cli.predict_all(run)["node_a"].to_pylist()) == set(LABELS[:-1])


@pytest.mark.parametrize(
    ("a", "cause"),
    [("alfred", "Did you mean 'Alfred'"), ("Brta", "'Berta'"), (7, "'007'"), ("Ivo", "twice")],
)
def test_bad_names_get_advice(run, a, cause):
    with pytest.raises(tsbm_cli.InputError, match=cause):
        tsbm_cli.predict(run, a, "Ivo")


def test_all_is_refused_when_there_are_too_many_pairs(run, monkeypatch):
    monkeypatch.setattr(predicting, "MAX_NODES_FOR_ALL_PAIRS", 8)
    with pytest.raises(tsbm_cli.InputError, match="36 pairs, too many"):
        tsbm_cli.predict_all(run)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["Ivo"], "two names"), (["Ivo", "--all"], "not both"), (["a", "b", "--out", "x"], "--out")],
)
def test_usage_errors(arguments, cause):
    assert cause in tsbm("predict", "run", *arguments, status=2).stderr
