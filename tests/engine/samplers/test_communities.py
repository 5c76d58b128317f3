"""The samplers of communities and of the sought score, against importance sampling from the
prior."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import permutations

import numba
import numpy as np
import pytest
from scipy.special import logsumexp, softmax
from scipy.stats import nbinom, poisson

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.model.variates import positive_poisson
from tsbm_cli.engine.samplers.communities.sweep import Mix
from tsbm_cli.engine.samplers.driver import Sampling, sample
from tsbm_cli.engine.samplers.methods import load_method
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.samplers.sought import sweep as sought

SPEC = ModelSpec("communities", volume="conditioned")
TOTALS = np.array([[0, 5, 1, 0, 0], [0, 0, 2, 1, 0], [0, 0, 0, 0, 0], [0, 0, 0, 0, 2], [0] * 5])
TINY = Contests.of(Counts.from_matrix(TOTALS, [(0, 4)]))
MOVES = {
    "scans": Mix(scans=1),
    "rescalings": Mix(scans=1, rescalings=3),
    "stretches": Mix(scans=1, stretches=4),
    "split_merges": Mix(split_merges=4, budget=3.0),
    "scans_by_totals": Mix(split_merges=1, scans_by_totals=4),
}


def chain_of(data, spec, mix, seed=0):
    chain = load_method(data, spec, SamplerSettings()).make_chain(
        0, np.random.default_rng(seed), True
    )
    chain.mix = mix
    return chain


@cache
def from_the_prior(activity, size=1_000_000):
    """The shares of the partitions, and the mean of q. ``activity`` is held if it is given."""
    rng, block = np.random.default_rng(0), np.zeros((size, 5), int)
    for node in range(1, 5):
        joins = rng.random(size) < node / (node + 0.5)
        old = block[np.arange(size), rng.integers(node, size=size)]
        block[:, node] = np.where(joins, old, block.max(axis=1) + 1)
    density = np.count_nonzero(TOTALS) / 10
    own, shape, mean = rng.lognormal(1, 1.5, (3, size, 1))
    activity = rng.gamma(own, 1 / own, (size, 5)) if activity is None else np.array([activity])
    inside, q = rng.gamma(shape, density * mean / shape, (size, 5)), rng.random((size, 1))
    a, b = (np.delete(x, 3) for x in np.triu_indices(5, 1))
    rate = np.where(
        block[:, a] == block[:, b],
        np.take_along_axis(inside, block[:, a], 1),
        rng.exponential(density, (size, 1)),
    )
    bouts = np.maximum(activity[:, a] * activity[:, b] * rate, 1e-200)
    weight = softmax(nbinom.logpmf(TOTALS[a, b], bouts / -np.log1p(-q), 1 - q).sum(axis=1))
    return np.bincount(block @ 5 ** np.arange(5), weight, 5**5), weight @ q[:, 0]


def test_every_move_is_tested():
    assert {*MOVES, "budget"} == {*Mix._fields}


@pytest.mark.parametrize("move", MOVES)
def test_each_move_keeps_the_posterior_of_communities(move):
    chain = chain_of(TINY, SPEC, MOVES[move])
    shares, bursts = from_the_prior(None if chain.mix.scans else (*chain.partition.activity,))
    draws = chain.advance(np.ones(150_000, bool))
    found = np.bincount(draws.block @ 5 ** np.arange(5), minlength=5**5) / 150_000
    assert abs(found - shares).sum() / 2 < 0.03
    assert draws.bursts.mean() == pytest.approx(bursts, abs=0.01)


def test_a_stretch_keeps_the_posterior_of_the_activities_shape():
    """Partitions say little about it, so it is held to the chain that has no stretches."""
    found = []
    for move in ("rescalings", "stretches"):
        chain, seen = chain_of(TINY, SPEC, MOVES[move]), []
        for _ in range(10_000):
            chain.advance(np.zeros(8, bool))
            seen.append([np.log(chain.partition.shared[0]), chain.partition.activity[4]])
        found.append([np.mean(seen, axis=0), np.std(seen, axis=0)])
    np.testing.assert_allclose(*found, atol=0.08)


def test_the_log_likelihood_is_negative_binomial():
    totals = TOTALS**2  # large counts take another path
    chain = chain_of(Counts.from_matrix(totals, [(0, 4)]), SPEC, MOVES["rescalings"])
    traced = chain.advance(np.ones(7, bool))
    (block, activity, _, shared, rate, *_), q = chain.partition, traced.bursts[-1]
    a, b = (np.delete(x, 3) for x in np.triu_indices(5, 1))
    bouts = activity[a] * activity[b] * np.where(block[a] == block[b], rate[block[a]], shared[4])
    expected = nbinom.logpmf(totals[a, b], bouts / -np.log1p(-q), 1 - q).sum()
    assert traced.log_likelihood[-1] == pytest.approx(expected)
    a, b = np.nonzero(TOTALS)
    assert (traced.inside == (traced.block[:, a] == traced.block[:, b]).mean(axis=1)).all()


# On 0/1 data, the score of one whom all choose would have a tail too long for so short a chain.
CHOICES = np.array([[0, 4, 1, 0, 0], [1, 0, 0, 1, 0], [2, 1, 0, 0, 0], [0, 0, 1, 0, 1], [0] * 5])
BLOCK = np.array([0, 0, 0, 1, 1])
TRAIT = np.array([[1.0], [0.5], [-1], [0], [-0.5]])
SOUGHT_MOVES = {
    "scans": sought.Mix(scans=1),
    "parameter_draws": sought.Mix(scans=1, parameter_draws=1),
    "stretches": sought.Mix(scans=1, stretches=3),
    "block_shifts": sought.Mix(cycles=2, scans=1, block_shifts=2),
}


@cache
def scores_from_the_prior(most, is_learned, block=(*BLOCK,), size=250_000):
    """The posterior means of the centred scores' tanh, of the log spread and of the effect."""
    rng, choices = np.random.default_rng(0), CHOICES.clip(0, most)
    spread, effect = np.ones((size, 1)), np.zeros((size, 1))
    if is_learned:
        spread, effect = 2 * rng.lognormal(size=(size, 1)), rng.normal(0, 2.5, (size, 1))
    score = effect * TRAIT.T + spread * rng.normal(size=(size, 5))
    affinity, q, total = (
        rng.gamma(0.5, 5, (size, max(block) + 1)),
        rng.random((size, 1, 1)),
        np.zeros(size),
    )
    for i, row in enumerate(choices[:4]):
        log_weight = score + np.where(np.equal(block[i], block), np.log(affinity[:, [block[i]]]), 0)
        weight = np.maximum(
            softmax(np.where(np.arange(5) == i, -np.inf, log_weight), axis=1), 1e-100
        )
        chosen = np.flatnonzero(row)
        if choices.max() == 1:
            orders = [
                weight[:, a] * weight[:, b] / np.delete(weight, a, 1).sum(axis=1)
                for a, b in permutations(chosen)
            ]
            total += np.log(np.sum(orders, axis=0))
        else:  # over a grid of the log pace
            pace = np.exp(np.linspace(-7, 3.5, 22))[:, None]
            each = nbinom.logpmf(row[chosen], pace * weight[:, None, chosen] / -np.log1p(-q), 1 - q)
            rest = pace[:, 0] * np.delete(weight, chosen, 1).sum(axis=1, keepdims=True)
            total += logsumexp(each.sum(axis=2) - rest, axis=1)
    return softmax(total) @ facts(score, spread[:, 0], effect[:, 0])


def facts(score, spread, effect):
    return np.column_stack(
        [np.tanh(score - score.mean(axis=1, keepdims=True)), np.log(spread), effect]
    )


@pytest.mark.parametrize("mean", [0.01, 1.5, 199.0, 201.0, 1e6])
def test_hidden_bouts_are_poisson_however_many(mean):
    rng = np.random.default_rng(0)
    counts = np.sort([hidden_bouts(rng, mean) for _ in range(20_000)])
    expected = 1 - poisson.sf(counts, mean) / poisson.sf(0, mean)
    assert abs(np.searchsorted(counts, counts, "right") / 20_000 - expected).max() < 0.012


@numba.njit
def hidden_bouts(rng, mean):
    return positive_poisson(rng, mean)[0]


def test_every_move_of_the_sought_score_is_tested():
    assert {*SOUGHT_MOVES, "cycles"} == {*sought.Mix._fields}


@pytest.mark.parametrize("move", SOUGHT_MOVES)
@pytest.mark.parametrize(
    "choices",
    [pytest.param(CHOICES, marks=pytest.mark.slow), CHOICES.clip(0, 1)],
    ids=["counts", "0/1"],
)
def test_each_move_keeps_the_posterior_of_the_sought_score(move, choices):
    spec = ModelSpec("sought", volume="conditioned", traits=TRAIT, blocks=BLOCK[None])
    chain = chain_of(Counts.from_matrix(choices.T), spec, SOUGHT_MOVES[move])
    draws = chain.advance(np.ones(200_000, bool))
    expected = scores_from_the_prior(choices.max(), move in ("parameter_draws", "stretches"))
    found = facts(draws.score, draws.spread, draws.effect[:, 0]).mean(axis=0)
    np.testing.assert_allclose(found[:5], expected[:5], atol=0.025)
    np.testing.assert_allclose(found[5:], expected[5:], atol=0.04)


def test_shifts_keep_the_sought_score_where_choices_cross_two_other_blocks():
    block = (0, 1, 1, 2, 3)
    spec = ModelSpec("sought", volume="conditioned", blocks=np.array([block]))
    chain = chain_of(Counts.from_matrix(CHOICES.clip(0, 1).T), spec, SOUGHT_MOVES["block_shifts"])
    draws = chain.advance(np.ones(100_000, bool))
    found = facts(draws.score, draws.spread, draws.spread).mean(axis=0)
    np.testing.assert_allclose(found[:5], scores_from_the_prior(1, False, block)[:5], atol=0.025)


def test_changing_between_equal_draws_of_the_communities_keeps_the_sought_score():
    """Most name the few at the top of their block, which hides most of the bouts."""
    rng, block = np.random.default_rng(0), np.arange(120) % 2
    keys = rng.normal(0, 2, 120) + 3 * (block[:, None] == block) + rng.gumbel(size=(120, 120))
    np.fill_diagonal(keys, -np.inf)
    named = (-keys).argsort().argsort() < rng.integers(2, 45, (120, 1))
    spreads = []
    for blocks in ([block], [block, 1 - block]):
        spec = ModelSpec("sought", volume="conditioned", blocks=np.array(blocks))
        spreads.append(sample(Counts.from_matrix(named.T), spec, SamplerSettings()).draws.spread)
    assert spreads[1].mean() == pytest.approx(spreads[0].mean(), rel=0.015)


@pytest.mark.parametrize(
    "spec",
    [
        SPEC,
        ModelSpec("sought", volume="conditioned", blocks=np.array([BLOCK, 0 * BLOCK])),
    ],
)
def test_a_resumed_chain_gives_the_same_draws(spec):
    settings = SamplerSettings(chains=2, iterations=60, burn_in=10, thin=1)
    whole = sample(TINY, spec, settings).draws
    first = Sampling(TINY, spec, SamplerSettings(chains=2, iterations=25, burn_in=10, thin=1))
    first.run()
    second = Sampling(TINY, spec, settings)
    second.restore(dict(first.arrays()))
    second.extend_to(60)
    assert Counter(second.run().draws.log_likelihood) == Counter(whole.log_likelihood)


def test_the_levels_of_a_category_share_a_spread():
    wins, rng, size = (
        np.array([[0, 3, 2, 4], [1, 0, 2, 3], [0, 1, 0, 1], [0, 0, 1, 0]]),
        np.random.default_rng(0),
        500_000,
    )
    traits = np.column_stack([np.eye(3)[[0, 0, 1, 2]], [1, -1, 0.5, 0]])
    traits -= traits.mean(axis=0)
    effect = rng.normal(size=(size, 4)) * np.where(
        [1, 1, 1, 0], 0.5 * rng.lognormal(size=(size, 1)), 2.5
    )
    score = effect @ traits.T + 2 * rng.lognormal(size=(size, 1)) * rng.normal(size=(size, 4))
    weight = softmax(-(wins * np.logaddexp(0, score[:, None] - score[:, :, None])).sum(axis=(1, 2)))
    spec = ModelSpec("ladder", volume="conditioned", traits=traits, pools=(0, 0, 0, -1))
    draws = sample(Counts.from_matrix(wins), spec, SamplerSettings(iterations=15_000, thin=1)).draws
    for fact in (np.tanh, lambda x: np.tanh(x) ** 2):
        np.testing.assert_allclose(
            fact(draws.effect).mean(axis=0), weight @ fact(effect), atol=0.02
        )


@pytest.mark.parametrize("move", ["scans", "split_merges"])
def test_a_limit_on_the_blocks_cuts_the_posterior_off(move):
    chain = chain_of(TINY, SPEC, MOVES[move])
    chain.limit(np.array([2]))
    shares, _ = from_the_prior(None if chain.mix.scans else (*chain.partition.activity,))
    shares = shares * ((np.arange(5**5)[:, None] // 5 ** np.arange(5) % 5).max(axis=1) < 2)
    found = np.bincount(chain.advance(np.ones(80_000, bool)).block @ 5 ** np.arange(5), None, 5**5)
    assert abs(found / 80_000 - shares / shares.sum()).sum() / 2 < 0.03


@pytest.mark.slow
def test_each_closed_group_has_the_posterior_that_it_has_alone():
    totals = np.zeros((13, 13), int)
    totals[1:11:2, 1:11:2], totals[2:12:2, 2:12:2], totals[0, 11] = TOTALS, TOTALS, 3
    spec = replace(SPEC, group=np.array([0, *[1, 3] * 5, 0, 2]))
    settings = SamplerSettings(chains=1, iterations=60_000, thin=1)
    block = sample(Counts.from_matrix(totals, [(1, 9), (2, 10)]), spec, settings).draws.block
    for own in (block[:, 1:11:2], block[:, 2:12:2]):
        found = np.bincount(own @ 5 ** np.arange(5), minlength=5**5) / len(own)
        assert abs(found - from_the_prior(None)[0]).sum() / 2 < 0.03
