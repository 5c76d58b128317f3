"""Chess games in PGN. Only their headers are read: a row a game, and a column a tag."""

import re
from collections.abc import Iterator
from dataclasses import replace

from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import Grid, records_grid

# Comments come first, so that what looks like a tag inside one is passed over.
_TOKEN = re.compile(
    rb'\{[^}]*\}?|[;%][^\n]*|\[\s*(\w+)\s*"((?:[^\\\n]|\\.)*?)"\s*\]|[^\s\[{;][^\n{;]*'
)
_NEEDED = ("White", "Black", "Result")


def read(text: bytes, log: Log) -> Grid:
    def checked() -> Iterator[dict[str, str]]:
        for number, game in enumerate(_games(text, log), 1):
            if lacking := [tag for tag in _NEEDED if tag not in game]:
                raise log.refusal(f"the tag {lacking[0]} is missing.", f"game {number}")
            yield game

    log.notes.append("It is PGN: each game is a row.")
    return replace(records_grid(checked(), log), layout="events")


def _games(text: bytes, log: Log) -> Iterator[dict[str, str]]:
    game: dict[str, str] = {}
    in_moves = False
    for token in _TOKEN.finditer(text):
        if not token[1]:
            in_moves |= token[0][:1] not in b"{;%"
            # A file may break off in its last comment, but not hide more in it.
            is_open = token[0].startswith(b"{") and not token[0].endswith(b"}")
            if is_open and (token[0].count(b"{") > 1 or b"\n[" in token[0]):
                line = text.count(b"\n", 0, token.start()) + 1
                raise log.refusal("a comment's brace is not closed.", f"line {line}")
            continue
        tag = token[1].decode()
        if game and (in_moves or tag in game):
            yield game
            game = {}
        game[tag], in_moves = re.sub(r"\\(.)", r"\1", token[2].decode()), False
    if game:
        yield game
