from contextlib import nullcontext

import numpy as np
import pytest

from tests.helpers import ROOT
from tsbm_cli.config.loading import load_config
from tsbm_cli.config.study import PaperConfig, StudyConfig
from tsbm_cli.engine.counts import Counts
from tsbm_cli.networks.network import Network
from tsbm_cli.reproduce.fits import Fits
from tsbm_cli.reproduce.plan import SCENARIOS, Plan
from tsbm_cli.simulation.changes import describe_changes
from tsbm_cli.simulation.tasks import list_cases

FULL = load_config(PaperConfig, ROOT / "configs" / "paper.yaml")


def test_the_main_study_is_the_default_grid_and_holds_both_scenarios():
    plan = Plan(FULL)
    assert describe_changes(plan.main_study(), StudyConfig()) == []
    for name in SCENARIOS:
        cases = set(list_cases(plan.scenario_study(name)))
        assert len(cases) == 10 and cases < set(list_cases(plan.main_study()))


def test_a_fixed_length_for_the_grid_leaves_the_datasets_alone():
    plan = Plan(FULL.model_copy(update={"grid_iterations": 900}))
    grids = (plan.main_study(), plan.simulated_study(), plan.scenario_study("sparse, weak"))
    assert {study.sampler.iterations for study in grids} == {900}
    assert plan.dataset_run("sheep").sampler.iterations == "auto"
    assert plan.sanity_study().sampler.iterations == FULL.check_iterations


def test_the_scripts_prior_and_the_papers_length_reach_each_run():
    plan = Plan(FULL, paper_method=True, scripts_prior=True)
    sheep, school = plan.dataset_run("sheep"), plan.dataset_run("high_school")
    assert (sheep.prior.sigma0, sheep.prior.tau0, school.prior.tau0) == (0.5547, 1.3769, 0.459)
    for sampler in (sheep.sampler, plan.sanity_study().sampler):
        assert (sampler.method, sampler.iterations, sampler.burn_in) == ("paper", 10_000, 2_000)


@pytest.mark.parametrize(
    ("setting", "expected"), [("weak", (1, 0.5, 3.75, 0.75)), ("strong", (0.2, 2, 1.675, 0.335))]
)
def test_the_sensitivity_settings_scale_the_prior(setting, expected):
    prior = Plan(FULL).sensitivity_run("sheep", setting).prior
    assert (prior.concentration, prior.b_rate, prior.sigma0, prior.tau0) == pytest.approx(expected)


def test_a_sensitivity_run_is_doubled_while_it_has_not_converged(tmp_path):
    keys = {"check_iterations": 20, "sensitivity_doublings": 2, "output": str(tmp_path)}
    config = FULL.model_copy(update=keys)
    assert Plan(config, True).sensitivity_doublings == 0
    plan, network = (
        Plan(config),
        Network(tuple("abcd"), Counts.from_matrix(np.tri(4, k=-1, dtype=int))),
    )
    for _ in range(2):  # a second time adds nothing
        fits = Fits(plan, 1, False, *[lambda title: nullcontext()] * 2)
        run = fits.run(plan.sensitivity_run("tiny", "weak"), network, plan.sensitivity_doublings)
        assert {run.summary(model)["iterations"] for model in run.models} == {80}
