"""The graphs of R's igraph and network packages."""

from typing import Any

from tsbm_cli.reading.assembly import TWO_MODES, Log, check_size
from tsbm_cli.reading.formats.graphs import described_graph, undirected
from tsbm_cli.reading.formats.grid import Grid
from tsbm_cli.reading.formats.r_objects import column, items, resolved

_ATOMIC = ("STR", "INT", "REAL", "LGL")


def _cells(vector: Any) -> list[str]:
    values = column(vector).to_pylist()
    return ["" if x is None else f"{x:.15g}" if isinstance(x, float) else str(x) for x in values]


def _facts(named: Any, length: int) -> list[dict[str, str]]:
    """From a list of vectors, the attributes of each of so many nodes or edges."""
    vectors = {k: x for k, x in items(named).items() if x.info.type.name in _ATOMIC and k != "na"}
    found = {name: cells for name, x in vectors.items() if len(cells := _cells(x)) == length}
    return [{name: cells[at] for name, cells in found.items()} for at in range(length)]


def _igraph(graph: Any, log: Log) -> Grid:
    size, is_directed, sources, targets, *_, about = map(resolved, graph.value[:9])
    if not is_directed.value[0]:
        raise undirected("graph", log)
    check_size(n_nodes := int(size.value[0]), log)
    of_nodes, of_edges = map(resolved, about.value[2:4])
    ends = ([int(node) + 1 for node in side.value] for side in (sources, targets))
    edges = zip(*ends, _facts(of_edges, len(sources.value)), strict=True)
    return described_graph(dict(enumerate(_facts(of_nodes, n_nodes), 1)), edges, log)


def _network(graph: Any, log: Log) -> Grid:
    parts = items(graph)
    about = items(parts["gal"])
    if not about["directed"].value[0]:
        raise undirected("graph", log)
    if (
        "bipartite" in about
        and about["bipartite"].value is not None
        and about["bipartite"].value[0]
    ):
        raise log.refusal(f"this network has two modes. {TWO_MODES}")
    nodes = {at: _facts(resolved(node), 1)[0] for at, node in enumerate(parts["val"].value, 1)}
    for facts in nodes.values():
        facts["name"] = facts.pop("vertex.names", "")
    edges = []
    # An edge that was deleted leaves a NULL.
    for edge in (items(resolved(x)) for x in parts["mel"].value if resolved(x).value):
        facts, is_missing = _facts(edge["atl"], 1)[0], items(edge["atl"]).get("na")
        if is_missing and is_missing.value[0]:
            facts["weight"] = "NA"
        edges.append((int(edge["outl"].value[0]), int(edge["inl"].value[0]), facts))
    return described_graph(nodes, edges, log)


GRAPHS = {"igraph": _igraph, "network": _network}
