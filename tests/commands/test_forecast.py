"""``predict`` and ``loo`` on runs with draws and an advantage."""

import csv

import numpy as np
import pytest

import tsbm_cli
from tests.answers.herds import season
from tests.commands import small_runs
from tests.helpers import tsbm, tsbm_json
from tsbm_cli.answers.comparing import kfold_comparison
from tsbm_cli.engine.model.leagues import League

TEAMS = ["=Ash", "Bay", "Cob", "Dot", "Elm", "Fig", "Gum", "Haw"]
CHANCES = ("p_first", "p_draw", "p_second")


def write(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def fit(folder, name, turned=False, **keys):
    league = League(tie=0.8, advantage=0.9)
    contests = season(np.linspace(1.5, -1.5, 8), 14, 0.05, league, np.random.default_rng(1))
    rows = [
        (TEAMS[b], TEAMS[a], *results[::-1]) if turned else (TEAMS[a], TEAMS[b], *results)
        for a, b, results in zip(contests.first, contests.second, contests.results, strict=True)
    ]
    headings = ("home", "away", "home_wins", "draws", "away_wins")
    path = write(folder / f"{name}.csv", [headings, *rows])
    keys = {"models": "ladder", "ties": True, "advantage": True, "repeats": "auto"} | keys
    return tsbm_cli.fit(tsbm_cli.read_network(path, nodes=TEAMS), out=folder / name, **keys).path


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return fit(tmp_path_factory.mktemp("forecast"), "league")


def test_fixtures_are_forecast_in_order_with_their_venues(run, tmp_path):
    rows = [("Haw", "=Ash", False), ("=Ash", "Haw", False), ("=Ash", "Haw", True)]
    fixtures = write(tmp_path / "next.csv", [("home", "away", "neutral"), *rows, rows[0]])
    done = tsbm_json("predict", run, "--contests", fixtures, "--out", tmp_path)["contests"]
    assert done == tsbm_cli.forecast(run, fixtures).to_pylist()
    assert [(row["first"], row["second"]) for row in done] == [x[:2] for x in [*rows, rows[0]]]
    away, home, neutral, again = np.array([[row[key] for key in CHANCES] for row in done])
    np.testing.assert_allclose(np.sum([away, home, neutral], axis=1), 1)
    assert away[2] + 0.03 < neutral[0] < home[0] - 0.03 and list(away) == list(again)
    pair = tsbm_json("predict", run, "=Ash", "Haw")["models"]["ladder"]
    assert pair["p_draw"] == pytest.approx(neutral[1])
    assert pair["p_win"] == pytest.approx(neutral[0] / (1 - neutral[1]))
    assert (tmp_path / "forecast.csv").read_text().splitlines()[1].startswith("Haw,'=Ash,")
    (listed,) = [x for x in tsbm_cli.predict_all(run).to_pylist() if x["node_b"] == "Bay"]
    assert listed["draws"] == tsbm_cli.predict(run, "Bay", "=Ash")["draws"] > 0


def test_a_node_never_seen_gets_the_prior_and_a_warning(run, tmp_path):
    fixtures = write(
        tmp_path / "next.csv", [("first", "second"), ("Elms", "=Ash"), ("Elms", "Haw")]
    )
    done = tsbm("predict", run, "--contests", fixtures)
    assert "Is Elms meant to be Elm?" in " ".join(done.stderr.split()) and "Draw" in done.stdout
    with pytest.warns(UserWarning, match="never saw Elms"):
        against_best, against_worst = tsbm_cli.forecast(run, fixtures)["p_first"].to_pylist()
    assert against_best < 0.4 < against_worst


def test_a_run_of_plain_wins_forecasts_no_draws(tmp_path):
    run = small_runs.fit(tmp_path / "run", small_runs.ladder(), models=["sst"], repeats=0.3)
    fixtures = write(tmp_path / "next.csv", [("first", "second"), ("Ivo", "007"), ("Ivo", "New")])
    with pytest.warns(UserWarning):
        known, new = tsbm_cli.forecast(run, fixtures).to_pylist()
    p_win = tsbm_cli.predict(run, "Ivo", "007")["models"]["sst"]["p_win"]
    assert [known[key] for key in CHANCES] == pytest.approx([p_win, 0, 1 - p_win])
    assert 0.05 < new["p_first"] < 0.4


@pytest.mark.slow
def test_loo_shows_that_the_advantage_helps_and_refits_agree(run, tmp_path):
    without = fit(tmp_path, "without", advantage=False)
    scores = tsbm_json("loo", run, without)["models"]
    assert list(scores) == ["league/ladder", "without/ladder"]
    assert not scores["without/ladder"]["ties_best"]
    refitted = tsbm_cli.compare(run, kfold=28)["models"]["ladder"]
    assert refitted["elpd"] == pytest.approx(scores["league/ladder"]["elpd"], abs=0.7)
    assert kfold_comparison(tsbm_cli.load_run(run)).best.score.elpd == refitted["elpd"]


def test_plain_wins_are_compared_with_an_advantage_on_one_footing(tmp_path):
    runs = [fit(tmp_path, str(on), ties=False, advantage=on) for on in (True, False)]
    alone = tsbm_cli.compare(runs[0])["models"]["ladder"]["elpd"]
    best, plain = tsbm_cli.compare(runs)["models"].values()
    assert best["elpd"] == alone and -40 < plain["elpd_diff"] < -4


def test_with_drift_a_contest_is_forecast_for_its_date(run, tmp_path):
    """Ash beats Bay and Cob for three years, and then loses to them for three."""
    pairs = [("Ash", "Bay"), ("Ash", "Cob"), ("Bay", "Cob")]
    rows = [
        (f"{year}-06-{day:02}", *(pair[::-1] if (year > 2002) != (day % 5 == 0) else pair))
        for year in range(2000, 2006)
        for day in range(1, 11)
        for pair in pairs
    ]
    log = write(tmp_path / "log.csv", [("date", "winner", "loser"), *rows])
    drifting = tsbm_cli.rank(log, drift="year", out=tmp_path / "run")
    coming = [("Ash", "Cob", "2001-03-01"), ("Ash", "Cob", ""), ("New", "Cob", "2001-03-01")]
    fixtures = write(tmp_path / "next.csv", [("first", "second", "date"), *coming])
    early, late, new = (
        row["p_first"]
        for row in tsbm_json("predict", drifting.path, "--contests", fixtures)["contests"]
    )
    assert early > 0.65 > 0.35 > late and 0.5 < new < early
    then = tsbm_json("predict", drifting.path, "Ash", "Cob", "--on", 2001)["models"]["ladder"]
    assert then["p_win"] == pytest.approx(early) and then["p_above"] > 0.9
    assert "--drift" in tsbm("predict", run, "Bay", "Cob", "--on", 2001, status=2).stderr


@pytest.mark.parametrize(
    ("keys", "message"), [({"ties": False}, "--set ties=true"), ({"turned": True}, "other venues")]
)
def test_loo_refuses_likelihoods_of_different_things(run, tmp_path, keys, message):
    with pytest.raises(tsbm_cli.InputError, match=message):
        tsbm_cli.compare([run, fit(tmp_path, "other", **keys)])
