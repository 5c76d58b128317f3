"""Generators against their stated moments. Tolerances are multiples of the Monte Carlo error."""

import itertools
import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from tests.helpers import partition_frequencies
from tsbm_cli.engine.model.generators import (
    DCSBM_KAPPA,
    GENERATORS,
    Design,
    Truth,
    draw_counts,
    draw_ordered_partition,
    simulate,
)
from tsbm_cli.engine.model.spec import Prior
from tsbm_cli.errors import InputError


def truths(design, times=400):
    rng = np.random.default_rng(1)
    return [GENERATORS[design.generator](design, rng) for _ in range(times)]


def assert_follows(values, law):
    values = np.hstack(values)
    assert abs(values.mean() - law.mean()) < 4 * law.std() / math.sqrt(values.size)
    assert stats.kstest(values, law.cdf).pvalue > 1e-3


def positive_normal(mean, scale):
    return stats.truncnorm(-mean / scale, np.inf, mean, scale)


def upper(matrix, diagonal=1):
    return matrix[np.triu_indices(len(matrix), diagonal)]


@pytest.mark.parametrize("generator", GENERATORS)
def test_a_truth_is_well_formed_and_repeats_with_its_seed(generator):
    counts, truth = simulate(Design(generator), 5)
    assert set(truth.block) == set(range(truth.n_blocks))
    np.testing.assert_array_equal(truth.kappa, truth.kappa.T)
    np.testing.assert_array_equal(truth.psi, -truth.psi.T)
    np.testing.assert_array_equal(simulate(Design(generator), 5)[0].count, counts.count)
    assert not np.array_equal(simulate(Design(generator), 6)[0].count, counts.count)


@pytest.mark.parametrize("generator", ["wst", "sst"])
def test_ordered_designs_have_the_stated_sizes_and_volume(generator):
    drawn = truths(Design(generator, n_blocks=8, kappa=1.5))
    assert sorted(np.bincount(drawn[0].block)) == [7] * 4 + [8] * 4
    assert_follows([truth.eta for truth in drawn], stats.uniform(0.8, 0.4))
    law = stats.gamma(1 / 0.6**2, scale=1.5 * 0.6**2)
    assert (law.mean(), law.std() / law.mean()) == pytest.approx((1.5, 0.6))
    assert_follows([upper(truth.kappa, 0) for truth in drawn], law)


def test_kappa_can_be_constant():
    assert (simulate(Design("sst", kappa=2, kappa_cv=0), 1)[1].kappa == 2).all()


@pytest.mark.parametrize("psi", [0.2, 1.3])
def test_wst_log_odds(psi):
    drawn = truths(Design("wst", n_blocks=5, psi=psi))
    assert_follows([upper(truth.psi) for truth in drawn], positive_normal(psi, 0.3))


@pytest.mark.parametrize("psi", [0.2, 1.3])
def test_sst_log_odds_are_sums_of_increments_by_distance(psi):
    drawn = truths(Design("sst", n_blocks=5, psi=psi))
    assert_follows([np.diff(truth.psi[0]) for truth in drawn], positive_normal(psi / 4, 0.3 / 4))
    np.testing.assert_array_equal(drawn[0].psi[1:, 1:], drawn[0].psi[:-1, :-1])


def test_dcsbm_design_is_like_the_appendix_example():
    example = [[2.146, 0.258, 0.053], [0.055, 2.190, 0.219], [0.198, 0.045, 2.156]]
    drawn = truths(Design("dcsbm", kappa=DCSBM_KAPPA))
    rates = np.array([truth.rate for truth in drawn])
    assert (rates.min(axis=0) < example).all() and (rates.max(axis=0) > example).all()
    assert (rates.max(axis=0) / rates.min(axis=0) < 1.51).all()
    np.testing.assert_allclose(np.bincount(drawn[0].block, drawn[0].eta), 20)


@pytest.mark.parametrize("n_blocks", [3, 4, 5, 6])
def test_no_order_fits_the_cyclic_design(n_blocks):
    truth = simulate(Design("cyclic", n_blocks=n_blocks, kappa=3), 1)[1]
    assert set(np.diag(truth.kappa)) == {8} and set(upper(truth.kappa)) == {3}
    for order in itertools.permutations(range(n_blocks)):
        assert upper(truth.psi[np.ix_(order, order)]).min() < 0


def test_partitions_follow_the_age_ordered_law():
    n_nodes, concentration, times = 4, 0.8, 20_000
    rng = np.random.default_rng(1)
    block = np.array([draw_ordered_partition(n_nodes, concentration, rng) for _ in range(times)])
    shares = partition_frequencies(block, ordered=True)
    assert len(shares) == 75
    for key, share in shares.items():
        sizes = np.bincount([int(k) - 1 for k in key])
        exact = concentration ** len(sizes) / np.prod(concentration + np.arange(n_nodes))
        exact *= math.prod(map(math.factorial, sizes)) / np.prod(np.cumsum(sizes))
        assert abs(share - exact) < 4 * math.sqrt(exact / times)


def test_draws_from_the_prior_use_its_hyperparameters():
    prior = Prior(2.0, mu0=-3, sigma0=0.4, tau0=0.7, a_eta=2, b_eta=3, a_rate=4, b_rate=5)
    wst, sst, dcsbm = (
        truths(Design(f"prior_{model}", n_nodes=20, prior=prior))
        for model in ("wst", "sst", "dcsbm")
    )
    assert_follows([truth.eta for truth in wst], stats.gamma(2, scale=1 / 3))
    assert_follows([upper(truth.kappa, 0) for truth in sst], stats.gamma(4, scale=1 / 5))
    assert_follows([truth.rate.ravel() for truth in dcsbm], stats.gamma(4, scale=1 / 5))
    assert_follows([upper(truth.psi) for truth in wst], positive_normal(-3, 0.4))
    assert_follows([np.diff(truth.psi[0]) for truth in sst], positive_normal(0, 0.7))
    n_blocks = [truth.n_blocks for truth in dcsbm]
    assert abs(np.mean(n_blocks) - sum(2 / (2 + np.arange(20)))) < 4 * stats.sem(n_blocks)


@pytest.mark.parametrize("scale", [0.3, 30], ids=["listed", "as a matrix"])
def test_each_count_is_poisson_with_its_own_mean(scale):
    block, eta = np.array([1, 0, 1, 0, 1]), np.array([0.3, 1.0, 2.0, 0.6, 1.2])
    truth = Truth(block, eta, scale * np.array([[1, 2], [2, 3]]), np.array([[0, 1], [-1, 0]]))
    rng, times = np.random.default_rng(1), 3000
    matrices = np.zeros((times, 5, 5))
    for matrix in matrices:
        counts = draw_counts(truth, rng)
        matrix[counts.winner, counts.loser] = counts.count
    mean = np.outer(eta, eta) * (truth.kappa / (1 + np.exp(-truth.psi)))[block][:, block]
    np.fill_diagonal(mean, 0)
    assert (abs(matrices.mean(axis=0) - mean) <= 4 * np.sqrt(mean / times)).all()
    assert (abs(matrices.var(axis=0) - mean) <= 4 * np.sqrt((mean + 2 * mean**2) / times)).all()


def test_a_large_network_is_made_sparse():
    tracemalloc.start()
    counts, _ = simulate(Design("sst", 100_000, 5, kappa=1e-4, kappa_cv=0), 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counts.n_interactions == pytest.approx(500_000, rel=0.01)
    assert peak < 200e6


@pytest.mark.parametrize("design", [Design("wst", 100_000), Design("wst", kappa=1e300)])
def test_a_network_too_big_to_hold_is_refused(design):
    with pytest.raises(InputError, match="Lower kappa"):
        simulate(design, 1)
