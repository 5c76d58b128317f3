"""``tsbm rank --edge``: the words, the figure and the way back out."""

import json
import shutil
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy.special import expit

import tsbm_cli
from tests.answers.herds import play
from tests.browser import drawn_figures, opened
from tests.helpers import tsbm, tsbm_json
from tsbm_cli.views.figures.style import distinct_names

NAMES = ['<A> & "B"', *(f"University of Southern California at {k}" for k in range(15))]
BRIEF = {"iterations": 300}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Each cites those before it more than they cite it."""
    home, rng, graph = tmp_path_factory.mktemp("cites"), np.random.default_rng(0), nx.DiGraph()
    score = np.linspace(3, -3, len(NAMES))
    for node, name in enumerate(NAMES):
        graph.add_node(name, field="ab"[node % 2], age=float(score[node] + rng.normal()))
    for (a, b), n in np.ndenumerate(rng.poisson(3 * expit(score - score[:, None]))):
        if n and a != b:
            graph.add_edge(NAMES[a], NAMES[b], weight=int(n))
    nx.write_graphml(graph, home / "cites.graphml")
    return home


@pytest.mark.slow
def test_a_graph_is_asked_about_and_the_flag_settles_it(home):
    assert "--edge cites" in tsbm("rank", "cites.graphml", cwd=home, status=2).stderr
    screen = " ".join(tsbm("rank", "cites.graphml", "--edge", "cites", cwd=home).stdout.split())
    assert screen.startswith("There is a hierarchy.") and "of citations go down" in screen
    answer = tsbm_json("rank", "cites.graphml", "--edge", "cites", cwd=home)
    share, run = answer["against_order"], home / answer["run"]
    assert answer["nodes"][0]["node"] in NAMES[:3] and "steepness" in answer["statistics"]
    assert share["lower"] < share["mean"] < share["upper"] < 0.25 < share["expected"] < 0.5
    methods = (run / "tables" / "methods.txt").read_text(encoding="utf-8")
    with opened(run / "report.html") as page:
        assert "network" in drawn_figures(page)
        for text in (screen, methods, page.inner_text("main")):
            assert "journal" in text
            assert not [x for x in ("individual", "teepness", "Landau", " wins") if x in text]
    given, back = (
        nx.read_graphml(x) for x in (home / "cites.graphml", run / "tables/network.graphml")
    )
    assert sorted(back.edges(data="weight")) == sorted(given.edges(data="weight"))
    for node in answer["nodes"]:
        own = back.nodes[node["node"]]
        assert own.items() >= given.nodes[node["node"]].items()
        assert all(own[key] == node[key] for key in ("rank", "tier", "score", "rank_upper"))
    assert igraph.Graph.Read_GraphML(str(run / "tables/network.graphml")).vcount() == len(NAMES)
    other = tsbm("rank", "cites.graphml", "--edge=hires-from", "--out", run, cwd=home, status=2)
    assert "--edge cites" in other.stderr


@pytest.mark.slow
def test_a_graph_gives_its_traits_its_groups_and_gets_its_objects_back(home):
    graph = nx.relabel_nodes(nx.read_graphml(home / "cites.graphml"), lambda x: (NAMES.index(x), 0))
    run = tsbm_cli.rank(graph, edge="cites", traits=["age"], sampler=BRIEF)
    assert [effect["lower"] > 0 for effect in run.to_json()["traits"]] == [True]
    back = run.to_networkx()
    assert {*map(id, back)} == {*map(id, graph)} and {*back.edges} == {*graph.edges}
    assert back.nodes[0, 0]["rank"] < 4
    command = "rank", "cites.graphml", "--edge=cites", "--set=sampler.iterations=300"
    done = tsbm(*command, "--by=field", "--traits=cites.graphml", "--json", cwd=home)
    parts = json.loads(done.stdout)["parts"]
    assert [{x["node"] for x in part["nodes"]} for part in parts] == [{*NAMES[::2]}, {*NAMES[1::2]}]
    assert "not of one field" in done.stderr and parts[0]["traits"][0]["trait"] == "age"


@pytest.mark.slow
def test_with_no_hierarchy_the_share_against_the_order_is_as_expected():
    rng, gaps = np.random.default_rng(1), []
    for _ in range(4):
        counts = play(np.zeros(25), 3, 0, rng)
        network = tsbm_cli.Network(tuple(map(str, range(25))), counts)
        share = tsbm_cli.rank(network, sampler=BRIEF, jobs=1).to_json()["against_order"]
        gaps.append(share["mean"] - share["expected"])
    assert abs(np.mean(gaps)) < 0.02


def test_a_folder_stored_upside_down_keeps_its_answer(tmp_path):
    home = shutil.copytree(Path(__file__).parents[1] / "runs" / "stored_v3", tmp_path / "home")
    (home / "citing.csv").touch()
    command = (
        "rank",
        "citing.csv",
        "--out=upside_down",
        "--set=sampler.iterations=50",
        "--set=sampler.chains=2",
        "--json",
    )
    stored = json.loads((home / "upside_down" / "answer.json").read_text())["answer"]
    assert "now with cites" in tsbm(*command, cwd=home, status=2).stderr
    ranks = tsbm_json("rank", "upside_down", cwd=home)["nodes"]
    assert [(x["node"], x["rank"]) for x in ranks] == [
        (x["node"], x["rank"]) for x in stored["nodes"]
    ]
    assert tsbm_json(*command, "--overwrite", cwd=home)["edge"] == "cites"


def test_long_labels_stay_distinct():
    labels = [*NAMES, "x" * 80 + "1" + "y" * 80, "x" * 80 + "2" + "y" * 80]
    short = distinct_names(labels, 32)
    assert len({*short}) == len(labels) and max(map(len, short)) < 40
