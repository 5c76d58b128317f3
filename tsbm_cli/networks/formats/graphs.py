"""From any graph to a grid with a row for each edge, so that it is read as a list is."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from tsbm_cli.errors import InputError
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log, check_size
from tsbm_cli.networks.formats.grid import Grid, clean, records_grid
from tsbm_cli.text.wording import some

Edge = tuple[Hashable, Hashable, Mapping[str, str]]  # source, target, attributes


def undirected(what: str, log: Log) -> InputError:
    return log.refusal(
        f"this {what} is undirected, so it does not say who beat whom. Save it with directed "
        "edges, from the winner to the loser."
    )


def node_labels(nodes: Mapping[Any, Mapping[str, str]]) -> dict[Hashable, str]:
    """Each node's name by its id, or its label where names repeat and labels do not."""
    names, labels = (
        {node: found.get(key) or found.get(other, "") for node, found in nodes.items()}
        for key, other in (("name", "label"), ("label", "name"))
    )
    return labels if len({*names.values()}) < len({*labels.values()}) else names


def graph_grid(labels: Mapping[Hashable, str], edges: Iterable[Edge], log: Log) -> Grid:
    """``labels`` gives each node's name by its id."""
    check_size(len(labels), log)
    names = {node: clean(label) or str(node) for node, label in labels.items()}
    if repeated := [name for name, times in Counter(names.values()).items() if times > 1]:
        raise log.refusal(f"several nodes have the label {some(repeated)}. Give each its own.")
    edges = list(edges)
    # An edge with no weight is one win, as the formats have it.
    ones = {key: "1" for key in {k for *_, found in edges for k in found} if headings.is_count(key)}

    def records() -> Iterator[dict[str, str]]:
        for number, (source, target, attributes) in enumerate(edges, 1):
            for end in (source, target):
                if end not in names:
                    raise log.refusal(f"there is no node {some([str(end)])}.", f"edge {number}")
            ends = {"source": names[source], "target": names[target]}
            yield ends | dict(sorted(ones.items())) | dict(attributes) | ends

    log.notes.append("It is a graph: each edge is a row, and points from the winner to the loser.")
    return replace(records_grid(records(), log), nodes=tuple(names.values()))
