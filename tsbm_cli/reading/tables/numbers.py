"""From cells to numbers and counts."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.reading.assembly import Log, Settings
from tsbm_cli.reading.formats.grid import BLANK, Grid
from tsbm_cli.reading.limits import MAX_COUNT
from tsbm_cli.reading.weights import SIENA_MISSING, other_weights, recoded
from tsbm_cli.text.wording import plural, some

MISSING = r"na|n/a|n\.a\.|#n/a|<na>|nan|null|none|\?"
DASH = r"[-–—−.·]+"
EMPTY = f"|{MISSING}|{DASH}"
DIAGONAL = rf"{DASH}|[x×*/\\_]+"
SAMPLE = 2_000  # rows that are enough to tell what a column holds

_NUMBER = (
    r"^[-+]?((\d+|[1-9]\d{{0,2}}([{0} '’]\d{{3}})+)([{1}]\d*)?|[{1}]\d+)([eE][-+]?\d{{1,3}})?$"
)


def numbers(grid: Grid, cells: Ints) -> Floats:
    """Each cell's number by its likeliest reading, or NaN."""

    def likeliest(words: pa.Array) -> Floats:
        first, second = _readings(words, grid.decimal)
        return np.where(np.isnan(first), second, first)

    return grid.apply(likeliest, ("numbers", grid.decimal), cells)


def is_value(grid: Grid, cells: Ints) -> Bools:
    """Which cells could stand in a matrix."""
    return ~np.isnan(numbers(grid, cells)) | grid.matches(cells, f"|{MISSING}|{DIAGONAL}")


def mostly_numbers(grid: Grid, cells: Ints, share: float = 0.5) -> bool:
    cells = cells[cells != BLANK][:SAMPLE]
    cells = cells[~grid.matches(cells, MISSING)]
    return bool(cells.size and np.isfinite(numbers(grid, cells)).mean() >= share)


def exact_numbers(grid: Grid, log: Log) -> tuple[Floats, Ints]:
    """The number in each distinct cell, or NaN, and each cell's position among them."""
    words, position = grid.distinct(grid.cells)
    value, other = _readings(words, grid.decimal)
    doubtful = (value != other) & ~np.isnan(value + other)
    if grid.decimal is None and doubtful.any():
        # "1.000" is one or a thousand, unless another number shows the decimal mark.
        point, comma = (np.isnan(b) & ~np.isnan(a) for a, b in ((value, other), (other, value)))
        if point.any() == comma.any():
            row, column = np.argwhere(doubtful[position])[0]
            raise log.question(
                f"{grid.text(row, column)} may have a decimal mark or a thousands mark.",
                [{"decimal": "point"}, {"decimal": "comma"}],
                grid.place(row, column),
            )
        value = other if comma.any() else value
    return np.where(np.isnan(value), other, value), position


class CountCells(NamedTuple):
    whole: Ints
    blank: Bools
    na: Bools
    half: Bools  # where there was half a win more than ``whole``


def read_counts(
    grid: Grid,
    log: Log,
    free: Bools | None = None,
    options: Iterable[Settings] = (),
    facing: Callable[[Bools], Bools] | None = None,
    weights: str | None = None,
) -> CountCells:
    """A cell that is ``free``, as a diagonal is, counts as zero if it holds anything but a count.

    ``facing`` gives the other side's cell for each. A half win in both is a draw. ``weights``
    is as ``data.weights``, where that applies. Under ``signed``, a count may be -1.
    """
    value, position = exact_numbers(grid, log)
    unknown = (value == SIENA_MISSING) & (weights == "siena")
    value = recoded(value, weights, log)
    if weights in (None, "counts") and (ways := other_weights(value)):
        options = [*ways, *([] if (value <= 0).any() else options)]
    valid = (value >= -(weights == "signed")) & (value <= MAX_COUNT) & (value == np.floor(value))
    sample = np.zeros(len(value), dtype=grid.cells.dtype)
    sample[position] = grid.cells
    blank, missing = grid.matches(sample, f"|{DASH}"), grid.matches(sample, MISSING) | unknown
    in_range = (value >= 0) & (value <= MAX_COUNT)
    half = (in_range & (np.modf(value)[0] == 0.5))[position]
    half &= facing(half) if facing else False
    bad = ~((valid | blank | missing)[position] | half)
    if free is not None:
        bad, half = bad & ~free, half & ~free
    if bad.any():
        row, column = divmod(int(bad.argmax()), grid.width)
        raise log.question(
            f"{some([grid.text(row, column)])} {_fault(value[position[row, column]])}. "
            "A count is a whole number, 0 or more; write NA if it is unknown.",
            options,
            grid.place(row, column),
        )
    log.count_halves(int(half.sum()) // 2)
    whole = np.where(valid, value, 0).astype(np.int64)[position]
    whole[half] = value[position[half]]
    return CountCells(whole, blank[position], missing[position], half)


def unobserved_cells(blank: Bools, na: Bools, data: DataConfig, log: Log) -> Bools:
    """The cells whose count is unknown, as ``data.blank`` and ``data.na`` have it."""
    unobserved = np.zeros_like(blank)
    for cells, key, noun in ((blank, "blank", "blank cell"), (na, "na", "NA cell")):
        if cells.any():
            meaning = getattr(data, key)
            if log.relation.standing == "sought" and key not in data.model_fields_set:
                meaning = "zero"  # one who was not asked can still be named
            other = "unobserved" if meaning == "zero" else "zero"
            log.notes.append(
                f"Read {plural(int(cells.sum()), noun)} as {meaning}. "
                f"To change that, use --set data.{key}={other}."
            )
            unobserved |= cells & (meaning == "unobserved")
    return unobserved


def _fault(value: float) -> str:
    if np.isnan(value):
        return "is not a number"
    if value > MAX_COUNT:
        return f"is more than the limit of {MAX_COUNT:,}"
    if value > 0 and value % 1 == 0.5:
        return "is fractional. Half a win is a draw only where the other side has the other half"
    return "is negative" if value < 0 else "is fractional"


def _readings(words: pa.Array, decimal: str | None) -> tuple[Floats, Floats]:
    """The numbers with the given decimal mark (a point by default), and with the other."""
    words = pc.replace_substring(words, "−", "-")
    if pc.ends_with(words, "½").true_count:
        words = pc.replace_substring(words, "½", ".5")
    point, comma = _parse(words, ",", "."), _parse(words, ".", ",")
    return (comma, point) if decimal == "," else (point, comma)


def _parse(words: pa.Array, thousands: str, decimal: str) -> Floats:
    valid = pc.match_substring_regex(words, _NUMBER.format(thousands, decimal))
    plain = pc.replace_substring_regex(pc.if_else(valid, words, None), f"^[+]|[{thousands} '’]", "")
    plain = pc.replace_substring(plain, decimal, ".")
    return np.asarray(plain.cast(pa.float64()).to_numpy(zero_copy_only=False))
