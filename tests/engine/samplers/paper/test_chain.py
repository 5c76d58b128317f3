import numpy as np
import pytest
from scipy import special, stats

from tests.helpers import (
    case_id,
    case_problem,
    oracle_cases,
    partition_frequencies,
    slow_unless,
    total_variation,
)
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import BLOCK_MODELS, ModelSpec, Prior
from tsbm_cli.engine.samplers.paper.chain import make_chain, sweep_cost

POISSON_CASES = [case for case in oracle_cases() if case["volume"] == "poisson"]
QUICK = ("cycle_default_prior-sst", "cycle_default_prior-dcsbm")
each_model = pytest.mark.parametrize("model", BLOCK_MODELS)


def chain_of(counts, spec, seed=1, rescale=False, start=None):
    rng = np.random.default_rng(seed)
    start = np.arange(counts.n_nodes) % 2 if start is None else start
    return make_chain(counts, spec, rng, start, rescale), rng


def every(sweeps):
    return np.ones(sweeps, dtype=bool)


def small_network():
    rng = np.random.default_rng(0)
    matrix = rng.poisson(np.where(np.tri(9), 0.4, 2.0))
    return Counts.from_matrix(matrix, unobserved=[(0, 3), (2, 8), (3, 4)]), matrix


@pytest.mark.parametrize(
    "case", slow_unless(lambda x: case_id(x) in QUICK, POISSON_CASES), ids=case_id
)
def test_it_matches_the_enumerated_posterior(case):
    counts, spec = case_problem(case)
    chain, _ = chain_of(counts, spec)
    chain.advance(~every(1_000))
    # The 541 ordered partitions of five nodes need the most draws.
    sweeps = 200_000 if counts.n_nodes == 5 and spec.ordered else 70_000
    found = partition_frequencies(chain.advance(every(sweeps)).block, spec.ordered)
    assert total_variation(found, case["posterior"]) < 0.015


@each_model
@pytest.mark.parametrize("rescale", [False, True])
def test_a_restored_chain_takes_the_same_path(model, rescale):
    counts, spec = small_network()[0], ModelSpec(model, Prior(concentration=3.0))
    whole = chain_of(counts, spec, rescale=rescale)[0].advance(np.arange(200) >= 70)

    first, rng = chain_of(counts, spec, rescale=rescale)
    first.advance(every(70))
    second, other_rng = chain_of(counts, spec, seed=2, rescale=rescale, start=np.arange(9))
    second.advance(every(5))
    second.restore(first.snapshot())
    other_rng.bit_generator.state = rng.bit_generator.state
    rest = second.advance(every(130))

    assert len(set(rest.n_blocks)) > 1
    np.testing.assert_array_equal(rest.log_likelihood, whole.log_likelihood[70:])
    for name in ("block", "eta", "kappa", "psi"):
        np.testing.assert_array_equal(getattr(rest, name), getattr(whole, name))


@each_model
@pytest.mark.parametrize("rescale", [False, True])
def test_the_log_likelihood_is_that_of_the_kept_state(model, rescale):
    counts, matrix = small_network()
    observed = ~np.eye(9, dtype=bool)
    a, b = counts.unobserved.T
    observed[a, b] = observed[b, a] = False
    chain, _ = chain_of(counts, ModelSpec(model, Prior(concentration=3.0)), rescale=rescale)
    for _ in range(50):
        batch = chain.advance(every(1))
        pairs = np.ix_(batch.block[0], batch.block[0])
        rate = (batch.kappa * special.expit(batch.psi)).reshape(batch.n_blocks[0], -1)
        mean = np.outer(batch.eta, batch.eta) * rate[pairs]
        expected = stats.poisson.logpmf(matrix, mean)[observed].sum()
        assert batch.log_likelihood[0] == pytest.approx(expected)


@pytest.mark.parametrize("model", ["wst", "sst"])
def test_rescaling_gives_eta_a_mean_of_one_in_each_block(model):
    batch = chain_of(small_network()[0], ModelSpec(model), rescale=True)[0].advance(every(20))
    for block, eta in zip(batch.block, batch.eta, strict=True):
        np.testing.assert_allclose(np.bincount(block, eta), np.bincount(block))


@each_model
def test_with_every_dyad_unobserved_it_draws_from_the_prior(model):
    counts = Counts.build(6, [], [], [], np.column_stack(np.triu_indices(6, 1)))
    batch = chain_of(counts, ModelSpec(model, Prior(concentration=1.5)))[0].advance(every(10_000))
    assert batch.n_blocks.mean() == pytest.approx((1.5 / (1.5 + np.arange(6))).sum(), abs=0.05)
    assert batch.eta.mean() == pytest.approx(1, abs=0.02)


@each_model
@pytest.mark.parametrize("rescale", [False, True])
@pytest.mark.parametrize("prior", [Prior(), Prior(5.0, 0.0, 300.0, 300.0, 0.01, 0.01, 0.01, 0.01)])
@pytest.mark.parametrize(
    "matrix",
    [[[0, 1], [0, 0]], np.triu(np.full((5, 5), 9), 1), [[0, 50_000, 0], [3, 0, 0], [0, 0, 0]]],
    ids=["one interaction", "linear order", "huge count and isolated node"],
)
def test_extreme_networks_and_priors_stay_finite(model, rescale, prior, matrix):
    chain, _ = chain_of(Counts.from_matrix(matrix), ModelSpec(model, prior), rescale=rescale)
    assert all(np.isfinite(values).all() for values in chain.advance(every(40)))


@pytest.mark.parametrize("model", ["sst", "dcsbm"])  # WST shares SST's scan
@pytest.mark.slow
def test_the_number_of_blocks_is_capped(model):
    counts = Counts.build(505, [0], [1], [1])
    spec = ModelSpec(model, Prior(concentration=1e200))
    chain, _ = chain_of(counts, spec, start=np.arange(505) % 499)
    assert chain.advance(every(1)).n_blocks[0] == 500


def test_a_sweep_costs_more_as_the_counts_grow():
    few, many = (Counts.build(2, [0], [1], [count]) for count in (1, 1_000_000))
    assert sweep_cost(many) > 100 * sweep_cost(few)
