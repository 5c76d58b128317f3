"""Contests that are yet to be played, read as the run's own data were."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.errors import InputError
from tsbm_cli.networks import headings
from tsbm_cli.networks.assembly import Log, Question, Settings
from tsbm_cli.networks.formats.files import open_table
from tsbm_cli.networks.formats.grid import Grid, folded
from tsbm_cli.networks.frames import frame_grid
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.readings import measures, names, selection, venues
from tsbm_cli.networks.readings.survey import Survey
from tsbm_cli.networks.tables.dates import DAY_ZERO
from tsbm_cli.networks.tables.lists import find_list, without_comments
from tsbm_cli.networks.tables.repairs import repaired
from tsbm_cli.networks.tables.table import ListTable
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
    survey = Survey(repaired(table, data, log), data, log)
    body, (a, b) = selection.by_values(survey, survey.body, log), survey.named["contestants"]
    labels, nodes, _ = names.read_names(survey, body, (a, b), Log(log.source))
    if (alone := nodes[:, 0] == nodes[:, 1]).any():
        row = int(alone.argmax())
        raise log.refusal(
            f"{some([labels[nodes[row, 0]]])} is on both sides.", f"row {body.rows[row]}"
        )
    host, _ = venues.hosts(survey, body, (a, b), survey.unexplained(), True, log)
    assert host is not None
    found = measures.covariates(survey, body, (a, b), log)
    if lacking := [name for name in network.covariates if name not in found]:
        log.warnings.append(
            f"{log.source} has no columns for {some(lacking, 20)}, so the sides are taken to be "
            "alike in that."
        )
    x = np.zeros((body.height, len(network.covariates)))
    for at, name in enumerate(network.covariates):
        x[:, at] = found.get(name, 0)
    time = measures.times(survey, body, log) if survey.named["time"] else None
    if network.dated:
        order, said = network.settings.get("date_order"), Log(log.source)
        dates = selection.evident_dates(survey, body, (a, b), said, order, insist=timed)
        time = dates.middle if dates else None
    first, second = (tuple(labels[node] for node in side) for side in nodes.T)
    return Fixtures(first, second, host, time, x, tuple(log.warnings))


def _settings(table: ListTable, pinned: Settings, network: Network, log: Log) -> Settings:
    """Those of the run's settings whose columns this table has."""
    present = set(map(folded, table.headings))

    def has(*columns: str | None) -> bool:
        return all(
            c and (folded(c) in present or {*folded(c).split("+")} <= present) for c in columns
        )

    own = pinned.get("contestants") or [pinned.get("winner"), pinned.get("loser")]
    twins = headings.contestants(table.headings)
    ways = [["first", "second"], own, *([table.keys(twins)] if twins else [])]
    sides = next((way for way in ways if has(*way)), None)
    if sides is None:
        also = f"{' and '.join(own)}, or " if all(own) and not own[0].isdigit() else ""
        raise log.refusal(
            f"the first row needs the headings of the two sides: {also}first and second. "
            f"It has {some(table.headings, 12)}."
        )
    usual = {"neutral": "neutral", "time": "time" if pinned.get("time") else None}
    keys = ("date", "neutral", "venue", "time")
    settings = {key: c for key in keys for c in (usual.get(key), pinned.get(key)) if has(c)}
    columns = [(name, [name]) for name in network.covariates]
    columns += (pinned.get("covariates") or {}).items()
    covariates = {name: found for name, found in columns if has(*found)}
    return settings | {
        "contestants": sides,
        "covariates": covariates,
        "split": "none",
        "aliases": pinned.get("aliases"),
    }
