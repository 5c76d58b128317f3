"""The questions that come after the ranks."""

import json
import os
import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import tsbm_cli
from tests.answers.choosers import network
from tests.answers.herds import attack, play
from tests.browser import drawn_figures, opened
from tests.commands.test_drift import ADA, FLO, LABELS, read_csv, takeover
from tests.engine.timeline import logs
from tests.helpers import tsbm, tsbm_json
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries import follow_ups
from tsbm_cli.engine.summaries.association import association_p_value, indicators

BRIEF = {"iterations": 300}
SCORE = np.linspace(3, -3, 20)


def ranked(counts, **options):
    return tsbm_cli.rank(network(counts, "beats"), sampler=BRIEF, jobs=1, **options)


@pytest.mark.slow
def test_steepness_measures_the_hierarchy_and_reliability_the_effort():
    rng = np.random.default_rng(0)
    truth = np.polyfit(np.arange(20), np.sort(expit(SCORE[:, None] - SCORE).sum(axis=1)), 1)[0]
    assert follow_ups.steepness(SCORE[None])[0] == pytest.approx(truth)
    seen = play(SCORE, 6.4, 0, rng)
    eighths = rng.multinomial(seen.count, [1 / 8] * 8).T[:4]
    full, *thin = (
        ranked(Counts.build(20, seen.winner, seen.loser, count)).to_json()
        for count in (seen.count, *eighths)
    )
    covers = [x["steepness"]["lower"] < truth < x["steepness"]["upper"] for x in (full, *thin)]
    assert sum(covers) >= 4  # five 95% intervals miss twice in 2% of tries
    assert thin[0]["statistics"]["steepness"] < truth - 0.25
    assert [step["times"] for step in thin[0]["effort"]] == [2, 4, 8]
    forecast = np.mean([answer["effort"][2]["reliability"] for answer in thin])
    assert forecast == pytest.approx(full["statistics"]["reliability"], abs=0.04)


@pytest.mark.parametrize("pattern", [None, "close_competitors", "bullying"])
def test_whom_they_attack(pattern):
    counts = attack(SCORE, pattern, np.random.default_rng(1))
    assert ranked(counts).to_json()["targeting"]["pattern"] == pattern


def test_profiles_find_the_real_trait_alone():
    rng = np.random.default_rng(0)
    herd = network(play(SCORE, 6, 0, rng), "beats")
    traits = pd.DataFrame(
        {"node": herd.labels, "mass": SCORE + rng.normal(size=20), "sex": [*"fm"] * 10}
    )
    answer = tsbm_cli.rank(herd, traits=traits, sampler=BRIEF).to_json()
    mass, sex = answer["profiles"]
    assert (mass["of"], mass["found"], sex["found"]) == ("tier", True, False)
    top = traits.set_index("node").loc[answer["tiers"][0]]
    assert mass["groups"][0] == {"group": 1, "n": len(top), "mean": pytest.approx(top.mass.mean())}
    assert sex["groups"][0]["shares"] == top.sex.value_counts(normalize=True).to_dict()
    null = [
        association_p_value(indicators(rng.integers(4, size=20)), SCORE[:, None], rng)
        for _ in range(100)
    ]
    assert np.mean(np.less(null, 0.05)) < 0.1 and 0.4 < np.mean(null) < 0.6


@pytest.mark.slow
def test_samples_get_the_rank_of_their_date_and_keep_their_rows(tmp_path):
    logs.write_log(tmp_path / "log.csv", takeover(), LABELS)
    tsbm("rank", "log.csv", "--drift", "--set=sampler.iterations=300", "--out=run", cwd=tmp_path)
    rows = [(ADA, "2015-04-01"), (ADA, "2016-11-01"), (FLO, "2016-11-01"), (ADA, "2015-04-01")]
    rows += [("Gone", "2016-11-01"), ("Nobody", "2016-11-01"), (FLO, "")]
    given = pd.DataFrame(rows, columns=["animal", "date"]).assign(tube=[f"0{k}" for k in range(7)])
    given.to_csv(tmp_path / "s.csv", index=False)
    done = tsbm("predict", "run", "--samples=s.csv", "--draws=30", "--json", cwd=tmp_path)
    found = json.loads(done.stdout)["samples"]
    assert [row["tube"] for row in found] == given.tube.tolist() and done.stderr.count(
        "in 1 row"
    ) == 3
    assert [row["rank"] is None for row in found] == [False] * 4 + [True] * 3
    expected = (
        tsbm_cli.load_run(tmp_path / "run").ranks_on("2016-11-01").to_pandas().set_index("node")
    )
    for key in ("rank", "rank_upper", "score", "score_lower"):
        assert found[1][key] == pytest.approx(expected[key][ADA], abs=0.006)
    assert found[0]["rank"] < 1.5 < found[1]["rank"]
    assert len(read_csv(tmp_path / "run" / "tables" / "samples.csv")) == 7
    copies = pd.read_csv(tmp_path / "run" / "tables" / "sample_draws.csv")
    score = copies.pivot(index=".imp", columns=".id", values="score")
    assert score.shape == (30, 7) and (score[1] == score[4]).all() and score[2].nunique() > 25


@pytest.mark.slow
def test_a_folder_is_a_series_and_a_bad_file_stops_nothing(tmp_path):
    rng, folder = np.random.default_rng(0), tmp_path / "herds"
    folder.mkdir()
    for name, scale in (("steep", 1.5), ("flat", 0.4)):
        counts = play(scale * SCORE[::2], 8, 0, rng)
        pd.DataFrame(
            {"winner": counts.winner, "loser": counts.loser, "count": counts.count}
        ).to_csv(folder / f"{name}.csv", index=False)
    (folder / "notes.txt").write_text("Seen at dawn\n")
    found = tsbm_json("rank", "herds", "--set=sampler.iterations=300", cwd=tmp_path)
    flat, steep = found["parts"]
    assert flat["steepness"]["upper"] < steep["steepness"]["lower"]
    assert [x["file"] for x in found["unread"]] == ["notes.txt"]
    rows = read_csv(tmp_path / found["run"] / "tables" / "parts.csv")
    assert [row["hierarchy"] for row in rows][1:] == ["yes", "not read"]
    assert float(rows[1]["model_steepness_lower"]) == steep["steepness"]["lower"]
    with opened(tmp_path / found["run"] / "report.html") as page:
        assert "steepness" in drawn_figures(page) and "notes.txt" in page.inner_text("main")
    screen = tsbm(
        "rank",
        "herds",
        "--set=sampler.iterations=300",
        cwd=tmp_path,
        env=os.environ | {"COLUMNS": "60"},
    ).stdout
    assert re.search(r"steep .* \d\.\d\d \(\d\.\d\d–\d\.\d\d\) ", screen)

    assert tsbm_json("rank", found["run"], cwd=tmp_path) == found
