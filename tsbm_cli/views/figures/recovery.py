"""Box plots of how well a study's fits recover the true partition."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from tsbm_cli.engine.model.spec import MODEL_TITLES
from tsbm_cli.simulation.aggregates import group_rows
from tsbm_cli.simulation.outcome import Row
from tsbm_cli.views.figures.style import INK, MODEL_COLOURS, PALE, WIDTH, new_figure

MEASURES = {
    "vi": "VI to the truth, in bits (lower is better)",
    "ari": "Adjusted Rand index (higher is better)",
}


def recovery_figure(
    rows: Sequence[Row], measure: str, titles: dict[str, str] = MODEL_TITLES
) -> Figure:
    """One generator's fits: a panel for each psi (down) and true K (across), kappa along x."""
    psis, block_counts, kappas = (_levels(rows, key) for key in ("psi", "true_n_blocks", "kappa"))
    models = [model for model in MODEL_TITLES if any(row["model"] == model for row in rows)]
    figure = new_figure(max(WIDTH, 1.6 * len(block_counts)), 1.3 + 1.8 * len(psis), True)
    panels = figure.subplots(len(psis), len(block_counts), sharex=True, sharey=True, squeeze=False)
    groups = group_rows(rows, ["psi", "true_n_blocks"])
    for psi, panel_row in zip(psis, panels, strict=True):
        for n_blocks, axes in zip(block_counts, panel_row, strict=True):
            _draw_boxes(axes, groups.get((psi, n_blocks), []), measure, kappas, models)
            axes.set_title(f"K = {n_blocks}" + ("" if psi is None else f", ψ = {psi:g}"))
    values = [row[measure] for row in rows]
    # A fixed least range, so that rounding noise around a perfect score is not magnified.
    low, high = min(0, *values), max(1, *values)
    margin = 0.05 * (high - low)
    panels[0, 0].set(xlim=(-0.5, len(kappas) - 0.5), ylim=(low - margin, high + margin))
    panels[0, 0].set_xticks(range(len(kappas)), ["" if k is None else f"{k:g}" for k in kappas])
    if kappas != [None]:
        figure.supxlabel("κ, the volume of a dyad", fontsize="medium")
    figure.supylabel(MEASURES[measure], fontsize="medium")
    figure.legend(
        handles=[Patch(color=MODEL_COLOURS[model], label=titles[model]) for model in models],
        title=f"Networks from the {rows[0]['generator']} generator, fitted with:",
        loc="outside upper center",
        ncols=len(models),
    )
    return figure


def _draw_boxes(
    axes: Axes, rows: list[Row], measure: str, kappas: list[Any], models: list[str]
) -> None:
    width = 0.8 / len(models)
    axes.grid(axis="y", color=PALE)
    axes.set_axisbelow(True)
    for (kappa, model), group in group_rows(rows, ["kappa", "model"]).items():
        values = [row[measure] for row in group]
        place = kappas.index(kappa) + width * (models.index(model) - (len(models) - 1) / 2)
        line = {"color": MODEL_COLOURS[model], "linewidth": 0.9}
        axes.boxplot(
            values,
            positions=[place],
            widths=0.8 * width,
            manage_ticks=False,
            patch_artist=True,
            showcaps=False,
            showfliers=False,
            boxprops={"facecolor": (line["color"], 0.35), "edgecolor": line["color"]},
            whiskerprops=line,
            medianprops=line | {"linewidth": 2},
        )
        axes.plot([place] * len(values), values, ".", color=INK, markersize=1.8, zorder=3)


def _levels(rows: Sequence[Row], key: str) -> list[Any]:
    return sorted({row[key] for row in rows})
