"""From the cells that hold places or scores to numbers, of which the lowest is best."""

import re

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import Grid
from tsbm_cli.reading.tables import shapes
from tsbm_cli.reading.tables.columns import fits, plain
from tsbm_cli.reading.tables.numbers import EMPTY, exact_numbers
from tsbm_cli.text.wording import some

UNFINISHED, ABSENT = np.inf, -np.inf  # A blank is NaN.
_ABSENT = r"dns|dnp|dna|did not (start|play|attend)|absent|scr|scratched|bye"
_NO_MARK = r"\d|^#"  # a mistyped number, or an error in a sheet
_MOST_MARKS = 7  # different ones, beyond which they may be names
_BLANK = rf"{EMPTY}|\\n"
_DECORATED = re.compile(r"[t=#p]?(\d+(?:\.\d+)?) ?(?:st|nd|rd|th|[=.%*]|(?:±|\+/?-|\().*)?")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)")
_WORDS = {rf"{shapes.WIN}|{shapes.YES}": 1.0, shapes.DRAW: 0.5, rf"{shapes.LOSS}|{shapes.NO}": 0.0}


def read_results(cells: Grid, is_score: bool, data: DataConfig, log: Log) -> Floats:
    """A word among the numbers marks one who did not finish, unless it says that they were
    absent."""
    value, position = exact_numbers(cells, log)
    words = cells.distinct(cells.cells)[0]
    odd = np.flatnonzero(np.isnan(value))
    texts = words.take(odd).to_pylist()
    value[odd] = [*map(_number, texts)]
    if np.isnan(value).all():
        value[odd] = [next((x for way, x in _WORDS.items() if fits(way, t)), np.nan) for t in texts]
        is_score = True
    if np.isnan(value).all():
        raise log.refusal(
            f"{some(texts[-1:]) or 'a blank'} is no place or score.", cells.place(0, 0)
        )
    value *= -1 if is_score != (data.edge == "loses-to") else 1

    marks: dict[float, list[str]] = {UNFINISHED: [], ABSENT: []}
    for at, text in zip(odd.tolist(), texts, strict=True):
        if not np.isnan(value[at]) or fits(_BLANK, text) or text in (data.unfinished or ()):
            continue
        if re.search(_NO_MARK, text):
            row, column = np.argwhere(position == at)[0]
            unclear = [x for x in texts if np.isnan(_number(x)) and re.search(_NO_MARK, x)]
            raise log.question(
                f"{some([text])} is neither a number nor a mark such as DNF.",
                [{"unfinished": unclear}],
                cells.place(row, column),
            )
        value[at] = ABSENT if fits(_ABSENT, text) else UNFINISHED
        marks[value[at]].append(text)
    if data.guess and len(marks[UNFINISHED]) > _MOST_MARKS:
        row, column = np.argwhere(value[position] == UNFINISHED)[0]
        raise log.question(
            f"there are many words among the results, such as {some(marks[UNFINISHED], 4)}. They "
            "may mark those who did not finish.",
            [{"unfinished": marks[UNFINISHED]}],
            cells.place(row, column),
        )
    if given := {*map(plain, data.unfinished or ())}:
        value[[plain(text) in given for text in words.to_pylist()]] = UNFINISHED
    if found := [*marks[UNFINISHED], *(data.unfinished or ())]:
        log.notes.append(f"Read {some(found, 8)} as not finishing, and so as behind all who did.")
    if marks[ABSENT]:
        log.notes.append(f"Read {some(marks[ABSENT], 8)} as not taking part.")
    return value[position]


def _number(text: str) -> float:
    """As in 3rd, T5, 93.1%, 0.93 ± 0.01 or 1:23.4."""
    if found := _CLOCK.fullmatch(text):
        hours, minutes, seconds = (float((x or "0").replace(",", ".")) for x in found.groups())
        return 3600 * hours + 60 * minutes + seconds
    found = _DECORATED.fullmatch(text.casefold())
    return float(found[1]) if found else np.nan
