import pandas as pd
import pytest

from tests.reading.herd import MATRIX, edges, told, won
from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading.parts import load_parts

FIGHTS = """pen,date,id1,id2,winner
p10,2017-04-02,X,Y,X
p2,2018-01-05,B,A,A
p2,2017-06-30,B,C,B
p2,2017-04-01,A,B,A
p2,2017-07-01,A,C,draw
,2017-04-01,A,B,B
p2,,A,B,B
"""


@pytest.fixture
def parts(tmp_path):
    def load(text, by=None, period=None, **keys):
        (tmp_path / "fights.csv").write_text(text)
        return load_parts(DataConfig(path=tmp_path / "fights.csv", **keys), by, period)

    return load


def test_parts_are_sorted_and_have_only_their_own_nodes(parts):
    found = parts(FIGHTS, "pen", "quarter")
    assert [(part.key, part.network and edges(part.network)) for part in found.parts] == [
        ("p2 / 2017-Q2", won("A>B 1, B>C 1")),
        ("p2 / 2017-Q3", None),
        ("p2 / 2018-Q1", won("A>B 1")),
        ("p10 / 2017-Q2", won("X>Y 1")),
    ]
    assert found.parts[2].network.labels == ("A", "B")
    assert found.whole.left_out == {"with no pen": 1, "with no date": 1, "draws": 1}
    assert found.whole.warnings == ()


def test_a_group_or_a_period_alone(parts):
    assert [(p.group, p.period) for p in parts(FIGHTS, "pen").parts] == [
        ("p2", None),
        ("p10", None),
    ]
    assert [p.key for p in parts(FIGHTS, period="year").parts] == ["2017", "2018"]
    by_month = parts(FIGHTS, period="month", until="2017-06", transpose=True)
    assert [p.key for p in by_month.parts] == ["2017-04", "2017-06"]
    assert edges(by_month.parts[1].network) == won("C>B 1")
    assert "never met" in told(by_month.whole)


def test_rows_of_other_parts_do_not_change_a_checksum(parts):
    more = FIGHTS.replace("\n", "\np3,2017-04-02,Aa,B,B\n", 1)
    before, after = (
        {p.key: p.network.checksum for p in parts(t, "pen").parts} for t in (FIGHTS, more)
    )
    assert before.items() < after.items()


def test_the_dividing_column_is_not_taken_for_a_result(parts):
    found = parts("A,B,north\nB,A,south\nA,C,north\n", by="3", edge="beats")
    assert [part.key for part in found.parts] == ["north", "south"]


def test_a_frame(parts, tmp_path):
    expected = [part.network.checksum for part in parts(FIGHTS, "pen", "year").parts]
    frame = pd.read_csv(tmp_path / "fights.csv", parse_dates=["date"])
    found = load_parts(DataConfig(), "pen", "year", source=frame)
    assert [part.network.checksum for part in found.parts] == expected


@pytest.mark.parametrize(
    ("text", "by", "period", "message"),
    [
        (MATRIX, "pen", None, "a matrix cannot be divided"),
        (FIGHTS, "pens", None, "--by: there is no column pens. Did you mean pen"),
        ("winner,loser\nA,B\n", None, "year", "no column seems to hold dates"),
        ("winner,loser,born,seen\nA,B,2001-01-01,2020-01-01\n", None, "year", "data.date=seen"),
        (
            "winner,loser,year\nA,B,2020\n",
            None,
            "month",
            "row 2: the date does not say which month",
        ),
    ],
)
def test_refusals(parts, text, by, period, message):
    with pytest.raises(InputError, match=message):
        parts(text, by, period)
