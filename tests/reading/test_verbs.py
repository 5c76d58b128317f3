"""Citations, nominations, hires and food webs: which side is on top, and their layouts."""

import gzip
import io
import lzma
import pickle

import numpy as np
import pandas as pd
import pytest
import rdata
from scipy import sparse
from scipy.io import savemat

import tsbm_cli
from tests.helpers import doubts
from tests.reading.herd import edges
from tests.reading.test_sample_files import FILES
from tsbm_cli.errors import InputError

ASH = {("Ash", "Bay"): 5, ("Ash", "Cob"): 4, ("Ash", "Dot"): 3, ("Bay", "Cob"): 3}
ASH |= {("Bay", "Dot"): 2, ("Cob", "Dot"): 2, ("Bay", "Ash"): 1}
ONCE = dict.fromkeys(ASH, 1)
NAMES = ["Ash", "Bay", "Cob", "Dot"]
MATRIX = np.array([[ASH.get((a, b), 0) for b in NAMES] for a in NAMES])


def turned(wins):
    return {(b, a): n for (a, b), n in wins.items()}


def renamed(wins, form="{}", first=1):
    name = {node: form.format(at) for at, node in enumerate(NAMES, first)}
    return {(name[a], name[b]): n for (a, b), n in wins.items()}


def sample(name, **options):
    return tsbm_cli.read_network(FILES / name, **options)


@pytest.mark.parametrize(
    ("name", "options", "expected", "verb", "assumed"),
    [
        ("citing_cited.csv", {}, ASH, "cites", False),
        ("citing_cited.csv", {"transpose": True}, turned(ASH), "cited-by", False),
        ("citing_cited.csv", {"edge": "cited-by"}, turned(ASH), "cited-by", False),
        ("citing_corner.csv", {}, ASH, "cites", False),
        ("cited_first.csv", {}, ASH, "cited-by", False),
        ("cited_first.csv", {"edge": "cites"}, ASH, "cited-by", False),
        ("cited_first.csv", {"edge": "names"}, ASH, "named-by", False),
        ("ego_alter.csv", {}, ONCE, "names", False),
        ("ego_alter.csv", {"edge": "beats"}, turned(ONCE), "beats", False),
        ("predators.csv", {}, turned(turned(ONCE)), "eaten-by", False),
        ("hires.csv", {}, ASH, "hires-from", False),
        ("hires.csv", {"edge": "places-at"}, ASH, "hires-from", False),
        ("source_target.csv", {"edge": "beats"}, turned(ASH), "beats", False),
        ("source_target.csv", {"edge": "cites"}, ASH, "cites", False),
        ("source_target.csv", {"transpose": True}, ASH, "loses-to", False),
        ("cites.graphml", {"edge": "beats"}, turned(ASH), "beats", False),
        ("cites.graphml", {"edge": "names"}, ASH, "names", False),
        ("cites.gexf", {"edge": "cites"}, ASH, "cites", False),
        ("snap.txt", {"edge": "names"}, renamed(ONCE), "names", False),
        ("all_pairs.csv", {}, ONCE, "names", False),
        ("three_relations.csv", {"relation": "friend"}, ONCE, "names", False),
        ("two_relations.dl", {"relation": "likes", "edge": "names"}, ONCE, "names", False),
        ("nominations.csv", {}, ONCE, "names", False),
        ("ragged.txt", {"edge": "names"}, ONCE, "names", False),
        ("matrix_of_ids.csv", {"edge": "names"}, renamed(ONCE, "id{}"), "names", False),
        ("commented_header.txt", {"edge": "places-at"}, renamed(ASH), "places-at", False),
        ("only_the_cited.csv", {"pad": True, "edge": "cites"}, ASH, "cites", False),
        ("flows.csv", {"weights": "once", "edge": "eaten-by"}, ONCE, "eaten-by", False),
        ("fights.RData", {}, ASH, "beats", False),
        ("sparse.npz", {}, renamed(ASH, first=0), "beats", True),
        ("matrix.mat", {"edge": "loses-to"}, turned(renamed(ASH)), "loses-to", False),
        ("split.json", {}, ASH, "beats", True),
    ],
)
def test_the_right_side_is_on_top(name, options, expected, verb, assumed):
    network = sample(name, **options)
    assert (edges(network), network.edge, network.edge_assumed) == (expected, verb, assumed)
    assert any("add --edge" in warning for warning in network.warnings) == assumed
    pinned = sample(name, **{k: x for k, x in network.settings.items() if k != "path"})
    assert pinned.checksum == network.checksum and pinned.words.edge == network.words.edge


@pytest.mark.parametrize(
    ("name", "cause", "setting"),
    [
        ("three_relations.csv", "which pairs are linked", "data.count=advice"),
        ("source_target.csv", "what an edge", "--edge cites"),
        ("cites.graphml", "what an edge", "--edge cites"),
        ("snap.txt", "what an edge", "--edge names"),
        ("ragged.txt", "does to the rest", "right:\n  --edge names"),
        ("two_relations.dl", "several relations", "data.keep.relation=dislikes"),
        ("only_the_cited.csv", "all zero", "data.pad=true"),
        ("structural_zeros.dat", "SIENA", "data.weights=siena"),
        ("flows.csv", "fractional", "data.weights=once"),
        ("signed.csv", "negative", "data.weights=signed"),
        ("gephi_undirected.csv", "undirected", ""),
    ],
)
def test_a_doubt_is_a_question(name, cause, setting):
    with pytest.raises(InputError, match=cause) as error:
        sample(name)
    assert setting in str(error.value)
    assert name != "signed.csv" or "layout=events" not in str(error.value)


def test_signs_and_codes():
    likes = {("Ash", "Bay"): 1, ("Ash", "Cob"): 1, ("Ash", "Dot"): 1, ("Bay", "Cob"): 1}
    assert edges(sample("signed.csv", weights="positive", edge="names")) == likes
    backward = {("Dot", "Bay"): 1, ("Dot", "Cob"): 1, ("Ash", "Bay"): 2}
    assert edges(sample("signed.csv", weights="signed", edge="loses-to")) == likes | backward
    assert edges(sample("signed.csv", weights="signed", edge="names")) == likes
    assert sample("structural_zeros.dat", weights="siena", edge="names").n_interactions == 6


def test_every_sentence_says_what_was_read(read):
    network = sample("source_target.csv", transpose=True)
    assert "column Target beats column Source" in network.reading
    assert network.examples[0] == "row 2: Ash beat Bay 5 times"
    assert sample("citing_cited.csv").examples[0] == "row 2: Bay cited Ash 5 times"
    assert "the column cites the row" in sample("citing_corner.csv", transpose=True).reading
    assert "--edge cited-by was followed" in doubts(sample("citing_cited.csv", edge="cited-by"))[0]
    assert read("ego,alter,winner\nAda,Bo,Ada\nBo,Cy,Bo\nCy,Ada,Ada\n").edge == "beats"


def test_nominations_with_codes_kinds_and_those_not_asked(read, refusal):
    table = (
        "id,sex,friend1,friend2,enemy1,enemy2\n1,f,2,3,4,0\n2,m,1,99,0,0\n3,f,99,99,4,2\n"
        "4,m,NA,NA,1,NA\n5,f,-9,-9,,\n"
    )
    assert "data.relation=enemy" in refusal(table)
    network = read(table, relation="friend")
    assert network.labels == tuple("12345")
    assert edges(network) == {("2", "1"): 1, ("3", "1"): 1, ("1", "2"): 1}
    unasked = read(",A,B,C\nA,0,1,1\nB,NA,NA,NA\nC,0,1,0\n", edge="names")
    assert edges(unasked) == {("B", "A"): 1, ("C", "A"): 1, ("B", "C"): 1}


def test_ratings_and_ids_are_not_nominations(read, refusal):
    rng = np.random.default_rng(0)
    rows = (f"{n},{','.join(map(str, rng.integers(1, 6, 3)))}" for n in range(1, 41))
    message = refusal("\n".join(["id,q1,q2,q3", *rows]), edge="beats")
    assert "may hold each entrant's result" in message and "nominations" not in message
    assert read("1,2,3\n2,3\n3,4,1\n4,1\n", blank="zero", edge="beats").n_interactions == 4


@pytest.mark.parametrize("names", [range(12), [f"n{k * 7 % 12}" for k in range(12)]])
def test_an_undirected_list_is_suspected_and_a_directed_one_is_not(read, refusal, names):
    pairs = [(a, b) for a in range(12) for b in range(a + 1, 12) if (a * b + a + b) % 3]
    rows = "".join(f"{names[a]},{names[b]}\n" for a, b in pairs)
    text = "source,target\n" + rows
    assert "may be undirected" in refusal(text)
    assert "undirected" in doubts(read(text, edge="beats"))[0]
    assert not doubts(read(text + f"{names[1]},{names[0]}\n", edge="beats"))
    assert not doubts(read("winner,loser\n" + rows))


def test_two_modes_and_other_programs_files_get_advice(refusal):
    pairs = "".join(f"p{a},e{b}\n" for a in range(4) for b in range(3))
    for header in ("source,target\n", "person,event\n"):
        assert "two kinds of node" in refusal(header + pairs)
    assert "export delimited" in refusal(b"<stata_dta><header><release>118")
    assert "never loaded" in refusal(pickle.dumps({"a": 1}))


def saved(write, *args, **options):
    write(file := io.BytesIO(), *args, **options)
    return file.getvalue()


def test_arrays_of_numpy_and_matlab(read, refusal, monkeypatch):
    assert edges(read(saved(np.savez, wins=MATRIX, names=NAMES))) == ASH
    assert edges(read(saved(np.save, MATRIX))) == renamed(ASH, first=0)
    assert edges(read(saved(sparse.save_npz, sparse.coo_array(MATRIX)))) == renamed(ASH, first=0)
    assert "pickled" in refusal(saved(np.savez, wins=np.array([{}, {}])))
    assert "can be read" in refusal(saved(np.savez, wins=MATRIX)[:-40])
    both = {"A": sparse.csc_array(MATRIX * 1.0), "B": MATRIX.T, "names": np.array(NAMES, object)}
    packed = saved(savemat, both, do_compression=True)
    assert "data.relation=B --edge cites" in refusal(packed)
    assert edges(read(packed, relation="A")) == ASH
    monkeypatch.setattr("tsbm_cli.reading.formats.stored_arrays.MAX_BYTES", 100)
    for content in (packed, saved(np.savez_compressed, wins=MATRIX)):
        assert "larger than the limit" in refusal(content)


def test_r_matrices_factors_and_lists(read, refusal, tmp_path):
    import xarray

    cited = xarray.DataArray(MATRIX, {"cited": NAMES, "citing": NAMES})
    frame = pd.DataFrame([(*pair, n) for pair, n in ASH.items()], columns=["winner", "loser", "n"])
    frame = frame.astype({"winner": object, "loser": object})
    frame.columns = frame.columns.astype(object)
    rdata.write_rds(
        tmp_path / "x.rds",
        frame.assign(winner=pd.Categorical(frame.winner, pd.Index(NAMES, object))),
    )
    raw = gzip.decompress((tmp_path / "x.rds").read_bytes())
    assert edges(read(raw)) == edges(read(lzma.compress(raw))) == ASH
    assert "can be read" in refusal(raw[:-30])
    rdata.write_rda(tmp_path / "x.rda", {"fights": frame, "waves": {"first": MATRIX * 1.0}})
    both = (tmp_path / "x.rda").read_bytes()
    assert "data.relation=fights" in refusal(both)
    assert edges(read(both, relation="waves.first")) == renamed(ASH)
    network = tsbm_cli.read_network(cited.to_pandas())
    assert (edges(network), network.edge) == (ASH, "cited-by")


def hosts(network):
    rows = network.contests
    return sorted(network.labels[node] for node in rows.first[rows.at_home])


def test_the_host_is_the_side_that_the_headings_mean(read):
    ice = sample("home_ice.csv", contestants="visitor,opponent", scores="v_goals,o_goals")
    assert hosts(ice) == ["Ash", "Bay", "Bay", "Cob", "Cob"] and ice.contests.n_contests == 6
    marks = "player1,player2,win1,win2,at.home1,at.home2\nA,B,2,1,0,1\nA,C,1,1,1,0\nB,C,3,0,0,0\n"
    assert hosts(read(marks)) == ["A", "B"]
    rows = "A,B,H\nA,C,A\nB,C,N\n"
    assert hosts(read("winner,loser,loser_location\n" + rows)) == ["A", "B"]
    assert hosts(read("winner,loser,winner_location\n" + rows)) == ["A", "C"]


def years(network):
    return {pd.Timestamp.fromordinal(int(day)).year for day in network.contests.time}


def test_the_other_faults_of_contests():
    assert sample("spaced_tags.pgn").contests.n_contests == 4
    assert years(sample("year_first.csv", date_order="ymd")) == {2024}
    assert sample("r_days.csv").contests.time is None
    with pytest.raises(InputError, match=r"data\.epoch=r"):
        sample("r_days.csv", since="2000")
    assert years(sample("r_days.csv", epoch="r")) == {2024}
    assert sample("replies.csv").labels == ("Ash", "Bay", "Cob")
    assert sample("partly_mirrored.csv", mirrored=True).n_interactions == 60


def test_one_who_is_selected_may_be_named_and_a_weight_may_be_a_rating(read):
    text = "id,selected,weight\nAsh,Bay,3\nCob,Bay,5\nBay,Ash,2\n"
    with pytest.raises(InputError) as error:
        read(text)
    offered = [edges(read(text, **candidate.settings)) for candidate in error.value.candidates]
    assert {("Bay", "Ash"): 1, ("Bay", "Cob"): 1, ("Ash", "Bay"): 1} in offered


def test_a_matrix_of_ratings_is_asked_about_and_one_of_counts_is_not(read, answered):
    rng = np.random.default_rng(0)
    ratings, counts = rng.integers(0, 5, (20, 20)), rng.poisson(1, (20, 20))
    texts = ["\n".join(",".join(map(str, row)) for row in x) for x in (ratings, counts)]
    assert answered(texts[0]).counts.count.max() == 1
    assert read(texts[1]).edge_assumed
    assert not answered(texts[1].replace("3", "30000")).edge_assumed


def test_the_networks_of_a_pajek_project_are_relations(answered, refusal):
    form = '*Network {}\n*Vertices 2\n1 "A"\n2 "{}"\n*Arcs\n{}\n'
    likes = form.format("likes", "B", "1 2")
    assert edges(answered(likes + form.format("helps", "B", "2 1"))) == {("A", "B"): 1}
    assert "different vertices" in refusal(likes + form.format("helps", "C", "2 1"))


def r_object(value, kind):
    """The bytes of an R list with this class."""
    from rdata.conversion import convert_python_to_r_data
    from rdata.unparser import unparse_data

    data = convert_python_to_r_data(value)
    named = list(value) if isinstance(value, dict) else [""] * len(value)
    tags = convert_python_to_r_data({"names": np.array(named), "class": kind}, file_type="rda")
    data.object.attributes = tags.object
    data.object.info.attributes = True
    return unparse_data(data)


def test_rs_graphs_are_read_with_their_attributes(read):
    names, weights = np.array(["Ash", "Bay", "Cob"]), np.array([2.0, 1.0])
    about = [None, {}, {"name": names, "age": np.array([3.0, 4, 5])}, {"weight": weights}]
    igraph = [3.0, True, np.array([0.0, 1]), np.array([1.0, 2]), *[None] * 4, about]
    arcs = [{"inl": b, "outl": b - 1, "atl": {"na": False, "weight": 4.0 - b}} for b in (2, 3)]
    nodes = [{"na": False, "vertex.names": str(x), "age": 3.0 + at} for at, x in enumerate(names)]
    network = {"mel": [*arcs, None], "gal": {"directed": True, "bipartite": False}, "val": nodes}
    for value, kind in ((igraph, "igraph"), (network, "network")):
        found = read(r_object(value, kind), edge="beats")
        assert edges(found) == {("Ash", "Bay"): 2, ("Bay", "Cob"): 1}
        assert found.attributes == {"age": [3, 4, 5]}
