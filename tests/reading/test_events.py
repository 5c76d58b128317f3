"""Races, ballots and teams, in invented files. The right readings are model-labelled."""

from pathlib import Path

import pytest

import tsbm_cli
from tests.helpers import HERDS
from tests.reading.test_random_layouts import assert_pinned
from tsbm_cli.errors import InputError

EVENTS, REAL = Path(__file__).parent / "events", HERDS.parent / "events"
# The nodes and events, and how the first row is told.
READ = {
    "best_worst.csv": (8, 40, "Cy, then Bo, Di and Ed, then Gus"),
    "coalition_actor_supporter.csv": (8, 300, "Cy beat Ed"),
    "doubles_advice.csv": (5, 6, "Ash with Bay beat Cob with Dot"),
    "doubles_teams.csv": (5, 6, "Ash with Bay beat Cob with Dot"),
    "foosball.csv": (8, 60, "Flo with Ada beat Cy with Hal"),
    "four_players.csv": (4, 6, "Cob, then Ash, then Bay, then Dot"),
    "long_ids.txt": (8, 6, "3, then 4, then 2"),
    "long_ids_score.csv": (8, 10, "3, then 4, then 2"),
    "long_names.csv": (8, 40, "Cy, then Di, then Bo"),
    "long_teams.csv": (8, 60, "Flo with Ada, then Cy with Hal"),
    "one_row_per_entrant.csv": (4, 3, "Ash, then Bay, then Cob"),
    "orders_counted.soc": (4, 30, "Pea, then Leek"),
    "peer_ranks_square.csv": (8, 8, "Ada, then Di, then Bo, then Cy, then the rest"),
    "places_three.csv": (3, 30, "Bo, then Cy, then Ada"),
    "race_numbered.txt": (5, 4, "3, then 1, then 5, then 2"),
    "race_unnamed_event.csv": (4, 3, "ADA, then BOB, then CYD"),
    "rankings.csv": (4, 5, "fig, then plum, then kiwi, then lime"),
    "three.soc": (3, 300, "Ada, then Bo, then Cy"),
    "winner_losers.csv": (8, 40, "Cy, then Bo, Di and Ed"),
}
# The cause, and the same under the first candidate.
ASKED = {
    "ballot_choices.csv": ("leave some out", 8, 40, "Cy, then Di, then Bo"),
    "ballots_ragged.csv": ("may be an order", 3, 7, "Ada, then Bo, then Cy"),
    "best_worst_long.csv": ("who did best", 5, 12, "Ash, then Cedar and Dock, then Elm"),
    "coalition_plus.csv": ("several names", 8, 300, "Cy beat Ed"),
    "correct_by_item.csv": ("each entrant's result", 5, 30, "tied"),
    "doubles_dash.csv": ("a team of several", 8, 60, "Flo-Ada beat Cy-Hal"),
    "doubles_numbered.csv": ("members of the two sides", 5, 6, "Ash with Bay beat Cob with Dot"),
    "doubles_p1p4.csv": ("members of the two sides", 8, 60, "Flo with Ada beat Cy with Hal"),
    "doubles_slash.csv": ("a team of several", 8, 60, "Flo/Ada beat Cy/Hal"),
    "judged_in_both_orders.csv": ("one event", 5, 15, "Birch beat Dock"),
    "podium.csv": ("leave some out", 8, 40, "Cy, then Di, then Bo"),
    "races_as_pairs.csv": ("one event", 12, 10, "d8 beat d11"),
    "singles_and_doubles.txt": ("or two teams", 4, 5, "Ada, then Bo"),
}


def assert_read(network, n_nodes, n_events, told):
    assert (network.n_nodes, network.n_edges) == (n_nodes, n_events)
    assert told in network.examples[0]
    assert_pinned(network)


def test_every_file_is_tried():
    assert {path.name for path in EVENTS.iterdir()} == {*READ, *ASKED}


@pytest.mark.parametrize("name", READ)
def test_read_with_no_setting(name):
    assert_read(tsbm_cli.read_network(EVENTS / name), *READ[name])


@pytest.mark.parametrize("name", ASKED)
def test_the_first_candidate_is_right_and_all_of_them_work(name):
    with pytest.raises(InputError, match=ASKED[name][0]) as error:
        tsbm_cli.read_network(EVENTS / name)
    first, *others = (
        tsbm_cli.read_network(EVENTS / name, **x.settings) for x in error.value.candidates
    )
    assert_read(first, *ASKED[name][1:])
    for network in others:
        assert_pinned(network)


@pytest.mark.parametrize(
    ("name", "n_nodes", "n_events"),
    [("nascar2002.txt", 83, 36), ("sushi.soc", 10, 5_000), ("classifiers.csv", 8, 128)],
)
def test_real_files(name, n_nodes, n_events):
    if not REAL.is_dir():
        pytest.skip("the real events are not here")
    network = tsbm_cli.read_network(REAL / name)
    assert (network.n_nodes, network.n_edges) == (n_nodes, n_events)


def told(network):
    """Each event's places, best first. A question mark shows one whose order is not known."""
    orders, events = network.contests.orders, {}
    for side, node in zip(orders.side, orders.node, strict=True):
        places = events.setdefault(orders.event[side], {})
        name = network.labels[node] + "?" * int(orders.unplaced[side])
        places.setdefault(orders.place[side], []).append(name)
    return sorted(" > ".join(" ".join(sorted(x)) for x in own.values()) for own in events.values())


RACES = ["A > B C > D", "B > A > C? D?", "D > C > A"]
ENTRIES = "1,A,{1}\n1,B,{2}\n1,C,{2}\n1,D,{4}\n2,B,{1}\n2,A,{2}\n2,C,DNF\n2,D,DSQ\n"
ENTRIES += "3,D,{1}\n3,C,{2}\n3,A,{3}\n3,B,DNS\n"


@pytest.mark.parametrize(
    "text",
    [
        "race,driver,place\n" + ENTRIES.format(*range(5)),
        "race,driver,pos\n" + ENTRIES.format(0, "1st", "=2", "3rd", "4th"),
        "game,player,points\n" + ENTRIES.format(0, 9.5, 7, 0, -2),
        "round,player,strokes\n" + ENTRIES.format(0, 68, 70, 71, 80),
    ],
)
def test_ties_and_non_finishers(read, text):
    assert told(read(text)) == RACES


@pytest.mark.parametrize(
    "text",
    [
        "race,runner,time\n" + ENTRIES.format(0, "59:10", "59:58", "1:00:02", "1:10:00"),
        "race,A,B,C,D\n1,1,2,2,4\n2,2,1,DNF,DSQ\n3,3,,2,1\n",
        "driver,r1,r2,r3\nA,1,2,3\nB,2,1,\nC,2,DNF,2\nD,4,DSQ,1\n",
    ],
)
def test_the_same_races_where_a_time_or_a_blank_is_asked_about(answered, text):
    assert told(answered(text)) == RACES


def test_preflibs_ties_and_counts(read):
    head = "".join(f"# ALTERNATIVE NAME {k}: {x}\n" for k, x in enumerate("ABC", 1))
    found = told(read(head + "2: 1,{2,3}\n1: {3,1},2\n", "x.toc"))
    assert [x.replace("?", "") for x in found] == ["A > B C", "A > B C", "A C > B"]


def test_those_left_off_a_list_were_absent_or_below(read):
    text = "first,second,third\nA,B,C\nB,D,E\nA,E,D\n"
    assert told(read(text, unlisted="absent"))[0] == "A > B > C"
    assert told(read(text, unlisted="below"))[0] == "A > B > C > D? E?"


def test_the_order_of_the_rows_does_not_matter(read):
    rows = ENTRIES.format(*range(5)).splitlines()
    found = [read("\n".join(["race,driver,place", *x])).contests.orders for x in (rows, rows[::-1])]
    assert found[0].node.tolist() == found[1].node.tolist()


def test_an_entrant_with_a_heading_that_has_another_meaning_is_kept(read):
    network = read("judge,b,n,r,e\n1,1,2,3,4\n2,2,1,3,4\n3,1,3,2,4\n4,1,2,4,3\n")
    assert network.labels == ("b", "e", "n", "r")


ROWS = "race,driver,place\n1,A,1\n1,B,2\n1,C,3\n2,A,1\n2,B,2\n2,C,3\n3,C,1\n3,A,2\n3,B,3\n"


def test_several_results_in_one_event_are_averaged(read):
    assert "B > A > C" in told(read(ROWS + "1,A,4\n"))


@pytest.mark.parametrize("cell", ["#REF!", "3x"])
def test_a_spoilt_place_is_not_taken_for_a_retirement(refusal, cell):
    assert "row 7" in refusal(ROWS.replace("2,C,3", f"2,C,{cell}"))
