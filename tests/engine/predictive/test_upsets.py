from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.engine.predictive import exact
from tests.helpers import ROOT, case_id, case_problem, oracle_cases
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import AUTO, ModelSpec, Prior, Terms
from tsbm_cli.engine.predictive import bridge, doubtful, kfold, upsets
from tsbm_cli.engine.predictive.dyads import choose_dyads
from tsbm_cli.engine.predictive.psis import leave_one_out
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings

SETTINGS = SamplerSettings(iterations=1_500)
MODELS = {
    **{
        f"{name}-{volume}": ModelSpec(name, volume=volume)
        for name in ("sst", "wst", "dcsbm")
        for volume in ("poisson", "conditioned")
    },
    "ladder": ModelSpec("ladder", volume="conditioned"),
    "free": ModelSpec("sst", Prior(tau0=AUTO), "conditioned", spacing="free"),
}
REPEATS = {"poisson": 0.9, "conditioned": 0.1}
SIZES = (5, 20, 60, 200)


def herd(upset):
    """The last of four in a line beats the first."""
    return [[0, 5, 7, 0], [1, 0, 4, 6], [0, 1, 0, 5], [upset, 0, 1, 0]]


def model(name, repeats):
    return replace(MODELS[name], repeats=repeats * REPEATS[MODELS[name].volume])


def by_psis(data, spec, settings, draws):
    contests = Contests.of(data)
    marked = upsets.with_upsets(leave_one_out(contests, draws), contests.counts, draws)
    return doubtful.refit_doubtful(marked, contests, spec, settings, draws)


def both_ways(data, spec, n_folds=6, settings=SETTINGS):
    draws, dyads = sample(data, spec, settings).draws, choose_dyads(data, spec.has_volume)
    refitted = kfold.k_fold(data, spec, settings, dyads, n_folds, full_fit=draws)
    return refitted, by_psis(data, spec, settings, draws)


@pytest.mark.parametrize("case", [x for x in oracle_cases() if "leave_one_out" in x], ids=case_id)
def test_the_enumeration_agrees_with_the_stored_one(case):
    _, spec = case_problem(case)
    found = exact.leave_one_out(case["counts"], spec)
    assert found == pytest.approx(case["leave_one_out"], abs=0.02)


@pytest.mark.parametrize(
    ("name", "repeats", "upset"),
    [
        pytest.param(name, repeats, upset, marks=[] if quick else [pytest.mark.slow])
        for number, name in enumerate(MODELS)
        for repeats in (False, True)
        for upset in SIZES
        for quick in [repeats == (number % 3 == 2) and upset == SIZES[-1 - number % 4] < 200]
    ],
)
def test_every_score_is_near_the_exact_one(name, repeats, upset):
    spec = model(name, repeats)
    expected = exact.leave_one_out(herd(upset), spec)
    for scored in both_ways(Counts.from_matrix(herd(upset)), spec):
        assert scored.elpd == pytest.approx(expected, abs=0.5)
        assert scored.n_unreliable == 0


@pytest.mark.slow
def test_an_upset_is_bridged_row_by_row_where_there_are_terms():
    """No one is at home, so the advantage changes nothing."""
    spec = replace(MODELS["ladder"], terms=Terms(advantage=True))
    expected = exact.leave_one_out(herd(60), MODELS["ladder"])[2]
    for scored in both_ways(Counts.from_matrix(herd(60)), spec):
        assert scored.n_bridged and scored.elpd[2] == pytest.approx(expected, abs=0.5)


@cache
def one_upset():
    path = ROOT / "tests" / "reading" / "files" / "one_upset.csv"
    counts = Counts.from_matrix(np.genfromtxt(path, delimiter=",")[1:, 1:])
    dyads = choose_dyads(counts, False)
    (index,) = np.flatnonzero((dyads.dyads.a == 5) & (dyads.dyads.b == 18))
    return counts, dyads, index, sample(counts, MODELS["dcsbm-conditioned"], SETTINGS).draws


def test_an_upset_among_many_nodes_is_found_whatever_its_k():
    counts, dyads, index, draws = one_upset()
    found = upsets.find_upsets(counts, draws, dyads.dyads)
    assert found[index] and found.mean() < 0.02
    scored = by_psis(counts, MODELS["dcsbm-conditioned"], SETTINGS, draws)
    assert scored.elpd[index] == pytest.approx(-18.7, abs=0.5)
    assert not scored.unreliable[index]


@pytest.mark.slow
def test_a_score_that_cannot_be_bridged_is_marked(monkeypatch):
    (counts, dyads, index, draws), spec = one_upset(), MODELS["dcsbm-conditioned"]
    monkeypatch.setattr(bridge, "_LEAST_OVERLAP", np.inf)
    monkeypatch.setattr(doubtful, "MOST_FITS", 1)
    monkeypatch.setattr(kfold, "build", lambda *arguments: None)
    refitted = kfold.k_fold(counts, spec, SETTINGS, dyads, 3, full_fit=draws)
    assert refitted.unreliable[index] and refitted.n_bridged == 0
    assert by_psis(counts, spec, SETTINGS, draws).unreliable[index]
