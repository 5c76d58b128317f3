"""Each row's sides, result and date reach the engine."""

import datetime

import numpy as np
import pyarrow as pa
import pytest

from tests.helpers import doubts
from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading.fixtures import load_fixtures
from tsbm_cli.reading.frames import from_array
from tsbm_cli.reading.parts import load_parts
from tsbm_cli.reading.reader import load_network
from tsbm_cli.views.reading import one_line

LEAGUE = """date,away,home,away_goals,home_goals
2023-03-01,Ada,Bo,0,2
2023-03-01,Ada,Bo,1,1
2024-03-02,Bo,Ada,3,0
2024-03-03,Cy,Bo,0,0
"""


def rows(network):
    """Each as (first, second, first's wins, draws, second's wins, at home)."""
    found, labels = network.contests, network.labels
    columns = found.first, found.second, found.results.tolist(), found.at_home
    return [(labels[a], labels[b], *n, home) for a, b, n, home in zip(*columns, strict=True)]


def days(network):
    times = network.contests.time
    return [None if np.isnan(t) else str(datetime.date.fromordinal(int(t))) for t in times]


@pytest.mark.parametrize(
    "keys", [{}, {"contestants": ["away", "home"], "scores": ["away_goals", "home_goals"]}]
)
def test_the_host_comes_first_with_draws_and_dates(read, keys):
    network = read(LEAGUE, nodes=["Aa", "Ada", "Bo", "Cy"], **keys)
    assert rows(network) == [
        ("Bo", "Ada", 1, 1, 0, True),
        ("Ada", "Bo", 0, 0, 1, True),
        ("Bo", "Cy", 0, 1, 0, True),
    ]
    assert days(network) == ["2023-03-01", "2024-03-02", "2024-03-03"]
    assert (network.roles, network.dated) == (("home", "away"), True)
    assert network.counts is network.rows.counts


def test_transposing_turns_the_result_and_not_the_venue(read):
    assert rows(read(LEAGUE, transpose=True))[0] == ("Bo", "Ada", 0, 1, 1, True)


def test_a_winner_is_no_host_and_an_actor_has_no_role(read):
    assert rows(read("winner,loser\nBo,Ada\n")) == [("Ada", "Bo", 0, 0, 1, False)]
    log = read("actor,act,recipient\nBo,chase,Ada\nBo,flee,Ada\n", reverse={"act": ["flee"]})
    assert (rows(log), log.roles) == ([("Bo", "Ada", 1, 0, 1, True)], None)


def test_a_doubt_about_dates_is_a_question_only_when_they_are_needed(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("date,winner,loser\n01/02/2024,Ada,Bo\n03/04/2024,Bo,Ada\n")
    network = load_network(DataConfig(path=path))
    assert network.contests.time is None
    assert not network.dated
    assert any("cannot tell the day from the month" in note for note in network.notes)
    with pytest.raises(InputError, match=r"--set data\.date_order=dmy"):
        load_network(DataConfig(path=path), dated=True)


def test_a_row_with_no_date_still_counts(read):
    network = read("date,winner,loser\n2024,Ada,Bo\n,Ada,Cy\n")
    assert days(network) == ["2024-07-01", None]


def test_the_parts_of_a_series_keep_their_rows(tmp_path):
    (tmp_path / "league.csv").write_text(LEAGUE)
    late = load_parts(DataConfig(path=tmp_path / "league.csv"), None, "year").parts[1].network
    assert rows(late) == [("Ada", "Bo", 0, 0, 1, True), ("Bo", "Cy", 0, 1, 0, True)]
    assert (late.roles, days(late)) == (("home", "away"), ["2024-03-02", "2024-03-03"])


@pytest.mark.parametrize(
    "text",
    [
        "engine1,engine2,wins,losses,draws\nAda,Bo,3,2,1\n",
        "i,j,r_ij,w_ij,w_ji,t_ij\nAda,Bo,6,3,2,1\n",
        "player1,player2,win1,win2\nAda,Bo,3.5,2.5\n",
        "winner,loser,count,n_ties\nAda,Bo,3,1\nBo,Ada,2,1\n",
        "winner,loser,count,ties\nAda,Bo,3,1\nBo,Ada,2,0\n",
        ",Ada,Bo\nAda,0.5,3.5\nBo,2½,\n",
    ],
)
def test_counted_draws_are_passed_on(read, text):
    network = read(text)
    assert [row[:5] for row in rows(network)] == [("Ada", "Bo", 3, 1, 2)]
    assert network.left_out == {"draws": 1}


def test_half_wins_must_add_up(refusal):
    assert "the other half" in refusal(",Ada,Bo\nAda,0,3.5\nBo,2,0\n")
    assert rows(from_array([[0, 1.5], [0.5, 0]])) == [("0", "1", 1, 1, 0, False)]
    with pytest.raises(InputError, match=r"1\.5 is not a count"):
        from_array([[0, 1.5], [1, 0]])


def test_a_draw_links_two_groups(read):
    network = read("white,black,result\nAda,Bo,1-0\nCy,Di,1-0\nBo,Cy,1/2-1/2\n")
    assert not doubts(network)
    assert any("Only draws link" in note for note in network.notes)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Team,Opponent,Venue,Result\nAda,Bo,Home,W\nAda,Cy,Away,W\nBo,Cy,Neutral,W\n", {}),
        ("winner,loser,WLoc\nAda,Bo,H\nAda,Cy,A\nBo,Cy,N\n", {}),
        ("Winner,,Loser\nAda,,Bo\nAda,@,Cy\nBo,N,Cy\n", {}),
        ("winner,loser,host\nAda,Bo,Ada\nAda,Cy,Cy\nBo,Cy,\n", {}),
        ("winner,loser,at\nAda,Bo,Ada\nAda,Cy,Cy\nBo,Cy,\n", {"venue": "at"}),
        ("home,away,result,neutral\nAda,Bo,H,FALSE\nCy,Ada,A,FALSE\nCy,Bo,A,TRUE\n", {}),
        ("home,away,result,cup\nAda,Bo,H,0\nCy,Ada,A,0\nCy,Bo,A,1\n", {"neutral": "cup"}),
    ],
)
def test_a_column_says_who_hosted(read, text, keys):
    network = read(text, **keys)
    expected = [
        ("Ada", "Bo", 1, 0, 0, True),
        ("Cy", "Ada", 0, 0, 1, True),
        ("Bo", "Cy", 1, 0, 0, False),
    ]
    assert (rows(network), network.roles) == (expected, ("home", "away"))


VOTES = "left,right,winner,left_chars,right_chars,round\nBo,Ada,left,30,10,7\nAda,Cy,tie,5,6,9\n"
LENGTH = {"length": ["left_chars", "right_chars"]}


@pytest.mark.parametrize("step", [1, -1])
def test_a_covariate_is_the_first_sides_value_less_the_seconds(read, step):
    network = read(VOTES, covariates={"length": LENGTH["length"][::step], "r": "round"})
    assert network.covariates == ("length", "r")
    assert network.contests.covariates.tolist() == [[20, 7], [-1, 9]]
    plain = read("winner,loser,gap\nBo,Ada,3\nBo,Cy,-1\n", covariates="gap")
    assert (rows(plain), plain.contests.covariates.tolist()) == (
        [("Ada", "Bo", 0, 0, 1, False), ("Bo", "Cy", 1, 0, 0, False)],
        [[-3], [-1]],
    )


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        (
            VOTES.replace("30", ""),
            {"covariates": LENGTH},
            "row 2, column 4: data.covariates.length",
        ),
        (VOTES, {"covariates": {"x": ["round", "round"]}}, "never differs"),
        (VOTES, {"neutral": "round"}, "7 in column round is neither true nor false"),
        (VOTES, {"venue": "round"}, "should hold Home, Away"),
        (VOTES.replace("9", "last"), {"time": "round"}, "round has last"),
        ("winner,loser,cup\nAda,Bo,1\n", {"neutral": "cup"}, "needs a home side"),
    ],
)
def test_a_column_that_cannot_serve_is_refused(refusal, text, keys, cause):
    assert cause in refusal(text, **keys)


@pytest.mark.parametrize(("time", "expected"), [("round", [7, 9]), ("row", [1, 2])])
def test_time_without_dates(tmp_path, time, expected):
    (tmp_path / "votes.csv").write_text(VOTES)
    network = load_network(DataConfig(path=tmp_path / "votes.csv", time=time), dated=True)
    assert (network.contests.time.tolist(), network.dated) == (expected, False)


def test_presence_is_in_the_rows_units(read, tmp_path):
    path = tmp_path / "there.csv"
    path.write_text("to,node,from\n2023,Bo,\n,Bo,2024-02\n2020,Zed,2019\n")
    network = read(LEAGUE, presence=path)
    found = network.presence
    assert found.node.tolist() == [1, 1]
    assert found.start.tolist() == [-np.inf, datetime.date(2024, 2, 1).toordinal()]
    assert found.end.tolist() == [datetime.date(2023, 12, 31).toordinal(), np.inf]
    assert "no row for 2 nodes: Ada, Cy" in doubts(network)[0]
    (tmp_path / "league.csv").write_text(LEAGUE.replace("Ada,Bo", "Cy,Bo"))
    data = DataConfig(path=tmp_path / "league.csv", presence=path)
    assert load_parts(data, None, "year").parts[0].network.presence.node.tolist() == [0, 0]
    path.write_text("node,from,to\nAda,3,8\nBo,9,2\n")
    with pytest.raises(InputError, match="row 3: this spell ends before"):
        read(VOTES, time="round", presence=path)


def test_fixtures_are_read_as_the_runs_data_were(read, tmp_path):
    path, league = tmp_path / "next.csv", read(LEAGUE)
    path.write_text("away,home,date,neutral\nAda,New,2025-01-02,\nCy,Bo,,yes\n")
    found = load_fixtures(path, league)
    assert (found.first, found.second) == (("New", "Bo"), ("Ada", "Cy"))
    assert found.at_home.tolist() == [1, 0]
    np.testing.assert_equal(found.time, [datetime.date(2025, 1, 2).toordinal(), np.nan])
    votes = read(VOTES, covariates=LENGTH | {"r": "round"})
    frame = pa.table({"first": ["Bo"], "second": ["Cy"], "length": [4], "venue": ["Away"]})
    found = load_fixtures(frame, votes)
    assert (found.covariates.tolist(), found.at_home.tolist()) == ([[4, 0]], [-1])
    assert "no columns for r" in doubts(found)[0]
    for text, cause in (
        ("p,q\nAda,Bo\n", "home and away, or first"),
        ("home,away\nBo,Bo\n", "both"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=cause):
            load_fixtures(path, league)


def test_the_reading_line_says_what_was_used(read):
    league = read(LEAGUE)
    assert one_line(league).endswith("Left out 2 draws.")
    told = one_line(league, ("ties", "advantage"))
    assert told.endswith("Used 2 draws and the home side's advantage.")


def test_two_named_counts_are_never_taken_for_marks(read):
    text = "home,away,home_wins,away_wins,draws\nAda,Bo,1,0,0\nAda,Cy,0,1,0\nBo,Cy,0,0,1\n"
    for keys in ({}, {"count": ["home_wins", "away_wins"]}):
        assert [row[2:5] for row in rows(read(text, **keys))] == [(1, 0, 0), (0, 0, 1), (0, 1, 0)]


def test_sites_that_are_lettered_are_no_venues(read):
    assert read("winner,loser,site\nAda,Bo,A\nAda,Cy,B\nBo,Cy,A\n").roles is None
