"""A file over a limit is refused before it is unpacked into memory."""

import gzip
import json

import pytest

from tsbm_cli.reading.formats import json_records

GAME = '[White "A"]\n[Black "B"]\n[Result "1-0"]\n\n'
GRAPHML = '<graphml><graph edgedefault="directed">{}</graph></graphml>'
FILES = {
    "keys": (lambda: json.dumps([dict.fromkeys(map(str, range(300_000)), 1)]), "10,000"),
    "new keys": (lambda: json.dumps([{n: 1} for n in range(300_000)]), "10,000"),
    "matrix": (lambda: "dl n=10001\ndata:\n0 1\n", "10,000"),
    "braces": (lambda: GAME + "{" * 300_000, "line 5: a comment's brace is not closed"),
    "xml": (lambda: GRAPHML.format("<node>" * 40_000 + "</node>" * 40_000), "100 levels"),
    "gml": (lambda: "graph [ " + "node [ " * 40_000, "100 levels"),
    "json": (lambda: "[" * 40_000, "100 levels"),
}


@pytest.mark.parametrize("kind", FILES)
def test_the_limit_is_named(refusal, kind):
    text, cause = FILES[kind]
    assert cause in refusal(text())


def test_json_cells_are_counted_before_they_are_parsed(refusal, monkeypatch):
    monkeypatch.setattr(json_records, "MAX_CELLS", 1000)
    assert "limit of 1,000 cells" in refusal(gzip.compress(b"[[" + b"0," * 1200 + b"never parsed"))


def test_a_pgn_may_break_off_in_its_last_comment(read):
    assert read(GAME + "1. e4 { a good").n_interactions == 1
