import pytest

from tests.helpers import doubts
from tests.reading.herd import edges, suggested, told, won

GAMES = [
    ("Oak", "Elm", 0, 2),
    ("Elm", "Ash", 3, 1),
    ("Ash", "Oak", 1, 1),
    ("Oak", "Elm", 1, 4),
    ("Ash", "Elm", 0, 1),
    ("Oak", "Ash", 10, 9),
]
WINS = won("Elm>Oak 2, Elm>Ash 2, Oak>Ash 1")


def games(header, row, code="???"):
    """a and b scored x and y; w won and l lost; r is the ``code`` for first, second or draw."""
    lines = []
    for a, b, x, y in GAMES:
        at = 0 if x > y else 1 if y > x else 2
        names = {"w": (a, b, "draw")[at], "l": (b, a, "draw")[at], "i": ord(a[0]), "j": ord(b[0])}
        lines.append(row.format(a=a, b=b, x=x, y=y, r=code[at], **names))
    return "\n".join([header, *lines, ""])


FORMS = {
    "initials, crossed": games("away,home,result", "{b},{a},{r}", "HAD"),
    "the pools": games("Heim,Gast,Ergebnis", "{a},{b},{r}", "12X"),
    "sides from 0": games("player0,player1,winner", "{a},{b},{r}", ["0", "1.0", "tie"]),
    "sides in words": games("home,away,result", "{a},{b},{r}", ["Home win", "Away win", "Draw"]),
    "unknown sides": games("koti,vieras,voittaja", "{a},{b},{r}", ["koti", "vieras", "tie"]),
    "the second side's result": games("home,away,away_result", "{a},{b},{r}", "LWD"),
    "the opponent first": games("opponent,team,result", "{b},{a},{r}", "WLD"),
    "the loser's name": games("id1,id2,loser", "{a},{b},{l}"),
    "the toss": games("team1,team2,toss_winner,winner", "{a},{b},{l},{w}"),
    "draw for both names": games("winner,loser", "{w},{l}"),
    "longer headings": games("losing_school,winning_school", "{l},{w}"),
    "not chosen": games("item_not_chosen,item_chosen", "{l},{w}"),
    "the rejected first": games("rejected,chosen", "{l},{w}"),
    "the winner first, with no header": games("", "{w},{a},{b}"),
    "scores, crossed": games("away_score,away,home,home_score", "{y},{b},{a},{x}"),
    "scores of actors": games("attacker,defender,defender_pts,attacker_pts", "{a},{b},{y},{x}"),
    "for and against": games("team,opponent,GF,GA", "{a},{b},{x},{y}"),
    "half time": games("HomeTeam,AwayTeam,HTHG,HTAG,FTHG,FTAG", "{a},{b},{y},{x},{x},{y}"),
    "ids and names": games("home_id,away_id,home_team,away_team,FT", "{i},{j},{a},{b},{x}:{y}"),
    "a score with no header": games("", "{a},{x}-{y} ({y}-{x}),{b}"),
    "black first": games("Black,White,Result", "{b},{a},{r}", ["1-0", "0-1", "1/2-1/2"]),
    "marks": games("a,b,a_won,b_won", "{a},{b},{r}", ["yes,no", "no,yes", "no,no"]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_network_and_so_do_its_settings(read, answered, form):
    network = (answered if form == "the winner first, with no header" else read)(FORMS[form])
    assert (edges(network), doubts(network)) == (WINS, ())
    assert network.left_out in ({"draws": 1}, {"with draw in place of both names": 1})
    keys = {key: value for key, value in network.settings.items() if key != "path"}
    assert read(FORMS[form], **keys).checksum == network.checksum


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (games("home,away,result", "{a},{b},{r}", "120"), "cannot tell who won from column result"),
        (games("", "{a},{b},{r}", "HAD"), "cannot tell who won from column 3"),
        (games("", "{a},{b},{r}", ["1", "0", "0.5"]), "cannot tell who won from column 3"),
        (games("", "{x},{a},{b},{y}"), "cannot tell who won from column 1"),
        (games("id1,id2,server", "{a},{b},{w}"), "cannot tell who won from column server"),
        (games("away,home,score", "{b},{a},{x}-{y}"), "cannot tell who won from column score"),
        (games("home,away,round", "{a},{b},{x}"), "no column seems to hold a result"),
        (
            games("home,away,team,result", "{a},{b},{b},{r}", "LWD"),
            "cannot tell who won from column result",
        ),
        (games("home,away,result,FT", "{a},{b},{r},{y}-{x}", "HAD"), "different winners in 5 rows"),
        (
            games("team1,team2,winner,weight", "{a},{b},{w},{i}"),
            "whether column weight holds counts",
        ),
        (games("team1,team2,score", "{a},{b},{x}-{y}") + "Oak,Elm,02-Jan\n", "into a date"),
        (
            games("a,b,score_a,score_b", "{a},{b},{x},{y}") + "Oak,Elm,2,\n",
            "row 8, column 4: a blank",
        ),
        ("winner,loser,score\nA,B,2-0\nB,C,1-1\n", "by score, winner did not win 1 row (3)"),
        (games("actor,recipient,jäljellä", "{a},{b},{w}"), "who won from column jäljellä"),
    ],
)
def test_a_doubt_is_never_settled_by_a_guess(refusal, text, cause):
    assert cause in refusal(text)


def test_the_times_of_a_race_are_asked_about_and_the_lower_can_win(read, refusal):
    text = games("lane1,lane2,time1,time2", "{a},{b},{y}.5,{x}.5")
    lower_wins = ["data.contestants=lane1,lane2", "data.scores=time2,time1"]
    assert lower_wins in [settings for settings, _ in suggested(refusal(text))]
    assert edges(read(text, contestants=["lane1", "lane2"], scores=["time2", "time1"])) == WINS


def test_an_odd_result_is_named_and_can_be_left_out(read, refusal):
    text = games("home,away,result", "{a},{b},{r}", "HAD") + "Oak,Elm,P\n"
    message = refusal(text)
    assert "row 8, column 3: cannot tell whether P is a win" in message
    assert suggested(message)[0][0] == ["data.drop.result=P"]
    assert edges(read(text, drop={"result": "P"})) == WINS


def test_fixtures_that_were_not_played_are_counted_and_add_no_node(read):
    network = read(games("home,away,home_goals,away_goals", "{a},{b},{x},{y}") + "Oak,Yew,,NA\n")
    assert (network.n_nodes, network.left_out) == (3, {"with no result": 1, "draws": 1})


def test_examples_give_the_winners_score_first(read):
    text = games("home,away,score", "{a},{b},{x}:{y}")
    assert read(text).examples == (
        "row 2: Elm beat Oak, 2-0",
        "row 3: Elm beat Ash, 3-1",
        "row 4: Ash and Oak drew, 1-1",
    )
    assert read(text, transpose=True).examples[0] == "row 2: Oak beat Elm, 0-2"


def test_counts_multiply_results_and_draws(read):
    network = read("id1,id2,winner,count\nA,B,B,3\nA,B,tie,2\nB,C,B,1\n")
    assert (edges(network), network.left_out) == (won("B>A 3, B>C 1"), {"draws": 2})


def test_namesakes_keep_their_ids(read):
    network = read("winner_id,winner_name,loser_id,loser_name\n1,Ott,2,Roe\n3,Ott,1,Ott\n")
    assert edges(network) == won("1>2 1, 3>1 1")
    assert "Used the ids" in told(network)


def test_advice_survives_the_shell(read, refusal):
    text = games('"my $side, 1","my $side, 2",result', "{a},{b},{r}", ['"a ""b"""', "[c]", "tie"])
    settings, _ = suggested(refusal(text))[0]
    assert settings[0] == 'data.contestants=["my $side, 1", "my $side, 2"]'
    assert 'data.outcomes.first=["[c]"]' in settings


@pytest.mark.parametrize("sides", ["winner,loser", "actor,recipient", "source,target"])
def test_ordinary_columns_are_not_taken_for_results(read, sides):
    rows = "7,N,M,A,B,2-4,near food\n9,S,F,B,C,1-4,\n12,S,M,A,B,2-4,won easily\n"
    network = read(f"id,site,loser_sex,{sides},age,notes\n{rows}", edge="beats")
    assert (edges(network), doubts(network)) == (won("A>B 2, B>C 1"), ())


def test_a_first_row_that_may_be_a_header_is_asked_about(answered, refusal):
    rows = "Ada,Bo\nBo,Cy\nAda,Cy\n"
    assert "data.header=true" in refusal("Kuka,Kenet\n" + rows)
    assert answered("kuka,kenet\n" + rows).labels == ("Ada", "Bo", "Cy")
