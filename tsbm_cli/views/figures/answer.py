"""The figures of ``tsbm rank``, from its answer."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from tsbm_cli.analysis.answer import Answer, Effect
from tsbm_cli.views.answer import effect_name
from tsbm_cli.views.figures import layout
from tsbm_cli.views.figures.ranks import rank_figure
from tsbm_cli.views.figures.style import BLUE, GREY, WIDTH, literal, new_figure

MAX_ROWS = 80


def answer_figure(answer: Answer) -> Figure:
    """Each node's rank and interval, in bands: its tier, or its group if some never met."""
    apart = len(answer.components) > 1
    nodes = sorted(answer.nodes, key=lambda node: node.component)[:MAX_ROWS]
    ranks = np.array([node.rank_in_group for node in nodes], float)
    band = np.array([node.component if apart else node.tier for node in nodes]) - 1
    banded = apart or len(answer.tiers) > 1
    labels = [node.node for node in nodes]
    return rank_figure(ranks, labels, band if banded else None, "", "Group" if apart else "Tier")


def effects_figure(effects: Sequence[Effect]) -> Figure:
    names = [literal(effect_name(effect), at_most=44) for effect in effects]
    margin, height = max(layout.text_width(name, 8) for name in names) + 0.2, 0.26 * len(names)
    figure = new_figure(WIDTH, height + 0.75)
    axes = layout.panel(figure, margin, 0.15, WIDTH - margin - 0.3, height)
    values = np.transpose([np.multiply((e.mean, e.lower, e.upper), e.sd or 1) for e in effects])
    rows = np.arange(len(effects))
    axes.axvline(0, color=GREY, linewidth=0.7, linestyle="--")
    axes.hlines(rows, values[1], values[2], colors=BLUE, linewidths=1.3)
    axes.plot(values[0], rows, "o", markersize=4, color=BLUE)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.set_xlabel("Effect on the log-odds of winning (numbers: for one standard deviation)")
    layout.label_rows(axes, names, 8)
    return figure
