"""The times of a run with drift: its step, who was present, and dates as users give them."""

from datetime import date
from typing import Any

import numpy as np

from tsbm_cli.config.models import FitConfig
from tsbm_cli.engine.timeline.presence import Presence
from tsbm_cli.engine.timeline.steps import TimeSteps
from tsbm_cli.errors import InputError
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.tables.dates import spans_by_order
from tsbm_cli.text.wording import plural, quoted, some

_MANY_STEPS = 1_000


def steps_of(config: FitConfig, network: Network) -> TimeSteps:
    if not config.drift:
        run = config.output_path
        raise InputError(
            f"{run}: this run has one order for all time, so a date changes nothing. Leave out "
            f"--on, or for ranks on a date: tsbm rank {quoted(run)} --drift"
        )
    assert network.contests.time is not None
    return TimeSteps.over(network.contests.time, config.drift)


def slow_steps(config: FitConfig, network: Network) -> str:
    """A warning, if the fit will be slow for a reason that the user can change."""
    if not config.drift or (n_steps := steps_of(config, network).count) < _MANY_STEPS:
        return ""
    cells = sum(np.subtract(*presence_of(network).spans()[::-1]).clip(0) + 1)
    cells *= n_steps / (np.ptp(np.asarray(network.contests.time)) + 1)
    minutes = max((0.004 * len(network.contests) + 0.0005 * cells) / 60, 1)
    return (
        f"drift={config.drift} makes {n_steps:,} steps, and about {cells:,.0f} scores to work "
        f"out. That will take about {plural(round(minutes), 'minute')} or more, and much memory. "
        "A longer step, such as --set drift=auto, is quicker and seldom changes the answer."
    )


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
        table = " Check the table in data.presence." if network.presence is not None else ""
        raise InputError(
            f"{'Only one node was' if n_present else 'No node was'} present on "
            f"{when(network, on)}, so there is nothing to rank. The contests run from "
            f"{when(network, time.min())} to {when(network, time.max())}: choose another time "
            f"with --on.{table}"
        )
    return on
