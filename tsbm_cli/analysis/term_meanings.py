"""What the terms come to in chances, between two nodes of equal score."""

from typing import Any

import numpy as np
from scipy.special import expit, softmax

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.runs.summaries import interval


def between_equals(draws: ModelDraws) -> dict[str, Any] | None:
    """The chance of each result, where the first side has any advantage."""
    if draws.tie is None and draws.advantage is None:
        return None
    lead = np.zeros(len(draws)) if draws.advantage is None else draws.advantage
    log_tie = np.full(len(draws), -np.inf) if draws.tie is None else np.log(draws.tie)
    first, tie, second = softmax([lead / 2, log_tie, -lead / 2], axis=0)
    return {"first": interval(first), "draw": interval(tie), "second": interval(second)}


def covariate_gaps(
    draws: ModelDraws, rows: Contests, names: tuple[str, ...]
) -> list[dict[str, Any]]:
    """A typical gap between the sides in each covariate, and the chance that it gives."""
    if draws.covariate is None:
        return []
    gaps = np.sqrt(np.average(rows.covariates**2, axis=0, weights=rows.results.sum(axis=1)))
    return [
        {"name": name, "gap": gap, "p_win": interval(expit(effect * gap))}
        for name, gap, effect in zip(names, gaps, draws.covariate.T, strict=True)
    ]
