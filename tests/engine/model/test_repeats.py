"""The kernels of repeats, against sums taken term by term."""

import math

import numpy as np
import pytest

from tsbm_cli.engine.jit import entry
from tsbm_cli.engine.model import repeats
from tsbm_cli.engine.model.generators import Design, simulate
from tsbm_cli.engine.model.leagues import log_rising


@entry
def later_factors(weight, count):
    return repeats.log_later_factors(weight, count), repeats.expected_tables(weight, count)


@entry
def sum_of_later_factors(mean, count, scale):
    return repeats.sum_later_factors(mean, count, scale)


@entry
def tables(rng, weight, count, size):
    drawn = np.empty(size)
    for index in range(size):
        drawn[index] = repeats.draw_tables(rng, weight, count)
    return drawn


def test_later_factors_are_summed_over_edges_of_any_weight():
    weights, counts = np.meshgrid([0.0, 1e-9, 0.3, 9e3, 1e4, 1e13], [2.0, 9.0, 40.0, 5000.0])
    pairs = zip(weights.flat, counts.flat, strict=True)
    exact = math.fsum(np.log(weight + np.arange(1, count)).sum() for weight, count in pairs)
    found = sum_of_later_factors(weights.ravel() / 2, counts.ravel(), 2.0)
    assert found == pytest.approx(exact, abs=1e-7)


@pytest.mark.parametrize("weight", [0.0, 1e-200, 0.3, 7.9, 8.0, 250.0, 1e13, 1e100])
def test_later_factors_for_any_weight(weight):
    for count in (1, 2, 8, 9, 40, 5000):
        later = np.arange(1, count)
        exact = math.fsum(np.log(weight + later))
        found, expected_tables = later_factors(weight, count)
        assert found == pytest.approx(exact, abs=1e-8, rel=1e-12)
        if weight < 1e12:  # it only steers trajectories, and promises 1%
            tables = 1 + np.sum(weight / (weight + later))
            assert expected_tables == pytest.approx(tables, rel=0.01)
        log_weight = math.log(weight) if weight else -2000.0
        vectorised = log_rising(np.array([[log_weight]]), np.array([count]))[0, 0]
        assert vectorised - log_weight == pytest.approx(exact, abs=1e-7, rel=1e-9)


@pytest.mark.parametrize(("weight", "count"), [(0.2, 5), (0.7, 300), (30.0, 2000), (3.0, 10**6)])
def test_tables_have_the_mean_and_variance_of_the_restaurant(weight, count):
    chance, size = weight / (weight + np.arange(count)), 20_000
    drawn, variance = tables(np.random.default_rng(1), weight, count, size), chance @ (1 - chance)
    assert abs(drawn.mean() - chance.sum()) < 4 * math.sqrt(variance / size)
    assert drawn.var() == pytest.approx(variance, rel=0.06)


def test_a_billion_customers_take_as_many_random_numbers_as_their_tables():
    rng, again = np.random.default_rng(1), np.random.default_rng(1)
    assert 20 < tables(rng, 2.0, 10**9, 1)[0] < 70
    assert rng.random() in again.random(400)
    assert tables(rng, 0.0, 10**9, 1)[0] == 1


@pytest.mark.parametrize("generator", ["ladder", "sst"])
def test_simulated_outcomes_of_a_pair_have_the_correlation_asked_for(generator):
    design = Design(generator, 150, 1, 6.0, spread=0.0, repeats=0.4, volume="conditioned")
    _, _, won, lost = simulate(design, 1)[0].met
    pairs = (won + lost) * (won + lost - 1)
    assert 1 - 4 * np.sum(won * lost) / pairs.sum() == pytest.approx(0.4, abs=0.02)


@pytest.mark.parametrize("kappa", [0.3, 8.0], ids=["listed", "dense"])
def test_simulated_repeats_of_fresh_contests_are_negative_binomial(kappa):
    counts, truth = simulate(Design("sst", 300, 1, kappa, kappa_cv=0.0, repeats=0.6), 1)
    fresh = np.outer(truth.eta, truth.eta)[~np.eye(300, dtype=bool)] * kappa / 2
    assert len(counts.count) == pytest.approx(np.sum(1 - np.exp(-fresh)), rel=0.03)
    assert counts.n_interactions == pytest.approx(fresh.sum() * 1.5 / -math.log(0.4), rel=0.04)
