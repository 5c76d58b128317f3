"""The collapsed sampler against enumerated posteriors and the prior's closed forms."""

import itertools
import math

import numpy as np
import pytest
from scipy.special import digamma

from tests.helpers import (
    case_id,
    case_problem,
    oracle_cases,
    partition_frequencies,
    slow_unless,
    total_variation,
)
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec, Prior
from tsbm_cli.engine.predictive.dyads import choose_dyads
from tsbm_cli.engine.predictive.pointwise import log_likelihoods
from tsbm_cli.engine.samplers.collapsed.sweep import Mix
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.methods import load_method
from tsbm_cli.engine.samplers.settings import SamplerSettings


def long_run(counts, spec, draws):
    return sample(
        counts, spec, SamplerSettings(chains=2, iterations=draws // 2 + 100, burn_in=100, thin=1)
    )


@pytest.mark.parametrize(
    "case", slow_unless(lambda x: x["name"] == "unobserved_dyads", oracle_cases()), ids=case_id
)
def test_matches_the_enumerated_posterior(case):
    counts, spec = case_problem(case)
    draws = long_run(counts, spec, 400_000 if counts.n_nodes == 5 else 100_000).draws
    found = partition_frequencies(draws.block, spec.ordered)
    assert total_variation(found, case["posterior"]) < 0.015


@pytest.mark.parametrize(
    "case",
    slow_unless(lambda x: case_id(x) == "learned-sst", oracle_cases("repeats")),
    ids=lambda case: f"{case_id(case)}-{case['volume']}",
)
def test_matches_the_enumerated_posterior_with_repeats(case):
    counts, spec = case_problem(case)
    draws = long_run(counts, spec, 100_000).draws
    found = partition_frequencies(draws.block, spec.ordered)
    assert total_variation(found, case["posterior"]) < 0.015
    assert draws.repeats.mean() == pytest.approx(case["mean_repeats"], abs=0.01)
    some = draws.thinned(50)
    dyads = choose_dyads(counts, spec.has_volume).dyads
    total = np.concatenate(list(log_likelihoods(some, dyads))).sum(axis=0)
    np.testing.assert_allclose(some.log_likelihood, total, atol=1e-7)


@pytest.mark.parametrize(
    "mix",
    [Mix(split_merges=8.0, refit_share=0.5), Mix(collapsed_picks=8, refit_share=0.5)],
    ids=["split-merge", "picks"],
)
@pytest.mark.parametrize(
    "case", slow_unless(lambda x: x["model"] == "wst", oracle_cases()[6:9]), ids=case_id
)
def test_moves_that_reach_every_partition_match_it_alone(case, mix):
    counts, spec = case_problem(case)
    chain = load_method(counts, spec, SamplerSettings()).make_chain(0, np.random.default_rng(3))
    chain.mix = mix._replace(block_scales=1, node_scans=1)
    found = partition_frequencies(chain.advance(np.ones(100_000, bool)).block, spec.ordered)
    assert total_variation(found, case["posterior"]) < 0.015


def nothing_observed(n_nodes):
    pairs = list(itertools.combinations(range(n_nodes), 2))
    return Counts.from_matrix(np.ones((n_nodes, n_nodes)), pairs)


def test_with_nothing_observed_the_draws_follow_the_age_ordered_prior():
    theta, exact = 1.3, {}
    for labels in itertools.product("1234", repeat=4):
        sizes = [labels.count(str(k + 1)) for k in range(len(set(labels)))]
        if sum(sizes) == 4:
            ways = math.prod(map(math.factorial, sizes)) / math.prod(itertools.accumulate(sizes))
            rising = math.prod(theta + i for i in range(4))
            exact["".join(labels)] = theta ** len(sizes) * ways / rising
    assert sum(exact.values()) == pytest.approx(1)
    draws = long_run(nothing_observed(4), ModelSpec("sst", Prior(theta)), 100_000).draws
    assert total_variation(partition_frequencies(draws.block, True), exact) < 0.015


@pytest.mark.parametrize("model", ["wst", "sst", "dcsbm"])
def test_with_nothing_observed_the_number_of_blocks_has_its_prior_mean(model):
    posterior = long_run(nothing_observed(25), ModelSpec(model, Prior(2.0)), 8000)
    n_blocks = posterior.draws.n_blocks
    error = n_blocks.std() / math.sqrt(posterior.convergence.ess["n_blocks"])
    assert error < 0.06
    assert abs(n_blocks.mean() - 2 * (digamma(27) - digamma(2))) < 4 * error
