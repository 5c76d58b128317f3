"""YAML as people type it, to plain mappings."""

import codecs
import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from tsbm_cli.errors import InputError
from tsbm_cli.text.encodings import STRAY_BYTE, strays_as_cp1252, wide_encoding

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 200_000  # with aliases written out

_QUOTED_WINDOWS_PATH = re.compile(
    r'^(\s*(?:path|nodes|traits|output)\s*:\s*)"(.*\\.*)"', re.MULTILINE
)
_COMMENT = re.compile(r"(?:^|\s)#.*")
# Another script read as cp1252: an undefined byte, words of accents alone, or Shift JIS kana.
_GARBLED = re.compile(r"\ufffd|[^\0-\x7f\xa0]{3}|(?<!\w)[^\0-\x7f\xa0]{2}(?!\w)|[‚ƒ].[‚ƒ]")


class _Loader(yaml.SafeLoader):
    """Safe loading in which only null is guessed: the config's own types read the rest.

    So a column called ``no`` or a node called ``007`` stays text, and ``010`` is ten.
    """

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {  # type: ignore[misc]
        first: [(tag, form) for tag, form in resolvers if tag.endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"the key {key.value} is given twice. Keep one",
                        problem_mark=key.start_mark,
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping in a config file; an empty one for an empty file."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the config file's path.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: a config may have at most {MAX_BYTES:,} bytes.")
    document = parse_yaml(_tidy(_decode(raw, path)), str(path))
    if not isinstance(document, dict | None):
        raise InputError(f"{path}: a config is a list of 'key: value' lines, such as 'name: herd'.")
    return document or {}


def parse_yaml(text: str, source: str) -> Any:
    try:
        _check_size(text, source)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        raise InputError(f"{source}{place}: not valid YAML: {error.problem}.") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, KeyError, AttributeError) as error:
        # Explicit tags, as in "!!int x", fail with Python's own errors.
        raise InputError(f"{source}: not valid YAML: {str(error).splitlines()[0]}.") from None


def _decode(raw: bytes, path: Path) -> str:
    if not (encoding := wide_encoding(raw)):
        return _decode_utf8_or_western(raw.removeprefix(codecs.BOM_UTF8), path)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(f"{path}: not a text file. Save the config as UTF-8.") from None


def _decode_utf8_or_western(raw: bytes, path: Path) -> str:
    """A config has too little text to guess its code page from, so only cp1252 is tried."""
    text = raw.decode(errors="surrogateescape")
    if not STRAY_BYTE.search(text):
        return text
    for number, line in enumerate(raw.splitlines(), 1):
        if _GARBLED.search(_COMMENT.sub("", line.decode("cp1252", "replace"))):
            raise InputError(
                f"{path}, line {number}: the text is neither UTF-8 nor Western European. "
                "Save the config as UTF-8."
            )
    return strays_as_cp1252(text)


def _tidy(text: str) -> str:
    """Undo what editors do to YAML: tabs, fences, odd spaces and quoted backslashes."""
    text = re.sub(r"\r\n?", "\n", text).replace("\xa0", " ")
    text = re.sub(r"^```.*", "", text, flags=re.MULTILINE)
    # A tab stands for one level of the file's own indentation.
    level = min(map(len, re.findall(r"^ +(?=[^\s#])", text, flags=re.MULTILINE)), default=4)
    text = re.sub(r"^[ \t]+", lambda tabs: tabs[0].expandtabs(level), text, flags=re.MULTILINE)
    text = re.sub(r"""(?<!["'])\t|\t(?!["'])""", " ", text)
    return _QUOTED_WINDOWS_PATH.sub(lambda m: m[1] + '"' + re.sub(r"\\+", "/", m[2]) + '"', text)


def _check_size(text: str, source: str) -> None:
    """Refuse deep nesting, and aliases that multiply, before building anything."""
    values = 0
    open_collections: list[tuple[str | None, int]] = []
    anchored: dict[str | None, int] = {}
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            open_collections.append((event.anchor, values))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = open_collections.pop()
            anchored[anchor] = values - before
        elif isinstance(event, yaml.AliasEvent):
            values += anchored.get(event.anchor, 0)
        values += 1
        if len(open_collections) > MAX_DEPTH:
            raise InputError(f"{source}: a config may be nested at most {MAX_DEPTH} levels deep.")
        if values > MAX_VALUES:
            raise InputError(f"{source}: a config may hold at most {MAX_VALUES:,} values.")
