"""Ranks and scores joined to a user's own table of samples, each on its date if the run drifts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from tsbm_cli.answers.chronicle import Chronicle
from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.draws import LadderDraws
from tsbm_cli.engine.summaries.ranks import rank_nodes, rank_spans
from tsbm_cli.errors import InputError
from tsbm_cli.reading.samples import load_samples
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.text.wording import plural, some

COLUMNS = tuple(f"{x}{end}" for x in ("rank", "score") for end in ("", "_lower", "_upper"))
MAX_ROWS = 20_000_000  # of all the copies


@dataclass(frozen=True)
class RankedSamples:
    table: pa.Table
    copies: pa.Table | None  # numbered in .imp, each from one joint draw
    warnings: list[str]


def rank_samples(run: StoredRun, source: Any, data: DataConfig, n_copies: int = 0) -> RankedSamples:
    chronicle = Chronicle(run) if run.config.drift else None
    given = load_samples(source, run.network, data, timed=chronicle is not None)
    draws = (
        chronicle.draws
        if chronicle
        else run.draws("ladder" if "ladder" in run.models else run.models[0])
    )
    n_rows = len(given.node)
    if not 0 <= n_copies <= min(len(draws), MAX_ROWS // n_rows):
        most = min(len(draws), MAX_ROWS // n_rows)
        raise InputError(f"--draws {n_copies}: this run and file allow 1 to {most:,} copies.")
    chosen = np.random.default_rng(run.config.sampler.seed).permutation(len(draws))[:n_copies]
    summary, copies = (
        np.full((len(COLUMNS), n_rows), np.nan),
        np.full((2, n_copies, n_rows), np.nan),
    )
    time = given.time if chronicle else np.zeros(n_rows)
    for when in np.unique(time[np.isfinite(time) & (given.node >= 0)]):
        nodes = chronicle.presence.on(when) if chronicle else np.arange(run.network.n_nodes)
        rows = np.flatnonzero((time == when) & np.isin(given.node, nodes))
        if not len(rows):
            continue
        position = (
            -chronicle.draws.scores(nodes, int(chronicle.steps.of(when)))
            if chronicle
            else draws.position
        )
        at = np.searchsorted(nodes, given.node[rows])
        component = np.unique(run.component[nodes], return_inverse=True)[1]
        summary[:3, rows] = np.array(rank_nodes(component, position)[0])[:, at]
        if n_copies:
            copies[0][:, rows] = np.mean(rank_spans(position[chosen]), axis=0)[:, at]
        if isinstance(draws, LadderDraws):
            score = position.mean(axis=1, keepdims=True) - position[:, at]
            summary[3:, rows] = score.mean(axis=0), *np.quantile(score, [0.025, 0.975], axis=0)
            copies[1][:, rows] = score[chosen]
    summary[0] = summary[0].round(2)
    warnings = [*given.warnings, *_about_blanks(given.names, given.node, time, summary[0])]
    if run.component.any():
        warnings.append("Some groups never met, so ranks and scores compare only within a group.")
    if not all(run.summary(model)["converged"] for model in run.part_names):
        warnings.append("The chains of this run did not converge, so the ranks may change.")
    prefix = "tsbm_" if any(name in COLUMNS for name in given.table.column_names) else ""
    if prefix:
        warnings.append(
            "The samples have a rank or score of their own, so the new columns begin with tsbm_."
        )
    found = RankedSamples(
        _joined(given.table, [prefix + x for x in COLUMNS], summary), None, warnings
    )
    if not n_copies:
        return found
    copy, row = np.divmod(np.arange(n_copies * n_rows), n_rows)
    table = given.table.take(row).add_column(0, ".id", [row + 1]).add_column(0, ".imp", [copy + 1])
    return replace(
        found, copies=_joined(table, [f"{prefix}rank", f"{prefix}score"], copies.reshape(2, -1))
    )


def _joined(table: pa.Table, names: list[str], values: Floats) -> pa.Table:
    for name, own in zip(names, values.round(4), strict=True):
        column = pa.array(own, mask=np.isnan(own))
        table = table.append_column(name, column.cast(pa.int64()) if "rank_" in name else column)
    return table


def _about_blanks(names: list[str], node: Ints, time: Floats, rank: Floats) -> list[str]:
    causes = {
        "the run does not know the name": node < 0,
        "there is no date": (node >= 0) & np.isnan(time),
        "the individual was not present on the date": (node >= 0)
        & ~np.isnan(time)
        & np.isnan(rank),
    }
    return [
        f"The rank is blank in {plural(int(rows.sum()), 'row')}, since {cause}: "
        f"{some(dict.fromkeys(names[row] or 'a blank' for row in np.flatnonzero(rows)), 6)}."
        for cause, rows in causes.items()
        if rows.any()
    ]
