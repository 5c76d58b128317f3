"""XML that can neither expand entities nor reach other files."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from tsbm_cli.networks.assembly import Log


def parse_xml(xml: bytes, log: Log, encoding: str | None = None) -> Element:
    """``encoding`` overrides the one that the text declares."""

    def refuse_entity(*_: object) -> None:
        raise log.refusal("it declares XML entities, which are never expanded. Write them out.")

    def qualified(name: str) -> str:
        return "{" + name if "}" in name else name

    builder, parser = TreeBuilder(), expat.ParserCreate(encoding, "}")
    parser.buffer_text = True
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    parser.StartElementHandler = lambda tag, attributes: builder.start(
        qualified(tag), {qualified(key): value for key, value in attributes.items()}
    )
    parser.EndElementHandler = lambda tag: builder.end(qualified(tag))
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(xml, True)
    except expat.ExpatError as error:
        raise log.refusal(f"not XML that can be read ({error}).") from None
    return builder.close()
