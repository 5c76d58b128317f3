import datetime
import gzip

import pyarrow as pa
import pytest

from tests.helpers import doubts
from tests.reading.herd import (
    EDGES,
    LIST,
    MATRIX,
    NODES,
    cells,
    edges,
    parquet,
    renamed,
    unobserved,
    workbook,
)
from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading.reader import load_network

NUMBERED = renamed("1", "2", "3", "4")
NUMBERED_ROWS = "".join(f"{a} {b} {n}\n" for (a, b), n in NUMBERED.items())
MARKET = "%%MatrixMarket matrix coordinate integer general\n% herd\n4 4 5\n" + NUMBERED_ROWS


@pytest.mark.parametrize("text", [MATRIX, LIST], ids=["matrix", "list"])
@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks_skip_empty_sheets(read, kind, text):
    rows = [["Herd"], [""], *(["", *row] for row in cells(text))]
    network = read(workbook(kind, Empty=[], Fights=rows), f"herd.{kind}")
    assert (network.labels, edges(network)) == (NODES, EDGES)
    assert network.source == f"herd.{kind}, sheet Fights"


def test_several_filled_sheets_need_a_choice(read, refusal):
    book = workbook("xlsx", Notes=[["About"]], Fights=cells(LIST))
    assert "Notes, Fights. Choose one in data.sheet.\nIf so:\n  --set data.sheet=" in refusal(book)
    assert "Did you mean Fights?" in refusal(book, sheet="Fihgts")
    assert edges(read(book, sheet="fights")) == edges(read(book, sheet=2)) == EDGES


def test_numbers_and_dates_in_a_workbook(read):
    rows = [["when", "winner", "loser"], [datetime.date(2020, 3, 1), 7.0, "007"]]
    assert edges(read(workbook("xlsx", Fights=rows))) == {("7", "007"): 1}


@pytest.mark.parametrize(("cell", "shown"), [("#DIV/0!", "#DIV/0!"), ("=1+2", "#FORMULA!")])
def test_an_error_or_uncomputed_formula_is_not_a_blank(refusal, cell, shown):
    book = workbook("xlsx", Fights=cells(MATRIX.replace("3", cell)))
    assert f"row 3, column 5: {shown} is not a number" in refusal(book)


def test_parquet(read, refusal):
    winner, loser = zip(*EDGES, ("Ada", "Di"), strict=True)
    count = [*map(float, EDGES.values()), None]
    network = read(parquet(loser=pa.array(loser).dictionary_encode(), winner=winner, n=count))
    assert (edges(network), unobserved(network)) == (EDGES, [("Ada", "Di")])
    assert "a name is missing" in refusal(parquet(winner=[1, 2], loser=[2, None]))


def test_gzip_holds_any_text(read):
    assert edges(read(gzip.compress(MATRIX.encode("utf-16")), "herd.csv.gz")) == EDGES


def test_konect(read, refusal):
    timed = NUMBERED_ROWS.replace("\n", "\t1200000000\n")
    for rows in (NUMBERED_ROWS, timed):
        network = read("% asym posweighted\n% 5 4 4\n" + rows, "out.herd", edge="beats")
        assert (edges(network), doubts(network)) == (NUMBERED, ())
    assert "undirected" in refusal("% sym unweighted\n1 2\n")


def test_matrix_market(read, refusal):
    assert edges(read(MARKET, "herd.mtx")) == NUMBERED
    dense = "%%MatrixMarket matrix array real general\n2 2\n0\n1\n3\n0\n"
    assert edges(read(dense)) == {("1", "2"): 3, ("2", "1"): 1}
    assert "2.5 is not a count" in refusal(MARKET.replace("1 2 4", "1 2 2.5"))
    assert "square" in refusal(MARKET.replace("4 4 5", "4 5 5"))


@pytest.mark.parametrize(
    "content",
    [
        workbook("xlsx", A=cells(LIST)),
        parquet(a=[1]),
        gzip.compress(LIST.encode()),
        MARKET.encode(),
    ],
    ids=["xlsx", "parquet", "gzip", "matrix market"],
)
def test_a_file_cut_short_is_refused(refusal, content):
    message = refusal(content[:-14])
    assert "that can be read" in message or "damaged" in message or "not a valid" in message


def test_a_missing_file_gets_the_nearest_name(tmp_path):
    (tmp_path / "fights.csv").write_text(LIST)
    with pytest.raises(InputError, match=r"No such file.* Did you mean fights\.csv"):
        load_network(DataConfig(path=tmp_path / "fihgts.csv"))


@pytest.mark.parametrize(
    ("limit", "value", "content", "message"),
    [
        ("formats.containers.MAX_BYTES", 20, LIST, "larger than the limit of 20 bytes"),
        (
            "formats.containers.MAX_BYTES",
            500,
            gzip.compress(LIST.encode() * 99),
            "unpacked, it is larger",
        ),
        (
            "formats.workbooks.MAX_BYTES",
            500,
            workbook("xlsx", A=cells(LIST)),
            "unpacked, it is larger",
        ),
        ("formats.grid.MAX_CELLS", 10, LIST, "limit of 10 cells"),
        ("formats.grid.MAX_CELLS", 10, parquet(a=range(9), b=range(9)), "limit of 10 cells"),
        ("formats.grid.MAX_COLUMNS", 4, MATRIX, "5 columns are more than the limit"),
        ("assembly.MAX_NODES", 3, LIST, "4 nodes are more than the limit"),
    ],
    ids=["bytes", "gzip", "xlsx", "cells", "parquet", "columns", "nodes"],
)
def test_limits(refusal, monkeypatch, limit, value, content, message):
    monkeypatch.setattr(f"tsbm_cli.reading.{limit}", value)
    assert message in refusal(content)


def test_small_files_that_stand_for_huge_tables_are_refused(refusal):
    far_cell = workbook("xlsx", A=[*cells(LIST), *[[]] * 20_000, [""] * 9_000 + ["x"]])
    assert "more than the limit" in refusal(far_cell)
    assert "too short" in refusal(MARKET.replace("4 4 5", "4 4 5000000000"))
    assert "more than the limit" in refusal(MARKET.replace("4 4 5", "900000000 900000000 5"))
