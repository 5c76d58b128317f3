"""Each row's sides, result and date reach the engine."""

import datetime

import numpy as np
import pytest

from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.networks.parts import load_parts
from tsbm_cli.networks.reader import load_network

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
