"""GML: nested lists of keys and values."""

import html
import re
from html.entities import html5
from typing import Any

from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.graphs import UNDIRECTED, described_graph
from tsbm_cli.reading.formats.grid import Grid, too_deep
from tsbm_cli.reading.limits import MAX_DEPTH

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]]|[^\s\[\]]+')
_ENTITY = re.compile(r"&(#[xX]?[0-9a-fA-F]{1,8}|\w+);")

Items = list[tuple[str, Any]]


def read(text: bytes, log: Log) -> Grid:
    graphs = _lists(_parse(text.decode(), log), "graph")
    if len(graphs) != 1:
        raise log.refusal("a GML file must hold one graph.")
    by_default = _values(graphs[0]).get("directed")
    nodes, edges = ([_values(item) for item in _lists(graphs[0], key)] for key in ("node", "edge"))
    edges = [x if x.pop("directed", by_default) == "1" else x | UNDIRECTED for x in edges]
    by_id = {node.get("id"): node for node in nodes}
    if len(by_id) < len(nodes) or None in by_id:
        raise log.refusal("each node needs an id of its own.")
    return described_graph(
        by_id, ((e.pop("source", None), e.pop("target", None), e) for e in edges), log
    )


def _lists(items: Items, wanted: str) -> list[Items]:
    return [value for key, value in items if key == wanted and isinstance(value, list)]


def _values(items: Items) -> dict[str, str]:
    # NetworkX numbers the edges of a pair under "key".
    return {key: value for key, value in items if isinstance(value, str) and key != "key"}


def _character(entity: re.Match[str]) -> str:
    """Unlike HTML, GML has no entity without its semicolon: R&notes is as it is written."""
    known = entity[1].startswith("#") or f"{entity[1]};" in html5
    return html.unescape(entity[0]) if known else entity[0]


def _parse(text: str, log: Log) -> Items:
    open_lists: list[Items] = [[]]
    key = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None and token[0] not in '[]"':
            key = token.casefold()
        elif key is None or token == "]":
            line = text.count("\n", 0, match.start()) + 1
            raise log.refusal("not valid GML: a key or a value is missing.", f"line {line}")
        else:
            value: Any = [] if token == "[" else _ENTITY.sub(_character, token.strip('"'))
            open_lists[-1].append((key, value))
            open_lists += [value] if token == "[" else []
            key = None
            if len(open_lists) > MAX_DEPTH:
                raise too_deep(log)
    if key or len(open_lists) > 1:
        raise log.refusal("not valid GML: it ends before its last bracket is closed.")
    return open_lists[0]
