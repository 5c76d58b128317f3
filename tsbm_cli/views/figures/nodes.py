"""The figures of one order of the nodes."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tsbm_cli.answers.answer import Effect, Node, Profile, RankedAnswer
from tsbm_cli.answers.node_scores import MEAN_RATING, RATING_POINTS
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.views.answer.tables import effect_name
from tsbm_cli.views.figures import layout
from tsbm_cli.views.figures.ranks import interval_rows, rank_figure
from tsbm_cli.views.figures.style import (
    BLUE,
    GREY,
    INK,
    PALETTE,
    SHARE_COLOURS,
    WIDTH,
    distinct_names,
    literal,
    new_figure,
)

MAX_ROWS = 80
_MAX_WRITTEN = 12  # nodes, for which the chances fit in their cells


class Rows(NamedTuple):
    """The nodes that are drawn, in bands: their tiers, or their groups if some never met."""

    nodes: list[Node]
    band: Ints | None
    band_name: str

    @classmethod
    def of(cls, answer: RankedAnswer) -> "Rows":
        nodes = sorted(answer.nodes, key=lambda node: node.component)[:MAX_ROWS]
        if nodes[-1].component > 1:
            return cls(nodes, np.array([node.component for node in nodes]) - 1, "Group")
        tier = np.array([node.tier for node in nodes]) - 1
        return cls(nodes, tier if len(answer.tiers) > 1 else None, "Tier")

    @property
    def labels(self) -> list[str]:
        return [node.node for node in self.nodes]


def answer_figure(rows: Rows) -> Figure:
    ranks = np.array([node.rank_in_group for node in rows.nodes], float)
    return rank_figure(ranks, rows.labels, rows.band, "", rows.band_name)


def node_scores_figure(rows: Rows, scale: str, rated: bool) -> Figure:
    scores = np.array([(x.score, x.score_lower, x.score_upper) for x in rows.nodes], float)
    axes = interval_rows(scores, rows.labels, rows.band, rows.band_name)
    label = f"Score {scale}, with 95% interval"
    axes.set_xlabel(f"{label}\nThe rating is marked above" if rated else label)
    axes.locator_params(axis="x", nbins=6)
    low, high = MEAN_RATING + RATING_POINTS * np.array(axes.get_xlim())
    for rating in MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high):
        if rated and low <= rating <= high:
            place = (rating - low) / (high - low), 1
            style: dict[str, Any] = {"ha": "center", "size": 8, "color": GREY}
            line = {"arrowstyle": "-", "color": GREY, "lw": 0.6, "shrinkA": 0, "shrinkB": 0}
            axes.annotate(
                f"{rating:.0f}", place, (0, 7), "axes fraction", "offset points", line, **style
            )
    return cast(Figure, axes.figure)


def win_chances_figure(chances: Floats, labels: Sequence[str]) -> Figure:
    """That the row beats the column. NaN is left blank."""
    n_nodes, names = len(labels), distinct_names(labels, 24)
    side = float(np.clip(0.42 * n_nodes, 2.2, 5.0))
    size = layout.row_font_size(side / n_nodes)
    margin = max(layout.text_width(name, size) for name in names) + 0.15
    figure = new_figure(WIDTH, side + margin + 0.2)
    left = max(margin, (WIDTH - side) / 2 - 0.3)
    axes = layout.panel(figure, left, 0.15, side, side)
    image = axes.imshow(chances, cmap=SHARE_COLOURS, vmin=0, vmax=1, interpolation="none")
    for row, column in np.argwhere(np.isfinite(chances) & (n_nodes <= _MAX_WRITTEN)):
        chance = chances[row, column]
        colour = "white" if abs(chance - 0.5) > 0.36 else INK
        text = f"{np.clip(chance, 0.01, 0.99):.0%}"  # no draws can show a certainty
        axes.text(column, row, text, size=7.5, color=colour, ha="center", va="center")
    layout.matrix_panel(axes, n_nodes)
    layout.label_rows(axes, names, size)
    layout.label_columns(axes, names, size, upright=False)
    key = layout.panel(figure, left + side + 0.2, 0.15, 0.1, 2.0)
    layout.colour_key(key, image, "Chance that the row wins", {0: "0%", 0.5: "50%", 1: "100%"})
    return figure


def effects_figure(effects: Sequence[Effect]) -> Figure:
    names = distinct_names([*map(effect_name, effects)], 44)
    margin, height = max(layout.text_width(name, 8) for name in names) + 0.2, 0.26 * len(names)
    figure = new_figure(WIDTH, height + 0.75)
    axes = layout.panel(figure, margin, 0.15, WIDTH - margin - 0.3, height)
    values = np.transpose([np.multiply((e.mean, e.lower, e.upper), e.sd or 1) for e in effects])
    rows = np.arange(len(effects))
    axes.axvline(0, color=GREY, linewidth=0.7, linestyle="--")
    axes.hlines(rows, values[1], values[2], colors=BLUE, linewidths=1.3)
    axes.plot(values[0], rows, "o", markersize=4, color=BLUE)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.set_xlabel("Effect on the score (numbers: for one standard deviation)")
    layout.label_rows(axes, names, 8)
    return figure


def profiles_figure(profiles: Sequence[Profile]) -> Figure:
    """A panel for each: the groups' means, or the shares of a category's levels."""
    pitch = 2.0
    figure = new_figure(WIDTH, pitch * ((len(profiles) + 1) // 2) + 0.1)
    for at, profile in enumerate(profiles):
        axes = layout.panel(figure, 0.55 + 3.75 * (at % 2), 0.35 + pitch * (at // 2), 2.05, 1.15)
        groups = profile.groups[:_MAX_WRITTEN]
        place = [group.group for group in groups]
        totals = Counter[str]()
        for group in groups:
            totals.update({level: share * group.n for level, share in (group.shares or {}).items()})
        levels, bottom = (
            sorted(level for level, _ in totals.most_common(len(PALETTE))),
            np.zeros(len(groups)),
        )
        bars = []
        for level, colour in zip(levels, PALETTE, strict=False):
            shares = [(group.shares or {}).get(level, 0) for group in groups]
            bars.append(axes.bar(place, shares, bottom=bottom, color=colour))
            bottom += shares
        if levels:
            axes.yaxis.set_major_formatter("{x:.0%}")
            axes.legend(
                bars,
                distinct_names(levels, 12),
                loc="upper left",
                bbox_to_anchor=(1, 1.05),
                handlelength=0.8,
                fontsize=7.5,
            )
        else:
            axes.plot(place, np.array([group.mean for group in groups], float), "o", color=BLUE)
        axes.set(xticks=place, xlabel=profile.of.capitalize(), title=literal(profile.trait, 30))
    return figure
