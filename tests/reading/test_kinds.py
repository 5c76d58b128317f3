"""Invented files, each of a kind that is easy to misread. The right readings are model-labelled."""

import json
from pathlib import Path

import numpy as np
import pytest

import tsbm_cli
from tests.reading.herd import edges
from tests.reading.test_random_layouts import assert_pinned
from tsbm_cli.errors import InputError

KINDS = Path(__file__).parent / "kinds"
# The nodes and interactions.
READ = {
    "bouts_unused.csv": (8, 1082),
    "choices_numbered.csv": (4, 7),
    "consumer_resource.csv": (10, 20),
    "delta.parquet": (3, 4),
    "dupl_rows.rds": (3, 5),
    "int64.rds": (3, 4),
    "name_with_hash.csv": (4, 5),
    "own_cites.graphml": (3, 5),
    "papers_as_journals.csv": (6, 8),
    "posix_berlin.csv": (4, 8),
    "posix_berlin.rds": (4, 8),
    "posixlt.rds": (4, 8),
}
# The cause, and the nodes and interactions under the first candidate.
ASKED = {
    "arcs_count.net": ("what an edge", 3, 6),
    "bye.csv": ("BYE may stand for no one", 5, 6),
    "dated.gexf": ("what an edge", 3, 3),
    "dyn_spells.gexf": ("what an edge", 4, 28),
    "dyn_weight.gexf": ("what an edge", 4, 35),
    "edges_first.net": ("some of its edges are undirected", 4, 3),
    "flow.mtx": ("4.11 is not a count", 4, 7),
    "gephi_mixed.gml": ("some of its edges are undirected", 4, 16),
    "ids_offered_as_scores.csv": ("several relations", 5, 6),
    "migrants_unused.csv": ("what an edge", 4, 16_736),
    "mutual.gexf": ("what an edge", 4, 8),
    "na_for_zero.csv": ("NA faces a count", 5, 55),
    "name_column_repeated.csv": ("cannot tell who won", 4, 10),
    "networkx_dict.edgelist": ("what an edge", 4, 17),
    "no_contest_dashes.csv": ("-- is neither Ada nor Cy", 4, 5),
    "pajek_relation_prefix.net": ("several relations", 4, 3),
    "placement_free_text.csv": ("data.aliases", 4, 8),
    "poll_rank_prefix.csv": ("data.aliases", 4, 10),
    "roster_before_contests.RData": ("clan.interactions", 4, 6),
    "submissions.csv": ("several behaviours", 8, 112),
    "survey_ordinal_headings.csv": ("the first of each row", 8, 23),
    "totals_as_journals.csv": ("may hold counts", 8, 2531),
    "trait_taken_for_behaviour.csv": ("what an edge", 5, 10),
    "two_questions_pooled.tsv": ("several questions", 5, 17),
    "unknown_labels.csv": ("UNK_1, UNK_2 may stand for no one", 4, 6),
    "value_as_counts.csv": ("whether column value holds counts", 4, 10),
    "walkover_minus_one.csv": ("one negative score", 4, 5),
    "win_percentages.csv": ("may be percentages", 4, 600),
    "years_as_counts.tsv": ("whether column 3 holds counts", 11, 10),
}
REFUSED = {
    "column_per_pair.csv": "a column for each pair",
    "diet_taxon_levels.csv": "seem to be categories",
    "plus_minus_design.csv": "a column for each contestant",
    "repeated_cells.ods": "more than the limit",
    "stray_cell.xlsx": "more than the limit",
    "target_in_modifier.csv": "no two columns share",
    "team_named_d.csv": "column result, with D (20)",
    "win_rates.csv": "needs the counts",
}


def read(name, **options):
    return tsbm_cli.read_network(KINDS / name, **options)


def question(name):
    with pytest.raises(InputError) as error:
        read(name)
    return error.value


def answered(name):
    return read(name, **question(name).candidates[0].settings)


def test_every_file_is_tried():
    assert {path.name for path in KINDS.iterdir()} == {*READ, *ASKED, *REFUSED}


@pytest.mark.parametrize("name", READ)
def test_read_with_no_setting(name):
    network = read(name)
    assert (network.n_nodes, network.n_interactions, network.warnings) == (*READ[name], ())
    assert_pinned(network)


@pytest.mark.parametrize("name", ASKED)
def test_the_first_candidate_is_right_and_all_of_them_work(name):
    error, (cause, *size) = question(name), ASKED[name]
    assert cause in error.cause
    networks = [read(name, **candidate.settings) for candidate in error.candidates]
    assert [networks[0].n_nodes, networks[0].n_interactions] == size
    for network, candidate in zip(networks, error.candidates, strict=True):
        assert network.examples == candidate.rows
        assert_pinned(network)


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_the_cause_and_no_offer(name):
    error = question(name)
    assert REFUSED[name] in error.cause
    assert not error.candidates


def test_to_submit_is_to_lose():
    counts = answered("submissions.csv").counts
    assert np.argsort(counts.losses - counts.wins).tolist() == list(range(8))


@pytest.mark.parametrize("name", ["posix_berlin.rds", "posixlt.rds"])
def test_rs_times_are_in_their_own_zone(name):
    assert read(name).contests.time.tolist() == read("posix_berlin.csv").contests.time.tolist()


@pytest.mark.parametrize("name", ["dated.gexf", "dyn_spells.gexf", "dyn_weight.gexf"])
def test_a_dynamic_graph_is_dated(name):
    assert len(set(answered(name).contests.time)) > 1


def test_labels_and_verbs_survive():
    assert read("int64.rds").labels[0] == "985112000000001"
    assert "#7" in read("name_with_hash.csv").labels
    assert read("own_cites.graphml").edge == "cites"
    assert read("papers_as_journals.csv").words.standing == "sought"
    assert ("Midge", "Silt") in edges(read("consumer_resource.csv"))


def written(folder, lines):
    (path := folder / "x.csv").write_text("\n".join(lines))
    return path


def candidates(data):
    with pytest.raises(InputError) as error:
        tsbm_cli.read_network(data)
    return error.value.candidates


def test_a_margin_is_offered_in_either_sides_favour(tmp_path):
    path = written(tmp_path, ["home,away,margin", "A,B,3", "B,C,-2", "C,A,0", "A,C,-1.5"])
    ours, theirs = (tsbm_cli.read_network(path, **x.settings) for x in candidates(path))
    assert set(edges(ours)) == {("A", "B"), ("C", "B"), ("C", "A")} and ours.contests.n_ties == 1
    assert set(edges(theirs)) == {("B", "A"), ("B", "C"), ("A", "C")}


def test_a_list_of_all_pairs_is_not_offered_as_edges(tmp_path):
    rows = [f"{a},{b},{at + 0.5}" for at, a in enumerate("ABCDE") for b in "ABCDE" if a != b]
    assert not candidates(written(tmp_path, ["from,to,tonnage", *rows]))


def test_the_answers_to_a_questionnaire_are_not_offered_as_sides(tmp_path):
    answers = map(",".join, np.random.default_rng(0).integers(1, 8, (40, 6)).astype(str))
    assert not candidates(written(tmp_path, ["calm,kind,shy,bold,warm,tidy", *answers]))


def test_sparse_ratings_are_asked_about_and_wins_on_the_same_scale_are_not():
    rng = np.random.default_rng(0)
    close = np.triu(rng.random((25, 25)) < 0.2, 1)
    ratings = (close | close.T & (rng.random((25, 25)) < 0.18)) * rng.integers(3, 5, (25, 25))
    assert candidates(ratings)[0].settings == {"edge": "names", "weights": "once"}
    assert tsbm_cli.read_network(close * 4).n_interactions == 4 * close.sum()


def test_a_matrix_with_a_column_of_ages_or_a_misspelt_row(tmp_path):
    rows = ["Alder,0,3,2", "Birch,1,0,4", "Cedar,0,1,0"]
    aged = [
        ",Alder,Birch,Cedar,age",
        *(f"{row},{age}" for row, age in zip(rows, (9, 6, 5), strict=True)),
    ]
    misspelt = [",Alder,Birch,Ceder", *rows]
    for lines in (aged, misspelt):
        path = written(tmp_path, lines)
        found = tsbm_cli.read_network(path, **candidates(path)[0].settings)
        assert (found.n_nodes, found.n_interactions) == (3, 11)


def test_json_with_several_lists_asks_which(tmp_path):
    (path := tmp_path / "x.json").write_text(
        '{"players": [{"name": "A"}], "games": [{"winner": "A", "loser": "B"}]}'
    )
    assert [x.settings for x in candidates(path)] == [{"relation": "games"}]


@pytest.mark.parametrize("nested", [True, False])
def test_json_gathered_by_day_is_one_list(tmp_path, nested):
    games = [
        [{"winner": a, "loser": b, "table": 1} for a, b in day] for day in (["AB", "BC"], ["AC"])
    ]
    document = [{"games": x} for x in games] if nested else {"7_16": games[0], "7_17": games[1]}
    (path := tmp_path / "x.json").write_text(json.dumps(document))
    assert tsbm_cli.read_network(path).n_interactions == 3


def test_a_contest_that_its_id_shows_to_have_two_rows_is_asked_about(tmp_path):
    games = [f"p{k * 7},T{k % 7},T{k % 5 + 7 * (k % 7 == k % 5)},13,{k % 9}" for k in range(30)]
    path = written(tmp_path, ["idPartida,team_i,team_j,score_i,score_j", *games, *games[:12]])
    assert tsbm_cli.read_network(path, **candidates(path)[0].settings).n_interactions == 30


def test_a_web_with_cannibals_is_no_record_of_wins():
    web = np.triu(np.ones((6, 6), int), 1)
    assert tsbm_cli.read_network(web).n_interactions == 15
    web[2, 2] = 1
    assert {"edge": "eaten-by"} in [x.settings for x in candidates(web)]


@pytest.mark.parametrize("cell", ["#DIV/0!", "about 3", "inf"])
def test_one_bad_score_in_a_short_file_does_not_turn_the_rest_into_marks(tmp_path, cell):
    rows = ["home,away,home_goals,away_goals", f"A,B,{cell},1", "B,C,2,2", "C,A,0,1", "A,C,0,2"]
    with pytest.raises(InputError, match="row 2"):
        tsbm_cli.read_network(written(tmp_path, rows))


def test_a_respondent_with_no_name_can_be_left_out(tmp_path):
    path = written(tmp_path, ["pupil,friend1,friend2", "A,B,C", "B,A,C", ",A,B", "C,A,B"])
    assert tsbm_cli.read_network(path, **candidates(path)[0].settings).n_interactions == 6
