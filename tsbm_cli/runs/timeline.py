"""The times of a run with drift: its step, who was present, and dates as users give them."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from tsbm_cli.engine.model.spec import AUTO
from tsbm_cli.engine.timeline.presence import Presence
from tsbm_cli.engine.timeline.steps import TimeSteps, choose_unit
from tsbm_cli.errors import InputError
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.tables.dates import spans_by_order
from tsbm_cli.text.wording import plural, some

MAX_STEPS = 20_000  # 54 years of days


def choose_step(drift: Any, network: Network) -> Any:
    """The step with ``auto`` decided, if the data allow the drift that is asked for."""
    time, source = network.contests.time, network.source or "The network"
    if time is None or not len(time) or np.isnan(time).any():
        raise InputError(
            f"{source}: drift needs the time of every contest. Give a file that lists them with "
            "their dates, or name a column of rounds with --set data.time=COLUMN, or take the "
            "order of the rows with --set data.time=row."
        )
    unit = choose_unit(time, network.dated) if drift == AUTO else drift
    if isinstance(unit, str) != network.dated:
        wanted = "day, week, month, quarter or year" if network.dated else "a number"
        have = "dates" if network.dated else "numbers"
        raise InputError(f"{source}: its times are {have}, so drift should be auto or {wanted}.")
    if not np.ptp(time):
        raise InputError(
            f"{source}: every contest is at the same time, {when(network, time[0])}, so nothing "
            "can drift. Leave out --drift, or follow the order of the rows with "
            "--set data.time=row."
        )
    if not 1 < (count := TimeSteps.over(time, unit).count) <= MAX_STEPS:
        raise InputError(
            f"{source}: from {when(network, time.min())} to {when(network, time.max())}, "
            f"drift: {unit} makes {plural(count, 'step')}, and should make 2 to {MAX_STEPS:,}. "
            "Use --set drift=auto."
        )
    return unit


def only_dated(network: Network) -> Network:
    """For data that were read with no need of their times."""
    rows = network.contests
    if rows.time is None or not 0 < np.isnan(rows.time).sum() < len(rows):
        return network
    dated = rows.changed(~np.isnan(rows.time))
    warning = f"Left out {plural(rows.n_contests - dated.n_contests, 'contest')} with no date."
    return replace(network, counts=dated.counts, rows=dated, warnings=(*network.warnings, warning))


def presence_of(network: Network) -> Presence:
    """As ``data.presence`` says, and else from each node's contests."""
    presence, told = Presence.of(network.contests), network.presence
    return presence if told is None else presence.overruled(told.node, told.start, told.end)


def when(network: Network, time: float) -> str | int | float:
    """A time as users see it."""
    if network.dated:
        return date.fromordinal(int(time)).isoformat()
    return int(time) if float(time).is_integer() else float(f"{time:.12g}")


def read_time(network: Network, given: Any) -> float:
    """A year or a month alone means its last day."""
    given = given.as_py() if hasattr(given, "as_py") else given
    text = str(given)[:10] if isinstance(given, date | np.datetime64) else str(given).strip()
    if network.dated:
        if len(spans := set(spans_by_order(text).values())) == 1 and (last := spans.pop()[1]) > 0:
            return float(last)
        raise InputError(f"{some([repr(text)])} is not a clear date. Write it as in 2021-05-23.")
    try:
        if abs(number := float(text)) < 1e18:  # false for NaN
            return number
    except ValueError:
        pass
    raise InputError(f"{some([repr(text)])} is not a number, as the times of these data are.")


def time_to_rank_on(network: Network, given: Any) -> float:
    """By default, that of the last contest. At least two nodes must be present."""
    time = network.contests.time
    assert time is not None
    on = float(time.max()) if given is None else read_time(network, given)
    if (n_present := len(presence_of(network).on(on))) < 2:
        if not time.min() <= on <= time.max():
            where = "before the first" if on < time.min() else "after the last"
            raise InputError(
                f"{when(network, on)} is {where} contest, and so outside the data. They run from "
                f"{when(network, time.min())} to {when(network, time.max())}: choose a time "
                "between those with --on."
            )
        table = " Check the table in data.presence." * (network.presence is not None)
        raise InputError(
            f"{'Only one node was' if n_present else 'No node was'} present on "
            f"{when(network, on)}, so there is nothing to rank. The contests run from "
            f"{when(network, time.min())} to {when(network, time.max())}: choose another time "
            f"with --on.{table}"
        )
    return on
