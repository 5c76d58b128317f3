"""``tsbm simulate`` without ``--grid``."""

import csv

import numpy as np
import pytest

import tsbm_cli
from tests.helpers import ROOT, tsbm, tsbm_json
from tsbm_cli.config.loading import load_fit_config
from tsbm_cli.config.study import GridConfig, StudyConfig
from tsbm_cli.reading.reader import load_network
from tsbm_cli.simulation.single import choose_case
from tsbm_cli.simulation.tasks import list_cases


def read_csv(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def edges(counts, labels):
    rows = zip(counts.winner, counts.loser, counts.count, strict=True)
    return {(labels[winner], labels[loser], count) for winner, loser, count in rows}


def test_the_files_hold_a_studys_network_with_its_isolated_nodes(tmp_path):
    flags = ["--kappa", 0.02, "--replicate", 2, "--seed", 7, "--set", "prior.tau0=2"]
    document = tsbm_json("simulate", *flags, "--out", tmp_path)
    study = StudyConfig(sampler={"seed": 7}, grid={"n_blocks": 3, "kappa": 0.02, "psi": 1.3})
    contests, truth = list_cases(study)[1].draw(study)
    counts = contests.counts
    assert (counts.wins + counts.losses == 0).any()

    config = load_fit_config(document["files"]["config"])
    network = load_network(config.data)
    nodes = read_csv(tmp_path / "truth.csv")
    labels = [row["node"] for row in nodes]
    assert sorted(network.labels) == labels and config.prior.tau0 == 2
    assert edges(network.counts, network.labels) == edges(counts, labels)
    assert [int(row["block"]) - 1 for row in nodes] == truth.block.tolist()
    assert [float(row["eta"]) for row in nodes] == truth.eta.tolist()
    for row in read_csv(tmp_path / "truth_blocks.csv"):
        pair = int(row["block_from"]) - 1, int(row["block_to"]) - 1
        assert [float(row[key]) for key in ("rate", "kappa", "psi")] == [
            matrix[pair] for matrix in (truth.rate, truth.kappa, truth.psi)
        ]


def test_only_a_simulation_is_replaced_and_only_when_asked(tmp_path):
    assert "tsbm fit runs/simulation-network/fit.yaml" in tsbm("simulate", cwd=tmp_path).stdout
    network = tmp_path / "runs" / "simulation-network" / "network.csv"
    first = network.read_text()
    assert "--overwrite" in tsbm("simulate", "--seed", 2, cwd=tmp_path, status=2).stderr
    assert network.read_text() == first
    tsbm("simulate", "--seed", 2, "--overwrite", cwd=tmp_path)
    assert network.read_text() != first

    (tmp_path / "network.csv").write_text("mine")
    assert "left alone" in tsbm("simulate", "--out", tmp_path, "--overwrite", status=2).stderr
    assert (tmp_path / "network.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--nodes", 100_000, "--kappa", 3], "Lower kappa"),
        (["--kappa", 1e-9], "no interactions"),
        (["--scheduler", "anywhere"], "Add --grid"),
        (["--grid", "--tie", 1], "prior.spacing=free"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, flags, message):
    assert message in tsbm("simulate", *flags, cwd=tmp_path, status=2).stderr
    assert not any(tmp_path.iterdir())


def test_a_league_is_written_as_rows_that_its_config_fits(tmp_path):
    truth = {"tie": 0.8, "advantage": 0.6, "covariate": -0.5}
    grid = {
        "generators": "ladder",
        "n_nodes": 12,
        "kappa": 12,
        "spread": 0.7,
        "hosting": 1,
        **truth,
    }
    flags = [x for key, value in grid.items() for x in ("--set", f"grid.{key}={value}")]
    document = tsbm_json("simulate", *flags, "--out", tmp_path / "league")
    assert document.items() >= truth.items()
    assert tsbm_cli.read_network(document["files"]["network"], covariates="x").covariates == ("x",)
    run = tsbm_cli.fit(document["files"]["config"], out=tmp_path / "run")
    study = StudyConfig(grid=grid)
    contests, _ = list_cases(study)[0].draw(study)
    for column in ("first", "second", "results", "at_home", "covariates"):
        np.testing.assert_array_equal(getattr(run.rows, column), getattr(contests, column))
    found = run.summary("ladder") | {"covariate": run.summary("ladder")["covariates"][0]}
    assert all(found[key]["lower"] < value < found[key]["upper"] for key, value in truth.items())


def test_free_tiers_are_written_with_their_uneven_levels(tmp_path):
    document = tsbm_json("simulate", "--generator", "tiers", "--blocks", 5, "--out", tmp_path)
    level = {int(row["block"]): float(row["score"]) for row in read_csv(tmp_path / "truth.csv")}
    steps = -np.diff([level[block] for block in range(1, 6)])
    assert steps.min() >= 1.3 and np.ptp(steps) > 0.1
    config = load_fit_config(document["files"]["config"])
    assert (config.models, config.prior.spacing) == (("sst",), "free")


def test_a_kappa_left_out_falls_with_the_size():
    assert choose_case(GridConfig()).kappa == 3
    assert choose_case(GridConfig(n_nodes=100_000)).kappa == 0.0004


def test_the_demo_is_what_its_config_makes(tmp_path):
    tsbm("simulate", ROOT / "configs" / "demo_simulation.yaml", "--out", tmp_path)
    assert read_csv(tmp_path / "network.csv") == read_csv(ROOT / "data" / "demo.csv")
    made, kept = read_csv(tmp_path / "truth.csv"), read_csv(ROOT / "data" / "demo_truth.csv")
    assert [row["block"] for row in made] == [row["block"] for row in kept]
    np.testing.assert_allclose(*([float(row["eta"]) for row in rows] for rows in (made, kept)))


@pytest.mark.slow
def test_every_model_finds_the_demos_tiers_in_order(tmp_path):
    truth = read_csv(ROOT / "data" / "demo_truth.csv")
    tiers = [{row["node"] for row in truth if row["block"] == block} for block in "1234"]
    models = tsbm_json("fit", ROOT / "configs" / "demo.yaml", "--out", tmp_path / "run")["models"]
    assert len(models) == 3
    for summary in models.values():
        assert summary["converged"] and list(map(set, summary["tiers"])) == tiers
