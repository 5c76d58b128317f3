"""KONECT's ``out.*`` files, whose columns have fixed meanings."""

import re
from dataclasses import replace

from tsbm_cli.reading.assembly import TWO_MODES, Log
from tsbm_cli.reading.formats.delimited import read_delimited
from tsbm_cli.reading.formats.graphs import undirected
from tsbm_cli.reading.formats.grid import Grid, with_headings

_COLUMNS = ["source", "target", "weight", "time"]


def read(text: bytes, log: Log) -> Grid:
    kind = text[1:].split(None, 1)[0].lower()
    if kind == b"sym":
        raise undirected("KONECT network", log)
    if kind == b"bip":
        raise log.refusal(f"this KONECT network is bipartite. {TWO_MODES}")
    grid = read_delimited(re.sub(rb"(?m)^%.*", b"", text), " ", log).trimmed()
    if not grid.height:
        raise log.refusal("the file has only comments.")
    return with_headings(replace(grid, decimal="."), _COLUMNS[: grid.width])
