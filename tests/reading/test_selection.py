import datetime

import pytest

from tests.helpers import doubts
from tests.reading.herd import edges, suggested, told, won, workbook

LOG = """actor,recipient,act,year
A,B,bite,2020
B,C,bite,2021
C,A,flee,2021
C,D,groom,2021
A,C,,2021
"""
DAYS = [
    datetime.datetime(2024, 2, 28),
    datetime.datetime(2024, 3, 1),
    datetime.datetime(2024, 4, 13),
]


def dated(*cells):
    rows = (f'{pair},"{cell}"\n' for pair, cell in zip(["A,B", "B,C", "C,A"], cells, strict=True))
    return "winner,loser,date\n" + "".join(rows)


def test_filters_combine_and_count_what_they_leave_out(read):
    network = read(LOG, keep={"year": 2021}, drop={"ACT": ["Groom", ""]}, reverse={"act": "flee"})
    assert (edges(network), network.labels) == (won("B>C 1, A>C 1"), ("A", "B", "C"))
    assert network.left_out == {"by data.keep": 1, "by data.drop": 2}
    assert "By data.reverse: act is flee (1)" in told(network)


@pytest.mark.parametrize("key", ["keep", "drop", "reverse"])
def test_a_value_that_matches_nothing_is_an_error(refusal, key):
    message = refusal(LOG, **{key: {"act": "bite,grom"}})
    assert "no row has grom in column act. Did you mean groom?" in message
    assert "bite (2)" in message


def test_another_spelling_of_a_filters_value_is_asked_about(read, answered):
    text = LOG + "A,B,Bite,2020\n"
    assert answered(text, keep={"act": ["bite"]}).n_interactions == 3
    assert read(text, keep={"act": "bite"}, names="Bite").n_interactions == 2


def test_selections_that_cannot_work(refusal):
    assert "no row is left" in refusal(LOG, keep={"act": "groom", "year": 2020})
    assert "a matrix has no rows" in refusal(",A,B\nA,0,1\nB,2,0\n", since="2020")
    assert "no column seems to hold dates" in refusal("winner,loser\nA,B\n", since="2020")
    assert "is after data.until" in refusal(LOG, since="2022", until="2021")
    assert "data.since: soon is not a date" in refusal(LOG, since="soon")
    assert "2021 is only partly between" in refusal(LOG, since="2021-06")


@pytest.mark.parametrize(
    "cells",
    [
        *(
            [f"{day:{form}}" for day in DAYS]
            for form in (
                *("%Y-%m-%d", "%Y-%m-%dT23:59:00Z", "%d/%m/%Y", "%m/%d/%y 1:05 PM", "%d.%m.%Y"),
                *("%Y%m%d", "%d-%b-%y", "%A, %B %d, %Y", "%Y.%m.??", "%b %Y", "%Y/%m/%d"),
            )
        ),
        ["28. Februar 2024", "1er mars 2024", "13 de abril de 2024"],
        ["45350", "45352.75", "45395"],
        ["1709121600", "1709294400", "1713009600"],
    ],
    ids=lambda cells: cells[1],
)
def test_dates_as_people_type_them(read, cells):
    network = read(dated(*cells), since="2024-03-01", until="2024-03")
    assert edges(network) == won("B>C 1")
    assert network.left_out == {"before 2024-03-01": 1, "after 2024-03": 1}


def test_dates_in_a_workbook(read):
    rows = [["winner", "loser", "when"], *zip("ABC", "BCA", DAYS, strict=True)]
    assert edges(read(workbook("xlsx", A=rows), until=datetime.date(2024, 2, 28))) == won("A>B 1")


def test_day_and_month_are_asked_about_only_when_they_matter(read, refusal):
    text = dated("01/02/2024", "02/03/2024", "")
    assert read(text).n_interactions == 3
    message = refusal(text, since="2024-02")
    assert [s for s, _ in suggested(message)] == [["data.date_order=dmy"], ["data.date_order=mdy"]]
    network = read(text, since="2024-02", date_order="mdy")
    assert (edges(network), network.left_out["with no date"]) == (won("B>C 1"), 1)


def test_a_row_that_is_filtered_out_still_shows_the_order_of_day_and_month(read):
    text = dated("01/02/2024", "02/03/2024", "13/04/2024")
    assert edges(read(text, drop={"winner": "C"}, since="2024-03")) == won("B>C 1")


def test_bad_dates_are_named(refusal):
    text = dated("13/02/2024", "14/02/2024", "02/15/2024")
    assert "row 4, column 3: 02/15/2024 has day and month in another" in refusal(text, since="2024")
    text = dated("2024-02-01", "2024-02-30", "2024-02-02")
    assert "row 3, column 3: 2024-02-30 is not a date" in refusal(text, since="2024")


def test_several_names_in_a_cell(read, refusal):
    text = "winner,loser,n\nSandy,Bo,1\nSandy and Bo,Cy and Di,2\n"
    assert "data.split=and" in refusal(text)
    wins = won("Sandy>Bo 1, Sandy>Cy 2, Sandy>Di 2, Bo>Cy 2, Bo>Di 2")
    assert edges(read(text, split="and")) == wins
    assert read(text, split="none").n_nodes == 4
    assert doubts(read('winner,loser\n"Ott, Ines","Roe, Kai"\n')) == ()
