"""A network with its ranks, for other programs: as GraphML, and for NetworkX."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from tsbm_cli.errors import InputError
from tsbm_cli.reading.network import Network
from tsbm_cli.text.verbs import first_on_top

Rows = Sequence[Mapping[str, Any]]  # the JSON's nodes
_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_graphml(network: Network, rows: Rows) -> str:
    nodes = _nodes(network, rows)
    kinds = {"name": str} | {key: type(x) for found in nodes for key, x in found.items()}
    keys = {name: f"n{number}" for number, name in enumerate(kinds)}
    ids = [quoteattr(_text(label)) for label in network.labels]

    def data(found: Mapping[str, Any]) -> str:
        return "".join(f'<data key="{keys[k]}">{escape(_text(x))}</data>' for k, x in found.items())

    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            *(
                f'<key id="{keys[name]}" for="node" attr.name={quoteattr(_text(name))} '
                f'attr.type="{_TYPES[kind]}"/>'
                for name, kind in kinds.items()
            ),
            '<key id="weight" for="edge" attr.name="weight" attr.type="long"/>',
            '<key id="edge" for="graph" attr.name="edge" attr.type="string"/>',
            f'<graph edgedefault="directed"><data key="edge">{network.edge}</data>',
            *(
                f"<node id={own}>{data({'name': label} | found)}</node>"
                for own, label, found in zip(ids, network.labels, nodes, strict=True)
            ),
            *(
                f'<edge source={ids[a]} target={ids[b]}><data key="weight">{count}</data></edge>'
                for a, b, count in _edges(network)
            ),
            "</graph></graphml>\n",
        ]
    )


def to_networkx(network: Network, rows: Rows, objects: Mapping[str, Any]) -> Any:
    try:
        import networkx
    except ImportError:
        raise InputError(
            "to_networkx needs NetworkX. Install it with: pip install networkx"
        ) from None
    graph, own = networkx.DiGraph(edge=network.edge), [objects.get(x, x) for x in network.labels]
    graph.add_nodes_from(zip(own, _nodes(network, rows), strict=True))
    graph.add_weighted_edges_from((own[a], own[b], count) for a, b, count in _edges(network))
    return graph


def _nodes(network: Network, rows: Rows) -> list[dict[str, Any]]:
    """With drift, a node that is absent on the date has only its traits."""
    by_label, taken = {row["node"]: row for row in rows}, {"name", *rows[0]}
    traits = {
        ("trait_" if name in taken else "") + name: x for name, x in network.attributes.items()
    }
    merged = (
        {**by_label.get(label, {}), **{name: values[node] for name, values in traits.items()}}
        for node, label in enumerate(network.labels)
    )
    return [{k: x for k, x in found.items() if k != "node" and x is not None} for found in merged]


def _edges(network: Network) -> Iterator[tuple[int, int, int]]:
    """As they were recorded."""
    counts = network.counts
    sides = (counts.winner, counts.loser)[:: 1 if first_on_top(network.edge) else -1]
    return zip(sides[0].tolist(), sides[1].tolist(), counts.count.tolist(), strict=True)


def _text(value: Any) -> str:
    return _NOT_XML.sub(lambda found: found[0].encode("unicode_escape").decode(), str(value))
