"""GML: nested lists of keys and values."""

import html
import re
from collections.abc import Hashable
from typing import Any

from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.graphs import graph_grid, undirected
from tsbm_cli.networks.formats.grid import Grid

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]]|[^\s\[\]]+')

Items = list[tuple[str, Any]]


def read(text: bytes, log: Log) -> Grid:
    graphs = _lists(_parse(text.decode(), log), "graph")
    if len(graphs) != 1:
        raise log.refusal("a GML file must hold one graph.")
    if _values(graphs[0]).get("directed") != "1":
        raise undirected("graph", log)
    nodes, edges = ([_values(item) for item in _lists(graphs[0], key)] for key in ("node", "edge"))
    labels: dict[Hashable, str] = {n.get("id"): n.get("name") or n.get("label", "") for n in nodes}
    if len(labels) < len(nodes) or None in labels:
        raise log.refusal("each node needs an id of its own.")
    return graph_grid(
        labels, ((e.pop("source", None), e.pop("target", None), e) for e in edges), log
    )


def _lists(items: Items, wanted: str) -> list[Items]:
    return [value for key, value in items if key == wanted and isinstance(value, list)]


def _values(items: Items) -> dict[str, str]:
    # NetworkX numbers the edges of a pair under "key".
    return {key: value for key, value in items if isinstance(value, str) and key != "key"}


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
            value: Any = [] if token == "[" else html.unescape(token.strip('"'))
            open_lists[-1].append((key, value))
            open_lists += [value] if token == "[" else []
            key = None
    if key or len(open_lists) > 1:
        raise log.refusal("not valid GML: it ends before its last bracket is closed.")
    return open_lists[0]
