"""What the fits of a study find when the truth is plain."""

import pytest

from tsbm_cli.config.study import StudyConfig
from tsbm_cli.runs import batch
from tsbm_cli.simulation.fitting import run_task
from tsbm_cli.simulation.tasks import list_tasks


def tasks(grid, **keys):
    grid = {"n_nodes": 24, "replicates": 1} | grid
    return list_tasks(StudyConfig(grid=grid, **keys))


def assert_recovered(row):
    assert row["error"] is None
    assert row["vi"] == pytest.approx(0, abs=1e-9) and row["ari"] == 1
    assert row["n_tiers"] == row["true_n_blocks"] == row["n_blocks_lower"]
    assert row["p_true_n_blocks"] == row["n_blocks_posterior"][row["true_n_blocks"] - 1] > 0.5
    assert row["converged"] and row["rhat"] <= 1.01 and row["ess"] >= 400


DENSE = {"n_blocks": 3, "kappa": 6, "psi": 1.3, "n_nodes": 36}
WINS_ALONE = {"generators": "sst", "n_blocks": 3, "kappa": 12, "psi": 3, "kappa_cv": 0}


@pytest.mark.parametrize(
    "task",
    [*tasks(DENSE), *tasks(WINS_ALONE, volume="conditioned", models="wst,dcsbm")],
    ids=lambda task: f"{task.name}-{task.config.volume}",
)
def test_dense_strong_scenarios_are_recovered(task):
    row = run_task(task).row
    assert_recovered(row)
    assert row["violation_rate"] < 0.4


def test_sst_recovers_steep_tiers_from_wins_alone():
    # Steps of 1.5 need a prior that allows them: at tau0 = 0.5, SST adds tiers to span them.
    keys = {"prior": {"tau0": 2}, "sampler": {"max_iterations": 200_000}}
    (task,) = tasks(WINS_ALONE, volume="conditioned", models="sst", **keys)
    assert_recovered(run_task(task).row)


def test_the_dcsbm_recovers_its_own_design_and_the_cycle():
    for task in tasks({"generators": "dcsbm,cyclic", "n_blocks": 3}, models="dcsbm"):
        assert_recovered(run_task(task).row)


def test_a_worker_with_another_version_fits_nothing():
    assert "Install 0.0.1" in batch._guarded(run_task, "0.0.1", tasks(DENSE)[0]).cause
