"""GraphML."""

from collections.abc import Iterator
from functools import cache
from xml.etree.ElementTree import Element

from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.graphs import (
    Edge,
    described_graph,
    undirected,
)
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.formats.safe_xml import parse_xml


def read(text: bytes, log: Log) -> Grid:
    root = parse_xml(text.lstrip(), log, "utf-8")
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise log.refusal("a GraphML file must hold one graph, with no hyperedges.")
    keys = root.findall("{*}key")
    names = {key.get("id"): key.get("attr.name", key.get("id", "")) for key in keys}

    @cache
    def defaults(kind: str) -> dict[str, str]:
        return {
            names[key.get("id")]: default
            for key in keys
            if key.get("for", "all") in (kind, "all") and (default := key.findtext("{*}default"))
        }

    def attributes(element: Element) -> dict[str, str]:
        found = element.iterfind("{*}data")
        return {names.get(d.get("key"), d.get("key", "")): (d.text or "").strip() for d in found}

    def described(node: Element) -> dict[str, str]:
        found = defaults("node") | attributes(node)
        named = {
            k.casefold(): x for k, x in found.items() if k.casefold() in ("name", "label") and x
        }
        return (
            {k: x for k, x in found.items() if x}
            | {"label": node.findtext(".//{*}NodeLabel") or ""}
            | named
        )

    def edges() -> Iterator[Edge]:
        by_default = "true" if graphs[0].get("edgedefault") == "directed" else "false"
        for edge in root.iterfind(".//{*}edge"):
            if edge.get("directed", by_default) not in ("true", "1"):
                raise undirected("graph", log)
            yield edge.get("source"), edge.get("target"), defaults("edge") | attributes(edge)

    nodes = {n.get("id"): described(n) for n in root.iterfind(".//{*}node")}
    return described_graph(nodes, edges(), log)
