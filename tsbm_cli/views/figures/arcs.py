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
    AMOUNT_COLOURS,
    BACKWARD,
    FORWARD,
    GREY,
    INK,
    NARROW,
    distinct_names,
    new_figure,
    own_colours,
)

MAX_EDGES = 3_000  # that are drawn
MAX_NAMED = 48
_TITLED, _PIXELS = 12, 400  # communities that are named, and cells along a matrix
_PITCH = 0.16  # inches between names
_ARC = np.linspace(0, np.pi, 25)


def arcs_figure(counts: Counts, labels: Sequence[str], order: Ints, edges: str) -> Figure:
    """The nodes from the top down, with the edges that follow the order on the left, and those
    that run against it on the right."""
    place = np.full(counts.n_nodes, -1)
    place[order] = np.arange(len(order))
    named = np.arange(0, len(order), -(-len(order) // MAX_NAMED))
    names = distinct_names([labels[node] for node in order[named]], 26)
    if len(named) < len(order):
        names = [f"{at + 1:,}. {name}" for at, name in zip(named, names, strict=True)]
    height, gap = (
        max(len(named) * _PITCH, 2.0),
        max(layout.text_width(x, 7.5) for x in names) / 2 + 0.06,
    )
    figure, reach = new_figure(NARROW, height + 0.7), NARROW / 2 - 0.1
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
    for at, name in zip(named.tolist(), names, strict=True):
        axes.text(0, at, name, size=7.5, ha="center", va="center_baseline", color=INK)
    for x, title, colour, chosen in (
        (0.0, "With the order", FORWARD, upper < lower),
        (1.0, "Against the order", BACKWARD, upper > lower),
    ):
        text = f"{title}:\n{counts.count[chosen & present].sum():,} {edges}"
        where = "right" if x else "left"
        axes.text(
            x, 1 + 0.12 / height, text, color=colour, size=9.5, ha=where, transform=axes.transAxes
        )
    return figure


def some_edges(counts: Counts) -> Bools:
    """Which to draw: all, or a random sample."""
    return np.random.default_rng(0).random(len(counts.count)) < MAX_EDGES / len(counts.count)


def draw_lines(
    axes: Axes,
    lines: Floats,
    count: Ints,
    marked: Bools,
    colours: tuple[str, str] = (FORWARD, BACKWARD),
    fade: float = 1.0,
) -> None:
    """The more there are, the fainter, so that their density shows."""
    alpha = fade * float(np.clip(7 / np.sqrt(len(lines) + 1), 0.1, 0.8))
    width = 0.4 + 2.2 * (count / max(count.max(initial=0), 12)) ** 0.75
    for chosen, colour in zip((~marked, marked), colours, strict=True):
        strength = min(alpha * (1.6 if colour == BACKWARD else 1), 0.9)
        collection = LineCollection(
            list(lines[chosen]), colors=colour, linewidths=width[chosen], alpha=strength
        )
        axes.add_collection(collection, autolim=False)


def communities_figure(
    counts: Counts, labels: Sequence[str], order: Ints, community: Ints, group: Ints
) -> Figure:
    """Communities across, and rank upward. ``order`` has one closed group after another."""
    size, in_group = np.bincount(community), np.bincount(group)
    rank, palette = (
        np.argsort(order) - (in_group.cumsum() - in_group)[group],
        own_colours(len(size)),
    )
    bounds = np.r_[0, np.cumsum(np.sqrt(size))] / np.sqrt(size).sum()
    within = np.argsort(np.lexsort((rank, community))) - (size.cumsum() - size)[community]
    across = bounds[community] + np.diff(bounds)[community] * (
        0.15 + 0.7 * ((0.5 + within * 0.618) % 1)
    )
    points, figure = np.column_stack([across, rank + 1]), new_figure(NARROW, 6.0)
    axes = layout.panel(figure, 0.65, 0.35, NARROW - 0.8, 5.5)
    shown = some_edges(counts)
    upper, lower = counts.winner[shown], counts.loser[shown]
    lines = np.stack([points[upper], points[lower]], axis=1)
    draw_lines(
        axes,
        lines,
        counts.count[shown],
        community[upper] != community[lower],
        (GREY, BACKWARD),
        0.55,
    )
    some = order[:: len(order) // MAX_EDGES + 1]
    colours = np.take(palette, community[some])
    axes.scatter(
        across[some],
        rank[some] + 1,
        s=np.clip(2500 / len(some), 5, 40),
        c=colours,
        linewidths=0,
        zorder=3,
    )
    leading = np.flatnonzero(
        (within < (1 if len(order) > MAX_NAMED else MAX_NAMED)) & (community < _TITLED)
    )
    box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.8}
    for node, name in zip(
        leading, distinct_names([labels[x] for x in leading.tolist()], 18), strict=True
    ):
        axes.annotate(
            name, points[node], (0, 5), textcoords="offset points", size=7.5, ha="center", bbox=box
        )
    for number in range(min(len(size), _TITLED)):
        middle, title = bounds[number : number + 2].mean(), f"Community {number + 1}"
        title = title if np.diff(bounds)[number] > 0.2 else str(number + 1)
        axes.text(
            middle,
            1.01,
            title,
            ha="center",
            va="bottom",
            color=palette[number],
            transform=axes.transAxes,
        )
    axes.set(
        xlim=(0, 1),
        ylim=(1.02 * in_group.max() + 0.5, 0.5 - 0.04 * in_group.max()),
        xticks=[],
        ylabel="Rank (1 is the top)",
    )
    axes.spines.bottom.set_visible(False)
    return figure


def sorted_matrix_figure(
    counts: Counts, order: Ints, community: Ints, clause: str, down: bool
) -> Figure:
    """By community and then by rank. ``down`` says that the upper side of an edge is the row."""
    place = np.argsort(np.lexsort((np.argsort(order), community)))
    side = min(len(order), _PIXELS)
    cell, image = place * side // len(order), np.zeros((side, side))
    np.add.at(image, (cell[counts.winner], cell[counts.loser]), counts.count)
    figure = new_figure(NARROW, 5.0)
    axes = layout.panel(figure, 0.55, 0.35, 4.3, 4.3)
    shade = np.log1p(image if down else image.T)
    axes.imshow(
        np.where(shade > 0, 0.35 + 0.65 * shade / shade.max(), 0),
        cmap=AMOUNT_COLOURS,
        vmin=0,
        vmax=1,
        interpolation="none",
    )
    ends = np.bincount(community).cumsum() * side / len(order) - 0.5
    for draw in (axes.hlines, axes.vlines):
        draw(ends[:-1][:60], -0.5, side - 0.5, colors=INK, linewidths=0.5)
    layout.matrix_panel(axes, side)
    middles = (ends + np.r_[-0.5, ends[:-1]])[:_TITLED] / 2
    names = [str(number + 1) for number in range(len(middles))]
    axes.set(
        xticks=middles, xticklabels=names, yticks=middles, yticklabels=names, ylabel="Community"
    )
    axes.set_title(clause)
    return figure
