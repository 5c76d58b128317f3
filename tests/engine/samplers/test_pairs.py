"""The sampler of the sought score with pair terms, against importance sampling from the prior."""

from functools import cache
from itertools import permutations, product
from math import factorial

import numpy as np
import pytest
from scipy.special import softmax
from scipy.stats import logser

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


def shares(score, homophily, i):
    same = np.where(np.isnan(SEX), np.where(SEX[i] == 0, 2 / 3, 1 / 3), SEX[i] == SEX)
    likeness = [same, -abs(AGE[i] - AGE), *(same * ((SEX[i] == x) - 0.5) for x in (0, 1))]
    is_open = (GROUP[i] == GROUP) & (np.arange(7) != i)
    return softmax(np.where(is_open, score + homophily @ likeness, -np.inf), axis=1).clip(1e-100)


def of_own_choices(times, share, q, brake):
    """Given how many nodes, or how many bouts, one chose of its own accord."""
    chosen = np.flatnonzero(times)
    if brake:
        orders = permutations(chosen)
        left = (
            [np.delete(share, x[:at], 1).sum(1) + brake for at in range(len(x))] for x in orders
        )
        return share[:, chosen].prod(axis=1) * sum(1 / np.prod(x, axis=0) for x in left if x)
    size = logser.pmf(np.arange(5)[:, None], q)
    ways = [np.eye(5)[0][:, None] + 0 * q]  # that so many bouts have each total
    for _ in range(4):
        ways.append(
            np.array([sum(ways[-1][n - k] * size[k] for k in range(n + 1)) for n in range(5)])
        )
    return sum(
        factorial(sum(bouts))
        * np.prod(
            [
                share[:, j] ** n * ways[n][times[j]] / factorial(n)
                for j, n in zip(chosen, bouts, strict=True)
            ],
            axis=0,
        )
        for bouts in product(*(range(1, times[j] + 1) for j in chosen))
    )


def likelihood(choices, score, homophily, chance, q):
    once, total = choices.max() == 1, 0

    @cache
    def of_chooser(i, times):
        return of_own_choices(times, shares(score, homophily, i), q, once * 0.05 / choices[i].sum())

    for returns in product([None, (0, 1), (1, 0)], [None, (4, 5), (5, 4)]):
        own, term = choices.copy(), (1 - chance) ** 3
        for edge in filter(None, returns):
            own[edge], term = 0, term * chance * (1 if once else logser.pmf(choices[edge], q))
        for i in np.flatnonzero(choices.any(axis=1)):
            term = term * of_chooser(i, (*own[i],))
        total += term
    return total


@cache
def from_the_prior(most, mix, held, size):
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
    weight = likelihood(CHOICES.clip(0, most), score, homophily, chance, rng.random(size))
    return weight @ facts(score, spread, effect, homophily[:, :2], chance) / weight.sum()


def test_every_move_is_tested():
    assert {*MOVES} == {*Mix._fields}


CASES = [(1, move) for move in MOVES] + [(1, "all"), (9, "returns"), (9, "all")]


@pytest.mark.parametrize(("most", "move"), slow_unless(lambda case: case == (1, "all"), CASES))
def test_each_move_keeps_the_posterior(most, move):
    chain = chain_of(Counts.from_matrix(CHOICES.clip(0, most).T), SPEC, MOVES.get(move, ALL))
    size = 400_000 if most == 1 else 1_200_000  # Counts say more, so their weights vary more.
    expected = from_the_prior(most, chain.mix, (*chain.choosing.homophily,), size)
    draws = chain.advance(np.ones(300_000, bool))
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
