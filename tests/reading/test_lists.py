import pytest

from tests.helpers import doubts
from tests.reading.herd import EDGES, EVENTS, LIST, NODES, ROWS, edges, renamed, told, unobserved


def pairs(header, row, network=EDGES):
    lines = (row.format(w=w, l=l, n=n, i=i) for i, ((w, l), n) in enumerate(network.items(), 1))
    return "\n".join([header, *lines, ""])


def events(header, *rows):
    """A row for each interaction, written by each of ``rows`` in turn."""
    lines = (rows[i % len(rows)].format(w=w, l=l, i=i + 1) for i, (w, l) in enumerate(EVENTS))
    return "\n".join([header, *lines, ""])


BOTH = "Ada,Bo,4,1\nCy,Ada,0,2\nBo,Di,3,\nDi,Cy,0,1\n"
FORMS = {
    "loser first": pairs("N,LOSER,Winner", "{n},{l},{w}"),
    "actor": pairs("Recipient,Actor,Frequency", "{l},{w},{n}"),
    "source": pairs("target,source,weight", "{l},{w},{n}"),
    "from": pairs("to,from,Freq", "{l},{w},{n}"),
    "headings in words": pairs("Loser ID,winnerId,Number of wins (2020)", "{l},{w},{n}"),
    "header behind #": pairs("# loser, winner, count", "{l},{w},{n}"),
    "header behind # and spaces": pairs("# loser winner count", "{l} {w} {n}"),
    "group names above": pairs("Animals,,Data\nwinner,loser,count", "{w},{l},{n}"),
    "units below": pairs("winner,loser,count\n(id),(id),(n)", "{w},{l},{n}"),
    "row numbers": pairs('"","winner","loser","n"', '"{i}","{w}","{l}",{n}'),
    "row numbers under #": pairs("#,winner,loser,n", "{i},{w},{l},{n}"),
    "row numbers and a short header": pairs("winner loser n", "{i} {w} {l} {n}"),
    "row numbers and no header": pairs("", "{i},{w},{l},{n}"),
    "R's default headings": pairs('"",V1,V2,V3', "{i},{w},{l},{n}"),
    "pandas' default headings": pairs("0,1,2", "{w},{l},{n}"),
    "wins under won": pairs("actor,recipient,won", "{w},{l},{n}"),
    "extra columns": pairs("id,year,winner,loser,time,count", "{i},2020,{w},{l},{i},{n}"),
    "the winner's rank": pairs("winner_rank,winner,loser,n", "{i},{w},{l},{n}"),
    "repeated pairs": LIST.replace("Ada,Bo,4", "Ada,Bo,1\nAda,Bo,3"),
    "repeated header": LIST.replace("Bo,Di", "winner,loser,count\nBo,Di"),
    "totals": LIST + "Total,,11\n",
    "unnamed totals": LIST + ",,11\n",
    "events": events("winner,loser", "{w},{l}"),
    "events with no header": events("", "{w},{l}"),
    "events with times": events("winner,loser,time,year", "{w},{l},{i},2020"),
    "events with a date first": events("", "2020-03-{i:02},{w},{l}"),
    "events with a behaviour": events("", "{w},{l},bite", "{w},{l},chase"),
    "events numbered n": events("n,winner,loser", "{i},{w},{l}"),
    "both counts": "player1,player2,win1,win2\n" + BOTH,
    "both counts, crossed": "player2,player1,win2,win1\n" + BOTH,
    "home and away": "home.team,away.team,home.wins,away.wins\n" + BOTH,
    "wins and losses": "animal,opponent,wins,losses\n" + BOTH,
    "a winner column": events("id1,id2,winner", "{w},{l},{w}", "{l},{w},{w}"),
    "a winner column and any headings": events("cat,dog,winner", "{w},{l},{w}", "{l},{w},{w}"),
    "a winner column and no header": events("", "{w},{l},{w}", "{l},{w},{w}"),
    "a winner beside the actor": events("actor,recipient,winner", "{w},{l},{w}", "{l},{w},{w}"),
    "a winning side": events("home,away,winner", "{w},{l},home", "{l},{w},Away"),
    "a winning number": events("player1,player2,winner", "{w},{l},1", "{l},{w},2"),
    "an outcome": events("actor,recipient,outcome", "{w},{l},win", "{l},{w},loss"),
    "an outcome and any headings": events("cat,dog,result", "{w},{l},won", "{l},{w},lost"),
    "a draw column": events("winner,loser,draw", "{w},{l},FALSE") + "Di,Ada,TRUE\n",
}


ASKED = {
    *("source", "from", "headings in words", "row numbers and no header", "R's default headings"),
    *("pandas' default headings", "events with no header", "events with a date first"),
    *("events with a behaviour", "a winner column and no header"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_network(read, answered, form):
    network = (answered if form in ASKED else read)(FORMS[form])
    assert (network.labels, edges(network), doubts(network)) == (NODES, EDGES, ())


def test_nodes_are_in_natural_order(read):
    assert read("winner,loser\nn10,n2\n10,9\nb,C\n").labels == ("9", "10", "b", "C", "n2", "n10")


def test_draws_are_dropped_and_counted(read):
    network = read(FORMS["a winner column"] + "Ada,Di,draw\nAda,Ed,\n")
    assert (network.labels, edges(network)) == ((*NODES, "Ed"), EDGES)
    assert "Found 2 draws" in told(network)


def test_the_config_names_columns_by_heading_or_number(read):
    text = pairs("a,b,c,d", "{l},{i},{w},{n}")
    assert edges(read(text, winner="C", loser="a", count="d")) == EDGES
    assert edges(read(text, winner=3, loser=1, count=4)) == EDGES
    assert edges(read("p,q,r,s\n" + BOTH, contestants="p,q", count="r,s")) == EDGES
    text = events("p,q,r", "{w},{l},{w}", "{l},{w},{w}")
    assert edges(read(text, contestants="p,q", winner="r")) == EDGES


@pytest.mark.parametrize("text", [pairs("kuka,kenet,n", "{w},{l},{n}"), events("a,b", "{w},{l}")])
def test_headings_that_name_no_winner_are_asked_about(answered, text):
    network = answered(text)
    assert (edges(network), network.edge_assumed) == (EDGES, False)


def test_an_unnamed_third_number_is_never_a_silent_guess(read, refusal):
    assert "with counts in column 3" in read(ROWS, edge="beats").reading
    assert "cannot tell whether column 3" in refusal(ROWS + ROWS, edge="beats")
    for row in ("{w},{l},{i}", "{w},{l},2020", "{w},{l},1,{i}"):
        assert "cannot tell whether column 3" in refusal(events("", row))
        assert edges(read(events("", row), layout="events", edge="beats")) == EDGES


def test_numbers_under_an_unknown_heading_are_not_taken_for_counts(read, refusal):
    network = read(events("winner,loser,depth", "{w},{l},{i}"))
    assert edges(network) == EDGES
    assert "Other columns: depth." in told(network)
    text = pairs("winner,loser,depth", "{w},{l},{n}")
    assert "data.count=depth" in refusal(text)
    assert edges(read(text, layout="edges")) == EDGES


def test_numbered_nodes_need_no_header(read):
    numbered = renamed("1", "2", "3", "4")
    assert edges(read(pairs("", "{w} {l}\t{n}", numbered), edge="beats")) == numbered
    assert (
        edges(read(pairs("Herd fights of 1991", "{w} {l} {n}", numbered), edge="beats")) == numbered
    )


def test_a_row_longer_than_the_header_is_asked_about(refusal):
    assert "more cells than the header: 3" in refusal("winner loser\nBo Cy\nBig Al Bo\n")


def test_the_end_of_a_list_is_never_taken_for_a_matrix(read):
    rows = ["Bo,Ada", "Bo,007", "Ada,Bo", "007,Ada", "Ada,007"]
    assert edges(read("\n".join(rows), edge="beats")) == {tuple(row.split(",")): 1 for row in rows}


def test_na_and_blank_counts(read, refusal):
    assert unobserved(read(LIST + "Ada,Di,NA\n")) == [("Ada", "Di")]
    assert "row 7, column 3: the count is blank" in refusal(LIST + "Ada,Di,\n")
    assert edges(read(LIST + "Ada,Di,\n", blank="zero")) == EDGES


@pytest.mark.parametrize(
    "listed", ["Al Two\nAda\nBo\nCy\nDi\n", "sex,name\nf,Di\nf,Al Two\nm,Bo\nm,Cy\nf,Ada\n", None]
)
def test_a_node_list_adds_those_that_met_no_one(read, tmp_path, listed):
    (tmp_path / "nodes.csv").write_text(listed or "")
    network = read(LIST, nodes=tmp_path / "nodes.csv" if listed else [*NODES, "Al Two"])
    assert (network.labels, edges(network)) == (("Ada", "Al Two", "Bo", "Cy", "Di"), EDGES)
    assert doubts(network) == ()


def test_nodes_missing_from_the_node_list_get_a_warning(read):
    assert "lacks 1 node of the data, kept all the same: Di" in told(read(LIST, nodes=NODES[:3]))


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (LIST.replace("3", "-3"), {}, "row 5, column 3: -3 is negative"),
        (LIST.replace("3", "0.3"), {}, "row 5, column 3: 0.3 is fractional"),
        (ROWS.replace("4", "four"), {}, "row 1, column 3: four is not a number"),
        (LIST + "Ada,,1\n", {}, "row 7, column 2: a name is missing"),
        (LIST + "#REF!,Bo,1\n", {}, "row 7, column 1: a name is missing"),
        (LIST + "Bo,Cy,900000000\n" * 2, {}, "more than the limit"),
        (LIST, {"winner": "winer"}, "no column winer. Did you mean winner?"),
        (LIST, {"winner": "loser", "loser": "loser"}, "two roles"),
        ("id1,id2,winner\nA,B,A\nA,B,C\n", {}, "row 3, column 3: C is neither A nor B"),
        ("home,away,home_shots,away_shots\nA,B,1,2\n", {}, "cannot tell who won"),
        ("winner,loser,count,freq\nA,B,1,2\n", {}, "cannot tell whether column count, freq"),
        ("winner,loser,,winner,loser\nA,B,,C,D\n", {}, "several columns are called winner"),
        ("winner,count\nA,2\nB,1\n", {}, "cannot tell which columns hold the names"),
    ],
)
def test_refusals_name_the_place_and_cause(refusal, text, keys, message):
    assert message in refusal(text, **keys)


@pytest.mark.parametrize("mark", ["", "# "])
@pytest.mark.parametrize("typed", ["tre\u0300s fort", "très\xa0 fort"])
def test_a_column_named_in_the_config_finds_its_header_however_it_is_spelt(read, mark, typed):
    content = f"{mark}battu,très fort\nBo,Ada\nAda,Bo\nBo,Ada\n"
    assert edges(read(content, winner=typed)) == {("Ada", "Bo"): 2, ("Bo", "Ada"): 1}
