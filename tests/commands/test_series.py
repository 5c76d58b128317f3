"""``tsbm rank`` by group and period, and with traits."""

import shutil
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest

import tsbm_cli
from tests.answers.herds import moves_between, play
from tests.helpers import HERDS, TSBM, folder_contents, tsbm, tsbm_json

NAMES = [f"n{i}" for i in range(9)]
SCORE = np.linspace(8, -8, 9)


def log(score, date, group="north", seed=1):
    """A node whose score is NaN is away."""
    here = np.flatnonzero(~np.isnan(score))
    counts = play(score[here], 8, 0, np.random.default_rng(seed), evenly=True)
    ends = (np.repeat(here[side], counts.count) for side in (counts.winner, counts.loser))
    return [f"{date},{group},n{a},n{b}" for a, b in zip(*ends, strict=True)]


def write(path, *parts):
    rows = (row for part in parts for row in part)
    path.write_text("\n".join(["date,site,winner,loser", *rows]) + "\n")
    return path


FIRST = log(np.r_[np.nan, SCORE[1:]], "2021-03-15")
ARRIVAL = log(SCORE, "2022-03-15", seed=2)
SWAP = log(SCORE[[7, 1, 2, 3, 4, 5, 6, 0, 8]], "2023-03-15", seed=3)
# A fixed length, or the refits that set tiers against the ladder would run on for precision.
SAMPLER = {"iterations": 1000}
BY_YEAR = ["--period", "year", "--set", f"sampler.iterations={SAMPLER['iterations']}"]
FEW = ["2024-03-15,north,n1,n2"]


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    home = tmp_path_factory.mktemp("series")
    write(home / "log.csv", FIRST, ARRIVAL, SWAP)
    return home, tsbm("rank", "log.csv", *BY_YEAR, "--out", "run", cwd=home).stdout


def test_a_swap_is_a_move_and_an_arrival_at_the_top_is_not(series):
    home, printed = series
    answer = tsbm_json("rank", "log.csv", *BY_YEAR, "--out", "run", cwd=home)
    assert [part["key"] for part in answer["parts"]] == ["2021", "2022", "2023"]
    moves = {(x["node"], x["from"], x["to"]): round(x["change"]) for x in answer["moves"]}
    assert moves == {("n0", "2022", "2023"): 7, ("n7", "2022", "2023"): -7}
    assert "n0 fell" in printed and "n7 rose" in printed
    assert "Ranks through time" in (home / "run" / "report.html").read_text(encoding="utf-8")
    assert tsbm_json("report", "run", cwd=home)["moves"] == answer["moves"]


@pytest.mark.slow
def test_new_rows_refit_only_their_part_and_too_few_data_stop_nothing(series, tmp_path):
    home = shutil.copytree(series[0], tmp_path / "copy")
    before = folder_contents(home / "run" / "parts")
    write(home / "log.csv", FEW, FIRST, ARRIVAL, SWAP)
    done = tsbm("rank", "log.csv", *BY_YEAR, "--out", "run", cwd=home)
    assert "3 of the 4 rankings are unchanged" in done.stderr and "too few data" in done.stdout
    assert before.items() < folder_contents(home / "run" / "parts").items()


@pytest.mark.slow
def test_a_series_that_is_overwritten_with_the_same_answer_is_finished(tmp_path):
    data = write(tmp_path / "log.csv", FIRST)
    how = {"period": "year", "sampler": SAMPLER, "out": tmp_path / "run", "jobs": 1}
    first = tsbm_cli.rank(data, **how).runs["2021"].answer
    assert tsbm_cli.rank(data, **how, overwrite=True).runs["2021"].answer == first


@pytest.mark.slow
def test_a_killed_series_resumes_to_the_same_answer(series, tmp_path):
    command = ["rank", series[0] / "log.csv", *BY_YEAR, "--out", tmp_path]
    with subprocess.Popen([*TSBM, *command, "--jobs", "1"], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not any(tmp_path.glob("parts/*/run.json")):
            time.sleep(0.01)
        process.send_signal(signal.SIGKILL)
    resumed = tsbm_cli.rank(
        series[0] / "log.csv", period="year", sampler=SAMPLER, out=tmp_path, jobs=1
    )
    whole = tsbm_cli.rank(
        series[0] / "log.csv", period="year", sampler=SAMPLER, out=series[0] / "run"
    )
    assert resumed.moves == whole.moves
    assert resumed.runs["2021"].answer == whole.runs["2021"].answer


def test_a_groups_name_is_text_and_a_cluster_can_fit_it(tmp_path):
    from distributed import LocalCluster

    names = ["../../escape", "CON", "con"]
    data = write(tmp_path / "log.csv", *(log(SCORE[:4], "2021-03-15", name) for name in names))
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
        how = {"out": tmp_path / "a" / "run", "scheduler": cluster.scheduler_address}
        found = tsbm_cli.rank(pd.read_csv(data), by="site", **how)
    assert sorted(found.runs) == names and found.moves == []
    assert {run.path.parent for run in found.runs.values()} == {tmp_path / "a" / "run" / "parts"}
    assert len({run.path.name.lower() for run in found.runs.values()}) == 3


@pytest.mark.slow
def test_nodes_seldom_move_when_nothing_changes():
    rng, moved = np.random.default_rng(1), []
    for _ in range(8):
        score = rng.normal(0, 2, 10)
        change = moves_between(score, score, 8, 0.3, rng)
        moved.append((change.lower > 0) | (change.upper < 0))
    assert np.mean(moved) <= 0.05


@pytest.mark.slow
def test_effects_are_in_the_users_units_and_a_missing_value_drops_no_node(tmp_path):
    rng = np.random.default_rng(2)
    grams, caste = rng.normal(5000, 800, 30), rng.choice(["queen", "worker", "worker"], 30)
    counts = play(0.002 * grams + 2.0 * (caste == "queen") + rng.normal(0, 0.5, 30), 4, 0, rng)
    wins = np.zeros((30, 30), int)
    wins[counts.winner, counts.loser] = counts.count
    labels = [f"ant{i}" for i in range(30)]
    table = pd.DataFrame({"caste": caste, "tag": labels, "grams": grams.round()})
    table.loc[3, "grams"] = np.nan
    table.loc[30] = ["worker", "stranger", 4000]
    table.sample(frac=1, random_state=1).to_csv(tmp_path / "traits.csv", index=False)
    run = tsbm_cli.rank(wins, labels=labels, traits=tmp_path / "traits.csv", out=tmp_path / "run")
    queen, gram = run.to_json()["traits"]
    assert (queen["level"], queen["reference"], gram["level"]) == ("queen", "worker", None)
    assert (
        0 < queen["lower"] < 2.0 < queen["upper"] and 0.001 < gram["lower"] < 0.002 < gram["upper"]
    )
    assert run.to_json()["explained"]["mean"] > 0.7 and len(run.to_json()["nodes"]) == 30
    assert "stranger" in tsbm_cli.report(tmp_path / "run").read_text(encoding="utf-8")
    assert run.to_arviz("ladder").posterior["effect"].mean(("chain", "draw"))[1] == pytest.approx(
        gram["mean"]
    )
    with pytest.raises(tsbm_cli.InputError, match="traits have changed"):
        tsbm_cli.rank(wins, labels=labels, traits=table[["tag", "grams"]], out=tmp_path / "run")


@pytest.mark.skipif(not HERDS.exists(), reason="the lizards are not on this machine")
def test_the_lizards_traits_agree_with_another_program(tmp_path):
    # BradleyTerry2 1.1.2, with a random effect for each lizard: estimate and standard error.
    theirs = {
        "throat.PC1": (-0.087, 0.041),
        "throat.PC3": (0.373, 0.153),
        "head.length": (-1.382, 0.739),
        "SVL": (0.172, 0.137),
    }
    traits = pd.read_csv(HERDS / "traits" / "lizard_traits.csv")[["node", *theirs]]
    run = tsbm_cli.rank(HERDS / "traits" / "lizards.csv", traits=traits, out=tmp_path / "run")
    assert [effect["trait"] for effect in run.to_json()["traits"]] == list(theirs)
    for effect, (mean, error) in zip(run.to_json()["traits"], theirs.values(), strict=True):
        assert effect["mean"] * mean > 0
        assert effect["lower"] < mean + 1.96 * error and mean - 1.96 * error < effect["upper"]
