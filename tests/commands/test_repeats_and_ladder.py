"""Repeats and the ladder, through every command."""

import numpy as np
import pyarrow.parquet as pq
import pytest

import tsbm_cli
from tests.answers.herds import ladder_draws
from tests.helpers import assert_same_draws, tsbm, tsbm_json
from tsbm_cli.engine.model.generators import Design, simulate

LEARNING = ("--set", "repeats=auto", "--set", "prior.tau0=auto", "--set", "volume=conditioned")
WINS = np.array([[0, 9, 4, 0], [1, 0, 7, 3], [0, 0, 0, 6], [2, 0, 0, 0]])


@pytest.fixture(scope="module")
def herd(tmp_path_factory):
    folder = tmp_path_factory.mktemp("herd")
    design = ("--generator", "ladder", "--nodes", 12, "--kappa", 5, "--repeats", 0.5)
    assert tsbm_json("simulate", *design, "--spread", 3, "--out", folder)["repeats"] == 0.5
    return folder


@pytest.fixture(scope="module")
def fitted(herd):
    models = ("--model", "ladder", "--model", "sst")
    done = tsbm("fit", herd / "fit.yaml", *models, *LEARNING, "--out", herd / "run")
    return tsbm_cli.load_run(herd / "run"), " ".join(done.stdout.split())


def test_the_summary_says_what_the_interactions_are_worth(fitted, herd):
    run, printed = fitted
    rho = run.summary("ladder")["repeats"]
    assert 0 < rho["lower"] < rho["mean"] < rho["upper"] < 1
    assert len(run.network.counts.count) < rho["fresh_contests"] < run.network.n_interactions
    assert f"worth about {round(rho['fresh_contests'])} independent ones" in printed
    truth = np.genfromtxt(herd / "truth.csv", delimiter=",", names=True)["rank"]
    by_label = {node["node"]: node["rank"] for node in run.summary("ladder")["nodes"]}
    assert np.corrcoef(truth, [by_label[label] for label in sorted(by_label)])[0, 1] > 0.8


@pytest.mark.slow
def test_the_intervals_of_rho_hold_the_simulated_value():
    design = Design("ladder", 12, 1, 5.0, 0.0, spread=3.0, repeats=0.5)
    below = np.array(
        [np.mean(ladder_draws(simulate(design, k)[0]).repeats < 0.5) for k in range(16)]
    )
    assert np.sum(abs(below - 0.5) < 0.475) >= 14 and 0.3 < below.mean() < 0.7


def test_the_stored_columns(fitted):
    path = fitted[0].path

    def columns(name):
        return pq.read_schema(path / name).names

    assert columns("ladder/draws.parquet")[:5] == [
        "chain",
        "draw",
        "log_likelihood",
        "spread",
        "repeats",
    ]
    assert columns("ladder/node_draws.parquet") == ["chain", "draw", "node", "score"]
    assert columns("sst/draws.parquet")[-2:] == ["repeats", "tau0"]


@pytest.mark.slow
def test_loo_predict_and_report_take_both_models(fitted):
    path = fitted[0].path
    assert set(tsbm_json("loo", path)["models"]) == {"ladder", "sst"}
    refitted = tsbm_json("loo", path, "--kfold", 3)["models"]
    assert [model["unconverged_refits"] for model in refitted.values()] == [0, 0]
    assert tsbm_json("predict", path, "n01", "n02")["models"]["ladder"]["p_same_block"] == 0
    report = tsbm_json("report", path)
    assert not report["models"]["ladder"]["checks"]["two_way"]["flagged"]
    assert {"ladder-ranks.pdf", "sst-tiers.pdf"} <= {x.name for x in (path / "figures").iterdir()}


def test_the_ladder_alone_picks_its_volume_and_has_a_report(herd, tmp_path):
    tsbm("fit", herd / "network.csv", "--model", "ladder", "--set", "repeats=0", "--out", tmp_path)
    assert tsbm_cli.load_run(tmp_path).config.volume == "conditioned"
    assert "ranks are too sure" in " ".join(tsbm("report", tmp_path).stdout.split())
    assert "Ladder ranks the 12 individuals" in (tmp_path / "report.html").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"models": ["ladder"], "volume": "poisson"}, "volume=conditioned"),
        ({"models": ["ladder", "sst"]}, "volume=conditioned"),
        ({"repeats": 0.2, "sampler": {"method": "paper"}}, "repeats.*method=collapsed"),
        ({"prior": {"tau0": "auto"}, "sampler": {"method": "paper"}}, "tau0.*method=collapsed"),
        ({"models": ["ladder"], "sampler": {"method": "paper"}}, "ladder.*method=collapsed"),
        ({"repeats": 1}, "less than 1, or 'auto'"),
    ],
)
def test_a_setting_that_cannot_work_is_refused_before_sampling(settings, advice, tmp_path):
    with pytest.raises(tsbm_cli.InputError, match=advice):
        tsbm_cli.fit(WINS, out=tmp_path / "run", **settings)
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("model", "volume"), [("ladder", "conditioned"), ("sst", "conditioned"), ("wst", "poisson")]
)
def test_extending_gives_the_draws_of_one_long_run(model, volume, tmp_path):
    settings = {"models": [model], "volume": volume, "repeats": "auto", "prior": {"tau0": "auto"}}
    sampler = {"burn_in": 50, "thin": 2}
    tsbm_cli.fit(WINS, **settings, sampler=sampler | {"iterations": 130}, out=tmp_path, jobs=1)
    whole = tsbm_cli.fit(WINS, **settings, sampler=sampler | {"iterations": 300}, jobs=2)
    assert_same_draws(tsbm_cli.fit(tmp_path, extend=170).draws(model), whole.draws(model))


@pytest.mark.parametrize(("model", "volume"), [("ladder", "conditioned"), ("dcsbm", "poisson")])
def test_a_pairs_own_record_sways_its_next_interaction(model, volume):
    cycle = np.array([[0, 30, 0], [0, 0, 30], [30, 0, 0]])
    run = tsbm_cli.fit(cycle, labels="abc", models=[model], volume=volume, repeats=0.8)
    assert tsbm_cli.predict(run, "c", "a")["models"][model]["p_win"] > 0.85
