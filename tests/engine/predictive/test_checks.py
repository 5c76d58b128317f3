import itertools

import numpy as np
import pytest

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.generators import Design, simulate
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.predictive import checks
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings

SETTINGS = SamplerSettings(chains=1, iterations=400)


def checked(counts, model="sst", volume="poisson", settings=SETTINGS):
    draws = sample(counts, ModelSpec(model, volume=volume), settings).draws
    return checks.predictive_checks(counts, draws).by_name


def test_the_statistics_on_a_network_worked_by_hand():
    # 0 > 1 > 2 > 0 is a cycle, 0 > 1 > 3 with 0 > 3 is not, and 2 and 3 are level.
    matrix = np.zeros((5, 5), dtype=int)
    matrix[:4, :4] = [[0, 3, 0, 1], [1, 0, 2, 1], [1, 0, 0, 1], [0, 0, 1, 0]]
    counts = Counts.from_matrix(matrix, unobserved=[(0, 4)])
    assert checks.never_met(counts) == pytest.approx(3 / 9)
    assert checks.spread_of_totals(counts) == pytest.approx(np.std([4, 1, 1, 2, 1, 2, 0, 0, 0]))
    assert checks.two_way(counts) == pytest.approx(2 / 6)
    assert checks.transitivity(counts) == pytest.approx(1 / 2)


@pytest.mark.parametrize("n_nodes", [15, checks.DENSE_NODES + 1])
def test_transitivity_agrees_with_listing_the_triangles(n_nodes):
    matrix = np.random.default_rng(1).poisson(1.0, (15, 15))
    beats = matrix > matrix.T
    wins = [sorted(beats[np.ix_(t, t)].sum(axis=1)) for t in itertools.combinations(range(15), 3)]
    transitive, cyclic = wins.count([0, 1, 2]), wins.count([1, 1, 1])
    counts = Counts.from_matrix(np.pad(matrix, (0, n_nodes - 15)))
    assert checks.transitivity(counts) == pytest.approx(transitive / (transitive + cyclic))


@pytest.mark.parametrize(("model", "volume"), [("sst", "poisson"), ("wst", "conditioned")])
def test_data_from_the_model_pass(model, volume):
    flags = [
        check.flagged
        for seed in range(5)
        for check in checked(simulate(Design(model, 40), seed)[0], model, volume).values()
    ]
    assert len(flags) == (20 if volume == "poisson" else 10)
    assert sum(flags) <= 1  # a 95% interval may miss by chance


@pytest.mark.slow
def test_overdispersed_totals_are_flagged(monkeypatch):
    """Many small blocks absorb most of it. The tail of the spread is near the 2.5% that is flagged,
    and so takes many replicates to measure."""
    monkeypatch.setattr(checks, "REPLICATES", 10_000)
    _, truth = simulate(Design("sst", 40), seed=1)
    rng = np.random.default_rng(1)
    affinity = np.triu(rng.gamma(0.7, 1 / 0.7, (40, 40)), 1)
    rate = truth.rate[np.ix_(truth.block, truth.block)] * (affinity + affinity.T)
    found = checked(
        Counts.from_matrix(rng.poisson(rate)),
        settings=SamplerSettings(chains=2, iterations=6_000, thin=1),
    )
    for name in ("never_met", "spread_of_totals"):
        assert found[name].flagged
        assert found[name].observed > found[name].interval[1]


@pytest.mark.parametrize("volume", ["poisson", "conditioned"])
def test_cyclic_data_are_flagged_under_an_order_but_not_without_one(volume):
    counts, _ = simulate(Design("cyclic", 45, n_blocks=3, kappa=4.0, psi=2.5), seed=1)
    ordered = checked(counts, "wst", volume)["transitivity"]
    assert ordered.flagged
    assert ordered.observed < ordered.interval[0]
    assert not checked(counts, "dcsbm", volume)["transitivity"].flagged


def test_unobserved_dyads_stay_hidden_in_the_replicates():
    counts, _ = simulate(Design("sst", 30), seed=1)
    hidden = [(a, b) for a, b in itertools.combinations(range(30), 2) if (a + b) % 2]
    assert not any(check.flagged for check in checked(counts.hiding(hidden)).values())


def test_a_check_with_nothing_to_measure_is_not_a_failure():
    found = checked(Counts.from_matrix([[0, 2], [1, 0]]))["transitivity"]
    assert not found.applies
    assert not found.flagged
