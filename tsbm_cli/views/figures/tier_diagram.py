"""The tiers along one axis of rank, laid out as a critical-difference diagram is."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tsbm_cli.answers.answer import Node
from tsbm_cli.views.figures import layout
from tsbm_cli.views.figures.style import BLUE, GREY, INK, WIDTH, distinct_names, new_figure

MAX_HUNG = 40
_PITCH, _SIZE = 0.19, 8  # inches between two names, and their points
_BAR, _FIRST_NAME = 0.8, 2.6  # in rows below the axis


def tier_diagram_figure(nodes: Sequence[Node]) -> Figure:
    nodes = sorted(nodes, key=attrgetter("tier", "rank"))[:MAX_HUNG]
    names = distinct_names([node.node for node in nodes], 26)
    texts = [f"{x}  [{y.rank_lower}, {y.rank_upper}]" for x, y in zip(names, nodes, strict=True)]
    n_left = (len(nodes) + 1) // 2
    left, right = (
        max(layout.text_width(text, _SIZE) for text in own) + 0.25
        for own in (texts[:n_left], texts[n_left:])
    )
    n_rows = n_left + _FIRST_NAME - 0.5
    figure = new_figure(WIDTH, n_rows * _PITCH + 0.65)
    axes = layout.panel(figure, left, 0.55, WIDTH - left - right, n_rows * _PITCH)
    last = np.ceil(max(2, *(node.rank for node in nodes)))
    low, high = 1 - 0.04 * last, 1.04 * last
    axes.set(xlim=(low, high), ylim=(n_rows, 0), yticks=[], xlabel="Posterior mean rank")
    marks = MaxNLocator(10, integer=True).tick_values(1, last)
    axes.set_xticks([1, *(mark for mark in marks if 1 + last / 20 < mark <= last)])
    axes.xaxis.set(ticks_position="top", label_position="top")
    for name, spine in axes.spines.items():
        spine.set_visible(name == "top")

    for at, (node, text) in enumerate(zip(nodes, texts, strict=True)):
        is_left = at < n_left
        row, end = _FIRST_NAME + (at if is_left else len(nodes) - 1 - at), low if is_left else high
        axes.plot([node.rank, node.rank, end], [0, row, row], color=GREY, linewidth=0.6)
        offset, align = ((-3, 0), "right") if is_left else ((3, 0), "left")
        axes.annotate(
            text, (end, row), offset, textcoords="offset points", size=_SIZE, ha=align, va="center"
        )
    for tier, members in groupby(nodes, attrgetter("tier")):
        ranks = [node.rank for node in members]
        ends = [min(ranks) - 0.004 * last, max(ranks) + 0.004 * last]
        axes.plot(ends, [_BAR, _BAR], color=BLUE, linewidth=4, solid_capstyle="round")
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        axes.text(
            np.mean(ends),
            _BAR + 0.9,
            f"T{tier}",
            size=_SIZE,
            color=INK,
            ha="center",
            va="center",
            bbox=box,
        )
    return figure
