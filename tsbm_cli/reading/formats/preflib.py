"""PrefLib's orders: complete or not, and with ties or without (soc, soi, toc and toi)."""

import re
from dataclasses import replace

from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import JOINED, Grid, build_grid, clean, with_headings

_NAME = re.compile(r"#\s*ALTERNATIVE NAME\s+(\d+)\s*:(.*)", re.IGNORECASE)
_FACT = re.compile(r"#\s*(DATA TYPE|NUMBER VOTERS)\s*:\s*(\w+)", re.IGNORECASE)
_PLACE = r"\d+|\{[\d,\s]*\}"
_ORDER = re.compile(rf"(\d+)\s*:\s*((?:{_PLACE})(?:\s*,\s*(?:{_PLACE}))*)?[\s,]*")
_OF_ORDERS = ("soc", "soi", "toc", "toi")


def read(text: bytes, log: Log) -> Grid:
    """A row for each line, with its count and then a cell for each place."""
    lines = [line.strip() for line in text.decode().split("\n")]
    facts = {x[1].upper(): x[2].lower() for x in map(_FACT.match, lines) if x}
    if facts.get("DATA TYPE", "soc") not in _OF_ORDERS:
        raise log.refusal(
            f"PrefLib's type {facts['DATA TYPE']} holds no orders. Give a soc, soi, toc or toi "
            "file."
        )
    names = {int(x[1]): clean(x[2]) or x[1] for x in map(_NAME.match, lines) if x}
    if len({*names.values()}) < len(names):
        names = {number: f"{name} ({number})" for number, name in names.items()}

    numbers = [at for at, line in enumerate(lines, 1) if line and line[0] != "#"]
    rows = [_row(lines[at - 1], names, log, f"line {at}") for at in numbers]
    if not rows:
        raise log.refusal("the file has only comments.")
    n_voters = sum(int(row[0]) for row in rows)
    if facts.get("NUMBER VOTERS", str(n_voters)) != str(n_voters):
        log.warnings.append(
            f"Its header says {facts['NUMBER VOTERS']} voters, but its lines have {n_voters:,}. "
            "The file may be cut short."
        )
    grid = build_grid(rows, log, ".")
    grid = replace(grid, rows=grid.rows * 0 + numbers, layout="orders")
    grid = with_headings(grid, ["count", *(f"rank {at}" for at in range(1, grid.width))])
    return replace(grid, nodes={name: {} for name in names.values()})


def _row(line: str, names: dict[int, str], log: Log, place: str) -> list[str]:
    if not (found := _ORDER.fullmatch(line)):
        raise log.refusal("it should be a count and an order, as in 12: 3,{1,4},2", place)
    groups = [[*map(int, re.findall(r"\d+", x))] for x in re.findall(_PLACE, found[2] or "")]
    if unknown := [number for group in groups for number in group if names and number not in names]:
        raise log.refusal(f"the header names no alternative {unknown[0]}.", place)
    return [found[1], *(JOINED.join(names.get(x, str(x)) for x in group) for group in groups)]
