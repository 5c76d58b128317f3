"""Labels that may not each be one individual."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading.apply.names import pieces
from tsbm_cli.reading.assembly import Log, Question, Settings
from tsbm_cli.reading.formats.grid import TEXT, matching
from tsbm_cli.reading.propose.teams import members
from tsbm_cli.reading.tables.columns import Column
from tsbm_cli.reading.tables.shapes import TOTALS
from tsbm_cli.text.verbs import BEATS, VERBS
from tsbm_cli.text.wording import some

_NO_ONE = (
    r"(unk|unknown|unid|unidentified|unringed|unmarked|unbanded|unbekannt|inconnu|tbd|tba)"
    r"([ _.-].*|\d+)?|bye|\(bye\)|\?+|-+|n/a|nan|null|none|nobody|no ?one"
)
_SEVERAL = rf"all|all (journals|others?|sources|countries|teams)\b.*|others?( \(.*\))?|{TOTALS}"
_MARKS = (",", ";", "+", "&", "/", "|", " and ", " ")
_SEED = re.compile(
    r"^(\(\d{1,2}\)|\[\d{1,2}\]|#\d{1,2}|No\. \d{1,2}) ?| ?(\(\d{1,2}\)|\[\d{1,2}\])$"
)
_NO_MARKS = str.maketrans("", "", " _-.,;:?*")
_ACCENTS = re.compile("[\u0300-\u036f]")
# Between two digits a mark matters: 1-12 is not 11-2.
_GAPS = re.compile(r"(?<=[^\W\d_])[ _.-]+(?=\w)|(?<=\d)[ _.-]+(?=[^\W\d])")
_BY_CHANCE = 0.01  # of the labels of a large field look alike, as versions of a program do
_MOST_COMPARED = 5_000  # labels, each with all the others


def questions(
    labels: Sequence[str], sides: Sequence[Column], data: DataConfig, log: Log
) -> Iterator[Question]:
    """``data.names`` lists those that are what they seem."""
    settled = set(data.names or ())
    odd = np.flatnonzero(matching(pa.array(labels, TEXT), f"{_NO_ONE}|{_SEVERAL}|(?-i:NA)"))
    if doubtful := [labels[at] for at in odd.tolist() if labels[at] not in settled]:
        drop = {side.key: found for side in sides if (found := _among(doubtful, side))}
        yield log.question(
            f"{some(doubtful, 6)} may stand for no one, or for several, and would be ranked.",
            [{"drop": drop}, {"names": doubtful}],
        )
    if data.split is None and (found_mark := _several_in_a_cell(labels, settled)):
        cell, mark = found_mark
        split = {"split": mark.strip() or "space"}
        is_contest = len(sides) == 2 and VERBS[data.edge or BEATS].is_contest and not data.members
        as_team = [members(sides[:1], sides[1:]) | split] if is_contest else []
        yield log.question(
            f'"{some([cell])}" may be several names in one cell.'
            + (" With data.members they are a team, and without it each met each." * is_contest),
            [*as_team, split, {"split": "none"}],
        )
    aliases = _similar(labels) or _decorated(labels, sides)
    aliases = {label: name for label, name in aliases.items() if label not in settled}
    cause = f"labels may be one individual: {some(f'{b} and {a}' for a, b in aliases.items())}."
    if len(aliases) >= _BY_CHANCE * len(labels):
        options: list[Settings] = [{"aliases": aliases}, {"names": list(aliases)}]
        yield log.question(f"some {cause} Join them in data.aliases, or keep them apart.", options)
    elif aliases:
        log.notes.append(f"A few {cause} They stay apart unless data.aliases joins them.")


def _among(labels: list[str], side: Column) -> list[str]:
    present = set(side.table.body.texts(side.distinct))
    return [label for label in labels if label in present]


def _several_in_a_cell(labels: Sequence[str], settled: set[str]) -> tuple[str, str] | None:
    """A label that is made of other nodes' names, and the mark between them."""
    joined = [x for x in filter(re.compile(r"[,;+&/| ]").search, labels) if x not in settled]
    known = set(labels) if joined else set()
    for mark in _MARKS:
        marked = [label for label in joined if mark in label]
        several = [label for label in marked if _are_names(pieces(label, mark), known)]
        # Among many names of two words, a few are made of others by chance.
        if several and (mark != " " or 2 * len(several) > len(marked)):
            return several[0], mark
    return None


def _are_names(parts: list[str], known: set[str]) -> bool:
    n_known = len(known.intersection(parts))
    return len(parts) > 1 and (n_known == len(parts) or (n_known > 0 and "".join(parts).isdigit()))


def _similar(labels: Sequence[str]) -> dict[str, str]:
    """Each label that differs from another only by case, an accent or a stray mark."""
    text = "\n".join([*labels, ""]).casefold().replace(".0\n", "\n").translate(_NO_MARKS)
    if text.isascii() and len({*text.split("\n")}) > len(labels):
        return {}  # quickly, as nearly always
    first_spelling: dict[str, str] = {}
    pairs = (
        (label, first_spelling.setdefault(_roughly(label), label))
        for label in sorted(labels, key=len)
    )
    return {label: first for label, first in pairs if label != first}


def _roughly(label: str) -> str:
    with suppress(UnicodeError):  # UTF-8 in a file that a Windows program went on with
        label = label.encode("cp1252").decode()
    label = label.casefold()
    if not label.isascii():
        label = _ACCENTS.sub("", unicodedata.normalize("NFD", label))
    return label if label.isalnum() else _GAPS.sub("", label.removesuffix(".0").rstrip(".,;:?*"))


def _decorated(labels: Sequence[str], sides: Sequence[Column]) -> dict[str, str]:
    """Labels that are another with a seed, as in "(1) Brent", or with free text after it."""
    if len(labels) > _MOST_COMPARED:
        return {}
    known = set(labels)
    seeded = {x: bare for x in labels if (bare := _SEED.sub("", x)) != x and bare in known}
    if seeded or len(sides) < 2:
        return seeded
    for own, other in (sides, sides[::-1]):
        names = [x for x in _among(list(labels), own) if len(x) > 3]
        only_here = set(_among(list(labels), other)) - set(names)
        longer = {x: name for x in sorted(only_here) for name in names if x.startswith(name)}
        longer = {x: name for x, name in longer.items() if not re.search(r"\d", x[len(name) :])}
        if len(longer) > max(2, len(labels) / 4):
            return longer
    return {}
