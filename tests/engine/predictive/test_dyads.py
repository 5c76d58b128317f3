import tracemalloc
from itertools import combinations

import numpy as np
import pytest

from tests.engine.predictive.made_draws import random_draws
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.predictive.dyads import choose_dyads
from tsbm_cli.engine.predictive.psis import leave_one_out


def random_network(n_nodes, seed):
    generator = np.random.default_rng(seed)
    matrix = generator.negative_binomial(0.3, 0.3, (n_nodes, n_nodes))
    hidden = [pair for pair in combinations(range(n_nodes), 2) if generator.random() < 0.2]
    return matrix, hidden


@pytest.mark.parametrize("has_volume", [True, False])
@pytest.mark.parametrize("n_nodes", [2, 3, 5, 20])
def test_every_informative_dyad_is_listed_in_row_order(n_nodes, has_volume):
    matrix, hidden = random_network(n_nodes, seed=n_nodes)
    sample = choose_dyads(Counts.from_matrix(matrix, hidden), has_volume)
    assert list(zip(*sample.dyads, strict=True)) == [
        (a, b, matrix[a, b], matrix[b, a])
        for a, b in combinations(range(n_nodes), 2)
        if (a, b) not in hidden and (has_volume or matrix[a, b] + matrix[b, a])
    ]
    assert not sample.is_subsample


def test_subsampled_totals_are_unbiased_and_their_errors_are_true():
    counts = Counts.from_matrix(*random_network(80, seed=1))

    def total(sample):
        a, b, a_wins, b_wins = sample.dyads
        return sample.total(np.sin(a * b) - a_wins + 0.3 * b_wins)

    whole = total(choose_dyads(counts, True))
    samples = [choose_dyads(counts, True, seed, at_most=300) for seed in range(400)]
    assert {(len(s), s.population) for s in samples} == {(300, counts.n_observed_dyads)}
    value, se, subsample_se = np.transpose([total(sample) for sample in samples])
    assert whole.subsample_se == 0
    assert value.mean() == pytest.approx(whole.value, abs=3 * value.std() / 20)
    assert subsample_se.mean() == pytest.approx(value.std(), rel=0.1)
    assert np.sqrt(se**2 - subsample_se**2).mean() == pytest.approx(whole.se, rel=0.03)


def test_a_huge_network_needs_little_memory():
    n_nodes = 100_000
    winner, loser = np.random.default_rng(0).integers(0, n_nodes, (2, 200_000))
    counts = Counts.build(n_nodes, winner, loser, np.ones_like(winner))
    draws = random_draws(30, n_nodes)
    tracemalloc.start()
    scored = leave_one_out(counts, draws, choose_dyads(counts, True, at_most=200))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6
    assert scored.sample.population == n_nodes * (n_nodes - 1) // 2
    assert (scored.dyads.a < scored.dyads.b).all()
    assert scored.dyads.b.max() < n_nodes
