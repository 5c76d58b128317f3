"""Files whose headings mislead, so that only their values can show how to read them."""

import datetime
import json
import random

import pytest

from tests.helpers import doubts
from tests.reading.herd import edges, suggested, unobserved, won
from tests.reading.test_sample_files import load, refused
from tsbm_cli.errors import InputError

LEAGUE = "Ashford>Bayside 1, Ashford>Cobham 1, Bayside>Cobham 1, Bayside>Dotton 1, "
LEAGUE += "Cobham>Dotton 1, Dotton>Ashford 1"
CHAIN = "A>B 3, B>C 1"
TAG = "98512101234567"
READ = {
    "plycount.pgn": ("Ash>Bay 2, Bay>Ash 1, Bay>Cob 1", 1),
    "token_count.csv": ("Ash>Bay 2, Ash>Cob 2, Bay>Cob 1, Cob>Bay 1", 0),
    "spectator_count.csv": ("A>B 1, A>C 1, C>B 1", 0),
    "tie_then_winner.csv": ("Ash>Bay 2, Ash>Cob 1, Bay>Cob 1, Cob>Ash 1", 0),
    "crosstable.csv": (
        "Ash>Bay 6, Ash>Cob 7, Ash>Dot 8, Bay>Ash 2, Bay>Cob 5, Bay>Dot 7, Cob>Ash 1, Cob>Bay 3, "
        "Cob>Dot 6, Dot>Bay 1, Dot>Cob 2",
        0,
    ),
    "tags.parquet": (f"{TAG}1>{TAG}2 1, {TAG}1>{TAG}3 1, {TAG}2>{TAG}3 1", 0),
    "partition.paj": (CHAIN, 0),
    "vector.paj": (CHAIN, 0),
    "title_first.net": (CHAIN, 0),
    "unknown_section.net": (CHAIN, 0),
    "na_weight.net": ("A>B 3", 0),
    "case.dl": ("Ada>Bo 2, Bo>Cy 1, Ada>Cy 4", 0),
    "comment_first.pgn": ("A>B 1, B>C 1", 0),
    "name_attribute.gml": ("m1>m2 1, m2>m3 1", 0),
    "unsigned.mtx": ("1>2 2, 1>3 1, 2>3 3, 3>1 1", 0),
    "entity.gml": ("R&notes>Tom&copy 1, Tom&copy>C 1", 0),
}


@pytest.mark.parametrize("name", READ)
def test_read_with_no_setting_but_a_graphs_verb(name):
    is_graph = name.endswith((".paj", ".net", ".dl", ".gml"))
    network, (wins, draws) = load(name, "edge=beats" if is_graph else ""), READ[name]
    assert (edges(network), network.contests.n_ties) == (won(wins), draws)


def test_of_two_header_rows_the_lower_is_used():
    network = load("two_header_rows.csv", "layout=events")
    wins = won("m1>m3 1, m4>m2 1, m4>m1 1, m3>m2 1, m1>m2 1")
    assert (edges(network), network.contests.n_ties) == (wins, 1)


def test_a_weight_of_na_is_unobserved():
    assert unobserved(load("na_weight.net", "edge=beats")) == [("A", "C"), ("B", "C")]


@pytest.mark.parametrize("name", ["period.parquet", "serial1904.xlsx"])
def test_dates_keep_their_own_epoch(name):
    assert set(load(name).contests.time) == {datetime.date(2024, 3, 31).toordinal()}


@pytest.mark.parametrize(
    ("name", "settings", "cause", "wins"),
    [
        (
            "both_views_short_names.csv",
            [],
            "two views",
            LEAGUE.replace("Ashford", "Ashford United"),
        ),
        ("two_rows_a_match.csv", [], "two views", "Ash>Bay 1, Ash>Cob 1, Bay>Cob 1"),
        (
            "answers_as_nodes.json",
            [],
            "no two columns share",
            "base>Bay 3, base>Ash 2, Bay>base 2, Ash>base 2",
        ),
        (
            "two_part_names.csv",
            [],
            "a part of each name",
            "Fir 10>Fir 40 1, Fir 40>Oak 40 1, Oak 10>Oak 40 1, Fir 10>Oak 10 1, Oak 10>Fir 40 1, "
            "Fir 10>Oak 40 1",
        ),
        ("date_once.csv", ["data.since=2024-03"], "fill_down", "Ash>Bay 1, Cob>Bay 1, Ash>Cob 1"),
    ],
)
def test_the_first_setting_suggested_is_right(name, settings, cause, wins):
    message = refused(name, settings)
    assert cause in message
    assert edges(load(name, [*settings, *suggested(message)[0][0]])) == won(wins)


def test_aliases_come_inline_or_from_a_file(tmp_path):
    pairs = {"ASH": "Ashford", "BAY": "Bayside", "COB": "Cobham", "DOT": "Dotton"}
    (tmp_path / "a.csv").write_text("from,to\n" + "".join(f"{a},{b}\n" for a, b in pairs.items()))
    (tmp_path / "a.yaml").write_text("".join(f"{a}: {b}\n" for a, b in pairs.items()))
    assert "use data.aliases" in refused("codes_and_names.csv")
    files = ([f"data.aliases={tmp_path / name}"] for name in ("a.csv", "a.yaml"))
    for settings in ([f"data.aliases.{a}={b}" for a, b in pairs.items()], *files):
        network = load("codes_and_names.csv", [*settings, "data.mirrored=true"])
        assert edges(network) == won(LEAGUE)
    (tmp_path / "a.csv").write_text("ASH,Ashford\nASH,Ashby\n")
    with pytest.raises(InputError, match=r"a\.csv: ASH is given two names"):
        load("codes_and_names.csv", [f"data.aliases={tmp_path / 'a.csv'}"])


def test_aliases_serve_matrices_and_columns_of_winners(read):
    matrix = read(",Ada,ada,Bo\nAda,0,0,1\nada,0,0,2\nBo,0,1,0\n", aliases={"ada": "Ada"})
    assert (matrix.labels, edges(matrix)) == (("Ada", "Bo"), won("Ada>Bo 3, Bo>Ada 1"))
    games = read("id1,id2,winner\nAda,Bo,Ada\nAda,Bo,Bo\nBo,Ada,ada\n", aliases={"ada": "Ada"})
    assert edges(games) == won("Ada>Bo 2, Bo>Ada 1")


def test_two_spellings_are_joined_or_kept_apart_as_the_user_says():
    offers = suggested(refused("two_spellings.csv"))
    assert [load("two_spellings.csv", settings).n_nodes for settings, _ in offers] == [3, 4]


def test_a_bystander_is_asked_about_and_a_mother_is_not(read, refusal):
    rows = "A,B,C,D,D\nA,C,D,D,D\nB,C,A,D,D\nD,E,A,F,F\nB,E,C,D,F\nE,F,B,F,\n"
    text = "winner,loser,nearest,winner_mother,loser_mother\n" + rows
    assert "further names are in nearest." in refusal(text)
    assert read(text, ignore="nearest").n_interactions == 6


ONE_VIEW = "A,B,W\nB,C,W\nC,A,D\nA,B,W\n"
BOTH_VIEWS = f"team,opponent,result\n{ONE_VIEW}B,A,L\nC,B,L\nA,C,D\nB,A,L\n"


def test_mirrored_rows_count_once_and_lone_rows_stay(read, refusal):
    assert suggested(refusal(BOTH_VIEWS))[0][0] == ["data.mirrored=true"]
    network = read(BOTH_VIEWS + "A,Z,W\n", mirrored=True)
    assert (edges(network), network.contests.n_ties) == (won("A>B 2, B>C 1, A>Z 1"), 1)
    assert read(BOTH_VIEWS, mirrored=False).n_interactions == 6
    assert edges(read("winner,loser\nA,B\nA,B\nB,C\nB,C\n", mirrored=True)) == won("A>B 1, B>C 1")
    assert "Remove data.mirrored" in refusal("team,opponent,result\n" + ONE_VIEW, mirrored=True)


def test_return_matches_are_not_mirrors(read):
    network = read(BOTH_VIEWS.replace("team,opponent", "home,away"))
    assert (network.n_interactions, doubts(network)) == (6, ())


@pytest.mark.parametrize("sides", [["t1+n1", "t2+n2"], [["t1", "n1"], ["t2", "n2"]]])
def test_columns_are_joined_as_one_name(read, sides):
    network = read("t1,n1,t2,n2,winner\nFir,1,Fir,2,1\nOak,1,Fir,2,2\n", contestants=sides)
    assert edges(network) == won("Fir 1>Fir 2 1, Fir 2>Oak 1 1")


def test_names_written_once_are_filled_down(read, refusal):
    text = "winner,loser\nA,B\n,C\n,D\nB,C\n,D\n"
    assert suggested(refusal(text))[0][0] == ["data.fill_down=winner"]
    assert edges(read(text, fill_down="winner")) == won("A>B 1, A>C 1, A>D 1, B>C 1, B>D 1")


def test_each_side_may_say_how_its_game_ended(read):
    rows = "A,B,win,timeout\nB,C,resigned,win\nA,C,agreed,agreed\n"
    network = read("w_user,b_user,w_result,b_result\n" + rows)
    assert (edges(network), network.contests.n_ties) == (won("A>B 1, C>B 1"), 1)
    assert network.roles == ("white", "black")


@pytest.mark.parametrize(
    "text",
    [
        "winner,loser,weight\nA,B,31\nA,B,32\nB,C,27\n",
        "home,away,result,number\nA,B,H,7\nB,C,A,9\nA,C,H,12\n",
    ],
)
def test_a_barely_named_count_is_asked_about(read, refusal, text):
    assert suggested(refusal(text))[0][0] == ["data.layout=events"]
    assert read(text, layout="events").n_interactions == 3


def test_a_weight_in_kilograms_is_no_count(read):
    assert read("winner,loser,weight (kg)\nA,B,2\nA,C,2\nB,C,1\n").n_interactions == 3


def test_a_heading_that_counts_contests_is_a_count(read):
    assert read("winner,loser,Number of chases\nA,B,31\nA,B,4\n").n_interactions == 35


HEADINGS = """PlyCount, foul count, weight_kg, n_tokens, round, attendance, token_count, Word Count,
corner count, spectator_count, MoveCount, number of spectators, number of moves, frequency_hz,
weight (kg), Weight (g), match number, match_num, total_yards, minutes, duration,
temperature, humidity, wind_speed, odds, prize_money, draw_size, best_of, age, winner_age,
loser_rank, WRank, W1, L1, W2, L2, height_cm, mass, latency_ms, response_time, confidence, turn,
n_turns, num_votes, total_goals, total_time, market_value, p_value, TimeControl, WhiteElo, ECO,
board, table, court, week, matchday, leg, tier, division, season, session, trial, block, day,
observer, referee, judge, worker, annotator, stadium, city, surface, weather, language, category,
prompt_id, question_id, game_id, frame, distance_m, group_size, n_observers, intensity, sample_no"""
FORMS = {
    "winner,loser": "{w},{l}",
    "actor,recipient": "{w},{l}",
    "winner,loser,count": "{w},{l},1",
    "home,away,home_goals,away_goals": "{a},{b},{x},{y}",
    "White,Black,Result": "{a},{b},{p}-{q}",
    "model_a,model_b,winner": "{a},{b},model_{side}",
    "player1,player2,winner": "{a},{b},{w}",
    "team,opponent,result": "{a},{b},{letter}",
}
VALUES = [
    lambda rng, row: rng.randint(0, 3),
    lambda rng, row: rng.randint(1, 12),
    lambda rng, row: rng.randint(20, 150),
    lambda rng, row: rng.randint(300, 60_000),
    lambda rng, row: round(rng.uniform(0, 90), 2),
    lambda rng, row: row // 3 + 1,
    lambda rng, row: rng.choice(["north", "south", "", "late start"]),
]


def with_unrelated_columns(seed):
    rng = random.Random(seed)
    header, form = rng.choice(sorted(FORMS.items()))
    names = rng.choice([["Ash", "Bay", "Cob", "Dot", "Eve", "Fig"], list("123456789")])
    extra = rng.sample([name.strip() for name in HEADINGS.split(",")], rng.randint(1, 4))
    kinds = [rng.choice(VALUES) for _ in extra]
    plain, wide = [header], [",".join([header, *extra])]
    for row in range(rng.randint(8, 40)):
        (a, b), (x, y) = rng.sample(names, 2), rng.sample(range(5), 2)
        first = {"w": a, "l": b, "p": 1, "q": 0, "side": "a", "letter": "W"}
        second = {"w": b, "l": a, "p": 0, "q": 1, "side": "b", "letter": "L"}
        plain.append(form.format(a=a, b=b, x=x, y=y, **(first if x > y else second)))
        wide.append(",".join([plain[-1], *(str(kind(rng, row)) for kind in kinds)]))
    return "\n".join(plain), "\n".join(wide)


@pytest.mark.slow
def test_unrelated_columns_change_nothing_or_bring_a_question(read):
    n_asked, n_files = 0, 300
    for seed in range(n_files):
        plain, wide = with_unrelated_columns(seed)
        expected = read(plain).checksum
        try:
            assert read(wide).checksum == expected, wide
        except InputError as error:
            # Whole numbers beside a winner and a loser must be asked about.
            n_asked += "may hold counts" not in error.cause
            offered = (read(wide, **offer.settings).checksum for offer in error.candidates)
            assert expected in offered, wide
    assert n_asked < n_files / 10


@pytest.mark.parametrize(
    ("text", "draws"),
    [
        (
            "team1,team2,toss,result\n"
            "Oak,West Oak,Oak won the toss,West Oak won by 5 runs\n"
            "Oak,Elm,Elm won the toss,Match tied (Oak won the super over)\n"
            "Elm,Oak,Oak won the toss,Match drawn\n"
            "Elm,West Oak,Elm won the toss,No result\n"
            "Elm,Oak,Elm won the toss,Oak won by 2 wickets\n",
            1,
        ),
        (
            json.dumps(
                [
                    {"team1": a, "team2": b, "score": {"ht": [0, 0], "ft": ft}}
                    for a, b, ft in [("Oak", "West Oak", [0, 2]), *[("Oak", "Elm", [1, 0])] * 2]
                ]
            ),
            0,
        ),
        ("WIN,LOSE\nWest Oak,Oak\nOak,Elm\nOak,Elm\n", 0),
    ],
)
def test_a_result_may_be_a_sentence_or_a_list(read, text, draws):
    network = read(text)
    assert (edges(network), network.contests.n_ties) == (won("West Oak>Oak 1, Oak>Elm 2"), draws)
    keys = {key: value for key, value in network.settings.items() if key != "path"}
    assert read(text, **keys).checksum == network.checksum


def test_a_row_each_way_for_each_pair_is_a_table_of_counts(refusal):
    rows = "A,B,4,0.1\nB,A,1,0.2\nA,C,2,0.1\nC,A,0,0.3\nB,C,3,0.2\nC,B,1,0.3\n"
    assert suggested(refusal("winner,loser,CT,sd\n" + rows))[0][0][0] == "data.count=CT"


def test_a_contest_with_no_result_is_no_draw_and_a_weight_class_no_count(read):
    network = read("a,b,winner,weight\nAl,Bo,Al,light\nAl,Cy,no result,heavy\nBo,Cy,,light\n")
    assert (edges(network), network.left_out) == (won("Al>Bo 1"), {"with no result": 1, "draws": 1})


def test_sides_that_differ_only_by_case_are_asked_about(read, refusal):
    text = "winner,loser\n" + "AL,bo\nBO,cy\nAL,cy\nCY,al\n" * 2
    assert suggested(refusal(text))[0][0] == ['data.aliases={"al": "AL", "bo": "BO", "cy": "CY"}']


def test_advice_puts_a_team_before_its_opponent(refusal):
    rows = "Bo,2-0,b,Al,a\nCy,1-0,c,Bo,b\nAl,0-3,a,Cy,c\n"
    message = refusal("Opponent,Score,Opponent Code,Team,Team Code\n" + rows)
    assert suggested(message)[0][0] == ["data.contestants=Team,Opponent", "data.scores=Score"]
