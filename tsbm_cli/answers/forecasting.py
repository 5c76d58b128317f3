"""Forecasts of contests that are yet to be played, from a finished run."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from tsbm_cli.answers.predicting import near_names, time_of, unconverged_warnings
from tsbm_cli.config.data import DataConfig
from tsbm_cli.config.validation import validate
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.predictive.orders import LineUps, finishes, pair_results
from tsbm_cli.engine.predictive.pairs import fixture_chances, with_newcomers
from tsbm_cli.reading.fixtures import load_fixtures
from tsbm_cli.reading.line_ups import load_line_ups
from tsbm_cli.runs.run import RunOrPath, StoredRun, choose_models, loaded
from tsbm_cli.text.wording import plural, some

_NAMED = 5  # newcomers in a warning


class Forecast(NamedTuple):
    model: str
    table: pa.Table  # a row for each fixture, or for each entrant of a coming event
    warnings: list[str]


def forecast(
    run: RunOrPath, contests: Any, model: str | None = None, on: Any = None, **options: Any
) -> pa.Table:
    """The chances of each result of each contest, as ``tsbm predict --contests`` gives them.

    ``contests`` is a file or a data frame. ``model`` is by default the ladder, or else the run's
    first. With drift, ``on`` is the date of contests that have none, by default the run's last.
    ``options`` are keys of the config's ``data`` section, such as ``date_order``.
    What the command would warn of is raised as a ``UserWarning``.
    """
    found = make_forecast(
        loaded(run), contests, model, on, validate(DataConfig, options, "The options given")
    )
    for text in found.warnings:
        warnings.warn(text, stacklevel=2)
    return found.table


def make_forecast(
    run: StoredRun,
    contests: Any,
    model: str | None = None,
    on: Any = None,
    data: DataConfig | None = None,
) -> Forecast:
    usual = "ladder" if "ladder" in run.models else run.models[0]
    ((_, model),) = choose_models([run], [model or usual])
    if run.config.orders:
        return _of_events(run, contests, model, on, data or DataConfig())
    network, draws = run.network, run.draws(model)
    given = load_fixtures(contests, network, data, bool(run.config.drift))
    labels = list(dict.fromkeys([*network.labels, *given.first, *given.second]))
    number = {label: node for node, label in enumerate(labels)}
    a, b = (np.array([number[x] for x in side], np.int64) for side in (given.first, given.second))
    time = np.full(len(a), np.nan) if given.time is None else given.time
    if (otherwise := time_of(run, on)) is not None:
        time = np.nan_to_num(time, nan=otherwise)
    turned = given.at_home < 0  # the engine's host is always the first side
    fixtures = network.contests.fixtures(
        np.where(turned, b, a),
        np.where(turned, a, b),
        n_nodes=len(labels),
        at_home=given.at_home != 0,
        time=time,
        covariates=np.where(turned[:, None], -given.covariates, given.covariates),
    )
    chances = fixture_chances(draws, run.contests, fixtures, run.spec(model).traits)
    chances[turned] = chances[turned, ::-1]
    columns = {
        "first": pa.array(given.first, pa.string()),
        "second": pa.array(given.second, pa.string()),
    }
    columns |= zip(("p_first", "p_draw", "p_second"), chances.T, strict=True)
    rows = np.tile(np.arange(len(a)), 2)
    doubts = _doubts(run, model, labels, rows, np.r_[a, b])
    return Forecast(model, pa.table(columns), [*given.warnings, *doubts])


def _of_events(run: StoredRun, source: Any, model: str, on: Any, data: DataConfig) -> Forecast:
    network, given = run.network, load_line_ups(source, run.network, data, bool(run.config.drift))
    labels = list(dict.fromkeys([*network.labels, *given.labels]))
    number = {label: node for node, label in enumerate(labels)}
    node, time = np.array([number[x] for x in given.labels])[given.node], given.time
    if (otherwise := time_of(run, on)) is not None:
        time = np.nan_to_num(time, nan=otherwise)
    starts = np.flatnonzero(np.diff(given.side, prepend=-1))
    sides = LineUps(given.event[starts], given.side, node, time)
    draws = with_newcomers(run.draws(model), len(labels) - network.n_nodes, run.spec(model).traits)

    names = np.array(labels, object)[node]
    teams = np.array([" + ".join(own) for own in np.split(names, starts[1:])], object)
    if given.is_of_pairs:
        won, lost = pair_results(draws, sides)
        columns = {"first": teams[::2], "second": teams[1::2]}
        columns |= {"p_first": won, "p_draw": (1 - won - lost).clip(0).round(12), "p_second": lost}
    else:
        first, place = finishes(draws, sides)
        columns = {"event": np.array(given.names, object)[given.event], "entrant": names}
        columns |= {"team": teams[given.side]} if len(teams) < len(names) else {}
        columns |= {"p_first": first[given.side], "expected_place": place[given.side]}
    doubts = _doubts(run, model, labels, given.event, node)
    return Forecast(model, pa.table(columns), [*given.warnings, *doubts])


def _doubts(run: StoredRun, model: str, labels: list[str], contest: Ints, node: Ints) -> list[str]:
    """``contest`` and ``node`` are of each entry."""
    n_known, doubts = run.network.n_nodes, unconverged_warnings(run, [model])
    if newcomers := labels[n_known:]:
        doubts.append(_about_newcomers(newcomers, run.network.labels))
    groups = np.unique([contest[node < n_known], run.rows.component[node[node < n_known]]], axis=1)
    if apart := int(np.sum(np.bincount(groups[0]) > 1)):
        doubts.append(
            f"In {plural(apart, 'contest')}, the sides are in groups that never met, not even "
            "through others. The data cannot say who would win."
        )
    return doubts


def _about_newcomers(newcomers: Sequence[str], labels: Sequence[str]) -> str:
    text = (
        f"The run never saw {some(newcomers, _NAMED)}, so "
        f"{'it gets' if len(newcomers) == 1 else f'these {len(newcomers):,} get'} the prior: "
        "the chances of an unknown member of the same field."
    )
    for name in newcomers[:_NAMED]:
        if near := near_names(name, labels, cutoff=0.8):
            text += f" Is {some([name])} meant to be {some(near[:1])}?"
    return text
