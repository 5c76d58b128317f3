import itertools

import numpy as np
import pytest

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries import minimum_vi
from tsbm_cli.engine.summaries.partition import (
    distances,
    rank_by_strength,
    variation_of_information,
)
from tsbm_cli.engine.summaries.summary import certainty, ranks, similar_tiers, violation


def noisy_draws(truth, n_draws, noise, seed):
    rng = np.random.default_rng(seed)
    shape = (n_draws, len(truth))
    rows = np.where(rng.random(shape) < noise, rng.integers(truth.max() + 2, size=shape), truth)
    return np.array([np.unique(row, return_inverse=True)[1] for row in rows], np.int16)


def test_variation_of_information_is_in_bits_and_ignores_labels():
    assert variation_of_information([0, 0, 1, 1], [1, 1, 0, 0]) == 0
    assert variation_of_information([0, 0, 1, 1], [0, 0, 0, 0]) == pytest.approx(1)
    assert variation_of_information([0, 0, 1, 1], [0, 1, 0, 1]) == pytest.approx(2)


@pytest.mark.parametrize("seed", range(4))
def test_the_race_finds_the_draw_that_brute_force_finds(seed):
    draws = noisy_draws(np.arange(24) // 6, 600, 0.4, seed)
    losses = [distances(row, draws).mean() for row in draws]
    assert losses[minimum_vi.best_draw(draws)] == pytest.approx(min(losses))


def test_the_unconstrained_search_finds_a_best_partition_that_was_never_drawn():
    truth = np.array([0, 0, 0, 1, 1, 1])
    draws = np.array([np.where(np.arange(6) == i, 2, truth) for i in range(6)], np.int16)
    everything = itertools.product(*(range(i + 1) for i in range(6)))
    least = min(distances(np.array(labels), draws).mean() for labels in everything)
    found = minimum_vi.improve(draws[0], draws)
    assert distances(found, draws).mean() == pytest.approx(least)
    assert variation_of_information(found, truth) == 0


def test_of_draws_that_group_alike_the_commonest_order_is_taken():
    draws = np.array([[1, 1, 0], [0, 0, 1], [0, 0, 1], [0, 1, 2]], np.int16)
    assert minimum_vi.commonest_order(draws, 0).tolist() == [0, 0, 1]


def test_strength_and_violations():
    counts = Counts.from_matrix([[0, 2, 1], [1, 0, 0], [5, 4, 0]])
    assert rank_by_strength(counts, np.array([[0, 0, 1]])).tolist() == [[1, 0]]
    assert violation(counts, np.array([1, 1, 0])) == (1, 10, 0.1)
    assert violation(counts, np.zeros(3, int)) == (0, 0, None)


def test_certainty_and_ranks():
    draws = np.array([[0, 0, 1, 1, 1]] * 3 + [[0, 1, 1, 1, 1]])
    assert certainty(draws[0], draws).tolist() == [1, 0.75, 1, 1, 1]
    mean, lower, upper = ranks(draws)
    assert mean[:2].tolist() == [1.375, 2.0]
    assert (lower.tolist(), upper.tolist()) == ([1, 1, 2, 2, 2], [2, 5, 5, 5, 5])


def test_tiers_are_similar_only_when_volume_alone_tells_them_apart():
    assert similar_tiers(np.array([[80, 5, 90], [5, 80, 9], [10, 1, 40]])) == [(0, 1)]
    assert similar_tiers(np.array([[80, 30, 90], [0, 80, 9], [10, 1, 40]])) == []
    assert similar_tiers(np.array([[40, 40, 90], [40, 40, 90], [10, 10, 40]])) == []
