"""Free tiers work wherever SST does."""

import numpy as np
import pytest

import tsbm_cli
from tests.answers.herds import play
from tests.helpers import ROOT, assert_same_draws, tsbm_json, write_edges

LEVELS = np.repeat([6.5, 2.5, 1.25, 0.0], 6)
FREE = ("prior.spacing=free", "volume=conditioned", "repeats=auto")


@pytest.fixture(scope="module")
def uneven(tmp_path_factory):
    counts, wins = (
        play(LEVELS, 10, 0, np.random.default_rng(4), evenly=True),
        np.zeros((24, 24), int),
    )
    wins[counts.winner, counts.loser] = counts.count
    return write_edges(tmp_path_factory.mktemp("uneven") / "herd.csv", wins)


def test_rank_finds_uneven_tiers_and_says_that_they_are_tiers(uneven):
    answer = tsbm_cli.rank(uneven).to_json()
    found = [{int(name[1:]) // 6 for name in tier} for tier in answer["tiers"]]
    assert found == [{0}, {1}, {2}, {3}]
    assert answer["shape"]["better"] == "tiers" and answer["shape"]["log10_bayes_factor"] > 1
    assert answer["models"]["sst"]["converged"] and answer["models"]["sst"]["ess"]["chances"] >= 400


def test_the_demo_says_tiers():
    assert tsbm_cli.rank(ROOT / "configs" / "demo.yaml").to_json()["shape"]["better"] == "tiers"


@pytest.mark.slow
def test_they_are_fitted_extended_compared_predicted_from_and_reported(uneven):
    folder = uneven.with_name("run")
    flags = ("--model=sst", "--model=ladder", *(f"--set={key}" for key in FREE))
    summary = tsbm_json("fit", uneven, *flags, "--out", folder)["models"]["sst"]
    assert summary["converged"] and summary["ess"]["n_blocks"] >= 400 and "tau0" in summary
    before = tsbm_cli.load_run(folder).draws("sst")
    run = tsbm_cli.fit(folder, extend=40)
    after = run.draws("sst")
    assert_same_draws(after.take(np.flatnonzero(after.sweep <= before.sweep.max())), before)
    assert tsbm_cli.compare(run)["best"] == "sst"
    assert tsbm_cli.predict(run, "n0", "n23")["models"]["sst"]["p_above"] == 1
    assert {"n_blocks", "tau0", "block"} <= set(run.to_arviz("sst").posterior)
    assert "Scale of the steps, tau0" in tsbm_cli.report(run, jobs=1).read_text(encoding="utf-8")
