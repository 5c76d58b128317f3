"""What the chains did: the posterior of the number of blocks, and the traces."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from tsbm_cli.answers.findings import Traces
from tsbm_cli.views.figures import layout
from tsbm_cli.views.figures.style import MODEL_COLOURS, PALETTE, WIDTH, new_figure

MAX_POINTS = 250  # a chain; more would only thicken the line
TRACE_TITLES = {
    "n_blocks": "number of blocks",
    "log_likelihood": "log-likelihood",
    "spread": "spread",
    "repeats": "rho",
    "tie": "weight of a draw",
}


def n_blocks_figure(n_blocks: Mapping[str, NDArray[Any]], titles: Mapping[str, str]) -> Figure:
    figure = new_figure(WIDTH, 2.5)
    axes = layout.panel(figure, 0.7, 0.35, WIDTH - 0.9, 1.65)
    width = 0.8 / len(n_blocks)
    for index, (model, drawn) in enumerate(n_blocks.items()):
        values, times = np.unique(drawn, return_counts=True)
        places = values - 0.4 + (index + 0.5) * width
        shares = times / times.sum()
        axes.bar(places, shares, width, color=MODEL_COLOURS[model], label=titles[model])
    most = max(int(drawn.max()) for drawn in n_blocks.values())
    least = min(int(drawn.min()) for drawn in n_blocks.values())
    axes.set_xlim(max(least - 2, 0) + 0.4, most + 1.6)
    axes.set_xticks(range(max(least - 1, 1), most + 2, (most - least) // 20 + 1))
    axes.locator_params(axis="y", nbins=4)
    axes.yaxis.set_major_formatter("{x:.0%}")
    axes.set(xlabel="Number of blocks", ylabel="Posterior probability")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)
    return figure


def traces_figure(traces: Mapping[str, Traces]) -> Figure:
    """By the models' titles."""
    panels = [
        (f"{model}: {TRACE_TITLES.get(name, name)}", trace, values)
        for model, trace in traces.items()
        for name, values in trace.values.items()
    ]
    pitch = 1.45
    figure = new_figure(WIDTH, pitch * ((len(panels) + 1) // 2) + 0.25)
    for index, (title, trace, values) in enumerate(panels):
        row, column = divmod(index, 2)
        axes = layout.panel(figure, 0.45 + 3.85 * column, 0.3 + row * pitch, 2.95, 0.9)
        axes.set_title(title)
        _draw_chains(axes, trace, values)
        if index >= len(panels) - 2:
            axes.set_xlabel("Sweep")
    return figure


def _draw_chains(axes: Axes, trace: Traces, values: NDArray[Any]) -> None:
    for chain in np.unique(trace.chain):
        kept = np.flatnonzero(trace.chain == chain)
        kept = kept[:: (len(kept) - 1) // MAX_POINTS + 1]
        colour, marker = PALETTE[chain % len(PALETTE)], "." if len(kept) == 1 else ""
        axes.plot(trace.sweep[kept], values[kept], color=colour, lw=0.5, alpha=0.8, marker=marker)
    whole = values.dtype.kind == "i" or np.ptp(values) > 8
    if np.ptp(values) < 1e-9:
        axes.set_ylim(values.min() - 1.2, values.max() + 1.2)
    axes.locator_params(nbins=3, integer=whole)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter(
        "{x:,.0f}" if whole and np.abs(values).max() < 1e6 else "{x:.5g}"
    )
