"""``tsbm simulate --grid`` on local workers: stopped, changed and broken."""

import os
import shutil
import signal

import pytest

from tests.helpers import tsbm_json
from tsbm_cli.runs.outputs import Report


def test_a_study_shows_progress_and_ends_with_its_tables(reference):
    rows = reference.results()
    assert len(rows) == reference.n_fits
    assert len({row["looic"] for row in rows}) == reference.n_fits
    assert "30 of 60" in reference.output.stderr and "left" in reference.output.stderr
    assert "DC-SBM" in reference.output.stdout and "ARI" in reference.output.stdout
    assert max(map(len, reference.output.stdout.splitlines()[:-1])) <= 80  # but for the path


def test_differences_are_from_the_best_model_of_the_same_network(reference):
    rows = reference.results()
    for start in range(0, len(rows), 3):
        network = rows[start : start + 3]
        assert len({row["n_interactions"] for row in network}) == 1
        best = min(row["looic"] for row in network)
        for row in network:
            assert row["looic_diff"] == pytest.approx(row["looic"] - best)
            assert (row["looic_diff_se"] == 0) == (row["looic"] == best)
            assert row["looic_diff_se"] < row["looic_se"]


def test_results_depend_on_neither_jobs_nor_order_nor_the_rest_of_the_grid(study, reference):
    reordered = ["--generator", "sst,wst", "--kappa", "5,2", "--set", "models=dcsbm,wst,sst"]
    study.run("--jobs", 2, *reordered, "--set", "grid.replicates=2")
    assert study.results() == [row for row in reference.results() if row["replicate"] <= 2]


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.slow
def test_a_study_resumes_after_signals_and_retries_a_failed_fit(study, reference):
    for send, number, status in [
        (os.killpg, signal.SIGINT, 130),  # as Ctrl-C does
        (os.kill, signal.SIGTERM, 130),
        (os.kill, signal.SIGKILL, -signal.SIGKILL),
    ]:
        with study.midway("--jobs", 1) as process:
            workers = process.children()
            send(process.pid, number)
            # This returns only when the workers have gone too, as they share the stream.
            stderr = process.communicate(timeout=60)[1]
        assert workers and process.returncode == status and "Traceback" not in stderr
        if status == 130:
            assert "to resume" in stderr
            assert len(study.saved()) - 1 <= len(study.results()) < study.n_fits

    before = study.saved()
    with study.midway("--jobs", 1) as process:
        (worker,) = process.children()
        worker.kill()
        stderr = process.communicate(timeout=300)[1]
    assert process.returncode == 1 and "1 of 60 fits failed" in stderr
    (failure,) = [row for row in study.results() if row["error"]]
    assert "status -9" in failure["error"] and failure["vi"] is None
    assert len(study.results()) == study.n_fits

    assert "59 of 60 fits are saved" in study.run().stderr
    assert study.results() == reference.results()
    assert before.items() <= study.saved().items()


def test_a_fit_that_raises_is_recorded_and_the_others_go_on(study):
    # Rates this high give more interactions than can be counted, but only in the prior's draws.
    prior = "prior={a_eta: 1000, b_eta: 0.001, a_rate: 1000, b_rate: 0.001}"
    flags = ["--generator", "prior_sst,sst", "--set", prior, "--set", "grid.replicates=1"]
    document = tsbm_json(*study.command, *flags, "--model", "sst", "--jobs", 1, status=1)
    assert (document["finished"], document["n_fits"], document["n_planned"]) == (False, 2, 3)
    (failure,) = document["failures"]
    assert failure["generator"] == "prior_sst" and "too many" in failure["error"]


def test_a_changed_config_is_refused_by_name(study, reference):
    shutil.copytree(reference.folder, study.folder)
    before = study.saved()
    stderr = study.run("--seed", 2, "--kappa", "2,6", "--set", "prior.tau0=1", status=2).stderr
    assert [line.strip() for line in stderr.splitlines()[1:-1]] == [
        "prior.tau0 was 0.5 and is now 1.0",
        "sampler.seed was 1 and is now 2",
        "grid.kappa was [2.0, 5.0] and is now [2.0, 6.0]",
    ]
    assert "already finished" in study.run("--kappa", "5,2", "--set", "name=other").stderr
    assert study.saved() == before


def test_damaged_files_are_made_again(study, reference):
    shutil.copytree(reference.folder, study.folder)
    (study.folder / "results.parquet").write_text("cut short")
    (study.folder / "fits" / min(study.saved())).write_text("cut short")
    study.run()
    assert study.results() == reference.results()


def test_overwrite_replaces_the_study_and_keeps_other_files(study, reference):
    shutil.copytree(reference.folder, study.folder)
    (study.folder / "notes.txt").write_text("mine")
    Report({}).write(study.folder)
    flags = ["--set", "volume=conditioned", "--set", "grid.replicates=1", "--jobs", 1]
    study.run("--overwrite", *flags)
    assert len(study.results()) == len(study.saved()) == 12
    # Directions alone are less to predict than directions and totals.
    poisson = [row for row in reference.results() if row["replicate"] == 1]
    assert all(a["looic"] < b["looic"] for a, b in zip(study.results(), poisson, strict=True))
    assert (study.folder / "notes.txt").exists() and not (study.folder / "report.html").exists()


@pytest.mark.parametrize("name", ["results.parquet", "study.json"])
def test_overwrite_leaves_a_folder_that_is_not_a_study(study, name):
    study.folder.mkdir()
    (study.folder / name).write_text("{}")
    assert "not a study" in study.run("--overwrite", status=2).stderr
    assert [(path.name, path.read_text()) for path in study.folder.iterdir()] == [(name, "{}")]
