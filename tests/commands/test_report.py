import csv
import html
import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tests.browser import drawn_figures, opened
from tests.helpers import tsbm, tsbm_json
from tsbm_cli.engine.model.generators import Design, simulate

HOSTILE = ["<b>x</b>", "[/bold]", r"$\frac{$", "=1+1", "50%_a&b", "Zoë 猿"]
KINDS = ["tiers", "forward-share", "win-probability", "matrices", "ranks"]
SHARED = ["n-blocks", "traces", "checks", "comparison", "scores"]


def fit(folder, edges, *flags, iterations=300):
    with (folder / "data.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("winner", "loser", "count"), *edges])
    settings = ["--set", f"sampler.iterations={iterations}", "--set", "sampler.chains=2"]
    tsbm("fit", folder / "data.csv", "--out", folder / "run", *settings, *flags)
    return folder / "run"


def edges_of(counts, labels):
    return [
        (labels[winner], labels[loser], count)
        for winner, loser, count in zip(counts.winner, counts.loser, counts.count, strict=True)
    ]


def words(run):
    """The page's text."""
    page = (run / "report.html").read_text(encoding="utf-8")
    return html.unescape(re.sub(r"<[^>]*>", "", page.partition("<body>")[2]))


def table(run, name):
    with (run / "tables" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    """A clear hierarchy with hostile labels, under two models: the run and the command's output."""
    # Steps much steeper than the prior allows would make SST add tiers to span them.
    counts, _ = simulate(Design("sst", 18, kappa=14.0, psi=2.0, kappa_cv=0.0), seed=1)
    labels = [*HOSTILE, *(f"ewe {number}" for number in range(12))]
    flags = ["--model", "sst", "--model", "dcsbm", "--set", "name=flock&amp;co"]
    run = fit(tmp_path_factory.mktemp("report"), edges_of(counts, labels), *flags)
    return run, tsbm("report", run, "--jobs", 2)


@pytest.fixture
def copy(reported, tmp_path):
    return shutil.copytree(reported[0], tmp_path / "copy")


def test_every_figure_is_saved_as_png_and_pdf(reported):
    names = [f"{model}-{kind}" for model in ("sst", "dcsbm") for kind in KINDS] + SHARED
    saved = {path.name: path.read_bytes()[:4] for path in (reported[0] / "figures").iterdir()}
    starts = {"png": b"\x89PNG", "pdf": b"%PDF"}
    assert saved == {f"{name}.{suffix}": starts[suffix] for name in names for suffix in starts}


def test_the_page_leads_with_the_answer_and_ends_with_its_sources(reported):
    run, text = reported[0], words(reported[0])
    assert "There is a hierarchy." in text[:100]
    best = tsbm_json("report", run)["comparison"]["best"].upper().replace("DCSBM", "DC-SBM")
    assert re.search(r"SST|DC-SBM", text[:400])[0] == best
    assert "Its point estimate has 3 tiers" in text[:600]
    methods = (run / "tables" / "methods.txt").read_text(encoding="utf-8")
    assert methods.split("\n")[0] in text and "strongly transitive" in methods
    assert not re.search(r"--[a-z]|tsbm (loo|fit|rank)", text[: text.index("About this run\n\n")])
    checksum = re.search(r"\b[0-9a-f]{64}\b", text)[0]
    assert checksum in (run / "run.json").read_text()
    for fact in ("seed 1", "iterations: 300", "Santi", "Agony", "credible ball"):
        assert fact in text


def test_labels_stay_text(reported):
    run, done = reported
    assert all(label in done.stdout and label in words(run) for label in HOSTILE)
    assert "Glyph" not in done.stderr
    nodes = {row["node"] for row in table(run, "nodes")}
    assert nodes >= {"'=1+1", *HOSTILE} - {"=1+1"}
    assert "=1+1" not in nodes
    latex = (run / "tables" / "tiers.tex").read_text(encoding="utf-8")
    assert r"50\%\_a\&b" in latex
    assert r"\frac" not in latex


def test_the_page_in_a_browser(reported):
    run = reported[0]
    with opened(run / "report.html") as page:
        assert drawn_figures(page) == {path.stem for path in run.glob("figures/*.png")}
        assert page.inner_text("h1") == "Tiers in flock&amp;co"
        assert page.locator("b, script").count() == 0
        assert all(label in page.inner_text("main") for label in HOSTILE)


@pytest.mark.slow
def test_json_agrees_with_the_tables_and_one_core_with_two(reported, copy):
    program = "from tsbm_cli.commands.app import app; import sys; app(standalone_mode=False); "
    program += "assert 'numba' not in sys.modules"
    command = [sys.executable, "-c", program, "report", copy, "--json", "--jobs", "1"]
    document = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (copy / "figures/sst-tiers.png").read_bytes() == (
        reported[0] / "figures/sst-tiers.png"
    ).read_bytes()
    sst = document["models"]["sst"]
    rows = {row["node"].removeprefix("'"): row for row in table(copy, "nodes")}
    for number, labels in enumerate(sst["tiers"], 1):
        assert {rows[label]["sst_tier"] for label in labels} == {str(number)}
    for entry in document["scores"]:
        for score in ("davids_score", "bradley_terry"):
            assert float(rows[entry["node"]][score]) == entry[score]
    assert min(sst["agreement"].values()) > 0.9
    assert list(sst["checks"]) == ["never_met", "spread_of_totals", "two_way", "transitivity"]
    ball = sst["credible_ball"]
    assert ball["coarsest"]["n_blocks"] <= 3 <= ball["finest"]["n_blocks"]
    assert [row["ranking"] for row in table(copy, "cycles")] == ["SST", "DC-SBM", "Agony"]
    elpd = [model["elpd"] for model in document["comparison"]["models"].values()]
    assert [float(row["elpd"]) for row in table(copy, "comparison")] == elpd


@pytest.mark.slow
def test_a_stored_kfold_takes_the_place_of_psis(copy):
    stored = tsbm_json("loo", copy, "--kfold", 2)
    assert tsbm_json("report", copy)["comparison"]["models"] == stored["models"]
    assert "2-fold" in (copy / "tables" / "comparison.tex").read_text()
    assert "Pareto" not in words(copy)


def test_one_block_under_one_model_on_directions_alone(tmp_path):
    edges = [(f"n{a}", f"n{b}", 20) for a in range(8) for b in range(8) if a != b]
    run = fit(tmp_path, edges, "--model", "wst", "--set", "volume=conditioned")
    wst = tsbm_json("report", run)["models"]["wst"]
    assert list(wst["checks"]) == ["two_way", "transitivity"]
    assert wst["checks"]["transitivity"]["observed"] is None
    assert wst["agreement"] == {"davids_score": None, "bradley_terry": None}
    for phrase in ("no sign of a hierarchy", "only model", "only the directions are checked"):
        assert phrase in words(run)
    assert not re.search(r"\b(nan|None)\b", words(run))


def test_an_unconverged_run_says_so_first(tmp_path):
    run = fit(tmp_path, [("a", "b", 3), ("c", "d", 1)], "--model", "sst", iterations=4)
    assert "--extend" in tsbm("report", run).stderr
    assert 0 < words(run).find("did not converge") < words(run).find("Under SST")
    assert "--extend" not in words(run)


def test_tiers_that_differ_only_in_volume_point_to_conditioning(tmp_path):
    group = np.arange(16) % 2
    wins = np.random.default_rng(1).poisson(np.where(group[:, None] == group, 6.0, 0.3))
    edges = [(f"n{a}", f"n{b}", wins[a, b]) for a, b in np.argwhere(wins) if a != b]
    run = fit(tmp_path, edges, "--model", "sst")
    assert "volume=conditioned" in tsbm("report", run).stdout
    assert "differ in whom they meet" in words(run) and "--set" not in words(run)
    assert "largely communities" in words(run)


@pytest.mark.slow
def test_a_big_network_is_aggregated_and_the_page_says_so(tmp_path):
    counts, _ = simulate(Design("sst", 3200, kappa=0.01, psi=4.0), seed=1)
    # So few draws leave PSIS no tail to fit, which would take most of the time.
    run = fit(tmp_path, edges_of(counts, range(3200)), "--model", "sst", iterations=12)
    document = tsbm_json("report", run)
    assert document["agony"] is None
    assert document["models"]["sst"]["checked_nodes"] < 3200
    for phrase in ("each tier is drawn as one dot", "Agony ranking is left out", "subsample"):
        assert phrase in words(run)
    assert len(table(run, "nodes")) == 3200


def unfinish(run):
    manifest = json.loads((run / "run.json").read_text())
    (run / "run.json").write_text(json.dumps(manifest | {"status": "running"}))


def drop_a_node(run):
    summary = json.loads((run / "sst/summary.json").read_text())
    (run / "sst/summary.json").write_text(json.dumps(summary | {"nodes": summary["nodes"][1:]}))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (shutil.rmtree, "copy"),
        (unfinish, "unfinished"),
        (lambda run: (run / "sst/node_draws.parquet").write_text("PAR1"), "node_draws.parquet"),
        (lambda run: (run / "dcsbm/summary.json").unlink(), "summary.json: this file is missing"),
        (drop_a_node, "summary.json: this file is damaged"),
    ],
)
def test_a_broken_run_is_refused_with_the_cause(copy, damage, cause):
    damage(copy)
    done = tsbm("report", copy, status=2)
    assert cause in done.stderr
    assert done.stdout == ""
