"""``tsbm rank`` on nominations, and with ``--communities``."""

import json

import networkx as nx
import numpy as np
import pytest
from scipy.stats import spearmanr

import tsbm_cli
from tests.answers.choosers import choose, meet, network
from tests.browser import drawn_figures, opened
from tests.helpers import folder_contents, tsbm, tsbm_json
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.communities.finding import communities_in
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.choices import judge_choices
from tsbm_cli.engine.summaries.partition import adjusted_rand_index

BRIEF = {"iterations": 400}
GROUP = np.repeat([0, 1, 2], [25, 20, 15])


def ranked(counts, **options):
    return tsbm_cli.rank(network(counts), sampler=BRIEF, jobs=1, **options).to_json()


def column(answer, key):
    return np.array([x[key] for x in sorted(answer["nodes"], key=lambda x: int(x["node"][1:]))])


@pytest.mark.slow
def test_a_class_gets_its_groups_its_sought_pupils_and_a_report(tmp_path):
    tsbm("example", "--kind", "class", cwd=tmp_path)
    command = "rank", "friends.csv", "--traits", "pupils.csv"
    screen = " ".join(tsbm(*command, cwd=tmp_path).stdout.split())
    for phrase in ("There are 3 communities", "The communities differ in club", "Reciprocity"):
        assert phrase in screen
    answer = tsbm_json(*command, cwd=tmp_path)
    run = tmp_path / answer["run"]
    assert (answer["standing"], answer["shape"]) == ("sought", None)
    assert [*map(len, answer["communities"])] == [14, 12, 10]
    assert all(part["converged"] for part in answer["models"].values())
    assert answer["traits"][0]["trait"] == "age" and answer["traits"][0]["lower"] > 0
    for node in answer["nodes"]:
        assert node["node"] in answer["communities"][node["community"] - 1]
        assert 1 <= node["rank_in_community_lower"] <= node["rank_in_community_upper"] <= 14
    with opened(run / "report.html") as page:
        assert {"communities", "matrix", "profiles"} <= drawn_figures(page)
    graph = nx.read_graphml(run / "tables" / "network.graphml")
    assert {community for _, community in graph.nodes(data="community")} == {1, 2, 3}
    for other in (("loo", run), ("predict", run, "P01", "P02")):
        assert "standing=exchange" in tsbm(*other, status=2).stderr
    assert tsbm_json("rank", run, "--extend", 50)["communities"] == answer["communities"]


def test_the_score_follows_who_is_chosen_and_not_who_chooses():
    rng = np.random.default_rng(0)
    score = rng.normal(0, 1, 60)
    answer = ranked(choose(score, GROUP, 15, rng, usual=7))
    assert answer["hierarchy"]["found"] and spearmanr(column(answer, "score"), score)[0] > 0.8
    assert adjusted_rand_index(column(answer, "community"), GROUP) > 0.85


@pytest.mark.parametrize("options", [{}, {"bursts": 0.7}, {"returned": 0.4}])
def test_choices_at_random_have_no_communities(options):
    answer = ranked(choose(np.zeros(60), 0 * GROUP, 1, np.random.default_rng(1), **options))
    assert len(answer["communities"]) == 1 and set(column(answer, "community")) == {1}
    found = answer["statistics"]
    assert (found["reciprocity"] > found["reciprocity_expected"] + 0.2) == ("returned" in options)
    assert "returned" in options or not answer["hierarchy"]["found"]


def test_the_test_of_choices_is_level_and_its_reciprocity_is_the_mean():
    rng = np.random.default_rng(2)
    tests = [judge_choices(choose(np.zeros(60), GROUP, 8, rng), GROUP, rng) for _ in range(100)]
    p_values, _, seen, expected = np.array(tests).T
    assert np.mean(p_values < 0.05) < 0.1 and 0.4 < p_values.mean() < 0.6
    assert seen.mean() == pytest.approx(expected.mean(), abs=0.01)


def test_groups_that_meet_only_across_are_no_communities():
    counts = meet(np.arange(60) % 2, 0.01, 12, np.random.default_rng(0))
    assert len(ranked(counts)["communities"]) == 1


def write(path, counts, header="source,target,count", more=""):
    rows = zip(counts.loser, counts.winner, counts.count, strict=True)
    path.write_text("\n".join([header, *(f"n{a},n{b},{n}{more}" for a, b, n in rows)]))


@pytest.mark.slow
def test_communities_are_added_to_a_finished_run_and_fit_points_to_them(tmp_path):
    write(tmp_path / "x.csv", meet(GROUP, 0.9, 14, np.random.default_rng(0), 0.5))
    command = "rank", "x.csv", "--edge=beats", "--set=sampler.iterations=300", "--out=run"
    assert tsbm_json(*command, cwd=tmp_path)["communities"] is None
    before = folder_contents(tmp_path / "run" / "ladder")
    answer = tsbm_json("rank", "run", "--communities", cwd=tmp_path)
    assert len(answer["communities"]) == 3 and answer["standing"] == "exchange"
    assert folder_contents(tmp_path / "run" / "ladder") == before
    assert tsbm_json(*command, cwd=tmp_path) == answer
    fitted = tsbm(
        "fit", "x.csv", "--edge=beats", "--model=sst", "--set=sampler.iterations=300", cwd=tmp_path
    )
    doubts = " ".join(fitted.stdout.partition("What weakens this")[2].split())
    assert "look like communities" in doubts and "--communities" in doubts


@pytest.mark.slow
def test_a_score_that_counts_choices_made_is_doubted(tmp_path):
    write(tmp_path / "x.csv", choose(np.zeros(80), np.zeros(80), 1, np.random.default_rng(0), 8))
    screen = tsbm(
        "rank", "x.csv", "--edge=hires-from", "--set=sampler.iterations=300", cwd=tmp_path
    ).stdout
    assert "--edge names" in " ".join(screen.partition("What weakens this")[2].split())


@pytest.mark.slow
def test_periods_work_and_drift_names_the_way_on(tmp_path):
    rng, rows = np.random.default_rng(0), ["ego,alter,date"]
    score = rng.normal(0, 1, 60)
    for year in (2023, 2024):
        counts = choose(score, GROUP, 15, rng, usual=7)
        rows += [
            f"n{a},n{b},{year}-05-01" for a, b in zip(counts.loser, counts.winner, strict=True)
        ]
    (tmp_path / "x.csv").write_text("\n".join(rows))
    command = "rank", "x.csv", "--set=sampler.iterations=300"
    parts = json.loads(tsbm(*command, "--period=year", "--json", cwd=tmp_path).stdout)["parts"]
    assert [(part["standing"], len(part["communities"])) for part in parts] == [("sought", 3)] * 2
    assert "standing=exchange" in tsbm(*command, "--drift", cwd=tmp_path, status=2).stderr


@pytest.mark.slow
def test_simulated_communities_are_recovered(tmp_path):
    tsbm("simulate", "--generator", "communities", "--out", "made", cwd=tmp_path)
    answer = tsbm_json(
        "rank", "made/network.csv", "--communities", "--set=sampler.iterations=300", cwd=tmp_path
    )
    assert [*map(len, answer["communities"])] == [20, 20, 20] and answer["hierarchy"]["found"]


def test_faint_communities_are_kept_apart_and_stay_in_doubt():
    group = np.repeat(np.arange(3), 40)
    counts = meet(group, 0.6, 12, np.random.default_rng([1, 3]))
    spec = ModelSpec("communities", volume="conditioned")
    draws = sample(counts, spec, SamplerSettings(iterations=2500), jobs=2).draws
    found = communities_in(Contests.of(counts), None, draws.block)
    commonest = [np.bincount(found.community[group == k]).argmax() for k in range(3)]
    assert len(set(commonest)) == 3 and found.chance.mean() < 0.8
    assert np.mean(np.take(commonest, group) == found.community) > 0.7
