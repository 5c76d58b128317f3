"""GraphML."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from xml.etree.ElementTree import Element

from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.graphs import (
    UNDIRECTED,
    Edge,
    described_graph,
)
from tsbm_cli.reading.formats.grid import Grid
from tsbm_cli.reading.formats.safe_xml import parse_xml
from tsbm_cli.text.verbs import VERBS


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
            is_directed = edge.get("directed", by_default) in ("true", "1")
            facts = defaults("edge") | attributes(edge) | ({} if is_directed else UNDIRECTED)
            yield edge.get("source"), edge.get("target"), facts

    nodes = {n.get("id"): described(n) for n in root.iterfind(".//{*}node")}
    verb = attributes(graphs[0]).get("edge")  # as in the files that tsbm writes
    return replace(described_graph(nodes, edges(), log), verb=verb if verb in VERBS else None)
