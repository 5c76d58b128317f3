"""A file over a limit is refused before it is unpacked into memory."""

import gzip
import json
import sys

import pytest

from tests.helpers import tsbm
from tsbm_cli.reading.formats import json_records

GAME = '[White "A"]\n[Black "B"]\n[Result "1-0"]\n\n'
GRAPHML = '<graphml><graph edgedefault="directed">{}</graph></graphml>'
FILES = {
    "keys": (lambda: json.dumps([dict.fromkeys(map(str, range(300_000)), 1)]), "10,000"),
    "new keys": (lambda: json.dumps([{n: 1} for n in range(300_000)]), "75,000,000"),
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


def test_too_many_rows_or_too_large_a_graph_are_refused_before_they_are_parsed(refusal):
    assert "limit of 25,000,000" in refusal(b"winner,loser\n" + b"a,b\n" * 25_000_000)
    assert "limit of 30,000,000 bytes" in refusal(GRAPHML.format("<node/>" * 4_300_000))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on memory")
def test_a_file_that_does_not_fit_in_memory_is_refused(tmp_path):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2_000_000_000, 2_000_000_000))

    (tmp_path / "long.csv").write_bytes(b"winner,loser\n" + b"a,b\nb,c\n" * 4_900_000)
    done = tsbm("check", tmp_path / "long.csv", status=2, preexec_fn=limit)
    assert "long.csv: there is not enough memory" in done.stderr
