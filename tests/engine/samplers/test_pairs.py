"""The sampler of the sought score with pair terms, against importance sampling from the prior."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import logser, nbinom

from tests.engine.samplers.test_communities import chain_of
from tests.helpers import slow_unless
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.likeness import Likeness, cells_of, usable
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.pairs.sweep import Mix

# The row chose the column. Node 3 did not answer, and the last three are a class of their own.
CHOICES = np.zeros((7, 7), int)
CHOICES[[0, 0, 1, 1, 2, 4, 5, 6], [1, 2, 0, 3, 1, 5, 4, 4]] = [4, 1, 2, 1, 1, 1, 1, 2]
GROUP = np.array([0, 0, 0, 0, 1, 1, 1])
SEX, AGE = np.array([0.0, 0, 1, np.nan, 1, 1, 0]), np.array([0.2, 0.2, 0.5, 0.9, 0.1, 0.3, 0.3])
TRAIT = np.array([[0.5], [0.5], [-1], [0], [0.3], [0.3], [-0.6]])
SPEC = ModelSpec(
    "sought",
    volume="conditioned",
    traits=TRAIT,
    pair_terms=True,
    likenesses=(Likeness("sex", SEX), Likeness("age", AGE, 1.0)),
    group=GROUP,
)
MOVES = {
    "scans": Mix(scans=1),
    "returns": Mix(scans=1, returns=1),
    "coefficient_steps": Mix(scans=1, coefficient_steps=2),
    "parameter_draws": Mix(scans=1, parameter_draws=1),
    "stretches": Mix(scans=1, stretches=3),
    "group_shifts": Mix(scans=1, group_shifts=1),
}
ALL = Mix(1, 1, 1, 1, 2, 1)


def facts(score, spread, effect, homophily, chance):
    means = np.column_stack([score[:, own == GROUP].mean(axis=1) for own in (0, 1)])
    squashed = np.tanh(np.column_stack([score - means[:, GROUP], effect / 2, homophily / 2]))
    return np.column_stack([squashed, squashed**2, np.log(spread) / 2, chance, chance > 0])


def log_likelihood(choices, score, homophily, chance, rate, q):
    same = np.where(np.isnan(SEX), np.where(SEX[:, None] == 0, 2 / 3, 1 / 3), SEX[:, None] == SEX)
    likeness = np.array(
        [same, -abs(AGE[:, None] - AGE), *(same * ((x == SEX)[:, None] - 0.5) for x in (0, 1))]
    )
    none, made, size = {}, {}, {}
    for i in range(7):
        others = np.flatnonzero((GROUP[i] == GROUP) & (np.arange(7) != i))
        shares = softmax(score[:, others] + homophily @ likeness[:, i, others], axis=1)
        for j, mean in zip(others, rate[:, i] * shares.T * choices[i].any(), strict=True):
            none[i, j], made[i, j], size[i, j] = np.exp(-mean), -np.expm1(-mean), 1
            if choices.max() > 1 and choices[i, j]:
                made[i, j] = nbinom.pmf(choices[i, j], mean.clip(1e-200) / -np.log1p(-q), 1 - q)
                size[i, j] = logser.pmf(choices[i, j], q)
    total = 0
    for i, j in (x for x in combinations(range(7), 2) if GROUP[x[0]] == GROUP[x[1]]):
        i, j = (i, j) if choices[i, j] else (j, i)
        if choices[j, i]:
            returns = made[i, j] * none[j, i] * size[j, i] + made[j, i] * none[i, j] * size[i, j]
            own = made[i, j] * made[j, i] + chance * returns
        elif choices[i, j]:
            own = made[i, j] * none[j, i] * (1 - chance * choices[j].any())
        else:
            own = none[i, j] * none[j, i]
        total += np.log(own + 1e-300)
    return total


@cache
def from_the_prior(most, mix, held, size=600_000):
    """``held`` has the homophily at the start. What no move changes stays as it started."""
    rng, one = np.random.default_rng(0), np.ones(size)
    learns = mix.parameter_draws or mix.stretches
    spread = 2 * rng.lognormal(size=size) if learns else one
    effect = rng.normal(0, 2.5, size) * bool(mix.parameter_draws or mix.coefficient_steps)
    homophily = (
        rng.normal(0, [2.5, 2.5, 0.2, 0.2], (size, 4))
        if mix.coefficient_steps
        else np.outer(one, held)
    )
    chance = rng.random(size) * rng.integers(2, size=size) if mix.returns else 0.2 * one
    score = effect[:, None] * TRAIT.T + spread[:, None] * rng.normal(size=(size, 7))
    # The rates come from near their posterior, which the weights allow for.
    shape = 1 + np.count_nonzero(CHOICES, axis=1)
    rate = rng.gamma(shape, 0.8, (size, 7))
    total = (rate / 0.8 - rate * 6 / 8 - (shape - 1) * np.log(rate))[:, CHOICES.any(axis=1)].sum(1)
    total += log_likelihood(CHOICES.clip(0, most), score, homophily, chance, rate, rng.random(size))
    return softmax(total) @ facts(score, spread, effect, homophily[:, :2], chance)


def test_every_move_is_tested():
    assert {*MOVES} == {*Mix._fields}


CASES = [(1, move) for move in MOVES] + [(1, "all"), (9, "returns"), (9, "all")]


@pytest.mark.parametrize(("most", "move"), slow_unless(lambda case: case == (1, "all"), CASES))
def test_each_move_keeps_the_posterior(most, move):
    chain = chain_of(Counts.from_matrix(CHOICES.clip(0, most).T), SPEC, MOVES.get(move, ALL))
    expected = from_the_prior(most, chain.mix, (*chain.choosing.homophily,))
    draws = chain.advance(np.ones(150_000, bool))
    found = facts(draws.score, draws.spread, draws.effect, draws.homophily, draws.p_return)
    np.testing.assert_allclose(found.mean(axis=0), expected, atol=0.025)


def test_a_chain_does_not_depend_on_its_batches():
    counts = Counts.from_matrix(CHOICES.T)
    whole, first, second = (chain_of(counts, SPEC, ALL) for _ in range(3))
    first.advance(np.ones(7, bool))
    second.restore(first.snapshot())
    second.rng = first.rng
    expected = whole.advance(np.ones(20, bool)).score[7:]
    np.testing.assert_array_equal(second.advance(np.ones(13, bool)).score, expected)


def test_traits_are_rounded_or_left_out_only_where_the_cells_are_too_many():
    rng, one = np.random.default_rng(0), np.zeros(5_000, int)
    age, sex = (
        Likeness("age", rng.random(5_000), 1.0),
        Likeness("sex", rng.integers(2, size=5_000) * 1.0),
    )
    street = Likeness("street", rng.integers(3_000, size=5_000) * 1.0)
    assert usable(np.arange(5_000) // 25, [age, sex], one == 0)[0] is age
    rounded, kept = usable(one, [age, street, sex], one == 0)
    assert kept is sex and np.corrcoef(rounded.values, age.values)[0, 1] > 0.95
    assert len(cells_of(one, [rounded, kept])[0]) < 500
    assert not usable(sex.values.astype(int), [sex], one == 0)
    assert not usable(one, [sex], sex.values == 0)
