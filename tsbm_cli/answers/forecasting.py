"""Forecasts of contests that are yet to be played, from a finished run."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from tsbm_cli.answers.predicting import near_names, time_of, unconverged_warnings
from tsbm_cli.config.data import DataConfig
from tsbm_cli.config.validation import validate
from tsbm_cli.engine.predictive.pairs import fixture_chances
from tsbm_cli.reading.fixtures import load_fixtures
from tsbm_cli.runs.run import RunOrPath, StoredRun, choose_models, loaded
from tsbm_cli.text.wording import plural, some

_NAMED = 5  # newcomers in a warning


class Forecast(NamedTuple):
    model: str
    table: pa.Table  # first, second, p_first, p_draw and p_second, in the order of the fixtures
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
    doubts = [*given.warnings, *unconverged_warnings(run, [model])]
    if newcomers := labels[network.n_nodes :]:
        doubts.append(_about_newcomers(newcomers, network.labels))
    known = np.maximum(a, b) < network.n_nodes
    component = run.rows.component
    if apart := int(np.sum(component[a[known]] != component[b[known]])):
        doubts.append(
            f"In {plural(apart, 'contest')}, the sides are in groups that never met, not even "
            "through others. The data cannot say who would win."
        )
    return Forecast(model, pa.table(columns), doubts)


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
