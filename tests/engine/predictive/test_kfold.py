import numpy as np
import pytest
from scipy import stats

from tests.helpers import case_id, case_problem, oracle_cases, slow_unless
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec, Prior
from tsbm_cli.engine.predictive.dyads import choose_dyads
from tsbm_cli.engine.predictive.kfold import assign_folds, k_fold
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings

BRIEF = SamplerSettings(chains=1, iterations=200)


def scores(counts, spec, n_folds, settings=BRIEF, jobs=1):
    return k_fold(counts, spec, settings, choose_dyads(counts, spec.has_volume), n_folds, jobs)


@pytest.mark.parametrize(
    "case",
    slow_unless(
        lambda x: x["model"] == "dcsbm",
        [case for case in oracle_cases() if "leave_one_out" in case],
    ),
    ids=case_id,
)
def test_one_dyad_a_fold_is_exact_leave_one_out_at_the_default_settings(case):
    scored = scores(*case_problem(case), n_folds=6, settings=SamplerSettings(), jobs=2)
    assert scored.elpd == pytest.approx(case["leave_one_out"], abs=0.05)
    assert scored.unconverged_refits == 0


def test_folds_are_even_and_follow_the_seed():
    assert sorted(np.bincount(assign_folds(23, 5, seed=1))) == [4, 4, 5, 5, 5]
    assert (assign_folds(23, 5, seed=1) == assign_folds(23, 5, seed=1)).all()
    assert (assign_folds(23, 5, seed=1) != assign_folds(23, 5, seed=2)).any()


@pytest.mark.parametrize("volume", ["poisson", "conditioned"])
@pytest.mark.parametrize("model", ["sst", "wst", "dcsbm"])
def test_a_held_out_count_does_not_reach_its_own_refit(model, volume):
    matrix = 1 + np.random.default_rng(0).poisson(np.triu(np.full((7, 7), 3)))
    upset = matrix.copy()
    upset[1, 0] = 500
    spec = ModelSpec(model, volume=volume)
    settings = SamplerSettings(chains=4, iterations=30)
    before, after = (scores(Counts.from_matrix(m), spec, 3, settings) for m in (matrix, upset))
    # Dyad 0 is the pair (0, 1).
    same_fold = before.fold[1:] == before.fold[0]
    assert list(before.elpd[1:] == after.elpd[1:]) == list(same_fold)


def test_refits_that_start_from_the_full_fit_forget_the_held_out_dyads():
    (case,) = [x for x in oracle_cases() if "leave_one_out" in x and x["model"] == "sst"]
    (counts, spec), settings = case_problem(case), SamplerSettings(iterations=10_000)
    full_fit, dyads = sample(counts, spec, SamplerSettings()).draws, choose_dyads(counts, True)
    scored = k_fold(counts, spec, settings, dyads, 6, full_fit=full_fit)
    assert abs(scored.elpd.sum() - sum(case["leave_one_out"])) < 4 * scored.monte_carlo_se < 0.5


def test_a_refit_may_be_left_with_no_interaction():
    counts = Counts.from_matrix([[0, 3, 0], [0, 0, 0], [0, 0, 0]])
    for model in ("sst", "wst", "dcsbm"):
        assert np.isfinite(scores(counts, ModelSpec(model), 3).elpd).all()


def test_a_subsample_of_a_sparse_network_estimates_the_whole_score():
    """Each fold hides half of the interactions but few dyads, which halves the refit's rates."""
    n_nodes, rate = 150, 0.03
    matrix = np.random.default_rng(1).poisson(rate, (n_nodes, n_nodes))
    counts = Counts.from_matrix(matrix)
    spec = ModelSpec("dcsbm", Prior(a_eta=1000, b_eta=1000, concentration=0.001))
    dyads = choose_dyads(counts, True, at_most=1500)
    estimate = dyads.total(k_fold(counts, spec, BRIEF, dyads, n_folds=2).elpd)
    truth = stats.poisson.logpmf(matrix[~np.eye(n_nodes, dtype=bool)], rate).sum()
    # Rates left halved would cost (log 2 - 1/2) an interaction, about 130 in all.
    assert estimate.value == pytest.approx(truth, abs=20)
