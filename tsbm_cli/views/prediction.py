"""Predictions for pairs of nodes: one pair in the terminal, every pair as CSV."""

import csv
from pathlib import Path
from typing import Any

import pyarrow as pa

from tsbm_cli.engine.model.spec import BLOCK_MODELS, MODEL_TITLES, ORDERED_MODELS
from tsbm_cli.runs.files import replacing
from tsbm_cli.views.console import out, printable
from tsbm_cli.views.tables import Column, Table, csv_cell


def show_prediction(prediction: dict[str, Any]) -> None:
    a, b, models = prediction["a"], prediction["b"], prediction["models"]
    headings = ["Wins", "95% interval", "Above", "Same block", "Below"]
    rows = [
        [
            MODEL_TITLES[model],
            _percent(chances["p_win"]),
            f"{_percent(chances['p_win_lower'])} to {_percent(chances['p_win_upper'])}",
            _percent(chances["p_above"]),
            _percent(chances["p_same_block"]) if model in BLOCK_MODELS else None,
            _percent(chances["p_below"]),
        ]
        for model, chances in models.items()
    ]
    table = Table("", [Column("Model"), *(Column(heading, "s") for heading in headings)], rows)
    legend = (
        f"Wins is the chance that {a} wins their next interaction. Above, same block and below "
        f"are the chances of where {a} stands relative to {b}."
    )
    if not set(models) <= BLOCK_MODELS.keys():
        legend += " The ladder has no blocks."
    if set(models) - ORDERED_MODELS:
        legend += " The DC-SBM has no order of its own: its blocks are sorted by strength."
    out.print(printable(f"{a} against {b}"), style="bold")
    out.print(printable(_record(prediction)), "", table.to_rich(), "", printable(legend), sep="\n")


def write_predictions(path: Path, table: pa.Table) -> None:
    """In batches, since there can be millions of rows."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(table.column_names)
        for batch in table.to_batches(max_chunksize=10_000):
            writer.writerows(zip(*map(_cells, batch.columns), strict=True))


def _cells(column: pa.Array) -> list[Any]:
    values = column.to_pylist()
    return list(map(csv_cell, values)) if pa.types.is_string(column.type) else values


def _record(prediction: dict[str, Any]) -> str:
    won, lost = prediction["a_wins"], prediction["b_wins"]
    if not prediction["connected"]:
        return "Their groups never met, so these chances are the models' assumptions, not findings."
    if won is None:
        return "This pair was not observed, so the chances come from their records against others."
    if won + lost == 0:
        return "They never met, so the chances come from their records against others."
    return f"Observed: {prediction['a']} won {won:,} and {prediction['b']} won {lost:,}."


def _percent(chance: float) -> str:
    """Draws cannot show that something is certain or impossible."""
    return "<1%" if chance <= 0.005 else ">99%" if chance >= 0.995 else f"{chance:.0%}"
