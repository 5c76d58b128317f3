"""From any graph to a grid with a row for each edge, so that it is read as a list is."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tsbm_cli.errors import InputError
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Log, check_size
from tsbm_cli.reading.formats.grid import Grid, clean, records_grid
from tsbm_cli.text.wording import some

_DRAWING = frozenset(["id", "name", "label", "x", "y", "z", "r", "g", "b", "color", "graphics"])
UNDIRECTED = {"direction": "undirected"}  # among an edge's attributes
Edge = tuple[Hashable, Hashable, Mapping[str, str]]  # source, target, attributes


def undirected(what: str, log: Log) -> InputError:
    return log.refusal(
        f"this {what} is undirected, so it does not say who beat, cited or named whom. Save it "
        "with directed edges."
    )


def node_labels(nodes: Mapping[Any, Mapping[str, str]]) -> dict[Hashable, str]:
    """Each node's name by its id, or its label where names repeat and labels do not."""
    names, labels = (
        {node: found.get(key) or found.get(other, "") for node, found in nodes.items()}
        for key, other in (("name", "label"), ("label", "name"))
    )
    return labels if len({*names.values()}) < len({*labels.values()}) else names


def described_graph(
    nodes: Mapping[Any, Mapping[str, str]], edges: Iterable[Edge], log: Log
) -> Grid:
    """``nodes`` gives each node's attributes by its id."""
    return graph_grid(node_labels(nodes), edges, log, nodes)


def graph_grid(
    labels: Mapping[Hashable, str],
    edges: Iterable[Edge],
    log: Log,
    attributes: Mapping[Any, Mapping[str, str]] = {},
) -> Grid:
    """``labels`` gives each node's name by its id."""
    check_size(len(labels), log)
    names = {node: clean(label) or str(node) for node, label in labels.items()}
    if repeated := [name for name, times in Counter(names.values()).items() if times > 1]:
        raise log.refusal(f"several nodes have the label {some(repeated)}. Give each its own.")
    edges = list(edges)
    if edges and all(UNDIRECTED.items() <= found.items() for *_, found in edges):
        raise undirected("graph", log)
    # An edge with no weight is one win, as the formats have it.
    ones = {key: "1" for key in {k for *_, found in edges for k in found} if headings.is_count(key)}

    def records() -> Iterator[dict[str, str]]:
        for number, (source, target, facts) in enumerate(edges, 1):
            for end in (source, target):
                if end not in names:
                    raise log.refusal(f"there is no node {some([str(end)])}.", f"edge {number}")
            ends = {"source": names[source], "target": names[target]}
            yield ends | dict(sorted(ones.items())) | dict(facts) | ends

    log.notes.append("It is a graph: each edge is a row, from its source to its target.")
    nodes = {
        name: {k: v for k, v in attributes.get(node, {}).items() if k.casefold() not in _DRAWING}
        for node, name in names.items()
    }
    if known := list(dict.fromkeys(key for found in nodes.values() for key in found)):
        log.notes.append(
            f"Its nodes have the attributes {some(known, 8)}. To explain rank by them, give the "
            "graph to --traits too."
        )
    return replace(records_grid(records(), log), nodes=nodes)


def attribute_columns(
    nodes: Mapping[str, Mapping[str, str]], labels: Sequence[str]
) -> dict[str, list[Any]]:
    """Each attribute as numbers if it can be, and else as text."""
    columns: dict[str, list[Any]] = {}
    for key in dict.fromkeys(key for found in nodes.values() for key in found):
        texts = [nodes.get(label, {}).get(key) for label in labels]
        columns[key] = [None if x in ("", "#N/A", "NA", "nan", "NaN") else x for x in texts]
        with suppress(ValueError):
            columns[key] = [None if text is None else float(text) for text in columns[key]]
    return columns
