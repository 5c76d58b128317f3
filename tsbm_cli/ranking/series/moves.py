"""Who moved between two runs of ``tsbm rank``."""

from collections import defaultdict
from typing import Any

import numpy as np

from tsbm_cli.engine.summaries.ranks import rank_changes, ranks
from tsbm_cli.runs.run import StoredRun


def find_moves(before: StoredRun, after: StoredRun) -> list[dict[str, Any]]:
    """The changes of rank whose 95% interval excludes 0, largest rise first. A rise is negative.

    Ranks count only nodes that are in both runs, and that can be compared in both.
    """
    later = {label: node for node, label in enumerate(after.network.labels)}
    comparable = defaultdict(list)
    for node, label in enumerate(before.network.labels):
        if label in later:
            groups = (
                before.rows.component[node],
                after.rows.component[later[label]],
            )
            comparable[groups].append((node, later[label]))
    positions = [run.draws("ladder").position.astype(float) for run in (before, after)]
    moves, rng = [], np.random.default_rng(0)
    for pairs in comparable.values():
        old, new = np.transpose(pairs)
        first, second = positions[0][:, old], positions[1][:, new]
        change, start, end = rank_changes(first, second, rng), ranks(first), ranks(second)
        moves += [
            {
                "node": before.network.labels[old[k]],
                "change": round(float(change.mean[k]), 2),
                "lower": int(change.lower[k]),
                "upper": int(change.upper[k]),
                "rank_before": round(float(start.mean[k]), 2),
                "rank_after": round(float(end.mean[k]), 2),
                "n_compared": len(pairs),
            }
            for k in np.flatnonzero((change.lower > 0) | (change.upper < 0))
        ]
    return sorted(moves, key=lambda move: move["change"])
