"""How well the models predict: their comparison, and their predictive checks."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.predictive.checks import Check
from tsbm_cli.engine.predictive.comparison import Score
from tsbm_cli.views.figures import layout
from tsbm_cli.views.figures.style import GREY, INK, MODEL_COLOURS, WIDTH, new_figure

K_RANGE = (-0.5, 2.0)  # values beyond are drawn at the ends


class ParetoK(NamedTuple):
    by_model: Mapping[str, Floats]
    threshold: float


def comparison_figure(
    scores: Mapping[str, Score], pareto_k: ParetoK | None, titles: Mapping[str, str]
) -> Figure:
    """Differences from the best model, if there are several, and Pareto k, if PSIS was used."""
    height = 0.5 * len(scores) + 0.2
    figure = new_figure(WIDTH, height + 0.9)
    width = WIDTH / ((len(scores) > 1) + (pareto_k is not None))
    if len(scores) > 1:
        axes = layout.panel(figure, 0.7, 0.35, width - 0.95, height)
        _draw_differences(axes, scores)
        _name_models(axes, [titles[model] for model in scores])
    if pareto_k is not None:
        axes = layout.panel(figure, WIDTH - width + 0.7, 0.35, width - 0.95, height)
        _draw_pareto_k(
            axes, {model: pareto_k.by_model[model] for model in scores}, pareto_k.threshold
        )
        _name_models(axes, [titles[model] for model in scores])
    return figure


def checks_figure(
    checks: Mapping[str, Mapping[str, Check]], shares: Mapping[str, bool], titles: Mapping[str, str]
) -> Figure:
    """``checks`` has a panel's title, then a model. ``shares`` says which panels are shares."""
    height = 0.4 * max(map(len, checks.values())) + 0.2
    pitch = height + 0.7
    figure = new_figure(WIDTH, pitch * ((len(checks) + 1) // 2))
    for index, (title, by_model) in enumerate(checks.items()):
        row, column = divmod(index, 2)
        axes = layout.panel(figure, 0.7 + column * WIDTH / 2, 0.35 + row * pitch, 2.8, height)
        axes.set_title(title)
        _draw_check(axes, by_model, shares[title], titles)
    return figure


def _draw_differences(axes: Axes, scores: Mapping[str, Score]) -> None:
    axes.axvline(0, color=GREY, linewidth=0.7, linestyle="--")
    for row, (model, score) in enumerate(scores.items()):
        reach = 2 * np.nan_to_num(score.se_diff)
        colour = MODEL_COLOURS[model]
        axes.plot([score.elpd_diff - reach, score.elpd_diff + reach], [row, row], color=colour)
        axes.plot(score.elpd_diff, row, "o", color=colour)
    axes.set_title("Difference from the best model")
    axes.set_xlabel("ELPD, with two standard errors")


def _draw_pareto_k(axes: Axes, by_model: Mapping[str, Floats], threshold: float) -> None:
    edges = np.linspace(*K_RANGE, 51)
    for row, (model, values) in enumerate(by_model.items()):
        _draw_histogram(axes, np.clip(values[~np.isnan(values)], *K_RANGE), edges, row, model)
    axes.axvline(threshold, color=INK, linewidth=0.9, linestyle="--")
    axes.set_title("Pareto k of the dyads")
    axes.set(xlim=K_RANGE, xlabel=f"Unreliable above {threshold:.2g}")


def _draw_check(
    axes: Axes, by_model: Mapping[str, Check], is_share: bool, titles: Mapping[str, str]
) -> None:
    observed = next(iter(by_model.values())).observed
    values = np.unique(np.concatenate([[observed], *(c.replicated for c in by_model.values())]))
    span = np.ptp(values) or 0.1
    # No bin is narrower than the steps of a statistic that takes few values.
    step = span / int(np.clip(len(values) // 2, 8, 24))
    edges = np.arange(values[0] - step / 2, values[-1] + step, step)
    for row, (model, check) in enumerate(by_model.items()):
        _draw_histogram(axes, check.replicated, edges, row, model)
    axes.axvline(observed, color=INK, linewidth=1.4)
    axes.set_xlim(values[0] - 0.12 * span, values[-1] + 0.12 * span)
    _name_models(axes, [titles[model] for model in by_model])
    ticks = [
        x for x in axes.get_xticks() if values[0] - 0.12 * span <= x <= values[-1] + 0.12 * span
    ]
    ticks = [x for x in np.round(ticks, 12) + 0.0 if x >= 0 and (x <= 1 or not is_share)]
    axes.set_xticks(ticks, [f"{100 * x:.7g}%" if is_share else f"{x:,.7g}" for x in ticks])


def _draw_histogram(axes: Axes, values: Floats, edges: Floats, row: int, model: str) -> None:
    heights = np.histogram(values, edges)[0]
    tops = row + 0.4 - 0.8 * heights / max(heights.max(), 1)
    axes.stairs(tops, edges, baseline=row + 0.4, fill=True, color=MODEL_COLOURS[model], alpha=0.8)


def _name_models(axes: Axes, models: list[str]) -> None:
    axes.set_ylim(len(models) - 0.5, -0.6)
    axes.locator_params(axis="x", nbins=4)
    axes.spines["left"].set_visible(False)
    layout.label_rows(axes, models, 8.5)
