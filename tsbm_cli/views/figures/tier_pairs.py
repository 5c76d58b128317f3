"""Who beats whom, tier against tier: the observed shares, and the model's probabilities."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.summaries.between_groups import WinProbabilities
from tsbm_cli.views.figures import layout
from tsbm_cli.views.figures.style import BLUE, GREY, INK, SHARE_COLOURS, WIDTH, literal, new_figure

SHARE_TICKS = {0.0: "0%", 0.5: "50%", 1.0: "100%"}
CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


def forward_share_figure(between: Mapping[str, Ints]) -> Figure:
    """One panel for each title in ``between``, whose values are ``Counts.between_blocks``."""
    side = float(np.clip(0.2 * max(map(len, between.values())), 3.0, 5.4))
    step = side + 0.8
    figure = new_figure(len(between) * step + 1.0, side + 0.9)
    for index, (title, wins) in enumerate(between.items()):
        axes = layout.panel(figure, 0.6 + index * step, 0.35, side, side)
        axes.set_title(literal(title))
        _draw_shares(axes, wins)
    key = layout.panel(figure, len(between) * step, 0.35 + side / 2 - 1.25, 0.12, 2.5)
    layout.colour_key(key, _share_scale(), "Share won by the row's tier", SHARE_TICKS)
    return figure


def win_probability_figure(chances: WinProbabilities, title: str) -> Figure:
    """Every pair of tiers as a matrix, and the neighbouring pairs with their intervals."""
    n_tiers, side = len(chances.mean), 3.6
    figure = new_figure(WIDTH, side + 1.45)
    axes = layout.panel(figure, 0.6, 0.35, side, side)
    axes.set_title(literal(title))
    _draw_chances(axes, chances)
    key = layout.panel(figure, 1.15, side + 0.92, 2.5, 0.1)
    layout.colour_key(key, _share_scale(), "Chance that the row's tier wins", SHARE_TICKS)
    height = min(side, 0.45 * (n_tiers - 1))
    _draw_neighbours(layout.panel(figure, 5.1, 0.35, 2.15, height), chances)
    return figure


def _draw_shares(axes: Axes, wins: Ints) -> None:
    n_tiers = len(wins)
    crossing = np.where(np.eye(n_tiers, dtype=bool), 0, wins)
    share = crossing / np.maximum(crossing + crossing.T, 1)
    sides = np.maximum(0.94 * np.sqrt(crossing / max(crossing.max(), 1)), 0.22)
    _draw_cells(axes, share, crossing > 0, sides)
    lines = np.arange(1, n_tiers) - 0.5
    for rule in (axes.hlines, axes.vlines):
        rule(lines, -0.5, n_tiers - 0.5, colors="#E4E7EB", linewidths=0.4, zorder=0)


def _draw_chances(axes: Axes, chances: WinProbabilities) -> None:
    n_tiers = len(chances.mean)
    crossing = ~np.eye(n_tiers, dtype=bool)
    _draw_cells(axes, chances.mean, crossing, np.full(crossing.shape, 0.96))
    unsure = crossing & ~(chances.favoured | chances.favoured.T)
    rows, columns = np.nonzero(unsure)
    written = n_tiers <= 8
    if written:
        for row, column in np.argwhere(np.triu(crossing)):
            chance = chances.mean[row, column]
            colour = "white" if abs(chance - 0.5) > 0.36 else INK
            axes.text(column, row, f"{chance:.0%}", size=8, color=colour, ha="center", va="center")
    corner = 0.33 * written
    axes.plot(
        columns + corner, rows - corner, "o", markersize=min(2.8, 60 / n_tiers), color=INK, mew=0
    )


def _draw_cells(axes: Axes, share: Floats, shown: Bools, sides: Floats) -> None:
    centres = np.argwhere(shown)[:, None, ::-1]
    squares = centres + CORNERS * sides[shown][:, None, None]
    cells = PolyCollection(squares, facecolors=SHARE_COLOURS(share[shown]), linewidths=0)
    axes.add_collection(cells, autolim=False)
    ends = [-0.5, len(share) - 0.5]
    axes.plot(ends, ends, color=GREY, linewidth=0.5)
    layout.matrix_panel(axes, len(share))
    layout.label_tier_matrix(axes, len(share))


def _draw_neighbours(axes: Axes, chances: WinProbabilities) -> None:
    mean, lower, upper = (np.diagonal(values, offset=1) for values in chances)
    rows = np.arange(len(mean))
    axes.axvline(0.5, color=GREY, linewidth=0.7, linestyle="--")
    axes.hlines(rows, lower, upper, colors=BLUE, linewidths=1.4)
    axes.plot(mean, rows, "o", markersize=4, color=BLUE, clip_on=False)
    axes.set(xlim=(0, 1), ylim=(len(rows) - 0.5, -0.5), xlabel="Chance, with 95% interval")
    axes.set_xticks(list(SHARE_TICKS), list(SHARE_TICKS.values()))
    axes.set_title("Each tier against the next")
    step = len(rows) // 32 + 1
    names = [f"{row + 1} beats {row + 2}" if row % step == 0 else "" for row in rows]
    layout.label_rows(axes, names, 7.5)


def _share_scale() -> ScalarMappable:
    return ScalarMappable(Normalize(0, 1), SHARE_COLOURS)
