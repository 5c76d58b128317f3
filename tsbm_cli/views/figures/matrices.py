"""The adjacency and co-clustering matrices, in tier order."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.views.figures import layout
from tsbm_cli.views.figures.style import (
    AMOUNT_COLOURS,
    GREY,
    INK,
    WIDTH,
    distinct_names,
    literal,
    new_figure,
)

SIDE_BY_SIDE = 36  # rows; with more, each matrix needs the width of the page
KEY = 0.6  # inches under a matrix for its colour bar

# One win must not look like none, and an unobserved dyad must look like neither.
WIN_COLOURS = LinearSegmentedColormap.from_list("wins", AMOUNT_COLOURS(np.linspace(0.18, 1, 8)))


def matrices_figure(
    wins: Floats, together: Floats, labels: Sequence[str], tier: Ints, title: str
) -> Figure:
    """All in the order drawn. A row is a node or a tier; ``wins`` is NaN where unobserved."""
    n_rows = len(labels)
    names = distinct_names(labels, 14)
    across = 2 if n_rows <= SIDE_BY_SIDE else 1
    size = layout.row_font_size((WIDTH / across - 0.8) / n_rows)
    margin = max(layout.text_width(name, size) for name in names) + 0.15
    side = min(WIDTH / across - margin - 0.2, 6.2)
    size = layout.row_font_size(side / n_rows)
    height = 0.35 + side + margin + KEY
    figure = new_figure(WIDTH, height * (3 - across))
    corners = [(0.0, 0.0), (WIDTH / 2, 0.0) if across == 2 else (0.0, height)]
    for (left, top), draw, values in zip(
        corners, (_draw_wins, _draw_together), (wins, together), strict=True
    ):
        axes = layout.panel(figure, left + margin, top + 0.35, side, side)
        key = layout.panel(figure, left + margin + side / 2 - 1, top + height - KEY, 2.0, 0.1)
        draw(axes, key, values, literal(title))
        _frame(axes, names, tier, size)
    return figure


def _draw_wins(axes: Axes, key: Axes, wins: Floats, title: str) -> None:
    most = max(np.nanmax(wins), 2)
    shown = np.ma.masked_where(~(wins > 0), wins)
    image = axes.imshow(shown, cmap=WIN_COLOURS, norm=LogNorm(1, most), interpolation="none")
    rows, columns = np.nonzero(np.isnan(wins))
    cell = layout.panel_size(axes)[0] * layout.POINTS / len(wins)
    axes.plot(columns, rows, "x", markersize=min(0.5 * cell, 6), color=GREY, markeredgewidth=0.5)
    axes.set_title(f"Wins of row over column, in {title} order")
    ticks = {value: f"{value:,.0f}" for value in (1, round(most**0.5), most)}
    layout.colour_key(key, image, "Wins", ticks)


def _draw_together(axes: Axes, key: Axes, together: Floats, title: str) -> None:
    image = axes.imshow(together, cmap=AMOUNT_COLOURS, vmin=0, vmax=1, interpolation="none")
    axes.set_title(f"Who shares a block under {title}")
    layout.colour_key(key, image, "Chance of the same block", {0: "0%", 0.5: "50%", 1: "100%"})


def _frame(axes: Axes, names: Sequence[str], tier: Ints, size: float) -> None:
    borders = np.flatnonzero(np.diff(tier)) + 0.5
    for rule in (axes.hlines, axes.vlines):
        rule(borders, -0.5, len(names) - 0.5, colors=INK, linewidths=0.35)
    layout.matrix_panel(axes, len(names))
    layout.label_rows(axes, names, size)
    layout.label_columns(axes, names, size, upright=False)
