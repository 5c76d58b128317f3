"""GEXF, which Gephi writes."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.graphs import UNDIRECTED, Edge, described_graph
from tsbm_cli.reading.formats.grid import Grid
from tsbm_cli.reading.formats.safe_xml import parse_xml


def read(text: bytes, log: Log) -> Grid:
    graphs = parse_xml(text.lstrip(), log, "utf-8").findall("{*}graph")
    if len(graphs) != 1:
        raise log.refusal("a GEXF file must hold one graph.")
    titles: dict[tuple[str | None, str | None], str] = {}
    defaults: dict[str | None, dict[str, str]] = {"node": {}, "edge": {}}
    for group in graphs[0].iterfind("{*}attributes"):
        for declared in group.iterfind("{*}attribute"):
            title = declared.get("title") or declared.get("id", "")
            title = "weight" if title.casefold() == "weight" else title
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

    def moments(edge: Element) -> list[dict[str, str]]:
        """An edge that changes with time is a row for each of its values, or else of its spells."""
        found: dict[str, dict[str, str]] = {}
        for value in edge.iterfind("{*}attvalues/{*}attvalue"):
            if when := _start(value):
                key = value.get("for") or value.get("id", "")
                found.setdefault(when, {})[titles.get(("edge", key), key)] = value.get("value", "")
        spells = [*map(_start, edge.iterfind("{*}spells/{*}spell"))] or [_start(edge)]
        column = "date" if graphs[0].get("timeformat", "").startswith("date") else "time"
        timed = list(found.items()) or [(when, {}) for when in spells]
        return [{column: when} | own if when else own for when, own in timed]

    def edges() -> Iterator[Edge]:
        by_default = graphs[0].get("defaultedgetype", "undirected")
        for edge in graphs[0].iterfind(".//{*}edge"):
            ends, kind = (edge.get("source"), edge.get("target")), edge.get("type", by_default)
            facts = attributes(edge, "edge", ("weight", "kind"))
            facts |= {} if kind.lower() in ("directed", "mutual") else UNDIRECTED
            for source, target in (ends, ends[::-1]) if kind.lower() == "mutual" else [ends]:
                yield from ((source, target, facts | moment) for moment in moments(edge))

    nodes = {
        x.get("id"): attributes(x, "node", ("label",)) for x in graphs[0].iterfind(".//{*}node")
    }
    return described_graph(nodes, edges(), log)


def _start(element: Element) -> str:
    return element.get("timestamp") or element.get("start", "")
