"""XML that can neither expand entities nor reach other files."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import too_deep
from tsbm_cli.reading.limits import MAX_DEPTH


def parse_xml(xml: bytes, log: Log, encoding: str | None = None) -> Element:
    """``encoding`` overrides the one that the text declares."""

    def refuse_entity(*_: object) -> None:
        raise log.refusal("it declares XML entities, which are never expanded. Write them out.")

    def qualified(name: str) -> str:
        return "{" + name if "}" in name else name

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(inside) == MAX_DEPTH:
            raise too_deep(log)
        inside.append(qualified(tag))
        builder.start(inside[-1], {qualified(key): value for key, value in attributes.items()})

    inside: list[str] = []
    builder, parser = TreeBuilder(), expat.ParserCreate(encoding, "}")
    parser.buffer_text = True
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: builder.end(inside.pop())
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(xml, True)
    except expat.ExpatError as error:
        raise log.refusal(f"not XML that can be read ({error}).") from None
    return builder.close()
