"""Placing panels and labels by hand, in inches. Automatic layouts and ticks are slow to draw."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.views.figures.style import PALE

LABEL_LENGTH = 42  # characters
POINTS = 72  # in an inch


def panel(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Axes at this distance from the figure's top left corner."""
    across, down = figure.get_size_inches()
    return figure.add_axes(
        (left / across, 1 - (top + height) / down, width / across, height / down)
    )


def panel_size(axes: Axes) -> tuple[float, float]:
    return axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi


def text_width(text: str, size: float) -> float:
    """Roughly, in inches, erring on the wide side."""
    ems = sum(
        1.0 if ord(c) > 0x2E7F or c in "MWmw%@" else 0.72 if c.isupper() else 0.63 for c in text
    )
    return ems * size / POINTS


def row_font_size(pitch: float) -> float:
    """The largest lettering that suits rows this many inches apart."""
    return min(8.0, 0.88 * pitch * POINTS)


def label_rows(axes: Axes, labels: Sequence[str], size: float) -> None:
    """Write a label to the left of y = 0, 1, ..."""
    place = offset_copy(axes.get_yaxis_transform(), axes.get_figure(), x=-3, units="points")  # type: ignore[arg-type]
    axes.set_yticks([])
    for row, label in enumerate(labels):
        if label:
            axes.text(0, row, label, size=size, ha="right", va="center_baseline", transform=place)


def label_columns(axes: Axes, labels: Sequence[str], size: float, upright: bool = True) -> None:
    """Write a label under x = 0, 1, ..."""
    place = offset_copy(axes.get_xaxis_transform(), axes.get_figure(), y=-3, units="points")  # type: ignore[arg-type]
    axes.set_xticks([])
    turn = 0 if upright else 90
    for column, label in enumerate(labels):
        if label:
            axes.text(
                column, 0, label, size=size, ha="center", va="top", rotation=turn, transform=place
            )


def tier_numbers(n_tiers: int, inches: float) -> list[str]:
    """1, 2, ... along a side of this length, with blanks where they would collide."""
    step = int(np.ceil(n_tiers * 0.17 / inches))
    return [str(tier + 1) if tier % step == 0 else "" for tier in range(n_tiers)]


def matrix_panel(axes: Axes, size: int) -> None:
    """A framed grid with cell (0, 0) at the top left."""
    axes.set(xlim=(-0.5, size - 0.5), ylim=(size - 0.5, -0.5))
    axes.spines[:].set_visible(True)


def label_tier_matrix(axes: Axes, n_tiers: int) -> None:
    numbers = tier_numbers(n_tiers, panel_size(axes)[0])
    label_rows(axes, numbers, 7.5)
    label_columns(axes, numbers, 7.5)
    axes.set_ylabel("Winner's tier", labelpad=17)
    axes.set_xlabel("Loser's tier", labelpad=15)


def shade_tiers(axes: Axes, edges: Floats) -> None:
    """Shade every other band between these heights."""
    bands = [
        [(0, top), (1, top), (1, bottom), (0, bottom)]
        for top, bottom in zip(edges[:-1:2], edges[1::2], strict=True)
    ]
    shading = PolyCollection(
        bands, facecolors=PALE, linewidths=0, zorder=0, transform=axes.get_yaxis_transform()
    )
    axes.add_collection(shading, autolim=False)


def colour_key(axes: Axes, colours: ScalarMappable, label: str, ticks: dict[float, str]) -> None:
    """Fill a thin panel with a colour bar."""
    width, height = panel_size(axes)
    orientation = "horizontal" if width > height else "vertical"
    bar = axes.figure.colorbar(colours, cax=axes, orientation=orientation, label=label)
    bar.set_ticks(list(ticks), labels=list(ticks.values()))
    bar.minorticks_off()
    bar.outline.set_visible(False)
