"""A run that format version 1 wrote, whole and damaged. Never write it again: users have these."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import tsbm_cli
from tests.helpers import assert_same_draws, folder_contents, tsbm, tsbm_json
from tsbm_cli import InputError
from tsbm_cli.engine.samplers.driver import Sampling
from tsbm_cli.runs.checkpoints import Checkpoints

STORED = Path(__file__).with_name("stored_v1")
MODELS = ("sst", "wst", "dcsbm")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED, tmp_path / "run")


def test_it_loads(folder):
    run = tsbm_cli.load_run(folder)
    assert run.models == MODELS
    assert run.network.labels == ("Ada", "Bo", "Cy", "Zoë", "007", "Flo")
    assert run.network.counts.unobserved.tolist() == [[1, 4]]
    for model in MODELS:
        draws = run.draws(model)
        assert draws.block.shape == draws.eta.shape == (run.summary(model)["draws"], 6)
        assert draws.n_blocks.mean() == run.summary(model)["n_blocks"]["mean"]
    assert folder_contents(folder) == folder_contents(STORED)


def test_it_is_reported_compared_and_predicted_from(folder):
    report = tsbm_json("report", folder)
    assert "Zoë" in (folder / "report.html").read_text(encoding="utf-8")
    psis, kfold = tsbm_json("loo", folder), tsbm_json("loo", folder, "--kfold", 2)
    chances = tsbm_json("predict", folder, "Ada", "007")
    for model in MODELS:
        summary = json.loads((STORED / model / "summary.json").read_text())
        assert report["models"][model]["tiers"] == summary["tiers"]
        assert psis["models"][model]["elpd"] < 0 and kfold["models"][model]["elpd"] < 0
        for name in ("loo", "kfold"):
            (kept,) = (folder / model).glob(f"{name}-*.parquet")
            assert kept.read_bytes() == (STORED / model / f"{name}.parquet").read_bytes()
        assert chances["models"][model]["p_win"] > 0.5


def test_it_is_extended(folder):
    models = tsbm_json("fit", folder, "--extend", 20)["models"]
    for model in MODELS:
        assert models[model]["iterations"] == 70
        draws = tsbm_cli.load_run(folder).draws(model)
        earlier = draws.take(np.flatnonzero(draws.sweep <= 50))
        assert_same_draws(earlier, tsbm_cli.load_run(STORED).draws(model))
        assert len(draws) == len(earlier) + 2 * 20


def test_one_that_was_left_unfinished_is_finished(tmp_path):
    home = shutil.copytree(STORED.with_name("stored_v1_unfinished"), tmp_path / "moved")
    before = folder_contents(home / "run" / "sst")
    sampler = ("chains=2", "max_iterations=300", "thin=4")
    flags = ["--model=sst", "--model=wst", *(f"--set=sampler.{key}" for key in sampler)]
    assert (
        "tsbm fit run" in tsbm("fit", "fights.csv", *flags, "--out=run", cwd=home, status=2).stderr
    )
    flags += ["--set=repeats=0", "--set=prior.tau0=0.5"]
    assert "WST: resuming" in tsbm("fit", "fights.csv", *flags, "--out=run", cwd=home).stderr
    assert set(folder_contents(home / "run" / "sst").values()) >= set(before.values())
    draws = tsbm_cli.load_run(home / "run").draws("wst")
    assert np.bincount(draws.chain).tolist() == [60, 60]
    with np.load(STORED.with_name("stored_v1_unfinished") / "run/wst/checkpoint.npz") as saved:
        np.testing.assert_array_equal(draws.eta[:21], saved["0.draws.eta"])


def test_a_newer_format_is_refused_and_left_alone(folder):
    (folder / "run.json").write_text('{"format_version": 99, "tsbm_version": "9.0"}')
    before = folder_contents(folder)
    for command in (["report", folder], ["fit", folder, "--extend", 5]):
        errors = tsbm(*command, status=2).stderr
        assert "format version 99" in errors
        assert "Upgrade" in errors
    assert folder_contents(folder) == before


@pytest.mark.parametrize("damage", ["missing", "empty", "cut", "other JSON"])
def test_a_damaged_file_is_named(folder, damage):
    tables = ["nodes", "network", "unobserved", "wst/draws", "wst/node_draws", "sst/block_draws"]
    for name in ["run.json", "dcsbm/summary.json", *(f"{table}.parquet" for table in tables)]:
        path = folder / name
        whole = path.read_bytes()
        path.unlink()
        if damage != "missing":
            path.write_bytes({"empty": b"", "cut": whole[:-20], "other JSON": b"{}"}[damage])
        with pytest.raises(InputError, match=path.name):
            tsbm_cli.load_run(folder)
        path.write_bytes(whole)


def test_a_changed_byte_in_the_draws_is_noticed(folder):
    path = folder / "sst" / "node_draws.parquet"
    damaged = bytearray(path.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    path.write_bytes(damaged)
    errors = tsbm("predict", folder, "Ada", "Bo", status=2).stderr
    assert "node_draws.parquet: this file is damaged" in errors


def test_a_changed_byte_in_the_chains_is_noticed_or_harmless(folder):
    run, path = tsbm_cli.load_run(folder), folder / "sst" / "checkpoint.npz"
    whole = (folder / "sst" / "chains.npz").read_bytes()

    def restored(content):
        path.write_bytes(content)
        sampling = Sampling(run.network.counts, run.spec("sst"), run.config.sampler.to_settings())
        Checkpoints(path.parent, sampling).resume(was_finished=False)
        return {key: array.tolist() for key, array in sampling.arrays()}

    expected, refused = restored(whole), 0
    for place in range(0, len(whole), 11):
        try:
            assert (
                restored(whole[:place] + bytes([whole[place] ^ 0x41]) + whole[place + 1 :])
                == expected
            )
        except InputError as error:
            assert "checkpoint.npz" in str(error)
            refused += 1
    assert refused > 0
