import itertools

import numpy as np
import pytest

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries.agony import least_agony

LEAST_AGONY = {
    "sheep": 144,
    "hyenas": 606,
    "goats": 15,
    "journals": 10_311,
    "macaques": 142,
    "high_school": 313,
}


@pytest.mark.parametrize("seed", range(20))
def test_it_finds_the_highest_of_the_best_rankings(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.poisson(2, (5, 5)) * (rng.random((5, 5)) < 0.45) * (1 - np.eye(5, dtype=int))
    levels = np.array(list(itertools.product(range(5), repeat=5)))
    costs = (matrix * np.maximum(levels[:, :, None] - levels[:, None, :] + 1, 0)).sum(axis=(1, 2))
    found = least_agony(Counts.from_matrix(matrix))
    assert found.agony == costs.min()
    assert found.level.tolist() == levels[costs == costs.min()].min(axis=0).tolist()


def test_a_network_without_wins_has_one_level():
    found = least_agony(Counts.from_matrix(np.zeros((3, 3))))
    assert (found.agony, found.level.tolist()) == (0, [0, 0, 0])


@pytest.mark.parametrize("name", LEAST_AGONY)
def test_real_networks(real_network, name):
    assert least_agony(real_network(name).counts).agony == LEAST_AGONY[name]
