"""Predictions for pairs of nodes: one pair or some fixtures in the terminal, and tables as CSV."""

import csv
from pathlib import Path
from typing import Any

import pyarrow as pa

from tsbm_cli.answers.forecasting import Forecast
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.text.wording import plural
from tsbm_cli.views.console import out, printable
from tsbm_cli.views.tables import Column, Table, csv_cell

_SHOWN = 50  # fixtures


def show_prediction(prediction: dict[str, Any], run: StoredRun) -> None:
    a, b, models, terms = prediction["a"], prediction["b"], prediction["models"], run.config.terms
    kinds = {model: run.spec(model).kind for model in models}
    blockless = [model for model, kind in kinds.items() if not kind.tiered]
    headings = [
        "Wins",
        "95% interval",
        *(["Draw"] if terms.ties else []),
        "Above",
        "Same block",
        "Below",
    ]
    rows = [
        [
            kinds[model].title,
            _percent(chances["p_win"]),
            f"{_percent(chances['p_win_lower'])} to {_percent(chances['p_win_upper'])}",
            *([_percent(chances["p_draw"])] if terms.ties else []),
            _percent(chances["p_above"]),
            None if model in blockless else _percent(chances["p_same_block"]),
            _percent(chances["p_below"]),
        ]
        for model, chances in models.items()
    ]
    table = Table("", [Column("Model"), *(Column(heading, "s") for heading in headings)], rows)
    legend = (
        f"Wins is the chance that {a} "
        + (f"finishes ahead of {b}" if terms.orders else "wins their next interaction")
        + (" on neutral ground" if terms.advantage else "")
        + (", with the covariates alike" if terms.n_covariates else "")
        + (", if it is not a draw" if terms.ties else "")
        + f". Above, same block and below are the chances of where {a} stands relative to {b}."
    )
    if blockless:
        legend += " The ladder has no blocks."
    if not all(kind.ordered for kind in kinds.values()):
        legend += " The DC-SBM has no order of its own: its blocks are sorted by strength."
    out.print(printable(f"{a} against {b}"), style="bold")
    out.print(printable(_record(prediction)), "", table.to_rich(), "", printable(legend), sep="\n")


def show_forecast(forecast: Forecast, run: StoredRun, written: Path | None) -> None:
    if "entrant" in forecast.table.column_names:
        return _show_events(forecast, run, written)
    ties, size = run.config.terms.ties, len(forecast.table)
    chances = {
        "p_first": "First wins",
        "p_draw": ("Draw" if ties else ""),
        "p_second": "Second wins",
    }
    chances = {key: heading for key, heading in chances.items() if heading}
    columns = [Column("First"), Column("Second"), *(Column(x, "s") for x in chances.values())]
    rows = [
        [row["first"], row["second"], *(_percent(row[key]) for key in chances)]
        for row in forecast.table.slice(0, _SHOWN).to_pylist()
    ]
    notes = [f"Model: {run.spec(forecast.model).title}."]
    if not ties and run.network.contests.n_ties:
        notes.append("The run left out draws, so these are the chances if a contest is decided.")
    if run.config.terms.advantage:
        notes.append("The first side has the advantage, unless the file's venue says otherwise.")
    _show(f"Forecast of {plural(size, 'contest')}", columns, rows, notes, size, written)


def _show_events(forecast: Forecast, run: StoredRun, written: Path | None) -> None:
    table, words = forecast.table, run.network.words
    name = "team" if "team" in table.column_names else "entrant"
    sides = {(x["event"], x[name]): x for x in table.slice(0, 20 * _SHOWN).to_pylist()}
    events = {event: at for at, event in enumerate(dict.fromkeys(event for event, _ in sides))}
    shown = sorted(sides.values(), key=lambda x: (events[x["event"]], x["expected_place"]))
    columns = [Column(words.edge.capitalize()), Column(name.capitalize()), Column("First", "s")]
    columns += [Column("Expected place", ".1f")]
    rows = [
        [x["event"], x[name], _percent(x["p_first"]), x["expected_place"]] for x in shown[:_SHOWN]
    ]
    title = f"Forecast of {plural(len(table['event'].unique()), words.edge)}"
    _show(title, columns, rows, [f"Model: {run.spec(forecast.model).title}."], len(table), written)


def _show(
    title: str,
    columns: list[Column],
    rows: list[list[Any]],
    notes: list[str],
    size: int,
    written: Path | None,
) -> None:
    if written:
        notes.append(f"Wrote {plural(size, 'row')} to {written}")
    elif size > len(rows) == _SHOWN:
        notes.append(f"These are the first {_SHOWN}. For all of them, add --out DIR or --json.")
    out.print(title, style="bold")
    out.print(Table("", columns, rows).to_rich(), "", printable(" ".join(notes)), sep="\n")


def write_predictions(path: Path, table: pa.Table) -> None:
    """In batches, since there can be millions of rows."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(csv_cell, table.column_names))
        for batch in table.to_batches(max_chunksize=10_000):
            writer.writerows(zip(*map(_cells, batch.columns), strict=True))


def _cells(column: pa.Array) -> list[Any]:
    values = column.to_pylist()
    return (
        list(map(csv_cell, values)) if column.type in (pa.string(), pa.large_string()) else values
    )


def _record(prediction: dict[str, Any]) -> str:
    won, lost, drawn = prediction["a_wins"], prediction["b_wins"], prediction["draws"]
    if not prediction["connected"]:
        return "Their groups never met, so these chances are the models' assumptions, not findings."
    if won is None:
        return "This pair was not observed, so the chances come from their records against others."
    if won + lost + drawn == 0:
        return "They never met, so the chances come from their records against others."
    wins = f"Observed: {prediction['a']} won {won:,} and {prediction['b']} won {lost:,}"
    return f"{wins}, with {plural(drawn, 'draw')}." if drawn else f"{wins}."


def _percent(chance: float) -> str:
    """Draws cannot show that something is certain or impossible."""
    return "<1%" if chance <= 0.005 else ">99%" if chance >= 0.995 else f"{chance:.0%}"
