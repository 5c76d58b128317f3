"""``tsbm rank`` with draws, a home side and covariates; its scores; and small and large fields."""

import csv
import json
import os
from itertools import permutations

import numpy as np
import pyarrow as pa
import pytest
from scipy.special import expit, softmax

import tsbm_cli
from tests.browser import drawn_figures, opened
from tests.helpers import tsbm, tsbm_json, write_edges
from tsbm_cli import InputError

TEAMS = dict(zip("ABCDEFGH", np.linspace(1.5, -1.5, 8), strict=True))
ADVANTAGE, TIE, A_DAY_OF_REST = 0.6, 0.8, 0.2
SHORT = {"chains": 2, "iterations": 200}
WIDE = os.environ | {"COLUMNS": "400"}


def league(rounds=24):
    rng, rows = np.random.default_rng(3), []
    for season, (home, away) in ((k, x) for k in range(rounds) for x in permutations(TEAMS, 2)):
        rest = rng.integers(2, 8, 2).tolist()
        lead = TEAMS[home] - TEAMS[away] + ADVANTAGE + A_DAY_OF_REST * (rest[0] - rest[1])
        goals = [(1, 0), (1, 1), (0, 1)][rng.choice(3, p=chances(lead))]
        rows.append((f"S{season % 2}", home, away, *goals, *rest))
    headings = "half", "home", "away", "home_goals", "away_goals", "home_rest", "away_rest"
    return pa.table(dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True)))


def chances(lead):
    return softmax([lead / 2, np.log(TIE), -lead / 2])


def holds(interval, truth):
    return interval["lower"] < truth < interval["upper"]


@pytest.fixture(scope="module")
def ranked(tmp_path_factory):
    home, table = tmp_path_factory.mktemp("league"), league()
    with (home / "league.csv").open("w", newline="") as file:
        csv.writer(file).writerows([table.column_names, *(x.values() for x in table.to_pylist())])
    command = "rank", "league.csv", "--set=data.covariates.rest=home_rest,away_rest"
    done = tsbm(*command, cwd=home, env=WIDE)
    return home / "runs" / "league-rank", done, tsbm_json(*command, cwd=home)


def test_the_terms_are_used_unasked_and_hold_the_truth(ranked):
    _, done, answer = ranked
    n_draws = sum(node["draws"] for node in answer["nodes"]) // 2
    assert f"Used {n_draws} draws, the home side's advantage and the covariate rest" in done.stderr
    for model in answer["models"].values():
        assert holds(model["tie"], TIE) and holds(model["advantage"], ADVANTAGE)
        assert holds(model["covariates"][0], A_DAY_OF_REST)
    for interval, truth in zip(answer["between_equals"].values(), chances(ADVANTAGE), strict=True):
        assert holds(interval, truth)
    wins = answer["between_equals"]["first"]["mean"]
    assert f"Between equals, the home side wins {wins:.0%} (" in done.stdout
    assert "ahead in rest by 2.4" in done.stdout and "leaves out" not in done.stdout


def test_scores_are_in_the_json_the_table_the_report_and_notebooks(ranked):
    folder, _, answer = ranked
    nodes = answer["nodes"]
    assert sum(x["score_lower"] < TEAMS[x["node"]] < x["score_upper"] for x in nodes) >= 7
    assert sum(x["p_top"] for x in nodes) == pytest.approx(1) and nodes[0]["p_top"] > 0.5
    with (folder / "tables" / "ranks.csv").open() as file:
        for node, row in zip(nodes, csv.DictReader(file), strict=True):
            assert node["rating"] == pytest.approx(1000 + 400 * node["score"] / np.log(10))
            assert {"score_lower", "rating", "p_top", "draws", "rank_upper"} <= row.keys()
            assert row == {key: str(node[key]) for key in row}
    methods = (folder / "tables" / "methods.txt").read_text(encoding="utf-8")
    assert "Davidson, R. R." in methods and "beta-binomial" not in methods
    assert "level of its own" in methods and "arXiv:2606.22148" in methods
    notebook = tsbm_cli.load_run(folder)._repr_html_()
    assert "Rating" in notebook and "the home side wins" in notebook
    with opened(folder / "report.html") as page:
        assert drawn_figures(page) == {"ranks", "scores", "network", "win-chances", "traces"}
        assert "the home side wins" in page.inner_text(".answer")


@pytest.mark.slow
def test_every_part_of_a_series_has_the_terms_of_the_whole():
    table = league(2).to_pylist()
    kept = [x for x in table if x["half"] == "S0" or x["home_goals"] != x["away_goals"]]
    series = tsbm_cli.rank(pa.Table.from_pylist(kept), by="half", sampler=SHORT, jobs=1)
    some, none = (run.summary("ladder") for run in series.runs.values())
    assert none["tie"]["upper"] < some["tie"]["lower"] and "advantage" in none
    assert all(isinstance(run, tsbm_cli.Run) for run in series.runs.values())


def test_draws_that_are_left_out_weaken_the_answer():
    run = tsbm_cli.rank(league(2), ties=False, advantage=False, sampler=SHORT)
    assert run.to_json()["between_equals"] is None and "tie" not in run.summary("ladder")
    assert "--set ties=true" in run._repr_html_()


def test_rank_takes_the_terms_by_name_too():
    run = tsbm_cli.rank(league(1), ties=True, advantage=True, sampler=SHORT)
    assert {"tie", "advantage"} <= run.summary("sst").keys()
    with pytest.raises(InputError, match=r"prior\.spacing=free"):
        tsbm_cli.rank(league(1), ties=True, prior={"spacing": "even"})


def test_a_draw_links_two_groups():
    games = {"white": list("ABCDB"), "black": list("BADCC"), "result": ["1-0"] * 4 + ["1/2-1/2"]}
    for ties, n_groups in ((None, 1), (False, 2)):
        run = tsbm_cli.rank(pa.table(games), ties=ties, sampler=SHORT)
        assert len(run.to_json()["components"]) == n_groups
        assert run.config.advantage is False  # White always won, so may be listed for that


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"ties": True}, "Leave out wst, dcsbm"),
        ({"ties": True, "models": ["sst"]}, "prior.spacing=free --set volume=conditioned"),
        ({"advantage": True, "models": ["ladder"]}, "advantage=false"),
        ({"prior": {"spacing": "free"}}, "volume=conditioned"),
        ({"prior": {"spacing": "free"}, "sampler": {"method": "paper"}}, "method=collapsed"),
    ],
)
def test_what_cannot_work_is_refused_with_the_setting_that_does(options, remedy, tmp_path):
    with pytest.raises(InputError, match=remedy):
        tsbm_cli.fit([[0, 3], [1, 0]], out=tmp_path / "run", **options)
    assert not (tmp_path / "run").exists()


@pytest.mark.slow
def test_a_small_field_is_shown_in_order_as_the_record_of_its_pairs(tmp_path):
    wins = (1000 * expit(0.85 * np.subtract.outer(range(4), range(4)))).astype(int)
    done = tsbm("rank", write_edges(tmp_path / "engines.csv", wins), cwd=tmp_path, env=WIDE)
    assert "n3 (1.0; 1–1), n2 (2.0; 2–2), n1 (3.0; 3–3), n0 (4.0; 4–4)" in done.stdout
    assert "record of these pairs" in done.stdout and "more pairs" not in done.stdout
    stored = json.loads((tmp_path / "runs" / "engines-rank" / "answer.json").read_text())["answer"]
    assert stored["hierarchy"]["ordered"] and not stored["hierarchy"]["found"]
    assert stored["tiers"] == [["n3", "n2", "n1", "n0"]]


@pytest.mark.slow
def test_a_large_field_shows_the_top_of_its_largest_group(tmp_path):
    wins = np.zeros((85, 85), int)
    wins[:80, :80] = np.triu(np.ones((80, 80)), 1)
    wins[80, 81] = wins[81, 82] = wins[83, 84] = 3
    flags = (f"--set=sampler.{key}={value}" for key, value in SHORT.items())
    screen = tsbm("rank", write_edges(tmp_path / "big.csv", wins), *flags, cwd=tmp_path).stdout
    assert screen.count("–") == 25 and "n0 (" in screen and "n80" not in screen
    assert "2 smaller groups, with 5 individuals in all" in screen
