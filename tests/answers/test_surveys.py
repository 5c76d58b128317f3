"""Surveys as they are run. The files are invented, and their right readings model-labelled."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tsbm_cli
from tests.answers.choosers import choose, in_a_space, meet, network, write_school
from tests.browser import drawn_figures, opened
from tests.helpers import tsbm, tsbm_json
from tests.reading.test_random_layouts import assert_pinned
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.communities import loading
from tsbm_cli.engine.samplers.communities.finding import communities_in
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.choices import judge_choices
from tsbm_cli.errors import InputError
from tsbm_cli.views.figures.style import own_colours

FILES = Path(__file__).parent / "surveys"
BRIEF = {"iterations": 300, "chains": 2}
COMMUNITIES = ModelSpec("communities", volume="conditioned")


def read(name, **options):
    return tsbm_cli.read_network(FILES / name, **{"edge": "names"} | options)


def ranked(data, **options):
    return tsbm_cli.rank(data, **{"sampler": BRIEF, "jobs": 1} | options).to_json()


def words(text):
    return " ".join(text.split())


def test_a_school_is_ranked_class_by_class_with_pooled_effects(tmp_path):
    path = write_school(tmp_path / "school.csv", [20, 25, 30, 28], np.random.default_rng(0), gap=1)
    command = "rank", path, "--traits", path, "--out", tmp_path / "run"
    screen, answer = words(tsbm(*command).stdout), tsbm_json(*command)
    for phrase in ("4 closed groups", "Group C3, of 30", "of the same sex is", "to be returned"):
        assert phrase in screen
    assert answer["component_names"] == ["C3", "C4", "C2", "C1"]
    for labels in answer["communities"] + answer["components"]:
        assert len({label.partition("/")[0] for label in labels}) == 1
    for component in (1, 2, 3, 4):
        own = [node for node in answer["nodes"] if node["component"] == component]
        assert own[0]["tier"] == 1 and sum(node["p_top"] for node in own) == pytest.approx(1)
        assert max(node["rank_in_component_upper"] for node in own) == len(own)
    (status,), (homophily,) = answer["traits"], answer["homophily"]
    assert status["level"] == "girl" and 0 < status["lower"] < 1 < status["upper"]
    assert homophily["lower"] < 1.5 < homophily["upper"] and answer["returned"]["lower"] > 0
    assert all(part["converged"] for part in answer["models"].values())
    with opened(tmp_path / "run" / "report.html") as page:
        text = words(page.inner_text("body"))
        assert "traits" in drawn_figures(page)
    assert text.index("effect on the score of sex: girl") < text.index("Each individual's rank")
    assert "Homophily in sex was" in text
    assert tsbm_json("rank", tmp_path / "run", "--extend", 20)["components"][0][0].startswith("C3/")
    posterior = tsbm_cli.load_run(tmp_path / "run").to_arviz("ladder").posterior
    assert posterior["homophily"].coords["likeness"].values.tolist() == ["sex"]


def test_a_minority_that_chooses_its_own_is_not_low_in_status():
    traits = FILES / "minority_classes_traits.csv"
    answer = ranked(FILES / "minority_classes.csv", traits=traits, communities=False, sampler={})
    (status,), (homophily,) = answer["traits"], answer["homophily"]
    assert status["lower"] < 0 < status["upper"] and homophily["lower"] < 1.6 < homophily["upper"]
    assert answer["returned"]["lower"] == 0 and not answer["hierarchy"]["found"]


def test_a_trait_that_is_the_same_throughout_each_group_has_no_effect(tmp_path):
    command = "rank", FILES / "rooms.csv", "--edge=names", "--traits", FILES / "rooms_traits.csv"
    command += "--no-communities", "--out", tmp_path / "run"
    assert "grade cannot be estimated" in words(tsbm(*command).stdout)
    answer = tsbm_json(*command)
    assert (answer["traits"], answer["homophily"], answer["profiles"]) == ([], [], [])
    assert answer["traits_confounded"] == ["grade"] and len(answer["components"]) == 5


def test_a_missing_trait_has_its_own_effect_and_the_groups_may_be_a_trait():
    rows = pd.read_csv(FILES / "minority_classes.csv")
    traits = pd.read_csv(FILES / "minority_classes_traits.csv").assign(ward=rows["class"])
    traits.loc[::9, ["sex", "ward"]] = None
    answer = ranked(rows.drop(columns="class"), traits=traits, communities=False)
    assert sorted(answer["component_names"]) == list("ABCDEF") and answer["traits_missing"]
    assert answer["homophily"][0]["lower"] > 1
    with pytest.raises(InputError, match="neither the data nor the traits have a column set"):
        ranked(rows, traits=traits, group="set")


def test_labels_that_start_afresh_in_each_class_are_different_people():
    roster = read("survey_roster.csv")
    assert roster.n_nodes == 72 and roster.labels[:2] == ("5A/1", "5A/2")
    assert roster.settings["group"] == "class" and roster.groups[-1] == "5C"
    assert_pinned(roster)
    assert read("survey.csv", relation="friend").labels[0] == "5A01"


def test_classes_within_schools_and_lists_of_pairs():
    rows = pd.read_csv(FILES / "survey_roster.csv", dtype=str)
    both = pd.concat([rows.assign(school="North"), rows.assign(school="South")])
    assert tsbm_cli.read_network(both).n_nodes == 144
    pairs = rows.melt(["class", "pupil"], rows.columns[5:], value_name="alter").dropna()
    pairs = pairs.drop(columns="variable").rename(columns={"pupil": "ego"})
    found = tsbm_cli.read_network(pairs)
    assert found.n_interactions == len(pairs) and len(set(found.groups)) == 3
    assert all(
        label.startswith(group) for label, group in zip(found.labels, found.groups, strict=True)
    )


def test_a_name_in_two_classes_is_asked_about_and_a_crossing_choice_is_left_out():
    rows = pd.read_csv(FILES / "minority_classes.csv").replace({"A01": "Anna", "B01": "Anna"})
    with pytest.raises(InputError, match="more than one class") as error:
        tsbm_cli.read_network(rows)
    apart = tsbm_cli.read_network(rows, **error.value.candidates[0].settings)
    assert {"A/Anna", "B/Anna", "A02"} <= {*apart.labels}
    rows = pd.read_csv(FILES / "minority_classes.csv")
    rows.loc[0, "friend1"] = "B02"
    assert not tsbm_cli.read_network(rows).groups
    closed = tsbm_cli.read_network(rows, group="class")
    assert closed.n_interactions == 749 and "Left out 1 nomination" in closed.warnings[0]


def test_those_who_did_not_answer_can_be_named_and_count_in_no_reciprocity():
    answer = ranked(read("absent_recip.csv"))
    assert answer["statistics"]["reciprocity"] == 1
    assert next(node["wins"] for node in answer["nodes"] if node["node"] == "E") == 4


def test_waves_are_never_added_up_in_silence(tmp_path):
    with pytest.raises(InputError, match="--period wave") as error:
        read("survey_waves.csv")
    assert [x.settings for x in error.value.candidates][-1] == {"ignore": ["wave"]}
    rng, rows = np.random.default_rng(0), [("ego", "alter", "term")]
    for term, sign in (("pre", -1), ("post", 1)):
        counts = choose(sign * np.r_[2.5, -2.5, np.linspace(-1, 1, 38)], np.zeros(40), 1, rng, 9)
        rows += [(f"n{a}", f"n{b}", term) for a, b in zip(counts.loser, counts.winner, strict=True)]
    with (path := tmp_path / "terms.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    assert "--period term" in tsbm("rank", path, status=2).stderr
    moves = tsbm_json("rank", path, "--period=term", "--no-communities", cwd=tmp_path)["moves"]
    change = {move["node"]: move["change"] for move in moves}
    assert change["n0"] < -20 < 20 < change["n1"] and moves[0]["from"] == "pre"
    assert "takes one value" in tsbm("rank", path, "--by=term", "--by=ego", status=2).stderr


def test_a_survey_in_waves_is_its_own_table_of_traits():
    rows = pd.read_csv(FILES / "survey_roster.csv", dtype=str)
    waves = pd.concat([rows.assign(wave="1"), rows.assign(wave="2", absent="0")])
    parts = ranked(waves, traits=waves, period="wave", communities=False)["parts"]
    assert [[x["trait"] for x in part["homophily"]] for part in parts] == [["sex"]] * 2


def test_dislike_is_called_dislike_and_never_raises_its_giver(tmp_path):
    command = "rank", FILES / "survey.csv", "--edge=names", "--set=data.relation=like least"
    screen = words(tsbm(*command, "--no-communities", cwd=tmp_path).stdout)
    assert "Most rejected first" in screen and "chosen" not in screen
    signed = read("signed_grump.csv", weights="signed")
    assert signed.checksum == read("signed_grump.csv", weights="positive").checksum
    negative = read("signed_grump.csv", weights="negative")
    assert (
        negative.edge == "dislikes" and negative.labels[negative.counts.wins.argmax()] == "Outcast"
    )


def test_the_test_of_choices_is_level_when_they_are_returned():
    rng, one = np.random.default_rng(0), np.zeros(40, int)

    def found(spread):
        counts = choose(rng.normal(0, spread, 40), one, 1, rng, returned=0.5)
        return judge_choices(counts, one, rng).p_value <= 0.05

    assert np.mean([found(0) for _ in range(100)]) <= 0.08
    assert np.mean([found(1) for _ in range(20)]) >= 0.9


@pytest.mark.parametrize("name", ["ring.csv", "friends_of_friends.csv"])
def test_a_continuum_has_no_distinct_groups(name):
    answer = ranked(read(name))
    assert answer["communities_distinct"] is False
    assert np.mean([node["p_community"] >= 0.9 for node in answer["nodes"]]) < 0.5


def test_a_plane_that_is_always_cut_alike_is_still_a_continuum():
    rng = np.random.default_rng(0)
    for _ in range(3):
        contests = Contests.of(in_a_space("plane", 180, rng, 6))
        draws = sample(contests, COMMUNITIES, SamplerSettings(**BRIEF)).draws
        assert not communities_in(contests, None, draws.block).are_distinct[0]


@pytest.mark.slow
def test_the_report_lists_whole_communities(tmp_path):
    rng, group = np.random.default_rng(0), np.arange(140) // 20
    run = tsbm_cli.rank(network(meet(group, 0.9, 16, rng)), sampler=BRIEF, out=tmp_path / "run")
    assert run.to_json()["communities_distinct"] and len(set(own_colours(40))) == 40
    tsbm("report", tmp_path / "run")
    with opened(tmp_path / "run" / "report.html") as page:
        listed = [x for x in page.locator("li").all_inner_texts() if x.startswith("Community")]
    assert len(listed) == 7 and sum(point.count(",") + 1 for point in listed) == 140


@pytest.mark.slow
def test_stuck_chains_go_on_with_the_coarser_groups_that_can_be_reproduced(monkeypatch):
    """Two camps, each a ring that can be cut anywhere."""
    rng, half = np.random.default_rng(0), np.arange(240) // 120
    chooser = np.repeat(np.arange(240), 8)
    chosen = half[chooser] * 120 + (chooser + rng.integers(1, 14, len(chooser))) % 120
    counts = Counts.build(240, chosen, chooser, np.ones(len(chooser)))
    monkeypatch.setattr(loading, "_PATIENCE", 0)
    found = sample(counts, COMMUNITIES, SamplerSettings(for_order=True), jobs=2)
    assert found.convergence.converged and found.plan["most_blocks"] == 2
    community = communities_in(Contests.of(counts), None, found.draws.block).community
    assert (community == half).all() or (community != half).all()
