"""JSON Lines, a JSON list of records, and a graph as nodes and links."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.containers import choose_object
from tsbm_cli.reading.formats.graphs import described_graph, undirected
from tsbm_cli.reading.formats.grid import Grid, build_grid, records_grid, too_deep
from tsbm_cli.reading.limits import MAX_CELLS

# Numbers stay as they were written, since a long id is not a float.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, strict=False)
_SPACE = re.compile(r"\s*")
_SURROGATE = re.compile("[\ud800-\udfff]")


def read(text: bytes, log: Log, data: DataConfig) -> Grid:
    # Parsed, so many values would fill the memory before they could be counted.
    if text.count(b",") + text.count(b"{") >= MAX_CELLS:
        raise log.refusal(f"it has more values than the limit of {MAX_CELLS:,} cells.")
    values = _values(text.decode(), log)
    first, second = next(values), next(values, None)
    if second is not None:
        return _grid(chain([first, second], values), log)
    if isinstance(first, list):
        return _grid(chain.from_iterable(map(_unwrapped, first)), log)
    if "nodes" in first and (links := first.get("links") or first.get("edges")):
        return _graph(first, links, log)
    return _grid(_records_within(first, data, log), log)


def _values(text: str, log: Log) -> Iterator[Any]:
    at = 0
    while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        try:
            value, at = _DECODER.raw_decode(text, at)
        except json.JSONDecodeError as error:
            place = f"line {error.lineno}, column {error.colno}"
            raise log.refusal(f"not valid JSON: {error.msg}.", place) from None
        except RecursionError:
            raise too_deep(log) from None
        yield value


def _records_within(document: dict[str, Any], data: DataConfig, log: Log) -> Iterator[Any]:
    """The records of an object that wraps them, or that holds their columns."""
    values = list(document.values())
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        columns, rows, index = document["columns"], document["data"], document.get("index", [])
        is_whole = isinstance(index, list) and len(index) == len(rows)
        if is_whole and {*map(_text, index)} & {*map(_text, columns)}:  # the labels of a matrix
            named = (
                [label, *row] if isinstance(row, list) else row
                for label, row in zip(index, rows, strict=True)
            )
            return iter([["", *columns], *named])
        return iter([columns, *rows])
    lists = [k for k, v in document.items() if v and isinstance(v, list) and isinstance(v[0], dict)]
    is_numbered = len(lists) > 1 and all(re.search(r"\d", key) for key in lists)
    if is_numbered and len({frozenset(document[key][0]) for key in lists}) == 1:  # by day or round
        return ({**x, "list": k} if isinstance(x, dict) else x for k in lists for x in document[k])
    if lists:
        return iter(choose_object({k: document[k] for k in lists}, "records", data, log))
    if values and all(isinstance(v, list) and len(v) == len(values[0]) for v in values):
        return (dict(zip(document, row, strict=True)) for row in zip(*values, strict=True))
    if any(isinstance(value, dict) for value in values):
        raise log.refusal("this JSON is not a list of records. Save one record for each contest.")
    return iter([document])


def _unwrapped(record: Any) -> list[Any]:
    """The records inside one that only gathers them, as a day does its matches."""
    if not isinstance(record, dict):
        return [record]
    inner = [k for k, v in record.items() if v and isinstance(v, list) and isinstance(v[0], dict)]
    if len(inner) != 1 or len(record) > 3 or len(record[inner[0]][0]) < 3:
        return [record]
    shared = {key: value for key, value in record.items() if key != inner[0]}
    return [shared | x if isinstance(x, dict) else x for x in record[inner[0]]]


def _grid(records: Iterator[Any], log: Log) -> Grid:
    first: Any = next(records, {})

    def checked() -> Iterator[Any]:
        for number, record in enumerate(chain([first], records), 1):
            if not isinstance(record, dict | list) or type(record) is not type(first):
                raise log.refusal("this is not a record like the first.", f"row {number}")
            yield record

    if isinstance(first, list):
        return build_grid(([_text(value) for value in row] for row in checked()), log, ".")
    return records_grid(map(_flat, checked()), log)


def _flat(record: dict[str, Any]) -> dict[str, str]:
    """With the fields of an inner object as columns, such as home.name."""
    flat: dict[str, str] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            for inner, item in value.items():
                flat[_text(f"{key}.{inner}")] = _cell(key, item)
        else:
            flat[_text(key)] = _cell(key, value)
    return flat


def _cell(key: str, value: Any) -> str:
    is_score = isinstance(value, list) and len(value) == 2 and headings.says_result(key)
    return _text(value).replace(", ", "-") if is_score else _text(value)


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value if value.isascii() else _SURROGATE.sub("\ufffd", value)
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return _text(", ".join(value))
    return str(value).lower() if isinstance(value, bool) else ""


def _graph(document: dict[str, Any], links: Any, log: Log) -> Grid:
    if document.get("directed") is not True:
        raise undirected("graph", log)
    parts = (document["nodes"], links)
    if not all(isinstance(p, list) and all(isinstance(item, dict) for item in p) for p in parts):
        raise log.refusal("a graph's nodes and links must be lists of records.")
    nodes, edges = (list(map(_flat, part)) for part in parts)
    by_id = {node.get("id", str(at)): node for at, node in enumerate(nodes)}
    for edge in edges:
        edge.pop("key", None)
    return described_graph(
        by_id, ((e.pop("source", ""), e.pop("target", ""), e) for e in edges), log
    )
