"""Where each node stands: its posterior rank, and its familiar scores."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.views.figures import layout
from tsbm_cli.views.figures.style import (
    BLUE,
    GREY,
    INK,
    NARROW,
    WIDTH,
    distinct_names,
    literal,
    new_figure,
)

MAX_POINTS = 2_000  # of a big network's scores


def interval_rows(values: Floats, labels: Sequence[str], tier: Ints | None, band: str) -> Axes:
    """A new figure with a named dot and line for each row of mean, lower and upper."""
    n_rows = len(labels)
    pitch = float(np.clip(8.0 / n_rows, 0.128, 0.16)) if n_rows > 8 else 0.3
    size = layout.row_font_size(pitch)
    names = distinct_names(labels, layout.LABEL_LENGTH)
    margin = max(layout.text_width(name, size) for name in names) + 0.2
    width = max(NARROW, margin + 3.0)
    figure = new_figure(width, n_rows * pitch + 1.0)
    axes = layout.panel(figure, margin, 0.35, width - margin - 0.65, n_rows * pitch)
    mean, lower, upper = values.T
    rows = np.arange(n_rows)
    axes.hlines(rows, lower, upper, colors=BLUE, linewidths=1.3)
    axes.plot(mean, rows, "o", markersize=3.6, color=BLUE)
    axes.set_ylim(n_rows - 0.5, -0.5)
    layout.label_rows(axes, names, size)
    if tier is not None:
        _mark_tiers(axes, tier, size, band)
    return axes


def rank_figure(
    ranks: Floats, labels: Sequence[str], tier: Ints | None, title: str, band: str = "Tier"
) -> Figure:
    """All in the order drawn. ``ranks`` has the columns mean, lower and upper."""
    axes, upper = interval_rows(ranks, labels, tier, band), ranks[:, 2]
    axes.set_xlabel("Rank (1 is the top), with 95% interval")
    axes.set_xlim(1 - 0.02 * upper.max(), 1.02 * upper.max())
    axes.locator_params(axis="x", nbins=6)
    marks = axes.xaxis.get_major_locator().tick_values(1, upper.max())
    ticks = [1, *(mark for mark in marks if 1 < mark <= upper.max() and mark % 1 == 0)]
    axes.set_xticks(ticks, [f"{tick:,.0f}" for tick in ticks])
    axes.set_title(literal(title))
    return cast(Figure, axes.figure)


def scores_figure(scores: Mapping[str, Floats], tier: Ints, tier_label: str) -> Figure:
    """One panel for each title in ``scores``: the nodes' scores, tier by tier."""
    n_tiers = int(tier.max()) + 1
    width = WIDTH / len(scores)
    figure = new_figure(WIDTH, 3.2)
    rng = np.random.default_rng(0)
    shown = rng.permutation(len(tier))[:MAX_POINTS]
    across = tier[shown] + rng.uniform(-0.2, 0.2, len(shown))
    for index, (title, score) in enumerate(scores.items()):
        axes = layout.panel(figure, index * width + 0.6, 0.35, width - 0.75, 2.3)
        size = 4 if len(shown) < 200 else 2
        axes.plot(across, score[shown], "o", markersize=size, color=BLUE, alpha=0.65, mew=0)
        medians = [np.median(score[tier == level]) for level in range(n_tiers)]
        levels = np.arange(n_tiers)
        axes.hlines(medians, levels - 0.38, levels + 0.38, colors=INK, linewidths=1)
        axes.set_xlim(-0.6, n_tiers - 0.4)
        axes.locator_params(axis="y", nbins=5)
        axes.set_title(literal(title))
        axes.set_xlabel(literal(tier_label), labelpad=15)
        layout.label_columns(axes, layout.tier_numbers(n_tiers, width - 0.75), 8)
    return figure


def _mark_tiers(axes: Axes, tier: Ints, size: float, band: str) -> None:
    levels, sizes = np.unique(tier, return_counts=True)
    edges = np.concatenate([[0], np.cumsum(sizes)]) - 0.5
    layout.shade_tiers(axes, edges)
    place = axes.get_yaxis_transform()
    for level, middle in zip(levels, (edges[:-1] + edges[1:]) / 2, strict=True):
        name = f"{band} {level + 1}"
        axes.text(1.01, middle, name, size=size, color=GREY, va="center", transform=place)
