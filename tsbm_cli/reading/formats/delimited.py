"""From delimited text to a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile

import pyarrow as pa
import pyarrow.csv

from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import TEXT, Grid, build_grid, check_shape
from tsbm_cli.reading.headings import sides
from tsbm_cli.reading.limits import MAX_COLUMNS

_HEAD = 200  # lines in which titles, comments and short headers are expected
_SEP_LINE = re.compile(rb'"?sep=([ -~\t])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_NUMBERS = re.compile(r"[\d.]+(,0+)?(\s+[\d.]+(,0+)?)+")
_DECIMAL_COMMA = re.compile(r"(?<!\S)\d+,0+(?!\S)")


def read_delimited(text: bytes, delimiter: str | None, log: Log, fallback: str = " ") -> Grid:
    """``fallback`` is the delimiter of a text in which no other shows."""
    if declared := _SEP_LINE.match(text):
        delimiter, text = delimiter or declared[1].decode(), text[declared.end() :]
    delimiter = delimiter or _find_delimiter(text, fallback)
    if delimiter == " ":
        text = text.replace(b"\t", b" ").replace("\xa0".encode(), b" ")
    decimal = "." if delimiter == "," else None
    n_lines = text.count(b"\n") + (not text.endswith(b"\n"))
    check_shape(n_lines, 1, log)
    if delimiter != " " and text.count(delimiter.encode()) > n_lines * MAX_COLUMNS:
        check_shape(n_lines, text.count(delimiter.encode()) // n_lines + 1, log)
    try:
        if n_lines > _HEAD and (grid := _read_regular(text, n_lines, delimiter, decimal, log)):
            return grid
        grid = build_grid(_rows(_lines(text), delimiter), log, decimal)
    except csv.Error:
        _check_quotes(text, delimiter, log)
        raise log.refusal("a cell is too long. Is this a table?") from None
    if grid.height < n_lines or text.count(b'"') % 2:
        _check_quotes(text, delimiter, log)
    return grid


def _lines(text: bytes) -> Iterator[str]:
    return map(bytes.decode, io.BytesIO(text))


def _rows(lines: Iterable[str], delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _read_regular(
    text: bytes, n_lines: int, delimiter: str, decimal: str | None, log: Log
) -> Grid | None:
    """Arrow's faster reader, if past the head each line is a row and all are equally wide."""
    lines = list(islice(_lines(text), _HEAD))
    head = list(_rows(lines, delimiter))
    start = len("".join(lines).encode())
    padding = (b"  ", b"\n ") if delimiter == " " else (b' "',)
    if any(text.find(mark, start - 1) >= 0 for mark in padding):
        return None
    if len(head) < _HEAD or not head[-1] or "\n" in head[-1][-1]:
        return None
    names = [str(column) for column in range(len(head[-1]))]
    check_shape(n_lines, len(names), log)
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)[start:]),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 22),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=True
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT)),
        )
    except pa.ArrowInvalid:
        return None
    whole = table.num_rows == n_lines - _HEAD
    return build_grid(head, log, decimal, table.columns) if whole else None


def _find_delimiter(text: bytes, fallback: str) -> str:
    lines = list(islice((line for line in _lines(text) if line.strip()), 10 * _HEAD))
    lines = [line for line in lines if not re.match(r"\s*([#%]+\s|```)", line)] or lines
    lines = [re.sub('"[^"]*"', "q", line[:10_000].rstrip("\n")) for line in lines[:_HEAD]]
    if all(_NUMBERS.fullmatch(line.strip()) and " " in line.strip() for line in lines):
        return fallback
    scores = {}
    for mark in "\t;|,":
        if mark == ",":
            lines = [
                _DECIMAL_COMMA.sub("0", line) if line.count(" ") > 1 else line for line in lines
            ]
        # A tab at the end of a line is as stray as a space.
        counts = [(line.rstrip() if mark == "\t" else line).count(mark) for line in lines]
        if used := [count for count in counts if count]:
            below_titles = len(counts) - counts.index(used[0])
            if 2 * len(used) > below_titles and (len(used) > 1 or len(lines) < 3):
                scores[mark] = (len(used), max(Counter(used).values()))
    best = max(scores, key=lambda mark: scores[mark], default=fallback)
    if best == "\t" and _only_aligns(lines):
        return fallback
    # Names may hold the mark, under a header that only spaces divide.
    above = [line.split() for line in takewhile(lambda line: best not in line, lines)]
    widths = {len(line.split()) for line in lines[len(above) :]}
    header = above[-1] if above and best != "\t" else []
    spaced = widths <= {len(header), len(header) + 1} and any(sides(header))
    return fallback if spaced else best


def _only_aligns(lines: list[str]) -> bool:
    """Whether tabs only line the columns up: rows have more or fewer, but as many words each."""
    n_words = {len(line.split()) for line in lines[1:]}
    n_tabs = {line.strip().count("\t") for line in lines[1:]}
    return len(n_words) == 1 < len(n_tabs) and 0 <= min(n_words) - len(lines[0].split()) <= 1


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    """Whether its inner lines are each as wide as a row, as those of prose are not."""
    inner = cell.split("\n")[1:-1]
    return bool(inner) and all(line.count(delimiter) == width - 1 > 0 for line in inner)


def _check_quotes(text: bytes, delimiter: str, log: Log) -> None:
    """A stray quotation mark would swallow the rows after it."""
    number = 0
    padded = re.compile(rb'" +(?=[\n,;|\t])')
    try:
        for number, row in enumerate(_rows(_lines(padded.sub(b'"', text)), delimiter, True), 1):
            if any(_holds_rows(cell, delimiter, len(row)) for cell in row):
                raise log.refusal(
                    "a quoted cell runs over several lines, and seems to hide rows. Remove the "
                    "stray quotation marks.",
                    f"row {number}",
                )
    except csv.Error:
        raise log.refusal(
            "a quotation mark is not closed, or a cell is too long.", f"row {number + 1}"
        ) from None
