"""The network itself, drawn by rank."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from tsbm_cli.engine.arrays import Bools, Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.views.figures import layout
from tsbm_cli.views.figures.style import (
    BACKWARD,
    FORWARD,
    INK,
    WIDTH,
    distinct_names,
    new_figure,
)

MAX_EDGES = 3_000  # that are drawn
MAX_NAMED = 48
_PITCH = 0.16  # inches between names
_ARC = np.linspace(0, np.pi, 17)


def arcs_figure(counts: Counts, labels: Sequence[str], order: Ints, edges: str) -> Figure:
    """The nodes from the top down, with the edges that follow the order on the left, and those
    that run against it on the right."""
    place = np.full(counts.n_nodes, -1)
    place[order] = np.arange(len(order))
    named = np.unique(
        np.linspace(0, len(order) - 1, min(len(order), MAX_NAMED)).round().astype(int)
    )
    names = distinct_names([labels[node] for node in order[named]], 32)
    if len(named) < len(order):
        names = [f"{at + 1:,}. {name}" for at, name in zip(named, names, strict=True)]
    height, gap = (
        max(len(named) * _PITCH, 2.0),
        max(layout.text_width(x, 7.5) for x in names) / 2 + 0.06,
    )
    figure, reach = new_figure(WIDTH, height + 0.7), WIDTH / 2 - 0.1
    axes = layout.panel(figure, 0.1, 0.5, 2 * reach, height)
    axes.set(xlim=(-reach, reach), ylim=(len(order) - 0.5, -0.5))
    axes.set_axis_off()
    upper, lower = place[counts.winner], place[counts.loser]
    present = (upper >= 0) & (lower >= 0)
    shown = some_edges(counts) & present
    span = abs(upper - lower)[shown, None]
    side = np.sign(upper - lower)[shown, None]
    across = side * (gap + (reach - gap) * (span / len(order)) ** 0.75 * np.sin(_ARC))
    down = np.minimum(upper, lower)[shown, None] + span * (1 - np.cos(_ARC)) / 2
    draw_lines(axes, np.stack([across, down], axis=2), counts.count[shown], side[:, 0] > 0)
    for at, name in zip(named, names, strict=True):
        axes.text(0, at, name, size=7.5, ha="center", va="center_baseline", color=INK)
    for x, title, colour, chosen in (
        (0.0, "With the order", FORWARD, upper < lower),
        (1.0, "Against the order", BACKWARD, upper > lower),
    ):
        text = f"{title}: {counts.count[chosen & present].sum():,} {edges}"
        where = "right" if x else "left"
        axes.text(
            x, 1 + 0.2 / height, text, color=colour, size=9.5, ha=where, transform=axes.transAxes
        )
    return figure


def some_edges(counts: Counts) -> Bools:
    """Which to draw: all, or a random sample."""
    return np.random.default_rng(0).random(len(counts.count)) < MAX_EDGES / len(counts.count)


def draw_lines(axes: Axes, lines: Floats, count: Ints, marked: Bools) -> None:
    """The more there are, the fainter, so that their density shows."""
    alpha = float(np.clip(7 / np.sqrt(len(lines) + 1), 0.1, 0.8))
    width = 0.4 + 2.2 * (count / max(count.max(initial=0), 12)) ** 0.75
    for chosen, colour in ((~marked, FORWARD), (marked, BACKWARD)):
        strength = min(alpha * (1.6 if colour == BACKWARD else 1), 0.9)
        collection = LineCollection(
            list(lines[chosen]), colors=colour, linewidths=width[chosen], alpha=strength
        )
        axes.add_collection(collection, autolim=False)
