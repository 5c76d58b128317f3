import gzip
import io
import json
import struct
import zipfile

import pyarrow as pa
import pytest

from tests.helpers import doubts
from tests.reading.herd import MATRIX, cells, edges, parquet, won, workbook

WINS = won("Zoë>Big Al 2, Big Al>Cy 1")
RECORDS = [
    {"winner": "Zoë", "loser": "Big Al", "n": 2},
    {"n": 1, "loser": "Cy", "winner": "Big Al"},
]
GRAPHML = """<?xml version="1.0" encoding="ISO-8859-1"?><!-- herd -->
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="node" attr.name="name"/><key id="d1" for="edge" attr.name="weight"/>
<graph edgedefault="directed"><node id="a"><data key="d0">Zoë</data></node>
<node id="b"><data key="d0">Big Al</data></node><node id="Cy"/><node id="Di"/>
<edge source="a" target="b"><data key="d1">2.0</data></edge><edge source="b" target="Cy"/>
</graph></graphml>"""
GML = """Creator "x"\ngraph [ directed 1 # herd
node [ id 5 label "Zo&#235;" graphics [ x 1 ] ]
node [ id 6 label "Big Al" ] node [ id 7 label "Cy" ]
edge [ source 5 target 6 ] edge [ source 5 target 6 ] edge [ source 6 target 7 ] ]"""
VERTICES = '% herd\n*Vertices 3\n1 "Zoë" 0.1 0.2\n2 "Big Al"\n3 Cy\n'
GAME = '[Event "x"]\n[White "{}"]\n[Black "{}"]\n[Result "{}"]\n\n1. e4 {{\n[White "no"] }} e5\n\n'
LINKS = {
    "directed": True,
    "nodes": [{"id": name} for name in ("Zoë", "Big Al", "Cy")],
    "links": [{"source": r["winner"], "target": r["loser"], "weight": r["n"]} for r in RECORDS],
}
FORMS = {
    "json": json.dumps(RECORDS, indent=1),
    "json lines": "\n".join(
        json.dumps(r | {"talk": [{"a": 1}], "at": {"x": None}}) for r in RECORDS
    ),
    "wrapped json": json.dumps({"version": 1, "games": RECORDS}),
    "json columns": json.dumps({key: [r[key] for r in RECORDS] for key in RECORDS[0]}),
    "json graph": json.dumps(LINKS),
    "graphml": GRAPHML.encode("latin-1"),
    "gml": GML,
    "pajek arcs": VERTICES + "*Arcs\n1 2 2\n2 3 c Blue\n*Edges\n",
    "pajek matrix": VERTICES + "*Matrix\n0 2 0\n0 0 1\n0 0 0\n",
    "dl edges": 'dl n=3 format=edgelist1\nlabels embedded:\ndata:\nZoë "Big Al" 2\n"Big Al" Cy\n',
    "dl embedded": 'dl n=3\nlabels embedded\ndata:\nCy Zoë "Big Al"\n'
    'Zoë 0 0 2\n"Big Al" 1 0 0\nCy 0 0 0',
    "dl no diagonal": 'DL N=3 DIAGONAL ABSENT\nLABELS:\nZoë,"Big Al",Cy\nDATA:\n2 0\n0 1\n0 0\n',
    "pgn": "".join(
        GAME.format(*game)
        for game in [
            *(("Zoë", "Big Al", "1-0"), ("Big Al", "Zoë", "0-1"), ("Cy", "Big Al", "0-1")),
            *(("Cy", "Zoë", "1/2-1/2"), ("Cy", "Zoë", "*")),
        ]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_format_plain_and_gzipped(read, refusal, form):
    content = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    is_graph = form.startswith(("json graph", "graphml", "gml", "pajek", "dl"))
    if is_graph:
        assert "do not say what an edge" in refusal(content)
    for packed in (content, gzip.compress(content)):
        network = read(packed, edge="beats" if is_graph else None)
        assert (edges(network), doubts(network)) == (WINS, ())


def test_a_graph_keeps_nodes_that_met_no_one(read):
    assert read(FORMS["graphml"], edge="beats").labels == ("Big Al", "Cy", "Di", "Zoë")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (GRAPHML.replace('"directed"', '"undirected"'), "undirected, so it does not say who beat"),
        (GRAPHML.replace('target="Cy"', 'target="Cy" directed="false"'), "undirected"),
        (GML.replace("directed 1", ""), "undirected"),
        (VERTICES + "*Edges\n1 2\n", "undirected"),
        ("dl n=2 format=lowerhalf\ndata:\n0\n1 0\n", "undirected"),
        (json.dumps(LINKS | {"directed": False}), "undirected"),
        (GRAPHML.replace("<!-- herd -->", '<!DOCTYPE g [<!ENTITY a "Cy">]>'), "never expanded"),
        (GRAPHML[:-9], "not XML that can be read"),
        (GML[:-1], "ends before its last bracket"),
        (GML.replace('"Cy"', '"Big Al"'), "several nodes have the label Big Al"),
        (VERTICES + "*Arcs\n1 4\n", "edge 1: there is no node 4"),
        (VERTICES + "*Arcs\n1 2 0.3\n", "0.3 is fractional"),
        ("*Vertices 5 2\n*Arcs\n1 4\n", "two modes"),
        ("*Vertices 5000000000\n", "more than the limit"),
        (FORMS["dl no diagonal"][:-3], "the matrix has 5 cells"),
        ('{"winner": "A", "loser": "B"}\n{"winner": }', "line 2, column 12: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("[]", "no records"),
        ('[White "A"]\n[Black "B"]\n', "game 1: the tag Result is missing"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(refusal, content, cause):
    assert cause in refusal(content)


def test_unused_parquet_columns_of_any_type_do_no_harm(read, refusal):
    odd = {
        "bytes": [b"\xff", b"\xfe"],
        "talk": [[{"role": "user"}], []],
        "span": pa.array([1, 2], pa.duration("s")),
        "at": pa.array([1, 2], pa.timestamp("s", "Nowhere/Land")),
        "nothing": pa.nulls(2),
        "key": pa.array([b"\xff" * 16] * 2, pa.binary(16)),
        "half": pa.array([1.5, 2], pa.float32()).cast(pa.float16()),
        "pairs": pa.array([[("a", 1)], []], pa.map_(pa.string(), pa.int8())),
    }
    content = parquet(**odd, **{key: [r[key] for r in RECORDS] for key in RECORDS[0]})
    assert edges(read(content)) == WINS
    assert "type that cannot be read" in refusal(
        content, winner="bytes", loser="loser", ignore="winner"
    )


def test_the_size_limit_counts_each_repeat_of_a_text_in_parquet(refusal, monkeypatch):
    monkeypatch.setattr("tsbm_cli.reading.formats.parquet.MAX_BYTES", 50_000)
    assert "unpacked, it is larger" in refusal(
        parquet(winner=["x" * 1000] * 100, loser=["y"] * 100)
    )


def test_an_error_cell_in_xls_is_not_a_blank(refusal):
    rows = cells(MATRIX)
    rows[2][4] = True
    # A boolean's record ends in its value and 0; an error's in its code and 1.
    book = workbook("xls", A=rows)
    end = book.index(struct.pack("<4H", 0x205, 8, 2, 4)) + 12
    assert "row 3, column 5: #DIV/0! is not" in refusal(book[: end - 2] + b"\7\1" + book[end:])


@pytest.mark.parametrize(
    ("shown", "message"), [("<text:p>#DIV/0!</text:p>", "#DIV/0!"), ("", "#FORMULA!")]
)
def test_an_error_cell_in_ods_is_not_a_blank(refusal, shown, message):
    kind = ' office:value-type="string" office:string-value=""' if shown else ""
    cell = f'<table:table-cell table:formula="of:=1/0"{kind}>{shown}</table:table-cell>'
    plain = '<table:table-cell office:value-type="float" office:value="3"/>'
    changed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook("ods", A=cells(MATRIX)))) as book,
        zipfile.ZipFile(changed, "w") as copy,
    ):
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(plain.encode(), cell.encode()))
    assert f"row 3, column 5: {message} is not a number" in refusal(changed.getvalue())
