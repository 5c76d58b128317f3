"""Contests that are yet to be played, read as the run's own data were."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.config.fields import as_list
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.errors import InputError
from tsbm_cli.reading import headings
from tsbm_cli.reading.apply import circumstances, results, selection
from tsbm_cli.reading.apply.names import read_names
from tsbm_cli.reading.apply.repairs import repaired
from tsbm_cli.reading.assembly import Log, Question, Settings
from tsbm_cli.reading.formats.files import open_table
from tsbm_cli.reading.formats.grid import Grid, folded
from tsbm_cli.reading.frames import frame_grid
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.propose import roles
from tsbm_cli.reading.propose.lists import unnamed
from tsbm_cli.reading.questions import changed
from tsbm_cli.reading.tables.columns import columns_of
from tsbm_cli.reading.tables.dates import DAY_ZERO
from tsbm_cli.reading.tables.lists import find_list, without_comments
from tsbm_cli.reading.tables.table import ListTable
from tsbm_cli.text.wording import some


@dataclass(frozen=True, eq=False)
class Fixtures:
    """A row for each of the file's, in its order."""

    first: tuple[str, ...]
    second: tuple[str, ...]
    at_home: Ints  # 1 if the first side hosts, -1 if the second does, and 0 on neutral ground
    time: Floats | None  # in the run's units; NaN for a blank date
    covariates: Floats  # (rows, k), in the order of the run's: first less second
    warnings: tuple[str, ...] = ()


def load_fixtures(
    source: Any, network: Network, given: DataConfig | None = None, timed: bool = False
) -> Fixtures:
    """The fixtures in a file or a data frame, for a run on ``network``. ``given`` has the user's
    settings, and ``timed`` says that their dates matter."""
    given = given or DataConfig()
    try:
        return _read(*open_rows(source, given, "contests"), network, given, timed)
    except Question as question:
        raise InputError(str(question)) from None


def open_rows(source: Any, data: DataConfig, what: str) -> tuple[Grid, Log]:
    if isinstance(source, str | os.PathLike):
        log = Log(Path(source).name)
        return open_table(Path(source), data, log), log
    log = Log(what)
    if (grid := frame_grid(source, log)) is None:
        raise log.refusal(f"give a file or a data frame that lists the {what}.")
    return grid, log


def _read(grid: Grid, log: Log, network: Network, given: DataConfig, timed: bool) -> Fixtures:
    grid = replace(grid, day_zero=DAY_ZERO[given.epoch]) if given.epoch else grid
    table = find_list(*without_comments(grid, log), DataConfig(header=True), log)
    own = given.model_dump(exclude_unset=True)
    data = DataConfig(**_settings(table, {**network.settings, **own}, network, log) | own)
    table = repaired(table, data, log)
    pair, columns = results.sides_of(table, data, log), columns_of(table)
    rest, sides = unnamed(columns, data), [columns[at] for at in pair]
    proposed = roles.venue(sides[0], sides[1], rest, True, data) | roles.date(rest, timed, log)
    data = changed(data, {key: x for key, x in proposed.items() if not getattr(data, key)})
    data = changed(data, roles.covariates(sides[0], sides[1], columns, data))
    all_rows, body = table.body.rows, selection.by_values(table, data, log)
    table = replace(table, body=body)
    named = read_names(table, pair, data, Log(log.source))
    labels, nodes = named.labels, named.members[named.text]
    if (alone := nodes[:, 0] == nodes[:, 1]).any():
        row = int(alone.argmax())
        raise log.refusal(
            f"{some([labels[nodes[row, 0]]])} is on both sides.", f"row {body.rows[row]}"
        )
    host, found = (
        circumstances.hosts(table, pair, data, log),
        circumstances.covariates(table, data, log),
    )
    if lacking := [name for name in network.covariates if name not in found]:
        log.warnings.append(
            f"{log.source} has no columns for {some(lacking, 20)}, so the sides are taken to be "
            "alike in that."
        )
    x = np.zeros((body.height, len(network.covariates)))
    for at, name in enumerate(network.covariates):
        x[:, at] = found.get(name, 0)
    time = times_of(table, all_rows, network, data, timed, log)
    first, second = (tuple(labels[node] for node in side) for side in nodes.T)
    return Fixtures(first, second, host, time, x, tuple(log.warnings))


def times_of(
    table: ListTable, all_rows: Ints, network: Network, data: DataConfig, timed: bool, log: Log
) -> Floats | None:
    if network.dated and data.date:
        dates_of = selection.dates_of if timed else selection.unneeded_dates
        dates = dates_of(
            table, table.body, data, Log(log.source), network.settings.get("date_order")
        )
        return dates.middle if dates else None
    return circumstances.times(table, all_rows, data.time, log) if data.time else None


def _settings(table: ListTable, pinned: Settings, network: Network, log: Log) -> Settings:
    """Those of the run's settings whose columns this table has."""
    present = set(map(folded, table.headings))

    def has(*columns: str | None) -> bool:
        return all(
            c and (folded(c) in present or {*folded(c).split("+")} <= present) for c in columns
        )

    own = pinned.get("contestants") or [pinned.get("winner"), pinned.get("loser")]
    ways = [["first", "second"], own, *(table.keys(x.pair) for x in headings.sides(table.headings))]
    sides = next((way for way in ways if has(*way)), None)
    if sides is None:
        also = f"{' and '.join(own)}, or " if all(own) and not own[0].isdigit() else ""
        raise log.refusal(
            f"the first row needs the headings of the two sides: {also}first and second. "
            f"It has {some(table.headings, 12)}."
        )
    usual = {"neutral": "neutral", "time": "time" if pinned.get("time") else None}
    keys = ("date", "neutral", "time")
    settings = {key: c for key in keys for c in (usual.get(key), pinned.get(key)) if has(c)}
    if (venue := as_list(pinned.get("venue"))) and has(*venue):
        settings["venue"] = venue
    columns = [(name, [name]) for name in network.covariates]
    columns += (pinned.get("covariates") or {}).items()
    covariates = {name: found for name, found in columns if has(*found)}
    return settings | {
        "contestants": sides,
        "covariates": covariates,
        "split": "none",
        "aliases": pinned.get("aliases"),
    }
