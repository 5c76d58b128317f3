"""The counts of a matrix that is held in memory."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from tsbm_cli.reading.assembly import TWO_MODES, Interactions, Log, check_size
from tsbm_cli.reading.limits import MAX_COUNT
from tsbm_cli.reading.weights import other_weights, recoded


def matrix_interactions(
    matrix: Any, labels: Iterable[Any] | None, log: Log, weights: str | None = None
) -> Interactions:
    if not hasattr(matrix, "tocoo"):
        matrix = _dense(matrix, log)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise log.refusal(
            f"the matrix should be square, but its shape is {matrix.shape}. {TWO_MODES}"
        )
    check_size(matrix.shape[0], log)
    names = _names(range(matrix.shape[0]) if labels is None else labels, matrix.shape[0], log)
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocoo()
        row, column, value = entries.row, entries.col, _dense(entries.data, log)
    else:
        row, column = np.nonzero(matrix)
        value = matrix[row, column]
    value = recoded(value, weights, log)
    if weights == "signed":
        row, column, value = (
            np.where(value < 0, column, row),
            np.where(value < 0, row, column),
            abs(value),
        )
    missing = np.isnan(value)
    # Half a win on each side is a draw.
    half = np.modf(value)[0] == 0.5
    half[half] = np.isin(row[half] * 2.0**32 + column[half], column[half] * 2.0**32 + row[half])
    bad = ~missing & ((value < 0) | (value > MAX_COUNT) | ((value != np.floor(value)) & ~half))
    if bad.any():
        at = bad.argmax()
        raise log.question(
            f"{value[at]:g} is not a count: a whole number from 0 to {MAX_COUNT:,}.",
            other_weights(value),
            f"row {names[row[at]]}, column {names[column[at]]}",
        )
    count = np.where(missing, 0, value).astype(np.int64)
    results = np.column_stack([count, half & (row < column), np.zeros_like(count)])
    log.count_halves(int(results[:, 1].sum()))
    return Interactions(names, row, column, results, np.column_stack([row, column])[missing])


def _dense(values: Any, log: Log) -> Any:
    try:
        if not np.iscomplexobj(values):
            return np.asarray(np.ma.asarray(values, dtype=np.float64).filled(np.nan))
    except (TypeError, ValueError):
        pass
    raise log.refusal("the matrix should be a square table of counts.")


def _names(labels: Iterable[Any], n_nodes: int, log: Log) -> list[str]:
    names = [str(label) for label in labels]
    if len(names) != n_nodes:
        raise log.refusal(f"got {len(names)} labels for {n_nodes} nodes. Give one for each row.")
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise log.refusal(f"the label {repeated[0]} is repeated. Give each node its own.")
    return names
