"""The Bayes factor of tiers against a ladder."""

import numpy as np
import pytest
from scipy.special import expit, log_expit, logsumexp

from tests.answers.herds import play
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.likelihood.choice import data_for
from tsbm_cli.engine.model.spec import ModelSpec, Prior
from tsbm_cli.engine.samplers.tiers.path_sampling import sample_path
from tsbm_cli.engine.summaries import shape_evidence
from tsbm_cli.engine.summaries.shape_evidence import Evidence

SPEC = ModelSpec("sst", Prior(tau0="auto"), "conditioned", spacing="free")


def weigh(counts, score, seed=1):
    starts = score - score.mean() + np.random.default_rng(0).normal(0, 0.2, (8, len(score)))
    return sample_path(data_for(Contests.of(counts), SPEC), starts, starts, 0.0, seed)


def by_plain_monte_carlo(wins, size=1_500_000):
    rng, n_nodes = np.random.default_rng(2), len(wins)
    ladder = rng.normal(0, 1, (n_nodes, size)) * 2 * rng.lognormal(size=size)
    tiers, concentration = ladder.copy(), 0.3 * 10 ** rng.random(size)
    for node in range(1, n_nodes):
        joins = np.flatnonzero(rng.random(size) * (concentration + node) < node)
        tiers[node, joins] = tiers[rng.integers(node, size=len(joins)), joins]
    fits = (
        sum(wins[i, j] * log_expit(score[i] - score[j]) for i, j in np.argwhere(wins))
        for score in (tiers, ladder)
    )
    return np.subtract(*map(logsumexp, fits)) / np.log(10)


@pytest.mark.parametrize("score", [[1, 1, 1, -1, -1], [3, 1.5, 0, -1.5, -3]], ids=["two", "five"])
def test_it_is_the_ratio_of_the_evidences(score, monkeypatch):
    monkeypatch.setattr(shape_evidence, "_PRECISE", 0.02)
    monkeypatch.setattr(shape_evidence, "_SURE", 1e3)
    wins = np.round(16 * expit(np.subtract.outer(score, score))).astype(int) * (1 - np.eye(5))
    exact, found = by_plain_monte_carlo(wins), weigh(Counts.from_matrix(wins), np.array(score))
    assert abs(exact) > 0.5 and found.error < 0.03
    assert found.value == pytest.approx(exact, abs=0.08)


@pytest.mark.parametrize(
    ("score", "meetings", "verdict"),
    [
        (np.repeat([4.0, 1.5, 0.0], 10), 8, "tiers"),
        (np.linspace(0, 6, 30), 8, "ladder"),
        (np.linspace(0, 1, 30), 1, None),
    ],
    ids=["tiers", "ladder", "too little"],
)
def test_two_seeds_give_the_verdict(score, meetings, verdict):
    counts = play(score, meetings, 0, np.random.default_rng(1), evenly=True)
    assert [weigh(counts, score, seed).verdict for seed in (1, 2)] == [verdict] * 2


@pytest.mark.slow
def test_a_skewed_ladder_is_not_tiers_though_they_beat_a_normal_one(monkeypatch):
    score = -1.5 * np.log((np.arange(200) + 0.5) / 200)
    counts = play(score, 0.15, 0, np.random.default_rng(1))
    assert weigh(counts, score).verdict != "tiers"
    monkeypatch.setattr(shape_evidence, "SUPPLE", np.inf)
    assert weigh(counts, score).verdict == "tiers"


def test_a_factor_that_may_be_noise_gives_no_verdict():
    assert [Evidence(1.5, error).verdict for error in (0.2, 0.6)] == ["tiers", None]
