"""Races, ballots and teams, from the file to the answer."""

import csv

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv as arrow_csv

import tsbm_cli
from tests.answers.races import KINDS, as_table, events
from tests.helpers import slow_unless, tsbm, tsbm_json
from tsbm_cli.answers.hierarchy import find_hierarchy
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.timeline.change import detect_change

SCORE = np.repeat([2.0, 0.0, -2.0], 4)


def saved(folder, orders, **columns):
    table = as_table(orders)
    for name, of_event in columns.items():
        table = table.append_column(name, pa.array(of_event[orders.event[orders.side]]))
    arrow_csv.write_csv(table, path := folder / "races.csv")
    return path


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("races")
    tsbm("example", "--kind", "races", cwd=folder)
    return folder, tsbm_json("rank", "races.csv", cwd=folder)


def test_the_example_has_three_tiers_and_a_diagram_of_them(example):
    folder, found = example
    assert [len(tier) for tier in found["tiers"]] == [3, 6, 5]
    assert found["shape"]["better"] == "tiers" and found["models"]["ladder"]["converged"]
    assert sum(node["firsts"] for node in found["nodes"]) == 40
    assert list((folder / "runs/races-rank/figures").glob("tier-diagram*"))
    assert tsbm_json("rank", "runs/races-rank", cwd=folder)["nodes"] == found["nodes"]
    assert tsbm_json("check", "races.csv", cwd=folder)["n_events"] == 40


def test_a_coming_race_with_a_newcomer(example):
    folder, found = example
    names = [found["tiers"][0][0], "=Yew", found["tiers"][2][0]]
    (folder / "next.csv").write_text("\n".join(["driver", *names]))
    done = tsbm("predict", "runs/races-rank", "--contests", "next.csv", "--out", "out", cwd=folder)
    with (folder / "out/forecast.csv").open() as file:
        rows = list(csv.DictReader(file))
    first, place = ([float(row[key]) for row in rows] for key in ("p_first", "expected_place"))
    assert "=Yew" in done.stderr and not rows[1]["entrant"].startswith("=")
    assert (sum(first), sum(place)) == pytest.approx((1, 6), abs=0.01)
    assert first[0] > first[1] > first[2] and place[0] < place[1] < place[2]


def test_the_papers_models_need_pairs(example):
    assert "need pairs" in tsbm("fit", "races.csv", cwd=example[0], status=2).stderr


@pytest.mark.slow
def test_loo_leaves_out_whole_events(example):
    found = tsbm_json("loo", "runs/races-rank", cwd=example[0])
    assert found["n_events"] == 40
    # Among equals, each of the 40 races of ten would score nine times log 1/2.
    assert all(-249 < model["elpd"] < -100 for model in found["models"].values())


def test_events_of_two_give_the_draws_of_pairs():
    rng = np.random.default_rng(0)
    pairs = np.array([np.sort(rng.choice(8, 2, replace=False)) for _ in range(40)]).astype(str)
    entries = {"race": np.arange(80) // 2, "player": pairs.ravel(), "place": np.arange(80) % 2 + 1}
    tables = pa.table(entries), pa.table({"winner": pairs[:, 0], "loser": pairs[:, 1]})
    ours, theirs = (tsbm_cli.rank(table).to_json()["nodes"] for table in tables)
    assert ours == theirs


def test_partners_for_life_are_named_and_a_new_pairing_is_forecast(tmp_path):
    rng, rows = np.random.default_rng(1), ["winner1,winner2,loser1,loser2"]
    for _ in range(150):
        a, b = rng.permutation(8)[:4].reshape(2, 2)
        a = np.array([8, 9]) if rng.random() < 0.2 else a
        a, b = (a, b) if a.sum() - b.sum() + 2 * rng.logistic() > 0 else (b, a)
        rows.append(",".join(f"n{x}" for x in (*a, *b)))
    (tmp_path / "doubles.csv").write_text("\n".join(rows))
    assert "n8 and n9" in " ".join(tsbm("rank", "doubles.csv", cwd=tmp_path).stdout.split())
    assert tsbm_json("rank", "doubles.csv", cwd=tmp_path)["always_together"] == [["n8", "n9"]]
    (tmp_path / "next.csv").write_text(f"{rows[0]}\nn0,n1,n6,n9\n")
    found = tsbm_json("predict", "runs/doubles-rank", "--contests", "next.csv", cwd=tmp_path)
    (match,) = found["contests"]
    assert (match["first"], match["second"]) == ("n0 + n1", "n6 + n9") and match["p_first"] < 0.1


@pytest.mark.slow
def test_a_trait_and_the_size_of_a_side_have_their_effects():
    rng = np.random.default_rng(2)
    mass = rng.normal(0, 1, 30)
    table = as_table(events("coalitions", mass + rng.normal(0, 0.3, 30), 900, rng))
    traits = pa.table({"node": [f"n{x}" for x in range(30)], "mass": mass})
    found = tsbm_cli.rank(table, traits=traits).to_json()
    (effect,), size = found["traits"], found["models"]["ladder"]["team_size"]
    assert 0.5 < effect["lower"] < effect["upper"] < 2.5 and 1 < size["lower"] < size["upper"] < 3


@pytest.mark.slow
def test_a_swap_is_found_by_drift_and_by_period(tmp_path):
    score = np.tile(SCORE, (160, 1))
    score[80:, [0, 11]] = -2, 2
    orders = events("races", score, 160, np.random.default_rng(3))
    half = np.array(["early", "late"])[np.arange(160) // 80]
    path = saved(tmp_path, orders, date=np.datetime64("2024-10-13") + np.arange(160), half=half)
    moves = tsbm_json("rank", path, "--drift", cwd=tmp_path)["time"]["moves"]
    assert {(x["node"], x["change"] > 0) for x in moves} == {("n0", False), ("n11", True)}
    periods = tsbm("rank", path, "--period", "year", cwd=tmp_path).stdout
    assert "n11" in periods.split("2025", 1)[1]
    parts = tsbm_json("rank", path, "--by", "half", cwd=tmp_path)["parts"]
    assert len(parts) == 2


@pytest.mark.slow
def test_simulated_races_are_fitted_as_their_folder_says(tmp_path):
    flags = "--generator", "tiered_races", "--nodes", 12, "--kappa", 30, "--psi", 2
    tsbm("simulate", *flags, "--out", "sim", cwd=tmp_path)
    with (tmp_path / "sim/truth.csv").open() as file:
        block = {row["node"]: int(row["block"]) for row in csv.DictReader(file)}
    tiers = tsbm_json("fit", "sim/fit.yaml", cwd=tmp_path)["models"]["sst"]["tiers"]
    assert [{block[node] for node in tier} for tier in tiers] == [{1}, {2}, {3}]


@pytest.mark.parametrize("kind", slow_unless(lambda kind: kind == "doubles", KINDS))
def test_an_order_is_found_and_among_equals_seldom_claimed(kind):
    def is_found(score, seed):
        orders = events(kind, score, 80, np.random.default_rng(seed))
        return find_hierarchy(Contests.of_orders(orders)).found

    assert is_found(SCORE, 0)
    assert sum(is_found(0 * SCORE, seed) for seed in range(40)) <= 3


@pytest.mark.slow
def test_a_steady_order_is_seldom_said_to_change():
    steady = (events("races", SCORE, 40, np.random.default_rng(seed)) for seed in range(40))
    assert sum(detect_change(Contests.of_orders(orders)).changed for orders in steady) <= 3
