"""Which column of a survey holds its closed groups, and whether its nominations are dislikes."""

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Ints, hashed
from tsbm_cli.reading.apply.groups import MOSTLY
from tsbm_cli.reading.apply.results import sides_of
from tsbm_cli.reading.assembly import Log, Settings
from tsbm_cli.reading.formats.grid import BLANK
from tsbm_cli.reading.headings import WORDS
from tsbm_cli.reading.meaning import as_felt, verb_in
from tsbm_cli.reading.tables.columns import Column, n_kinds
from tsbm_cli.text.verbs import first_on_top

_USUAL_SIZE = 4  # nodes a group, at least


def chooser_and_chosen(columns: list[Column], data: DataConfig, log: Log) -> list[Column]:
    table = columns[0].table
    if data.layout == "nominations":
        return [columns[table.find(x, "data.columns", log)] for x in data.columns or ()] or columns
    sides = [columns[at] for at in sides_of(table, data, log)]
    return sides[::-1] if first_on_top(verb_in(data)) else sides


def feeling(chosen: list[Column], data: DataConfig) -> Settings:
    """By the headings of the chosen, or by the relation that was picked."""
    verb, picked = str(data.edge), [data.relation or data.sheet or "", *(data.count or ())]
    names = [[x.heading for x in chosen], *([x] for x in picked), *(data.keep or {}).values()]
    felt = {as_felt(verb, said, data.weights) for said in names} - {verb}
    return {"edge": felt.pop()} if felt else {}


def closed_group(own: Column, chosen: list[Column], rest: list[Column], log: Log) -> Settings:
    """The finest column that no nomination crosses, or the one within which labels start afresh."""
    rest = [x for x in rest if len(x.distinct) > 1 and not x.has_role("wave", "sex", "relation")]
    rest.sort(key=lambda column: -len(column.distinct))
    headed = [x for x in rest if x.has_role("closed group", "any group")]
    if headed and (share := _recurring(own, *headed)):
        is_enough = n_kinds(headed[0]) == n_kinds(*headed)
        keys = [x.key for x in (headed[:1] if is_enough else sorted(headed, key=lambda x: x.at))]
        if share >= MOSTLY and all(x.words & WORDS["closed group"] for x in headed):
            return {"group": "+".join(keys)}
        raise log.question(
            f"{share:.0%} of the labels in column {own.name} come up in more than one "
            f"{headed[0].name}. They may be different people each time, or the same.",
            [{"group": "+".join(keys)}, {"ignore": [x.key for x in headed]}],
        )
    small = [x for x in rest if _USUAL_SIZE * len(x.distinct) <= len(own.distinct)]
    closed = (x for x in [*headed, *small] if not _recurring(own, x) and _is_closed(x, own, chosen))
    return next(({"group": column.key} for column in closed), {})


def _cells(column: Column) -> Ints:
    return column.table.body.cells[:, column.at]


def _recurring(own: Column, *groups: Column) -> float:
    """The share of the choosers' labels that are in several groups."""
    filled = np.all([_cells(x) != BLANK for x in (own, *groups)], axis=0)
    rows = np.unique(hashed(*map(_cells, (own, *groups)))[filled], return_index=True)[1]
    times = np.bincount(_cells(own)[filled][rows])
    return float(np.count_nonzero(times > 1) / (np.count_nonzero(times) or 1))


def _is_closed(group: Column, own: Column, chosen: list[Column]) -> bool:
    home, of_row = np.full(len(own.table.body.words), BLANK), _cells(group)
    home[_cells(own)], home[BLANK] = of_row, BLANK
    theirs = home[np.array([*map(_cells, chosen)])]
    is_known = theirs != BLANK
    return bool(BLANK not in of_row and is_known.any() and (theirs == of_row)[is_known].all())
