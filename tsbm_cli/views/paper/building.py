"""Writing a target's parts, and saying what was written."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import fill
from typing import Any

from tsbm_cli.reproduce.fits import Fits
from tsbm_cli.reproduce.recipe import Recipe
from tsbm_cli.runs.files import write_text
from tsbm_cli.simulation.outcome import Row
from tsbm_cli.views.console import out, printable
from tsbm_cli.views.figures.style import save_figure
from tsbm_cli.views.paper.layouts import Layout
from tsbm_cli.views.paper.targets import FigurePart, Part


@dataclass
class Built:
    folder: Path
    tables: dict[str, tuple[Layout, list[Row]]] = field(default_factory=dict)
    figures: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        tables = {
            name: [{column.key: row.get(column.key) for column in layout.columns} for row in rows]
            for name, (layout, rows) in self.tables.items()
        }
        return {"folder": str(self.folder), "tables": tables, "figures": self.figures}


def build(parts: Sequence[Part], fits: Fits) -> Built:
    """Each part is written as soon as it is ready."""
    built = Built(fits.recipe.folder)
    for part in parts:
        if isinstance(part, FigurePart):
            for name, figure in part.figures(fits).items():
                save_figure(figure, built.folder / "figures" / name)
                built.figures.append(name)
            continue
        rows = part.rows(fits)
        table = part.layout.table(rows, provenance(fits.recipe) if part.fitted else "")
        texts = {"md": table.to_markdown(), "csv": table.to_csv(), "tex": table.to_latex()}
        for suffix, text in texts.items():
            write_text(built.folder / "tables" / f"{part.name}.{suffix}", text)
        built.tables[part.name] = part.layout, rows
    return built


def provenance(recipe: Recipe) -> str:
    """How our numbers were made. It goes under each table, which may travel without its folder."""
    settings, prior = recipe.sampler.to_settings(), recipe.prior()
    sampler = "the collapsed sampler"
    if settings.method == "paper":
        sampler = f"the paper's sampler {'with' if settings.rescale else 'without'} rescaling"
    length = f" of {settings.iterations:,} sweeps" if settings.iterations else ""
    scales = f"sigma0 = {prior.sigma0:g} and tau0 = {prior.tau0:g}"
    if recipe.scripts_prior:
        school = recipe.prior("high_school").tau0
        by_truth = ", ".join(f"{recipe.prior(true_n_blocks=k).tau0:g} for {k}" for k in (3, 5, 8))
        scales += f" ({school:g} for high_school; in simulations, by the true K: {by_truth})"
    return (
        f"Ours ({recipe.folder.name}): {sampler}, {settings.chains} "
        f"chain{'s' if settings.chains > 1 else ''}{length}, seed {settings.seed}, {scales}."
    )


def show_built(built: Built) -> None:
    for layout, rows in built.tables.values():
        if layout.brief:
            out.print(layout.brief_table(rows).to_rich())
            out.print()
    for kind, names, forms in (
        ("tables", list(built.tables), "Markdown, CSV and LaTeX"),
        ("figures", built.figures, "PNG and PDF"),
    ):
        if names:
            out.print(printable(f"In {built.folder / kind}, as {forms}:"), soft_wrap=True)
            out.print(fill(", ".join(names), 78, initial_indent="  ", subsequent_indent="  "))
