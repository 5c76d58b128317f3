"""The tiered network: tiers from top to bottom, and a line for each winner and loser."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries.between_groups import MAX_SINGLE_NODES
from tsbm_cli.views.figures.layout import panel, shade_tiers, text_width
from tsbm_cli.views.figures.style import (
    BACKWARD,
    FORWARD,
    GREY,
    INK,
    WIDTH,
    distinct_names,
    literal,
    new_figure,
)

# Lengths are in inches.
TIER_NAMES = 0.6
FIELD = WIDTH - TIER_NAMES - 0.2
LINE_PITCH = 0.24
HEADER, FOOTER = 0.35, 0.4
FONT_SIZE = 7.5
FEW_EDGES = 80

# By the sign of the loser's tier less the winner's, plus one.
KINDS = ("Backward, up the order", "Within a tier", "Forward, down the order")
COLOURS = (BACKWARD, GREY, FORWARD)


class Layout(NamedTuple):
    points: Floats  # (n, 2), with y downwards
    edges: Floats  # the heights at which tiers begin, and the last one ends


def network_figure(counts: Counts, labels: Sequence[str], tiers: Mapping[str, Ints]) -> Figure:
    """One panel for each title in ``tiers``, whose values give each node's tier, 0 on top."""
    drawn = [_as_drawn(counts, labels, tier) for tier in tiers.values()]
    layouts = [_lay_out(*each) for each in drawn]
    height = max(layout.edges[-1] for layout in layouts)
    figure = new_figure(WIDTH * len(tiers), HEADER + height + FOOTER)
    for index, (title, tier) in enumerate(tiers.items()):
        axes = panel(figure, index * WIDTH + 0.1, HEADER, WIDTH - 0.2, height)
        axes.set(xlim=(-TIER_NAMES, FIELD), ylim=(layouts[index].edges[-1], 0))
        axes.set_axis_off()
        axes.set_title(literal(title))
        shown, names, level = drawn[index]
        _draw_tiers(axes, layouts[index].edges)
        _draw_edges(axes, shown, level, layouts[index].points)
        _draw_nodes(axes, names, layouts[index].points)
        _draw_legend(axes, counts, tier)
    return figure


def _as_drawn(counts: Counts, labels: Sequence[str], tier: Ints) -> tuple[Counts, list[str], Ints]:
    """The network itself, or the network of its tiers if it is too big."""
    if counts.n_nodes <= MAX_SINGLE_NODES:
        return counts, distinct_names(labels, 16), tier
    names = [f"{size:,} node{'s' if size != 1 else ''}" for size in np.bincount(tier).tolist()]
    return Counts.from_matrix(counts.between_blocks(tier)), names, np.arange(len(names))


def _lay_out(counts: Counts, names: Sequence[str], tier: Ints) -> Layout:
    """Spread each tier across the page, on several lines if its names need them."""
    n_tiers = int(tier.max()) + 1
    padding = float(np.clip(5.4 / n_tiers - LINE_PITCH, 0.1, 0.7))
    slots = np.array([text_width(name, FONT_SIZE) + 0.17 for name in names])
    points = np.zeros((len(names), 2))
    edges = [0.0]
    leaning = _leaning(counts)
    for level in range(n_tiers):
        members = np.flatnonzero(tier == level)
        members = members[np.argsort(leaning[members], kind="stable")]
        n_lines = int(np.ceil(len(members) / (0.9 * FIELD // slots[members].max())))
        for line in range(n_lines):
            nodes = members[line::n_lines]
            # Lines are staggered, so that an edge seldom hides behind the nodes that it passes.
            shift = (((level + line) * 0.618 + 0.5) % 1 - 0.5) * 0.7
            step = FIELD / len(nodes)
            slack = min(step - slots[nodes].max(), 2.5)
            points[nodes, 0] = (np.arange(len(nodes)) + 0.5) * step + shift * slack
            points[nodes, 1] = edges[-1] + padding / 2 + (line + 0.5) * LINE_PITCH
        edges.append(edges[-1] + padding + n_lines * LINE_PITCH)
    return Layout(points, np.array(edges))


def _leaning(counts: Counts) -> Floats:
    """A place from left to right that keeps nodes that meet close: the Fiedler vector."""
    met = np.full((counts.n_nodes, counts.n_nodes), 0.1 / counts.n_nodes)  # joins all components
    met[counts.met.a, counts.met.b] = met[counts.met.b, counts.met.a] = 1
    scale = met.sum(axis=1) ** -0.5
    vectors = np.linalg.eigh(met * np.outer(scale, scale)).eigenvectors
    place = scale * vectors[:, max(counts.n_nodes - 2, 0)]
    return np.round(place * np.copysign(1, place[0]), 9)


def _draw_tiers(axes: Axes, edges: Floats) -> None:
    shade_tiers(axes, edges)
    for level, middle in enumerate((edges[:-1] + edges[1:]) / 2):
        axes.text(0.06 - TIER_NAMES, middle, f"Tier {level + 1}", size=8, va="center")


def _draw_edges(axes: Axes, counts: Counts, tier: Ints, points: Floats) -> None:
    """Each edge bends to its own left, so that the two directions of a dyad both show."""
    if not len(counts.count):
        return
    kind = _kinds(counts, tier)
    start, end = points[counts.winner], points[counts.loser]
    bend = np.clip((end - start)[:, ::-1] * [0.16, -0.16], [-1.5, -0.32], [1.5, 0.32])
    curves = np.stack([start, (start + end) / 2 + bend, end], axis=1)
    widths = 0.35 + 2.4 * (counts.count / max(counts.count.max(), 12)) ** 0.75
    alpha = np.full(len(kind), np.clip(5.5 / np.sqrt(len(kind)), 0.14, 0.7))
    layer = np.where(kind == 1, 0, counts.count)
    # A few backward edges would be lost among the rest; many, on top, would hide them.
    if np.count_nonzero(kind == 0) <= FEW_EDGES:
        alpha[kind == 0] = 0.85
        layer[kind == 0] += counts.count.max()
    order = np.argsort(layer, kind="stable")
    lines = PathCollection(
        [Path(curve, [Path.MOVETO, Path.CURVE3, Path.CURVE3]) for curve in curves[order]],
        facecolors="none",
        edgecolors=np.column_stack([to_rgba_array(COLOURS)[kind, :3], alpha])[order],
        linewidths=widths[order],
        clip_on=False,
    )
    axes.add_collection(lines, autolim=False)


def _draw_nodes(axes: Axes, names: Sequence[str], points: Floats) -> None:
    box = {"boxstyle": "round,pad=0.3,rounding_size=0.6", "fc": "white", "ec": INK, "lw": 0.6}
    for name, (x, y) in zip(names, points, strict=True):
        padded = f" {name} " if len(name) == 1 else name
        axes.text(x, y, padded, size=FONT_SIZE, ha="center", va="center", bbox=box)


def _draw_legend(axes: Axes, counts: Counts, tier: Ints) -> None:
    wins = np.bincount(_kinds(counts, tier), counts.count, minlength=3)
    lines = [
        Line2D([], [], color=COLOURS[kind], lw=2, label=f"{KINDS[kind]}: {wins[kind]:,.0f}")
        for kind in (2, 0, 1)
    ]
    axes.legend(
        handles=lines, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, handlelength=1.4
    )


def _kinds(counts: Counts, tier: Ints) -> Ints:
    return np.sign(tier[counts.loser].astype(np.int64) - tier[counts.winner]) + 1
