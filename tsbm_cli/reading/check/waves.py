"""Was a survey put more than once? Its waves are added up only if that is asked for."""

from collections.abc import Iterator

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading.apply.selection import Division
from tsbm_cli.reading.assembly import Log, Question, Settings
from tsbm_cli.reading.propose.surveys import chooser_and_chosen
from tsbm_cli.reading.tables.columns import FEW, Column, has_repeats, listing, n_kinds
from tsbm_cli.text.wording import natural_key, shell_word

_OFFERED = 6  # waves


def questions(
    columns: list[Column], rest: list[Column], data: DataConfig, division: Division, log: Log
) -> Iterator[Question]:
    own, *chosen = chooser_and_chosen(columns, data, log)
    if division.dated or division.timed:
        return
    names = [*(data.group or "").split("+"), *division.columns.values(), *(data.ignore or ())]
    apart = [own, *(x for x in columns if any(map(x.is_called, names)))]
    rest = [x for x in columns if x in rest or x.is_called(data.date)]
    rest = [x for x in rest if x not in (*apart, *chosen) and len(x.distinct) > 1]
    found = [x for x in rest if x.has_role("wave") and len(x.distinct) <= FEW and _varies(x, apart)]
    if data.layout == "nominations" and has_repeats(*apart):
        few = (x for x in rest if len(x.distinct) <= len(own.table.body.rows) / 4)
        found += sorted(
            (x for x in few if not has_repeats(*apart, x)), key=lambda x: len(x.distinct)
        )
    for column in found[:1]:
        waves = sorted(column.values, key=natural_key)[:_OFFERED]
        options: list[Settings] = [{"keep": {column.key: [wave]}} for wave in waves]
        if not (column.has_role("wave", "date") or data.group):
            options.insert(0, {"group": column.key})
        yield log.question(
            f"the same labels answer again under each value of column {column.name}: "
            f"{listing(column.values)}. To rank each wave and see who rose and fell, use tsbm rank "
            f"with --period {shell_word(column.key)}. Or choose one, or add them all up.",
            [*options, {"ignore": [column.key]}],
        )


def _varies(column: Column, apart: list[Column]) -> bool:
    """For some chooser. A year may be that of a pupil, and so never change."""
    return n_kinds(*apart, column) > n_kinds(*apart)
