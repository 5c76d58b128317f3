import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import spearmanr

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries.scores import bradley_terry, davids_score, rank_agreement


def test_davids_score_on_a_chain_worked_by_hand():
    # D_01 = 7/8 and D_12 = 3/4, so w = (7/8, 7/8, 1/4) and l = (1/8, 9/8, 3/4).
    # Then w2 = (49, 19, 14) / 64 and l2 = (9, 19, 54) / 64.
    counts = Counts.from_matrix([[0, 3, 0], [0, 0, 1], [0, 0, 0]])
    w2 = np.array([49, 19, 14]) / 64
    l2 = np.array([9, 19, 54]) / 64
    assert davids_score(counts) == pytest.approx(np.array([0.75, -0.25, -0.5]) + w2 - l2)


def test_bradley_terry_balances_wins_against_the_prior():
    matrix = np.random.default_rng(1).poisson(np.triu(np.full((12, 12), 6.0), 1) + 0.3)
    np.fill_diagonal(matrix, 0)
    score = bradley_terry(Counts.from_matrix(matrix), prior_sd=2.0)
    expected_wins = ((matrix + matrix.T) * expit(score[:, None] - score)).sum(axis=1)
    assert matrix.sum(axis=1) - expected_wins == pytest.approx(score / 4, abs=1e-4)


@pytest.mark.parametrize("method", [davids_score, bradley_terry])
def test_undefeated_and_disconnected_nodes_have_finite_scores(method):
    score = method(Counts.build(5, [0, 2], [1, 3], [1_000_000, 1]))
    assert np.isfinite(score).all()
    assert score[0] > score[2] > score[4] == 0 > score[3] > score[1]


def test_agreement_is_spearmans_with_ties():
    first, second = np.random.default_rng(2).integers(5, size=(2, 40)).astype(float)
    assert rank_agreement(first, second) == pytest.approx(spearmanr(first, second).statistic)
    assert np.isnan(rank_agreement(first, np.ones(40)))
