import itertools

import numpy as np
import pytest
from scipy.special import expit

from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.summaries.between_groups import co_clustering, win_probabilities

GROUP = np.array([0, 1, 0, 2, 1, 1])


@pytest.fixture
def draws():
    rng = np.random.default_rng(1)
    n_blocks = rng.integers(1, 5, 30)
    block = np.array([rng.permutation(np.arange(6) % k) for k in n_blocks], dtype=np.int16)
    halves = [rng.normal(size=(k, k)) for k in n_blocks]
    psi = np.concatenate([(half - half.T).ravel() for half in halves])
    return Draws(np.zeros(30, int), np.arange(30), n_blocks, np.zeros(30), block, None, None, psi)


def node_pairs(k, l):
    pairs = itertools.permutations(range(6), 2)
    return np.array([(i, j) for i, j in pairs if (GROUP[i], GROUP[j]) == (k, l)]).T


def test_win_probabilities_average_over_the_pairs_of_members(draws):
    found = win_probabilities(GROUP, draws)
    for k, l in itertools.permutations(range(3), 2):
        chances = expit(draws.psi[draws.cells(*node_pairs(k, l))]).mean(axis=1)
        expected = [chances.mean(), *np.quantile(chances, [0.025, 0.975])]
        assert [values[k, l] for values in found] == pytest.approx(expected)


def test_co_clustering_averages_over_the_pairs_of_members(draws):
    found = co_clustering(GROUP, draws)
    for k, l in [(0, 0), (1, 1), (0, 1), (2, 1)]:
        i, j = node_pairs(k, l)
        assert found[k, l] == pytest.approx((draws.block[:, i] == draws.block[:, j]).mean())
    assert found[2, 2] == 1
