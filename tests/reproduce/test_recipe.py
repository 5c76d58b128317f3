from collections import Counter
from contextlib import nullcontext

import numpy as np
import pytest

from tests.helpers import ROOT, folder_contents
from tsbm_cli.config.loading import load_config
from tsbm_cli.config.models import SamplerConfig
from tsbm_cli.config.study import GridConfig, PaperConfig, StudyConfig
from tsbm_cli.engine.counts import Counts
from tsbm_cli.errors import InputError
from tsbm_cli.reading.network import Network
from tsbm_cli.reproduce.fits import Fits
from tsbm_cli.reproduce.recipe import SCENARIOS, Recipe
from tsbm_cli.simulation.changes import describe_changes
from tsbm_cli.simulation.running import run_study
from tsbm_cli.simulation.tasks import list_cases

FULL = load_config(PaperConfig, ROOT / "configs" / "paper.yaml")


def test_the_main_study_is_the_default_grid_and_holds_both_scenarios():
    recipe = Recipe(FULL)
    assert describe_changes(recipe.main_study(), StudyConfig()) == []
    for name in SCENARIOS:
        cases = set(list_cases(recipe.scenario_study(name)))
        assert len(cases) == 10 and cases < set(list_cases(recipe.main_study()))


def test_a_fixed_length_for_the_grid_leaves_the_datasets_alone():
    recipe = Recipe(FULL.model_copy(update={"grid_iterations": 900}))
    grids = (recipe.main_study(), recipe.simulated_study(), recipe.scenario_study("sparse, weak"))
    assert {study.sampler.iterations for study in grids} == {900}
    assert recipe.dataset_run("sheep").sampler.iterations == "auto"
    assert recipe.sanity_study().sampler.iterations == FULL.check_iterations


def test_the_scripts_prior_and_the_papers_length_reach_each_run():
    recipe = Recipe(FULL, paper_method=True, scripts_prior=True)
    sheep, school = recipe.dataset_run("sheep"), recipe.dataset_run("high_school")
    assert (sheep.prior.sigma0, sheep.prior.tau0, school.prior.tau0) == (0.5547, 1.3769, 0.459)
    for sampler in (sheep.sampler, recipe.sanity_study().sampler):
        assert (sampler.method, sampler.iterations, sampler.burn_in) == ("paper", 10_000, 2_000)


def test_the_scripts_tau0_follows_the_true_number_of_blocks():
    recipe = Recipe(FULL, scripts_prior=True)

    def tau0(study):
        return {part.output_path.name: part.prior.tau0 for part in recipe.split_by_prior(study)}

    assert tau0(recipe.main_study()) == {"main_k3": 0.688, "main_k5": 0.344, "main_k8": 0.2}
    assert tau0(recipe.scenario_study("sparse, weak")) == {"sparse_weak": 0.2}
    assert tau0(recipe.misspecified_study()) == {"misspecified": 0.344}
    assert recipe.sensitivity_run("simulated", "default").prior.tau0 == 0.344
    assert recipe.sensitivity_run("sheep", "default").prior.tau0 == 1.3769
    # The DC-SBM has no tau0, and the stated prior has only one.
    assert recipe.split_by_prior(recipe.sanity_study()) == [recipe.sanity_study()]
    assert Recipe(FULL).split_by_prior(Recipe(FULL).main_study()) == [Recipe(FULL).main_study()]


@pytest.mark.parametrize("grid", [FULL.grid, GridConfig(generators="sst, cyclic, prior_wst")])
def test_a_split_study_has_each_network_once(grid):
    recipe = Recipe(FULL.model_copy(update={"grid": grid}), scripts_prior=True)
    parts = recipe.split_by_prior(recipe.main_study())
    cases = [case for part in parts for case in list_cases(part)]
    assert Counter(cases) == Counter(list_cases(recipe.main_study()))
    assert len({part.output_path for part in parts}) == len(parts) > 1


@pytest.mark.slow
def test_fits_stored_with_one_tau0_for_every_k_are_neither_used_nor_lost(tmp_path):
    keys = {
        "grid": GridConfig(generators="sst", n_nodes=10, n_blocks=(3, 8), kappa=0.75, psi=0.2),
        "sampler": SamplerConfig(chains=1, iterations=20),
        "output": str(tmp_path),
    }
    recipe = Recipe(FULL.model_copy(update=keys), scripts_prior=True)
    main, sparse = recipe.main_study(), recipe.scenario_study("sparse, weak")
    stored = run_study(main)
    run_study(sparse)
    assert stored.config.prior.tau0 == 1.3769
    before = [folder_contents(study.output_path) for study in (main, sparse)]

    fits = Fits(recipe, 1, False, *[lambda title: nullcontext(lambda done, total: None)] * 2)
    with pytest.raises(InputError, match=r"prior\.tau0 was 1\.3769 and is now 0\.2\n"):
        fits.scenario_rows()
    old, new = (
        {row["looic"] for row in rows if row["model"] == "sst"}
        for rows in (stored.rows, fits.main_rows())
    )
    assert len(old) == len(new) == 10 and old.isdisjoint(new)
    assert [folder_contents(study.output_path) for study in (main, sparse)] == before


@pytest.mark.parametrize(
    ("setting", "expected"), [("weak", (1, 0.5, 3.75, 0.75)), ("strong", (0.2, 2, 1.675, 0.335))]
)
def test_the_sensitivity_settings_scale_the_prior(setting, expected):
    prior = Recipe(FULL).sensitivity_run("sheep", setting).prior
    assert (prior.concentration, prior.b_rate, prior.sigma0, prior.tau0) == pytest.approx(expected)


def test_a_sensitivity_run_is_doubled_while_it_has_not_converged(tmp_path):
    keys = {"check_iterations": 20, "sensitivity_doublings": 2, "output": str(tmp_path)}
    config = FULL.model_copy(update=keys)
    assert Recipe(config, True).sensitivity_doublings == 0
    recipe, network = (
        Recipe(config),
        Network(tuple("abcd"), Counts.from_matrix(np.tri(4, k=-1, dtype=int))),
    )
    for _ in range(2):  # a second time adds nothing
        fits = Fits(recipe, 1, False, *[lambda title: nullcontext()] * 2)
        run = fits.run(
            recipe.sensitivity_run("tiny", "weak"), network, recipe.sensitivity_doublings
        )
        assert {run.summary(model)["iterations"] for model in run.models} == {80}
