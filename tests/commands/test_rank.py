"""``tsbm rank`` on one network, from the command line and from Python."""

import csv
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import tsbm_cli
from tests.answers.herds import play, rank_ladder, true_ranks
from tests.helpers import folder_contents, tsbm, tsbm_json, write_edges
from tsbm_cli.engine.summaries.scores import davids_score, rank_agreement

NARROW = os.environ | {"COLUMNS": "80"}
LABELS = ["<b>Ada</b>", "=1+1", "$x$", "Zoë", "[red]", "Flo", "Gus", "Hal", "Ivy"]
TIER = np.arange(9) // 3
THREE_TIERS = np.where(TIER[:, None] < TIER, 9, 0) + np.where(TIER[:, None] == TIER, 4, 0)


@pytest.fixture(scope="module")
def ranked(tmp_path_factory):
    home = tmp_path_factory.mktemp("project")
    write_edges(home / "herd.csv", THREE_TIERS, LABELS)
    return home, tsbm("rank", "herd.csv", cwd=home, env=NARROW).stdout


def test_one_screen_gives_the_answer(ranked):
    lines = ranked[1].splitlines()
    assert lines[0] == "There is a hierarchy."
    assert len(lines) <= 24 and max(map(len, lines)) <= 80
    tiers = [line for line in lines if line.startswith("  Tier")]
    assert len(tiers) == 3 and all(label in tiers[0] for label in LABELS[:3])
    for name in ("Landau", "Steepness", "DCI", "Triangle", "Unknown dyads", "Reliability"):
        assert name in ranked[1]


def test_running_it_again_reuses_the_run_and_python_agrees(ranked):
    home, printed = ranked
    before = folder_contents(home / "runs")
    again = tsbm("rank", "herd.csv", cwd=home, env=NARROW)
    assert again.stdout == printed and "sampling" not in again.stderr
    answer = tsbm_json("rank", "herd.csv", cwd=home)
    assert folder_contents(home / "runs") == before
    assert answer["run"] == "runs/herd-rank"
    assert list(map(set, answer["tiers"])) == [set(LABELS[k : k + 3]) for k in (0, 3, 6)]
    assert (answer["statistics"]["dci"], len(answer["components"])) == (pytest.approx(27 / 35), 1)
    run = tsbm_cli.rank(home / "herd.csv")
    assert not (run.path / "report.html").exists()
    assert answer["nodes"] == run.to_json()["nodes"] and answer.keys() == run.to_json().keys()


def test_the_report_has_the_answer_the_ranks_and_the_methods(ranked):
    folder = ranked[0] / "runs" / "herd-rank"
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.index("There is a hierarchy.") < page.index("<figure") < page.index("We analysed")
    assert "&lt;b&gt;Ada" in page and "<b>Ada" not in page
    assert "315 interactions among 9" in (folder / "tables" / "methods.txt").read_text("utf-8")
    with (folder / "tables" / "ranks.csv").open(encoding="utf-8") as file:
        rows = {row["node"]: row for row in csv.DictReader(file)}
    assert rows["'=1+1"]["tier"] == "1" and rows["Ivy"]["rank_upper"] == "9"
    assert (folder / "figures" / "ranks.pdf").is_file()


def test_a_moved_project_goes_on_and_keeps_the_users_files(ranked, tmp_path):
    home = shutil.copytree(ranked[0], tmp_path / "moved")
    folder = home / "runs" / "herd-rank"
    for name in ("run.json", "report.html"):
        assert str(ranked[0]) not in (folder / name).read_text(encoding="utf-8")
    assert tsbm_cli.load_run(folder).config.data.path == str(home.resolve() / "herd.csv")
    own = [folder / "figures" / "mine.png", folder / "tables" / "notes.csv"]
    for path in own:
        path.write_text("mine")
    before = json.loads((folder / "sst" / "summary.json").read_text())["iterations"]
    longer = tsbm_cli.rank(home / "herd.csv", out=folder, extend=200)
    assert longer.to_json()["models"]["sst"]["iterations"] == before + 200
    assert sorted([*(folder / "figures").iterdir(), *(folder / "tables").iterdir()]) == own
    assert tsbm_cli.predict(folder, "Zoë", "Ivy")["models"]["ladder"]["p_win"] > 0.8


def test_changed_data_never_get_the_old_answer(ranked, tmp_path):
    home = shutil.copytree(ranked[0], tmp_path / "copy")
    write_edges(home / "herd.csv", THREE_TIERS.T, LABELS)
    assert "--overwrite" in tsbm("rank", "herd.csv", cwd=home, status=2).stderr


@pytest.mark.parametrize(
    ("wins", "finding", "rarely_seen"),
    [
        ([[0, 1], [0, 0]], "too_few_data", 2),
        ([[0, 40], [3, 0]], "too_few_data", 0),
        ([[0, 5, 0], [0, 0, 5], [5, 0, 0]], "too_few_data", 0),
        ([[0, 90, 0], [0, 0, 90], [90, 0, 0]], "none", 0),
        (np.full((6, 6), 9), "none", 0),
    ],
    ids=["one interaction", "two nodes", "short cycle", "cycle", "even"],
)
def test_without_a_hierarchy_there_is_one_tier_in_the_order_of_the_data(wins, finding, rarely_seen):
    run = tsbm_cli.rank(wins)
    answer = run.to_json()
    assert (answer["hierarchy"]["finding"], answer["shape"]) == (finding, None)
    assert answer["tiers"] == [list(run.network.labels)]
    assert len(answer["rarely_seen"]) == rarely_seen
    if len(wins) == 2 and rarely_seen:
        assert "too few" in tsbm_cli.report(run).read_text(encoding="utf-8")


def test_a_line_of_zeros_and_ones_has_its_undefeated_node_on_top():
    answer = tsbm_cli.rank(np.triu(np.ones((8, 8), int), 1)).to_json()
    assert answer["hierarchy"]["found"] and all(x["converged"] for x in answer["models"].values())
    assert [node["node"] for node in answer["nodes"]] == list("01234567")


def test_groups_that_never_met_are_not_ranked_against_each_other(tmp_path):
    wins = np.kron(np.eye(2, dtype=int), np.triu(np.full((5, 5), 6), 1))
    done = tsbm("rank", write_edges(tmp_path / "two.csv", wins), "--out", tmp_path / "run")
    assert "Group 2" in done.stdout and "never met" in done.stdout
    nodes = {node["node"]: node for node in tsbm_json("rank", tmp_path / "run")["nodes"]}
    assert nodes["n0"]["rank_upper"] >= nodes["n9"]["rank_lower"]
    assert nodes["n0"]["rank_in_component_upper"] < nodes["n4"]["rank_in_component_lower"]
    assert "never met" in tsbm("predict", tmp_path / "run", "n0", "n9").stderr


@pytest.mark.slow
def test_intervals_hold_the_true_ranks_and_the_order_beats_davids_score():
    rng, covered, width, gain = np.random.default_rng(5), [], [], []
    for rho in (0, 0.6) * 8:
        score = rng.normal(0, 2, 20)
        counts, truth = play(score, 3.0, rho, rng), true_ranks(score)
        (mean, lower, upper), _ = rank_ladder(counts)
        covered.append((lower <= truth) & (truth <= upper))
        width.append((upper - lower + 1) / 20)
        gain.append(rank_agreement(-mean, score) - rank_agreement(davids_score(counts), score))
    assert np.mean(covered) >= 0.93 and np.mean(width) <= 0.45 and np.mean(gain) > 0


def test_a_stored_answer_loads_nothing_that_samples_or_draws(tmp_path):
    tsbm("example", cwd=tmp_path)
    first = tsbm("rank", "fights.csv", "--out", "run", cwd=tmp_path).stdout
    program = "from tsbm_cli.commands.app import app; import sys; app(standalone_mode=False); "
    program += (
        "assert not {'numba', 'matplotlib', 'scipy.sparse', 'scipy.special'} & {*sys.modules}"
    )
    command = [sys.executable, "-c", program, "rank", "run"]
    again = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (again.returncode, again.stdout) == (0, first), again.stderr
