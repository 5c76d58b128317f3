"""A run keeps its contests, and notices a change that leaves the wins as they were."""

import numpy as np
import pyarrow.parquet as pq
import pytest

import tsbm_cli
from tsbm_cli import InputError

LOG = """date,home,away,home_goals,away_goals
2024-01-05,Ash,Bay,2,0
2024-02-05,Bay,Cob,1,1
2024-03-05,Cob,Ash,0,1
2024-04-05,Bay,Cob,3,1
"""
SHORT = {"sampler": {"chains": 2, "iterations": 30}, "jobs": 1}


@pytest.fixture
def ranked(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    return tsbm_cli.rank(tmp_path / "log.csv", out=tmp_path / "run", **SHORT)


def test_they_come_back_as_they_were_read(ranked, tmp_path):
    read, stored = tsbm_cli.read_network(tmp_path / "log.csv"), ranked.network
    for name in ("first", "second", "results", "at_home", "time", "covariates"):
        np.testing.assert_array_equal(getattr(stored.contests, name), getattr(read.contests, name))
    assert (stored.roles, stored.dated, stored.contests.n_ties) == (read.roles, True, 1)


@pytest.mark.parametrize(
    ("old", "new"),
    [("2024-03-05", "2023-03-05"), ("Ash,Bay,2,0", "Bay,Ash,0,2"), ("Bay,Cob,1,1", "Bay,Ash,1,1")],
    ids=["date", "venue", "draw"],
)
def test_a_changed_row_never_reuses_the_answer(ranked, tmp_path, old, new):
    (tmp_path / "log.csv").write_text(LOG.replace(old, new))
    assert tsbm_cli.read_network(tmp_path / "log.csv").checksum == ranked.network.checksum
    with pytest.raises(InputError, match="draws, sides, dates or covariates in log"):
        tsbm_cli.rank(tmp_path / "log.csv", out=ranked.path, **SHORT)


def test_a_tampered_table_is_named(ranked):
    path = ranked.path / "contests.parquet"
    pq.write_table(pq.read_table(path).slice(1), path)
    with pytest.raises(InputError, match=r"contests\.parquet"):
        _ = tsbm_cli.load_run(ranked.path).network
