import os
import shutil
import signal
import subprocess

import numpy as np
import pyarrow.parquet as pq
import pytest

from tests.commands.small_runs import LABELS, cycle, fit, ladder
from tests.helpers import TSBM, tsbm, tsbm_json
from tsbm_cli.answers import comparing
from tsbm_cli.engine.predictive import dyads
from tsbm_cli.runs.run import load_run
from tsbm_cli.views.comparison import comparison_table

MODELS = ["sst", "wst", "dcsbm"]


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("loo")
    fit(folder / "ladder", ladder(), iterations=300)
    fit(folder / "directions", ladder(), volume="conditioned")
    fit(folder / "cycle", cycle(), iterations="auto")
    return folder


@pytest.fixture
def runs(fitted, tmp_path):
    return shutil.copytree(fitted, tmp_path / "runs")


def stored(run, model, name):
    return pq.read_table(run / model / f"{name}.parquet").to_pydict()


def test_json_agrees_with_the_stored_scores_which_are_reused_without_numba(runs):
    run = runs / "ladder"
    result = tsbm_json("loo", run)
    assert (result["method"], result["n_dyads"], result["subsampled"]) == ("psis", 35, False)
    best = np.array(stored(run, result["best"], "loo")["elpd"])
    for model in MODELS:
        table, score = stored(run, model, "loo"), result["models"][model]
        assert list(table) == ["node_a", "node_b", "elpd", "pareto_k", "unreliable"]
        assert score["n_unreliable"] == sum(table["unreliable"])
        pairs = set(zip(table["node_a"], table["node_b"], strict=True))
        assert (LABELS[0], LABELS[8]) in pairs
        assert (LABELS[1], LABELS[7]) not in pairs
        gap = table["elpd"] - best
        assert score["looic"] == pytest.approx(-2 * sum(table["elpd"]))
        assert score["se"] == pytest.approx(np.sqrt(35 * np.var(table["elpd"], ddof=1)))
        assert score["elpd_diff"] == pytest.approx(gap.sum())
        assert score["elpd_diff"] <= 0
        both = (score, result["models"][result["best"]]) if model != result["best"] else ()
        noise = sum((x["monte_carlo_se"] or 0) ** 2 for x in both)
        assert score["se_diff"] == pytest.approx(np.sqrt(35 * gap.var(ddof=1) + noise))
        assert score["n_high_k"] == sum(k > score["k_threshold"] for k in table["pareto_k"])
    done = tsbm("loo", run, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert " pyarrow" in done.stderr
    assert " numba" not in done.stderr
    assert max(map(len, done.stdout.splitlines())) <= 80


def test_conditioned_volume_scores_the_dyads_that_met(runs):
    result = tsbm_json("loo", runs / "directions", "--model", "wst")
    assert (list(result["models"]), result["n_dyads"]) == (["wst"], 34)
    table = stored(runs / "directions", "wst", "loo")
    assert np.isfinite([table["elpd"], table["pareto_k"]]).all()
    assert not (runs / "directions" / "sst" / "loo.parquet").exists()


@pytest.mark.slow
def test_cyclic_data_go_to_the_dcsbm_with_the_cycle_as_evidence(runs):
    result = tsbm_json("loo", runs / "cycle", "--kfold", 4)
    assert (result["method"], result["best"]) == ("kfold", "dcsbm")
    assert "do not capture" in result["verdict"]
    assert result["models"]["dcsbm"]["cycles"]["cyclic_triples"] == 1


@pytest.mark.slow
def test_kfold_shares_its_folds_repeats_and_owns_up_to_short_refits(runs):
    run = runs / "ladder"
    done = tsbm("loo", run, "--kfold", 3, "--jobs", 1)
    assert "Refits: 9 of 9" in done.stderr
    assert "Monte Carlo error" in " ".join(done.stdout.split())
    short = fit(runs / "short", ladder(), iterations=6, models=["sst"])  # too few for R-hat
    assert "refits did not converge" in tsbm("loo", short, "--kfold", 3).stderr
    first = [stored(run, model, "kfold") for model in MODELS]
    assert list(first[0]) == ["node_a", "node_b", "elpd", "fold", "unreliable"]
    assert set(first[0]["fold"]) == {1, 2, 3}
    assert first[0]["fold"] == first[1]["fold"] == first[2]["fold"]

    again = tsbm("loo", run, "--kfold", 3)
    assert (again.stdout, "Refits" in again.stderr) == (done.stdout, False)
    assert comparing.kfold_comparison(load_run(run)).method == (3, 1)
    assert "Refits" in tsbm("loo", run, "--kfold", 3, "--jobs", 2, "--overwrite").stderr
    assert [stored(run, model, "kfold") for model in MODELS] == first

    other = tsbm("loo", run, "--kfold", 3, "--seed", 2, "--model", "wst", "--quiet")
    assert "Refits" not in other.stderr
    assert stored(run, "wst", "kfold")["fold"] != first[1]["fold"]
    assert comparing.kfold_comparison(load_run(run)) is None


def test_runs_with_other_priors_are_compared(runs):
    narrow = fit(runs / "narrow", ladder(), prior={"sigma0": 0.05}, models=["wst"], seed=7)
    result = tsbm_json("loo", runs / "ladder", narrow, narrow, "--model", "wst")
    assert list(result["models"]) == ["ladder/wst", "narrow/wst"]
    assert not result["models"]["narrow/wst"]["ties_best"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["ladder", "cycle"], "different data"),
        (["ladder", "directions"], "differ in volume"),
        (["ladder", "--model", "stt"], "Choose from: sst, wst, dcsbm"),
        (["ladder", "--kfold", 36], "--kfold 35"),
        (["directions", "--kfold", 35], "dyads that met"),
        (["ladder", "--kfold", 1], "--kfold"),
        (["nowhere"], "nowhere"),
    ],
)
def test_refusals_name_the_cause(fitted, arguments, cause):
    done = tsbm(
        "loo", *(fitted / x if (fitted / str(x)).is_dir() else x for x in arguments), status=2
    )
    assert cause in done.stderr
    assert done.stdout == ""


def test_damaged_scores_are_recomputed_and_damaged_draws_refused(runs):
    run = runs / "ladder"
    by_psis = comparing.psis_comparison(load_run(run)).to_json()["models"]["sst"]
    expected = comparing.compare_runs([load_run(run)]).to_json()
    (run / "sst" / "loo.parquet").write_text("cut short")
    assert (
        comparing.psis_comparison(load_run(run)).to_json()["models"]["sst"]["elpd"]
        == by_psis["elpd"]
    )
    assert comparing.compare_runs([load_run(run)]).to_json() == expected
    (run / "wst" / "node_draws.parquet").write_text("cut short")
    assert "node_draws.parquet" in tsbm("loo", run, status=2).stderr


@pytest.mark.parametrize("folds", [None, 2])
def test_a_subsample_is_declared(runs, monkeypatch, folds):
    monkeypatch.setattr(comparing, "choose_dyads", lambda *a: dyads.choose_dyads(*a[:3], 20))
    result = comparing.compare_runs([load_run(runs / "ladder")], folds=folds)
    assert "stratified subsample of 20 dyads" in comparison_table(result).note
    assert 0 < result.best.score.subsample_se < result.best.score.se
    table = stored(runs / "ladder", result.best.model, "kfold" if folds else "loo")
    assert np.dot(table["weight"], table["elpd"]) == pytest.approx(result.best.score.elpd)


def test_ctrl_c_during_kfold_keeps_the_finished_models(runs):
    run = runs / "directions"
    command = [*TSBM, "loo", run, "--kfold", "12", "--jobs", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "Refits: 15 of 36" in line)
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert process.returncode == 130
    assert "same command" in rest
    assert "Traceback" not in rest
    assert (run / "sst" / "kfold.parquet").exists()
    assert not (run / "dcsbm" / "kfold.parquet").exists()
