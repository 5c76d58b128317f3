"""With default settings, no answer is confidently wrong, and none contradicts itself."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import tsbm_cli
from tests.answers.herds import among_neighbours, as_matrix, play
from tests.engine.timeline import logs
from tests.helpers import ROOT, tsbm, tsbm_json
from tsbm_cli.answers.hierarchy import find_hierarchy
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.summaries.shape_evidence import Evidence
from tsbm_cli.engine.timeline.bouts import bout_size, one_row_a_bout

FILES = Path(__file__).with_name("files")
STEPS = -1.0 * np.arange(20)


def said(*command, cwd):
    done = tsbm(*command, cwd=cwd)
    return " ".join(f"{done.stdout} {done.stderr}".split())


def names(answer):
    return [node["node"] for node in answer["nodes"]]


@pytest.mark.parametrize("gap", [1.5, 3])
def test_an_order_is_found_where_neighbours_meet_most(gap):
    rng = np.random.default_rng(1)
    herds = [among_neighbours(STEPS, gap, 10, rho, rng) for rho in (0, 0.5) * 10]
    assert np.mean([find_hierarchy(counts).found for counts in herds]) >= 0.9


def test_and_in_a_large_challenge_ladder():
    counts = among_neighbours(-1.0 * np.arange(600), 2, 10, 0, np.random.default_rng(2))
    assert find_hierarchy(counts).found


@pytest.mark.slow
def test_equals_who_meet_their_neighbours_are_seldom_a_hierarchy():
    rng = np.random.default_rng(3)
    herds = [among_neighbours(0 * STEPS, 2, 10, rho, rng) for rho in (0, 0.9) * 60]
    assert np.mean([find_hierarchy(counts).found for counts in herds]) <= 0.05


@pytest.mark.parametrize("wins", [(20, 0), (10, 10), (1, 0)])
def test_meetings_that_could_not_show_an_order_never_deny_one(wins):
    a, b = np.arange(11), np.arange(1, 12)
    counts = Counts.build(12, np.r_[a, b], np.r_[b, a], np.repeat(wins, 11))
    assert find_hierarchy(counts).finding == "too_few_data"


@pytest.mark.parametrize(
    ("name", "finding"), [("neighbours", "hierarchy"), ("chain", "too_few_data")]
)
def test_neighbours_come_out_in_their_order(name, finding):
    run = tsbm_cli.rank(FILES / f"{name}.csv")
    answer = run.to_json()
    assert (answer["hierarchy"]["finding"], answer["traits"]) == (finding, [])
    assert names(answer) == sorted(names(answer)) and answer["statistics"]["reliability"] > 0.9


def test_meeting_neighbours_in_space_makes_no_order_of_it():
    rng = np.random.default_rng(4)
    score = rng.normal(0, 2, 20)
    run = tsbm_cli.rank(as_matrix(among_neighbours(score, 2, 20, 0, rng)))
    rank = dict(zip(run.network.labels, (-score).argsort().argsort() + 1, strict=True))
    covered = [
        x["rank_lower"] <= rank[x["node"]] <= x["rank_upper"] for x in run.to_json()["nodes"]
    ]
    assert np.mean(covered) >= 0.9 and run.draws("ladder").effect is None


def test_copies_of_each_bout_leave_the_answer_as_it_was():
    log = pd.read_csv(FILES / "repeated_bouts.csv")
    copied, once = (tsbm_cli.rank(rows, drift=True).to_json() for rows in (log, log[::6]))
    assert copied["steepness"] == once["steepness"]
    assert copied["steepness"]["mean"] == pytest.approx(0.48, abs=0.05)
    assert not copied["time"]["changed"]
    assert [leader["node"] for leader in copied["time"]["leaders"]] == ["Ada"]


@pytest.mark.parametrize("rows", [1, 3])
def test_bouts_of_uneven_length_are_told_from_many_contests_a_day(rows):
    rng = np.random.default_rng(5)
    winner, loser, day = logs.play(rng, logs.still(rng, 2, 5, 0.5), 4_000, bout=rows)
    contests = logs.contests_of((winner, loser, day), 5)
    kept = one_row_a_bout(contests, bout_size(contests))
    assert 0.9 * 4_000 / min(rows, 2) <= kept.n_contests <= 4_000
    share = [x.counts.wins / (x.counts.wins + x.counts.losses) for x in (contests, kept)]
    assert share[1] == pytest.approx(share[0], abs=0.03)


def test_bouts_in_numbered_rows_keep_the_span_of_the_log():
    first, second = np.repeat([0, 1, 0, 2], 3), np.repeat([1, 2, 1, 0], 3)
    contests = Contests.build(3, first, second, [[1, 0, 0]] * 12, time=np.arange(1, 13))
    kept = one_row_a_bout(contests, bout_size(contests))
    assert kept.n_contests == 4 and (kept.time.min(), kept.time.max()) == (1, 12)


def test_winner_effects_are_named_as_the_other_explanation(tmp_path):
    assert "winner and loser effects" in said(
        "rank", FILES / "winner_effect_only.csv", cwd=tmp_path
    )


def test_mutual_nominations_get_one_verdict(tmp_path):
    words = said("rank", FILES / "all_mutual.csv", "--edge", "names", cwd=tmp_path)
    assert "too few to say" in words and "Every nomination is returned" in words
    assert "There is a hierarchy" not in words and "Tier 1" not in words


def test_tiers_are_not_called_better_beside_one_tier(monkeypatch):
    monkeypatch.setattr("tsbm_cli.answers.shape.weigh_shape", lambda *_: Evidence(1.5, 0.1))
    monkeypatch.setattr("tsbm_cli.answers.answering.cut_into_tiers", lambda order, **_: 0 * order)
    run = tsbm_cli.rank(FILES / "smooth_ladder.csv", sampler={"iterations": 200})
    assert run.to_json()["shape"]["better"] is None and "better than" not in run._repr_html_()


def test_papers_are_ranked_by_who_is_cited_and_journals_by_exchange():
    answer = tsbm_cli.rank(FILES / "papers_by_age.csv", edge="cites", communities=False)
    assert (answer.to_json()["standing"], answer.network.words.node) == ("sought", "paper")
    journals = tsbm_cli.read_network([[0, 9, 4], [3, 0, 5], [1, 2, 0]], edge="cites")
    assert (journals.words.standing, journals.words.node) == ("exchange", "journal")


@pytest.mark.slow
def test_a_missing_trait_has_an_effect_of_its_own(tmp_path):
    command = "rank", FILES / "hires.csv", "--traits", FILES / "hires_traits.csv"
    assert "11 self-hires" in said(*command, cwd=tmp_path)
    answer = tsbm_json(*command, cwd=tmp_path)
    (listed,), (missing,) = answer["traits"], answer["traits_missing"]
    assert listed["upper"] < 0 and missing["upper"] < 0
    assert min(node["rank"] for node in answer["nodes"] if node["node"] > "U35") > 35


@pytest.mark.slow
def test_fit_opens_with_its_verdict_and_shows_no_order_in_coin_flips(tmp_path):
    shown = tsbm("fit", FILES / "settled_coin_flips.csv", "--out", "run", cwd=tmp_path).stdout
    assert shown.startswith("There is no sign of a hierarchy") and "Tier" not in shown
    run = tsbm_cli.load_run(tmp_path / "run")
    assert not run.to_json()["hierarchy"]["found"] and run.summary("sst")["shows_repeats"]
    assert all(len(run.summary(model)["tiers"]) <= 4 for model in ("sst", "wst"))
    page = tsbm_cli.report(run).read_text(encoding="utf-8")
    assert "ordered tiers" not in page and "Tiers under" not in page


@pytest.mark.parametrize("settings", [[], ["--set=repeats=0", "--set=prior.tau0=0.5"]])
@pytest.mark.slow
def test_fit_says_that_a_ladder_fits_better_and_claims_no_repeats(tmp_path, settings):
    words = said("fit", FILES / "smooth_ladder.csv", "--model=sst", *settings, cwd=tmp_path)
    assert "smooth ladder fits who wins better" in words
    assert "Pairs repeat" not in words and "Repeats: rho" not in words


@pytest.mark.parametrize("rho", [0, 0.6])
def test_fit_finds_three_true_tiers_and_says_nothing_of_a_ladder(rho):
    counts = play(2.0 * (np.arange(24) % 3), 8, rho, np.random.default_rng(6))
    summary = tsbm_cli.fit(as_matrix(counts), models=["sst"]).summary("sst")
    assert 3 <= len(summary["tiers"]) <= 3 + bool(rho)
    assert summary["shape"]["better"] != "ladder" and summary["shows_repeats"] == bool(rho)


def test_the_shipped_configs_give_the_papers_posterior_and_rank_still_learns(tmp_path):
    def without_data(name):
        keys = yaml.safe_load((ROOT / "configs" / f"{name}.yaml").read_text(encoding="utf-8"))
        return keys | {"data": {"path": str(ROOT / "data" / "demo.csv")}}

    others = ("hyenas", "goats", "journals", "macaques", "high_school")
    assert all(without_data(name) == without_data("sheep") for name in others)
    (config := tmp_path / "copy.yaml").write_text(yaml.safe_dump(without_data("sheep")))
    run = tsbm_cli.fit(config, sampler={"iterations": 50})
    for model in run.models:
        assert run.spec(model) == ModelSpec(model)
    ranked = tsbm_cli.rank(config, sampler={"iterations": 50}).config
    assert ranked.repeats == ranked.prior.tau0 == "auto"


@pytest.mark.slow
def test_loo_leaves_no_dyad_unsure_and_shows_its_progress(tmp_path):
    data = ROOT / "tests" / "reading" / "files" / "one_upset.csv"
    tsbm("fit", data, "--model=sst", "--set=repeats=0", "--out", tmp_path)
    done = tsbm("loo", tmp_path)
    assert "Refits" in done.stderr and "Warning" not in done.stderr
    score = tsbm_json("loo", tmp_path)["models"]["sst"]
    assert score["n_bridged"] >= score["n_high_k"] > 0 and score["n_unreliable"] == 0


def test_where_that_would_take_too_long_it_deals_folds(monkeypatch):
    monkeypatch.setattr("tsbm_cli.answers.comparing._TOO_LONG", 0)
    monkeypatch.setattr("tsbm_cli.answers.comparing._DYADS_LIKE_FOLDS", 0)
    data = ROOT / "tests" / "reading" / "files" / "one_upset.csv"
    run = tsbm_cli.fit(data, models=["dcsbm"], repeats=0, sampler={"iterations": 200})
    assert tsbm_cli.compare(run)["folds"] == 10
