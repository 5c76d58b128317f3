"""Cutting an order into tiers, ordering tiers, and the dominance statistics."""

import csv
import itertools

import numpy as np
import pytest

import tsbm_cli
from tests.helpers import HERDS
from tsbm_cli.answers.standings import statistics
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries import dominance
from tsbm_cli.engine.summaries.cut import MAX_PLACES, best_cut, cut_into_tiers
from tsbm_cli.engine.summaries.ranks import central_interval
from tsbm_cli.engine.summaries.tiers import supported_order


@pytest.mark.parametrize("seed", range(5))
def test_the_cut_is_the_best_of_all(seed):
    gain = np.triu(np.random.default_rng(seed).normal(size=(8, 8)), 1)

    def total(tier):
        return gain[tier[:, None] == tier].sum()

    every = (np.cumsum([0, *opens]) for opens in itertools.product((0, 1), repeat=7))
    assert total(best_cut(gain)) == pytest.approx(max(map(total, every)))


@pytest.mark.parametrize("n_nodes", [9, 3 * MAX_PLACES])
def test_blocks_that_are_certain_become_the_tiers(n_nodes):
    block = np.random.default_rng(1).permutation(np.digitize(np.arange(n_nodes), [3, 6]))
    order = block.argsort()
    assert np.array_equal(cut_into_tiers(order, np.tile(block, (5, 1))), block[order])


def test_no_tier_is_listed_above_one_that_beats_it():
    rng = np.random.default_rng(1)
    for _ in range(20):
        place = rng.permutation(7)
        margin = np.triu(rng.uniform(0.001, 0.5, (7, 7)), 1)
        chance = 0.5 + (margin - margin.T)[np.ix_(place, place)]
        assert place[supported_order(chance)].tolist() == list(range(7))


def test_the_statistics_of_a_perfect_line():
    found = statistics(Counts.from_matrix(np.triu(np.full((5, 5), 3))))
    assert [found[key] for key in ("landau_h", "steepness", "dci", "ttri")] == pytest.approx(
        [1] * 4
    )
    assert found["steepness_corrected"] == pytest.approx(0.75)
    # 120 of the 1,024 tournaments of five are transitive.
    assert [found["landau_p"], found["ttri_p"]] == pytest.approx([120 / 1024] * 2, abs=0.02)


def test_the_statistics_of_a_cycle_and_a_stranger():
    found = statistics(Counts.build(4, [0, 1, 2, 1], [1, 2, 0, 0], [3, 1, 1, 1]))
    assert (found["unknown_dyads"], found["ttri"], found["ttri_p"]) == (0.5, -3, 1)
    assert (found["landau_h"], found["dci"]) == pytest.approx((18 / 60, 4 / 6))


@pytest.mark.skipif(not HERDS.exists(), reason="the DomArchive herds are not on this machine")
@pytest.mark.slow
def test_the_statistics_match_those_published_for_real_herds():
    measures = {
        "proportion_unknown": dominance.unknown_dyads,
        "dci": dominance.directional_consistency,
        "ttri": dominance.triangle_transitivity,
        "ds_steepness": dominance.steepness,
        "modified_landaus_h": dominance.landau_h,
    }
    with (HERDS / "published.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 200
    for row in rows:
        counts = tsbm_cli.read_network(HERDS / "matrices" / f"{row['fileid']}.csv").counts
        for key, measure in measures.items():
            if row[key] not in ("", "NA"):
                assert measure(counts) == pytest.approx(float(row[key]), abs=0.005), row["fileid"]


def test_the_triangle_test_lets_the_number_of_decided_dyads_vary():
    # Of four nodes, five dyads are decided and make two transitive triangles.
    counts = Counts.build(4, [0, 0, 1, 0, 1], [1, 2, 2, 3, 3], [1] * 5)
    a, b = np.triu_indices(4, 1)
    with_triangle = transitive = 0.0
    for lead in map(np.array, itertools.product((-1, 0, 1), repeat=6)):
        graph = Counts.build(4, np.where(lead > 0, a, b), np.where(lead > 0, b, a), abs(lead))
        if not np.isnan(ttri := dominance.triangle_transitivity(graph)):
            chance = np.where(lead == 0, 1 / 6, 5 / 12).prod()
            with_triangle, transitive = with_triangle + chance, transitive + chance * (ttri == 1)
    found = np.mean([dominance.triangle_p(counts, np.random.default_rng(n)) for n in range(8)])
    # With exactly five decided dyads it would be 9 / 16.
    assert found == pytest.approx(transitive / with_triangle, abs=0.01)
    assert abs(found - 9 / 16) > 0.02


@pytest.mark.parametrize("n_draws", [1, 39, 40, 41, 200, 3200])
def test_central_intervals_are_numpys_quantiles(n_draws):
    draws, ends = np.random.default_rng(0).normal(size=(n_draws, 170)), [0.025, 0.975]
    np.testing.assert_allclose(central_interval(draws), np.quantile(draws, ends, axis=0))
    ranks = draws.argsort(axis=1)
    expected = np.quantile(ranks, ends, axis=0, method="inverted_cdf")
    np.testing.assert_array_equal(central_interval(ranks, whole=True), expected)
