"""GEXF, which Gephi writes."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.formats.graphs import Edge, described_graph, undirected
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.formats.safe_xml import parse_xml


def read(text: bytes, log: Log) -> Grid:
    graphs = parse_xml(text.lstrip(), log, "utf-8").findall("{*}graph")
    if len(graphs) != 1:
        raise log.refusal("a GEXF file must hold one graph.")
    titles: dict[tuple[str | None, str | None], str] = {}
    defaults: dict[str | None, dict[str, str]] = {"node": {}, "edge": {}}
    for group in graphs[0].iterfind("{*}attributes"):
        for declared in group.iterfind("{*}attribute"):
            title = declared.get("title") or declared.get("id", "")
            titles[group.get("class"), declared.get("id")] = title
            if default := declared.findtext("{*}default"):
                defaults.setdefault(group.get("class"), {})[title] = default

    def attributes(element: Element, kind: str, own: tuple[str, ...]) -> dict[str, str]:
        found = defaults[kind] | {key: x for key in own if (x := element.get(key))}
        for value in element.iterfind("{*}attvalues/{*}attvalue"):
            key = value.get("for") or value.get("id", "")
            found[titles.get((kind, key), key)] = value.get("value", "")
        found.pop("networkx_key", None)
        return found

    def edges() -> Iterator[Edge]:
        by_default = graphs[0].get("defaultedgetype", "undirected")
        for edge in graphs[0].iterfind(".//{*}edge"):
            if edge.get("type", by_default).lower() != "directed":
                raise undirected("graph", log)
            yield (
                edge.get("source"),
                edge.get("target"),
                attributes(edge, "edge", ("weight", "kind")),
            )

    nodes = {
        x.get("id"): attributes(x, "node", ("label",)) for x in graphs[0].iterfind(".//{*}node")
    }
    return described_graph(nodes, edges(), log)
