"""Going on with a run: after a failed write, with changes, and with more sweeps."""

import errno
import os
import shutil
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import tsbm_cli
from tests.commands.small_runs import ladder
from tests.helpers import assert_same_draws, assert_same_run, folder_contents, tsbm, write_edges
from tsbm_cli import InputError
from tsbm_cli.engine.samplers.driver import Sampling
from tsbm_cli.runs.checkpoints import Checkpoints
from tsbm_cli.runs.outputs import Outputs

MATRIX = np.maximum(ladder(), 0)
SAMPLER = {"iterations": 20, "chains": 2}
posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX limits and permissions")


def fit(folder, data=MATRIX, **options):
    defaults = {"models": ["sst", "dcsbm"], "sampler": SAMPLER, "jobs": 1}
    return tsbm_cli.fit(data, out=folder, **defaults | options)


@contextmanager
def disk_full_after(writes):
    """Files appear by rename, so a rename that fails leaves what a kill just before it would."""
    rename, done = Path.replace, count()

    def replace(scratch, target):
        if next(done) >= writes:
            raise OSError(errno.ENOSPC, "full")
        return rename(scratch, target)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        patch.setattr(Checkpoints, "save_if_due", lambda self: None)  # so that counts repeat
        yield


@pytest.fixture
def unfinished(tmp_path):
    """A run whose first model is done, and whose second is not."""
    with disk_full_after(11), pytest.raises(InputError, match="dcsbm"):
        fit(tmp_path / "run")
    return tmp_path / "run"


@pytest.mark.parametrize(
    "options",
    [{}, {"overwrite": True, "seed": 2}, {"extend": 10}],
    ids=["new", "replace", "extend"],
)
@pytest.mark.slow
def test_a_failure_at_any_write_is_made_good_by_the_same_command(tmp_path, options):
    start = tmp_path / "start"
    start.mkdir()
    if options:
        fit(start)
    expected = fit(shutil.copytree(start, tmp_path / "expected"), **options)
    for writes in count():
        folder = shutil.copytree(start, tmp_path / str(writes))
        try:
            with disk_full_after(writes):
                fit(folder, **options)
            break
        except InputError as error:
            assert "No space left" in str(error)
        if writes:
            with pytest.raises(InputError, match="unfinished"):
                tsbm_cli.load_run(folder)
        else:
            assert folder_contents(folder) == folder_contents(start)
        fit(folder, **options)
        assert_same_run(folder, expected.path)
        assert folder_contents(folder).keys() == folder_contents(expected.path).keys()
    assert writes > 10


def file_size_limit(size):
    """Options for a process whose writes fail beyond this size, even if it is root's."""
    import resource

    return {
        "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        "env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},  # or they would be cut short
    }


@posix
def test_a_checkpoint_that_does_not_fit_leaves_the_last_good_one(tmp_path):
    folder = fit(tmp_path / "run").path
    expected = fit(shutil.copytree(folder, tmp_path / "expected"), extend=500)
    with disk_full_after(2), pytest.raises(InputError):
        fit(folder, extend=500)
    before = folder_contents(folder)
    assert len(before["sst/checkpoint.npz"]) > 20_000
    done = tsbm("fit", folder, status=2, **file_size_limit(20_000))
    assert "checkpoint.npz: cannot write it (File too large)" in done.stderr
    assert folder_contents(folder) == before
    tsbm_cli.fit(folder)
    assert_same_run(folder, expected.path)


@posix
def test_a_folder_that_takes_no_data_is_found_before_sampling(tmp_path):
    data = write_edges(tmp_path / "fights.csv", MATRIX)
    done = tsbm("fit", data, "--out", tmp_path / "run", status=2, **file_size_limit(0))
    assert "run.json: cannot write it" in done.stderr
    assert "SST" not in done.stderr
    assert folder_contents(tmp_path / "run") == {}


def test_a_folder_that_cannot_be_made_is_found_before_sampling(tmp_path, monkeypatch):
    monkeypatch.delattr(Sampling, "run")
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=r"run: cannot write to this folder"):
        fit(tmp_path / "file" / "run")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"data": MATRIX.T}, "the data in array have changed"),
        ({"labels": "abcdefghi"}, "the data in array have changed"),
        ({"seed": 5}, "sampler.seed was 1 and is now 5"),
        ({"prior": {"tau0": 2}}, "prior.tau0 was auto and is now 2.0"),
        ({"volume": "conditioned"}, "volume was poisson and is now conditioned"),
        ({"models": ["sst"]}, "models was"),
    ],
)
def test_a_resume_with_a_change_is_refused_by_name(unfinished, change, named):
    before = folder_contents(unfinished)
    with pytest.raises(InputError, match=named):
        fit(unfinished, **change)
    assert folder_contents(unfinished) == before
    fit(unfinished, overwrite=True, **change)
    assert_same_run(unfinished, fit(unfinished.with_name("fresh"), **change).path)


def test_a_data_file_may_move_but_not_change(tmp_path):
    data = write_edges(tmp_path / "fights.csv", MATRIX)
    folder = fit(tmp_path / "run", data).path
    assert fit(folder, data.rename(tmp_path / "moved.csv"), extend=5).summary("sst")["draws"] == 42
    with pytest.raises(InputError, match=r"the data in .*fights\.csv have changed"):
        fit(folder, write_edges(data, 2 * MATRIX), extend=5)


def test_overwrite_goes_on_with_the_same_fit_if_it_is_sound(unfinished):
    done = (unfinished / "sst" / "summary.json").read_bytes()  # its CPU time would differ
    fit(unfinished, overwrite=True)
    assert (unfinished / "sst" / "summary.json").read_bytes() == done


@pytest.mark.parametrize(
    "name", ["dcsbm/checkpoint.npz", "sst/summary.json", "sst/draws.parquet", "run.json"]
)
def test_a_damaged_unfinished_run_is_named_and_can_be_overwritten(unfinished, name):
    (unfinished / name).write_bytes(b"PK\x03\x04")
    with pytest.raises(InputError, match=f"{Path(name).name}: this file is damaged"):
        fit(unfinished)
    fit(unfinished, overwrite=True)
    assert_same_run(unfinished, fit(unfinished.with_name("fresh")).path)


@pytest.mark.parametrize("method", ["collapsed", "paper"])
def test_extend_gives_the_draws_of_a_longer_run(tmp_path, method):
    sampler = SAMPLER | {"method": method, "burn_in": 5}
    fit(tmp_path, sampler=sampler)
    tsbm_cli.fit(tmp_path, extend=10)
    extended = tsbm_cli.fit(tmp_path, extend=10)
    longer = fit(None, sampler=sampler | {"iterations": 40})
    for model in longer.models:
        assert_same_draws(extended.draws(model), longer.draws(model))
        assert extended.summary(model)["iterations"] == 40


def test_extend_drops_what_it_outdates_and_nothing_else(tmp_path):
    kept = {*folder_contents(fit(tmp_path).path), "notes.txt"}
    for name in ("sst/loo.parquet", "dcsbm/kfold.parquet", "notes.txt"):
        (tmp_path / name).write_text("of the shorter run")
    for name in ("report.html", "figures/traces.png", "tables/predictions.csv"):
        with Outputs(tmp_path).writing(name) as scratch:
            scratch.write_text("of the shorter run")
    assert "report of the shorter run are gone" in tsbm("fit", tmp_path, "--extend", 5).stderr
    assert set(folder_contents(tmp_path)) == kept


@pytest.mark.parametrize("name", ["dcsbm/chains.npz", "dcsbm/node_draws.parquet"])
def test_a_run_that_cannot_be_extended_is_left_as_it_was(tmp_path, name):
    fit(tmp_path)
    (tmp_path / "report.html").write_text("report")
    (tmp_path / name).unlink()
    before = folder_contents(tmp_path)
    with pytest.raises(InputError, match=f"{Path(name).name}: this file is missing"):
        tsbm_cli.fit(tmp_path, extend=5)
    assert folder_contents(tmp_path) == before


def test_only_a_finished_run_is_extended(unfinished, tmp_path):
    with pytest.raises(InputError, match="First finish it"):
        fit(unfinished, extend=5)
    with pytest.raises(InputError, match="no run here"):
        fit(tmp_path / "absent", extend=5)
    assert not (tmp_path / "absent").exists()
    with pytest.raises(InputError, match="its own settings"):
        tsbm_cli.fit(unfinished, seed=3)
