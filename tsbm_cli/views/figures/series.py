"""The figures of a series, from its parts as JSON."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsbm_cli.views.figures import layout
from tsbm_cli.views.figures.style import (
    BLUE,
    GREY,
    PALE,
    VERMILION,
    WIDTH,
    distinct_names,
    literal,
    new_figure,
)

MAX_NODES = 48
_ACROSS, _PITCH = 4, 1.12
_RANK_KEYS = ("rank", "rank_lower", "rank_upper")

Json = dict[str, Any]


def shows_ranks(part: Json) -> bool:
    return bool(part["hierarchy"].get("ordered", part["hierarchy"]["found"]))


def ranks_through_time(parts: Sequence[Json], moves: Sequence[Json]) -> Figure:
    """A small panel for each node, over the same periods. Some part must show ranks."""
    ranks: dict[str, Any] = defaultdict(lambda: np.full((3, len(parts)), np.nan))
    for time, part in enumerate(parts):
        for node in part["nodes"] if shows_ranks(part) else ():
            ranks[node["node"]][:, time] = [node[key] for key in _RANK_KEYS]
    seen = Counter({name: int(np.isfinite(rank[0]).sum()) for name, rank in ranks.items()})
    names = [name for name, _ in seen.most_common(MAX_NODES)]
    names.sort(key=lambda name: np.nanmean(ranks[name][0]))
    sizes = np.array([part["n_nodes"] for part in parts])
    moved = {(move["node"], move["to"]) for move in moves}
    figure = new_figure(WIDTH, _PITCH * -(-len(names) // _ACROSS) + 0.2)
    for index, name in enumerate(names):
        row, column = divmod(index, _ACROSS)
        width = (WIDTH - 0.6) / _ACROSS
        axes = layout.panel(figure, 0.55 + column * width, 0.22 + row * _PITCH, width - 0.18, 0.68)
        axes.set_title(literal(name, at_most=24), size=8, pad=2)
        _draw_node(axes, ranks[name], sizes, [(name, part["key"]) in moved for part in parts])
        _label_periods(axes, [part["period"] for part in parts], at_most=3)
        axes.set_yticks([1, sizes.max()] if column == 0 else [])
        if column == 0:
            axes.set_ylabel("Rank", labelpad=0)
    return figure


def steepness_figure(parts: Sequence[Json]) -> Figure:
    names = distinct_names([part["key"] for part in parts], 36)
    pitch = float(np.clip(7.0 / len(parts), 0.1, 0.24))
    size = layout.row_font_size(pitch)
    margin = max(layout.text_width(name, size) for name in names) + 0.2
    figure = new_figure(WIDTH, len(parts) * pitch + 0.95)
    axes = layout.panel(figure, margin, 0.4, WIDTH - margin - 0.3, len(parts) * pitch)
    for key, label, mark, colour in (
        ("steepness", "Classical steepness", "+", VERMILION),
        ("unknown_dyads", "Share of dyads unknown", "x", GREY),
    ):
        values = np.array([part["statistics"].get(key) for part in parts], float)
        axes.plot(values, range(len(parts)), mark, color=colour, ms=4, clip_on=False, label=label)
    ends = [
        [(x.get("steepness") or {}).get(key) for x in parts] for key in ("mean", "lower", "upper")
    ]
    mean, lower, upper = np.array(ends, float)
    axes.hlines(range(len(parts)), lower, upper, colors=BLUE, linewidths=1.3)
    axes.plot(mean, range(len(parts)), "o", color=BLUE, ms=4, clip_on=False, label="Steepness")
    axes.set(xlim=(0, 1), ylim=(len(parts) - 0.5, -0.5))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)
    layout.shade_tiers(axes, np.linspace(-0.5, len(parts) - 0.5, len(parts) + 1))
    layout.label_rows(axes, names, size)
    return figure


def _draw_node(axes: Axes, ranks: Any, sizes: Any, moved: Sequence[bool]) -> None:
    time = np.arange(len(sizes))
    axes.stairs(sizes + 0.5, np.arange(len(sizes) + 1) - 0.5, baseline=0.5, fill=True, color=PALE)
    axes.vlines(time, ranks[1], ranks[2], colors=BLUE, alpha=0.45, lw=min(40 / len(sizes), 3))
    axes.plot(time, ranks[0], marker="o", ms=1.8, lw=0.8, color=BLUE)
    axes.plot(time[moved], ranks[0][moved], "o", ms=3.6, color=VERMILION)
    axes.set(xlim=(-0.5, len(sizes) - 0.5), ylim=(sizes.max() + 0.5, 0.5))


def _label_periods(axes: Axes, periods: Sequence[str], at_most: int) -> None:
    count = min(len(periods), at_most)
    places = ((np.arange(count) + 0.5) * len(periods) / count).astype(int)
    axes.set_xticks(places, [periods[place] for place in places], size=6.5)
