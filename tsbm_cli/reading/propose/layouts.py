"""Whether a table is a list of pairs, and if it is not, the settings that read its events."""

from tsbm_cli.config.data import OF_SEVERAL, DataConfig
from tsbm_cli.reading import headings
from tsbm_cli.reading.apply.selection import Division
from tsbm_cli.reading.assembly import Log, Settings
from tsbm_cli.reading.propose import roles, teams
from tsbm_cli.reading.propose.entries import entries
from tsbm_cli.reading.propose.lists import unnamed
from tsbm_cli.reading.propose.nominations import nominations
from tsbm_cli.reading.propose.rows_of_events import orders, places
from tsbm_cli.reading.questions import changed
from tsbm_cli.reading.tables.columns import Column
from tsbm_cli.reading.tables.other_kinds import other_kind


def with_layout(
    columns: list[Column], data: DataConfig, division: Division, log: Log
) -> DataConfig:
    """Unchanged, for a list of one against one."""
    rest = unnamed(columns, data, widest=len(columns))
    rest = [x for x in rest if not any(map(x.is_called, division.columns.values()))]
    found = _of_several(rest, columns, data, log)
    if not found and data.layout in ("auto", "edges", "events"):
        found = teams.teams(rest, data)
    data = changed(data, found)
    if data.layout not in OF_SEVERAL or data.date or data.time:
        return data
    # An event's own columns may give its date too.
    free = unnamed(columns, data.model_copy(update={"event": None}))
    return changed(data, roles.date(free, division.needs_dates(data), log))


def _of_several(rest: list[Column], columns: list[Column], data: DataConfig, log: Log) -> Settings:
    layout, titles = data.implied_layout, [column.heading for column in columns]
    if layout == "orders":
        return orders(rest, data, log)
    if layout == "places":
        return places(rest or columns, data, log)
    if layout == "entries":
        return entries(rest, columns, data, log)
    is_named = data.contestants or data.winner or data.loser or data.members
    is_contest = data.edge in (None, "beats", "loses-to") and not columns[0].table.body.nodes
    if layout != "auto" or is_named or not is_contest or nominations(columns, data, log):
        return {}
    if found := orders(rest, data, log):
        return found
    has_result = any(map(headings.says_result, titles))
    sides = [*headings.sides(titles)]
    if any(has_result or (len(titles[x.first]) > 1 and x.role != "numbered") for x in sides):
        return {}
    if kind := other_kind(columns[0].table.body, titles):
        raise log.refusal(f"this is not a list of pairs.{kind}")
    return ({} if sides else entries(rest, columns, data, log)) or places(rest, data, log)
