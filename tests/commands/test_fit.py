import json
import os
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
from rich.cells import cell_len
from scipy import special, stats

import tsbm_cli
from tests.commands import small_runs
from tests.helpers import ROOT, assert_same_run, folder_contents, tsbm, tsbm_json, write_edges
from tsbm_cli.answers.findings import Findings
from tsbm_cli.runs.run import loaded
from tsbm_cli.views.answer.screen import show_answer

MODELS = ("sst", "wst", "dcsbm")
VOLUMES = ("poisson", "conditioned")
SHORT = ("--set", "sampler.iterations=100")
PAIR = np.array([[0, 3], [1, 0]])
EDGE_CASES = {
    "two nodes": PAIR,
    "one interaction": np.array([[0, 1], [0, 0]]),
    "undefeated": np.array([[0, 9, 9], [0, 0, 2], [0, 3, 0]]),
    "isolated": np.pad(PAIR, (0, 1)),
    "disconnected": np.kron(np.eye(2, dtype=int), PAIR),
    "linear order": 20 * np.triu(np.ones((7, 7), int), 1),
    "pure cycle": 20 * np.roll(np.eye(5, dtype=int), 1, axis=1),
    "millions": np.array([[0, 10**6, 10**6], [1, 0, 10**6], [0, 10**6, 0]]),
}


def columns(path):
    return {name: np.array(values) for name, values in pq.read_table(path).to_pydict().items()}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    matrix = np.maximum(small_runs.ladder(), 0)
    return write_edges(tmp_path_factory.mktemp("data") / "fights.csv", matrix)


@pytest.fixture(scope="module")
def fitted(data):
    """The folder and the JSON of a data file fitted with the default config, but briefly."""
    document = tsbm_json("fit", data.name, *SHORT, "--jobs", 1, cwd=data.parent)
    return data.parent / "runs" / "fights", document


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("volume", VOLUMES)
@pytest.mark.parametrize("case", EDGE_CASES)
def test_edge_cases_fit_with_finite_output(case, volume, capsys):
    run = tsbm_cli.fit(EDGE_CASES[case], volume=volume, sampler={"iterations": 200})
    absent = {"eta", "kappa", "rate"} if volume == "conditioned" else set()
    for model in MODELS:
        for path in (run.path / model).glob("*.parquet"):
            for name, values in columns(path).items():
                if name in absent or (name == "tau0" and model != "sst"):
                    assert set(values) == {None}
                elif name != "node":
                    assert np.isfinite(values).all(), (path, name)
        summary = run.summary(model)
        assert sorted(name for tier in summary["tiers"] for name in tier) == [*run.network.labels]
        assert 1 <= summary["n_blocks"]["mean"] <= run.network.n_nodes
        assert all(0 <= node["certainty"] <= 1 for node in summary["nodes"])
    show_answer(Findings(loaded(run)))
    shown = capsys.readouterr().out
    assert shown.count("Tier 1") == (3 if case == "linear order" else 0)
    assert not re.search(r"\b(nan|inf|None)\b", shown)


@pytest.mark.parametrize("volume", VOLUMES)
def test_a_linear_order_comes_out_top_first(volume):
    run = tsbm_cli.fit(EDGE_CASES["linear order"], volume=volume, sampler={"iterations": 400})
    for model in MODELS:
        tier = run.tier(model)
        assert (np.diff(tier) >= 0).all()
        assert run.summary(model)["violation"]["rate"] == 0


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("zeros.csv", "winner,loser,count\na,b,0\nb,c,0\n", "no interactions"),
        ("alone.csv", "winner,loser,count\na,a,3\n", "1 node"),
        ("absent.csv", None, "no such file"),
        ("absent.yaml", None, "no such file"),
        ("broken.yaml", "data:\n  path: [a.csv\nmodels: sst\n", "line"),
    ],
)
def test_bad_input_is_refused_with_its_cause_and_writes_nothing(tmp_path, name, text, cause):
    if text:
        (tmp_path / name).write_text(text)
    done = tsbm("fit", name, "--json", cwd=tmp_path, status=2)
    assert name in done.stderr
    assert cause in done.stderr.lower()
    assert done.stdout == ""
    assert [path.name for path in tmp_path.iterdir()] == ([name] if text else [])


@pytest.mark.parametrize(
    ("volume", "method"),
    [("poisson", "collapsed"), ("conditioned", "collapsed"), ("poisson", "paper")],
)
def test_the_stored_log_likelihood_follows_from_the_stored_draws(volume, method):
    matrix = small_runs.ladder()
    observed = (matrix >= 0) & ~np.eye(len(matrix), dtype=bool)
    sampler = {"iterations": 50, "chains": 2, "method": method}
    wins = np.where(matrix < 0, np.nan, matrix)
    run = tsbm_cli.fit(wins, volume=volume, repeats=0, sampler=sampler)
    assert len(run.network.counts.unobserved) == 1
    for model in MODELS:
        draws, nodes, blocks = (
            columns(run.path / model / f"{name}draws.parquet") for name in ("", "node_", "block_")
        )
        assert len(draws["draw"]) == 80
        for row in range(80):
            node, pair = (
                one_draw(t, draws["chain"][row], draws["draw"][row]) for t in (nodes, blocks)
            )
            assert [*node["node"]] == [*run.network.labels]
            assert set(node["block"]) == set(range(1, draws["n_blocks"][row] + 1))
            if volume == "poisson":
                sizes = np.bincount(node["block"])
                np.testing.assert_allclose(np.bincount(node["block"], node["eta"]), sizes)
                means = np.outer(node["eta"], node["eta"]) * by_node(node, pair, "rate")
                terms = stats.poisson.logpmf(matrix, means)[observed]
            else:
                chance = special.expit(by_node(node, pair, "psi"))
                terms = stats.binom.logpmf(matrix, matrix + matrix.T, chance)[np.triu(observed)]
            assert draws["log_likelihood"][row] == pytest.approx(terms.sum(), rel=1e-9)


def one_draw(table, chain, draw):
    rows = (table["chain"] == chain) & (table["draw"] == draw)
    return {name: values[rows] for name, values in table.items()}


def by_node(node, pair, name):
    """A column of the block draws, as a matrix over the nodes."""
    square = np.full((node["block"].max() + 1,) * 2, np.nan)
    square[pair["block_from"], pair["block_to"]] = pair[name]
    return square[np.ix_(node["block"], node["block"])]


def test_the_folder_has_the_documented_files_and_columns(fitted):
    folder, _ = fitted
    tables = {
        "nodes": "node wins losses",
        "network": "winner loser count",
        "unobserved": "node_a node_b",
        "contests": "first second first_wins draws second_wins at_home",
    }
    others = {"run.json"}
    for model in MODELS:
        tables[f"{model}/draws"] = "chain draw n_blocks log_likelihood sweep repeats tau0"
        tables[f"{model}/node_draws"] = "chain draw node block eta"
        tables[f"{model}/block_draws"] = "chain draw block_from block_to rate kappa psi"
        others |= {f"{model}/summary.json", f"{model}/chains.npz"}
    assert set(folder_contents(folder)) == others | {f"{name}.parquet" for name in tables}
    for name, expected in tables.items():
        assert pq.read_schema(folder / f"{name}.parquet").names == expected.split()
    manifest = json.loads((folder / "run.json").read_text())
    assert (manifest["format_version"], manifest["status"]) == (5, "finished")
    assert manifest["tsbm_version"] == tsbm_cli.__version__
    assert manifest["config"]["repeats"] == manifest["config"]["prior"]["tau0"] == "auto"
    assert re.fullmatch("[0-9a-f]{64}", manifest["data_checksum"])


def test_the_json_agrees_with_the_tables(fitted):
    folder, document = fitted
    assert Path(document["run"]) == Path("runs", "fights")
    assert tuple(document["models"]) == MODELS
    edges = pq.read_table(folder / "network.parquet").to_pylist()
    for model, summary in document["models"].items():
        assert summary == json.loads((folder / model / "summary.json").read_text())
        n_blocks = columns(folder / model / "draws.parquet")["n_blocks"]
        assert summary["n_blocks"]["mean"] == pytest.approx(n_blocks.mean())
        assert {summary["n_blocks"]["lower"], summary["n_blocks"]["upper"]} <= set(n_blocks)
        tier = {name: k for k, names in enumerate(summary["tiers"]) for name in names}
        cross = sum(e["count"] for e in edges if tier[e["winner"]] != tier[e["loser"]])
        backward = sum(e["count"] for e in edges if tier[e["winner"]] > tier[e["loser"]])
        expected = {"backward": backward, "cross": cross, "rate": backward / cross}
        assert summary["violation"] == expected
        watched = {"n_blocks", "log_likelihood", "repeats", *["tau0"] * (model == "sst")}
        assert set(summary["rhat"]) == set(summary["ess"]) == watched
        assert isinstance(summary["converged"], bool)
        assert summary["iterations"] == 100
        assert summary["sampling_seconds"] > 0


def test_the_draws_depend_on_the_seed_and_not_on_the_jobs(fitted, data, tmp_path):
    done = tsbm("fit", data, *SHORT, "--jobs", 3, "--out", tmp_path, "--quiet")
    assert all(line.startswith("Warning") for line in done.stderr.splitlines())
    assert_same_run(fitted[0], tmp_path)
    other = tsbm_cli.fit(data, seed=2, models=["sst"], sampler={"iterations": 100})
    first = tsbm_cli.load_run(tmp_path).draws("sst")
    assert not np.isin(other.draws("sst").log_likelihood, first.log_likelihood).any()


def test_a_finished_run_is_replaced_only_with_overwrite(fitted, data, tmp_path):
    folder = shutil.copytree(fitted[0], tmp_path / "run")
    for name in ("notes.txt", "wst/mine.R", "report.html", "sst/loo.parquet"):
        (folder / name).write_text("text")
    before = folder_contents(folder)
    command = ("fit", data, *SHORT, "--model", "sst", "--seed", 7, "--out", folder)
    assert "--overwrite" in tsbm(*command, status=2).stderr
    assert "only one" in tsbm(*command, "--overwrite", "--extend", 5, status=2).stderr
    tsbm(*command, "--overwrite", "--set", "prior.tau0=-1", status=2)
    assert folder_contents(folder) == before

    tsbm(*command, "--overwrite")
    assert tsbm_cli.load_run(folder).config.sampler.seed == 7
    gone = {name for name in before if re.match("(wst|dcsbm)/", name) and name != "wst/mine.R"}
    assert set(before) - set(folder_contents(folder)) == gone | {"sst/loo.parquet"}


@pytest.mark.parametrize("name", ["thesis.tex", "run.json", "sst/draws.parquet", "figures/a.png"])
def test_overwrite_leaves_a_folder_that_is_not_a_run(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text('{"status": "mine"}')
    for out in (tmp_path, tmp_path / name):
        with pytest.raises(tsbm_cli.InputError, match="not a run"):
            tsbm_cli.fit(PAIR, out=out, overwrite=True)
    assert folder_contents(tmp_path) == {name: b'{"status": "mine"}'}


def test_labels_stay_text(tmp_path):
    labels = [*small_runs.LABELS[:4], "007", "7", "Smith, J", ":smile:", "a\x1b[31mb\u202e"]
    matrix = np.maximum(small_runs.ladder(), 0)
    run = tsbm_cli.fit(matrix, labels=labels, sampler={"iterations": 10}, out=tmp_path)
    command = ("fit", run.path, "--extend", 10)
    done = tsbm(*command)
    for shown in [*labels[:6], '"Smith, J"', ":smile:", r"a\x1b[31mb\u202e"]:
        assert shown in done.stdout
    assert not set(done.stdout + done.stderr) & {"\x1b", "\u202e"}
    assert set(columns(tmp_path / "sst" / "node_draws.parquet")["node"]) == set(labels)
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    tiers = tsbm_json(*command, env=ascii_only)["models"]["sst"]["tiers"]
    assert {name for tier in tiers for name in tier} == set(labels)
    assert r"Zo\xeb" in tsbm(*command, env=ascii_only).stdout


@pytest.mark.slow
def test_piped_output_is_plain_fits_80_columns_and_says_how_to_converge(tmp_path):
    labels = [f"Long-tailed macaque 猿猿 {i}" for i in range(9)]
    data = write_edges(tmp_path / "troop.csv", np.maximum(small_runs.ladder(), 0), labels)
    environment = {key: value for key, value in os.environ.items() if "COLOR" not in key}
    options = {"cwd": tmp_path, "env": environment | {"COLUMNS": "80"}}
    done = tsbm("fit", data, "--set", "sampler.iterations=20", "--out", "troop:1 b", **options)
    assert max(map(cell_len, done.stdout.splitlines())) <= 80
    assert all(done.stdout.count(label) == 3 for label in labels)
    assert done.stdout.count("Not converged") == 3
    assert "\x1b" not in done.stdout + done.stderr
    assert "chains at 0, 0, 0, 0" not in done.stderr
    advice = re.search("Warning: .* converge for SST, WST and DC-SBM.*: tsbm (.*)", done.stderr)
    assert tsbm_json(*shlex.split(advice[1]), **options)["models"]["sst"]["iterations"] == 1020


def test_the_summary_points_to_conditioned_volume_when_tiers_are_communities(capsys):
    clique = np.arange(12) // 6
    communities = np.where(clique[:, None] == clique, 12, 1)
    hierarchy = np.select([clique[:, None] < clique, clique[:, None] == clique], [11, 6], 1)
    for matrix, volume, expected in [
        (communities, "poisson", True),
        (communities, "conditioned", False),
        (hierarchy, "poisson", False),
    ]:
        run = tsbm_cli.fit(matrix, models=["wst"], volume=volume, sampler={"iterations": 400})
        show_answer(Findings(loaded(run)))
        assert ("volume=conditioned" in capsys.readouterr().out) == expected


@pytest.mark.slow
def test_the_real_sheep_converge_under_every_model(real_network, tmp_path):
    labels = real_network("sheep").labels
    models = tsbm_json("fit", ROOT / "configs" / "sheep.yaml", "--out", tmp_path)["models"]
    assert tuple(models) == MODELS
    for summary in models.values():
        assert summary["converged"]
        assert max(summary["rhat"].values()) <= 1.01
        assert min(summary["ess"].values()) >= 400
        assert len(summary["tiers"]) > 1
        assert sorted(name for tier in summary["tiers"] for name in tier) == sorted(labels)
