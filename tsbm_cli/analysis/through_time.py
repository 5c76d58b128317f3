"""Working out what an answer says of time."""

from typing import Any

import numpy as np

from tsbm_cli.analysis.chronicle import Chronicle
from tsbm_cli.analysis.hierarchy import LEVEL, Finding, Hierarchy, find_hierarchy
from tsbm_cli.engine.timeline.change import detect_change
from tsbm_cli.runs.run import Run
from tsbm_cli.runs.summaries import interval

_STRETCHES = 3


def change_in(run: Run) -> dict[str, Any] | None:
    """The quick test, unless the contests have no times, or all have the same."""
    contests = run.network.contests
    if contests.time is None or len(np.unique(contests.time[~np.isnan(contests.time)])) < 2:
        return None
    change = detect_change(run.config.terms.rows(contests, contests.time))
    return {"changed": change.changed, "p_value": change.p_value}


def history(chronicle: Chronicle, changed: bool) -> dict[str, Any]:
    """The model takes the rows of a bout for so many contests, and the quick test does not. So no
    node is said to move unless that test finds a change."""
    draws, steps = chronicle.draws, chronicle.steps
    return {
        "step": steps.unit if steps.dated else chronicle.when(steps.length),
        "drift": interval(draws.drift),
        "memory_days": interval(draws.memory * steps.length) if steps.dated else None,
        "memory_steps": interval(draws.memory),
        "leaders": chronicle.leaders(),
        "moves": chronicle.moves() if changed else [],
    }


def hierarchy_in_a_stretch(run: Run) -> Hierarchy | None:
    """An order that turned over can cancel itself in the whole log. So test each third of it, at
    a third of the level."""
    contests, found = run.network.contests, []
    assert contests.time is not None
    ends = np.quantile(contests.time, np.arange(1, _STRETCHES) / _STRETCHES)
    stretch = np.searchsorted(ends, contests.time)
    for number in np.unique(stretch):
        own = find_hierarchy(run.config.terms.rows(contests.changed(stretch == number)))
        p_value, one_sided = (p and min(p * _STRETCHES, 1) for p in (own.p_value, own.one_sided_p))
        finding: Finding = "hierarchy" if own.p_value * _STRETCHES <= LEVEL else "too_few_data"
        found.append(Hierarchy.of(finding, p_value or 0.0, one_sided))
    best = min(found, key=lambda hierarchy: (not hierarchy.found, not hierarchy.ordered))
    return best if best.ordered else None
