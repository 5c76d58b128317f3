"""From cells to dates. A date is a span of days, since a year or a month may stand alone."""

import calendar
import datetime
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import Grid, folded
from tsbm_cli.reading.tables.numbers import DASH, MISSING
from tsbm_cli.text.wording import some

Span = tuple[int, int]  # the first and last day, as date.toordinal counts

NO_DATE = (0, 0)
ORDERS = ("dmy", "mdy", "ymd")
_TIME = r"(?i)(T|,? +(at )?)\d{1,2}[:h]\d\d.*$"
_UNIX = r"[0-9]{9,10}(\.[0-9]+)?|[0-9]{12,13}"
_RUN_TOGETHER = r"(19|20)\d{8}(\d\d)?"  # a date and a time, perhaps, and no Unix time
_SERIAL_ZERO = datetime.date(1899, 12, 30).toordinal()
DAY_ZERO = {
    "r": datetime.date(1970, 1, 1).toordinal(),
    "stata": datetime.date(1960, 1, 1).toordinal(),
}
DAY_ZERO["excel"] = _SERIAL_ZERO
_MONTHS = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
_IDLE = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(st|nd|rd|th|er)\b|\b(de|of)\b|\.\?\?"


@dataclass(frozen=True)
class Dates:
    spans: Ints  # a row for each distinct date; zeros for a blank
    position: Ints  # of each cell in ``spans``
    order: str | None  # of day, month and year, where the cells show it

    @property
    def first(self) -> Ints:
        return self.spans[self.position, 0]

    @property
    def last(self) -> Ints:
        return self.spans[self.position, 1]

    @property
    def middle(self) -> Floats:
        """The day that stands for each date, or NaN for a blank."""
        return np.where(self.spans[:, 0] > 0, self.spans.sum(axis=1) // 2, np.nan)[self.position]


def read_dates(grid: Grid, order: str | None, log: Log, usual: str | None = None) -> Dates:
    """Dates that all have day and month in one order, which is ``usual`` if they do not show it."""
    words, position = grid.distinct(grid.cells[:, 0] if grid.width == 1 else grid.cells)
    # Without their times, millions of stamps are a few thousand days.
    for shortened in (_without_usual_times, _without_times, unix_times_as_days):
        days = shortened(words).dictionary_encode()
        words, position = days.dictionary, days.indices.to_numpy()[position]
    texts = words.to_pylist()
    readings = [spans_by_order(text, order) for text in texts]

    def cell(flags: list[bool]) -> tuple[str, str]:
        place = divmod(int(np.array(flags)[position].argmax()), grid.width)
        return some([grid.text(*place)]), grid.place(*place)

    fitting = [o for o in ORDERS if all(o in found for found in readings)]
    if not fitting:
        best = max(ORDERS, key=lambda o: sum(o in found for found in readings))
        text, place = cell([best not in found for found in readings])
        cause = "is not a date" if not all(readings) else "has day and month in another order"
        options = [{"date_order": o} for o in ORDERS if not order]
        raise log.question(f"{text} {cause}. Write dates alike, as in 2024-03-31.", options, place)
    fitting = [usual] if usual and usual in fitting else fitting
    unclear = [len({found[o] for o in fitting}) > 1 for found in readings]
    if any(unclear):
        text, place = cell(unclear)
        raise log.question(
            f"cannot tell the day from the month in {text}. Say which comes first in "
            "data.date_order.",
            [{"date_order": o} for o in fitting],
            place,
        )
    spans = np.array([found[fitting[0]] for found in readings], dtype=np.int32)
    counted = [bool(re.fullmatch(r"\d{5}", text)) for text in texts]
    if grid.day_zero:
        spans[counted] += grid.day_zero - _SERIAL_ZERO
    elif any(counted) and spans[counted].max() < DAY_ZERO["r"]:
        text, place = cell(counted)
        raise log.question(
            f"{text} counts days, which R does from 1970, Stata from 1960 and Excel from 1900.",
            [{"epoch": name} for name in DAY_ZERO],
            place,
        )
    return Dates(spans, position, fitting[0] if len(fitting) == 1 else None)


def _without_usual_times(words: pa.Array) -> pa.Array:
    """Cutting is far quicker than replacing."""
    is_usual = pc.match_substring_regex(words, r"^[0-9/.-]{10}[ T][0-9]{1,2}:[0-9]{2}")
    return pc.if_else(is_usual, pc.utf8_slice_codeunits(words, 0, 10), words)


def _without_times(words: pa.Array) -> pa.Array:
    days = pc.replace_substring_regex(words, _TIME, "")
    return pc.replace_substring_regex(days, r"^(\d{5})[.,]\d+$", r"\1")


def unix_times_as_days(words: pa.Array) -> pa.Array:
    is_stamp = pc.and_not(
        pc.match_substring_regex(words, f"^({_UNIX})$"),
        pc.match_substring_regex(words, f"^{_RUN_TOGETHER}$"),
    )
    if not is_stamp.true_count:
        return words
    stamps = words.filter(is_stamp).cast(pa.float64()).to_numpy()
    days = (stamps // np.where(stamps > 1e11, 86_400_000, 86_400)).astype(np.int32)
    return pc.replace_with_mask(words, is_stamp, pa.array(days, pa.date32()).cast(words.type))


def spans_by_order(text: str, order: str | None = None) -> dict[str, Span]:
    """The span that a text means in each order of day, month and year that it allows."""
    text = folded(text)
    if re.fullmatch(rf"|{MISSING}|{DASH}|[?.]+", text):
        return dict.fromkeys(ORDERS, NO_DATE)
    text = re.sub(_IDLE, "", text).strip(" ,")
    parts = re.fullmatch(r"(\d\d?)([-/. ]) ?(\d\d?)[-/. ] ?(\d{4}|\d\d)\.?", text)
    if not parts:
        span = _plain_span(text, order)
        return dict.fromkeys(ORDERS, span) if span else {}
    a, b, c = int(parts[1]), int(parts[3]), int(parts[4])
    days = {"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)}
    # No one puts the month first with dots, and a short year comes first only with dashes.
    usual = {".": ["dmy"], "-": list(ORDERS)}.get(parts[2], ["dmy", "mdy"])
    return {o: span for o in ([order] if order else usual) if (span := _span(*days[o]))}


def _plain_span(text: str, order: str | None) -> Span | None:
    """A date that can be read in only one way, unless ``order`` puts a short year first."""
    if re.fullmatch(r"\d{4}(\.0)?", text):
        return _span(int(text[:4])) if 1500 <= int(text[:4]) < 2200 else None
    if re.fullmatch(r"\d{5}", text):
        return (_SERIAL_ZERO + int(text),) * 2
    if parts := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text) or re.fullmatch(
        r"(\d{4})[-/.年] ?(\d\d?)(?:[-/.月] ?(\d\d?))?[.日月]?", text
    ):
        return _span(*(int(part) for part in parts.groups() if part))
    if parts := re.fullmatch(r"(\d\d?)[-/.](\d{4})", text):
        return _span(int(parts[2]), int(parts[1]))
    return _span_with_month_name(text, order)


def _span_with_month_name(text: str, order: str | None) -> Span | None:
    words, digits = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or len(words[0]) < 3 or not 0 < len(digits) < 3:
        return None
    months = [n for n, names in enumerate(_MONTHS, 1) if f" {words[0]}" in f" {names}"]
    year_first = len(digits[0]) == 4 or (order == "ymd" and len(digits[-1]) < 4)
    year, *day = digits if year_first else digits[::-1]
    if len(months) != 1 or len(year) not in ((2, 4) if day else (4,)) or len("".join(day)) > 2:
        return None
    return _span(int(year), months[0], *map(int, day))


def _span(year: int, month: int | None = None, day: int | None = None) -> Span | None:
    if year < 100:
        year += 2000 if year < 50 else 1900
    try:
        first = datetime.date(year, 1 if month is None else month, 1 if day is None else day)
        month = month or 12
        last = datetime.date(year, month, day or calendar.monthrange(year, month)[1])
    except ValueError:
        return None
    return first.toordinal(), last.toordinal()


def day_text(day: int) -> str:
    return datetime.date.fromordinal(day).isoformat()
