"""Putting fits together into the rows of ``results.parquet``."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from tsbm_cli.engine.predictive.comparison import compare
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.studies.outcome import Outcome, Row
from tsbm_cli.studies.tasks import Case, Task


class Results:
    """Takes outcomes in any order, and compares a network's models once all of them are in."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self._rows: dict[tuple[Case, str], Row] = {(task.case, task.model): {} for task in tasks}
        self._unpaired: dict[Case, dict[str, Pointwise]] = {}

    def add(self, task: Task, outcome: Outcome) -> None:
        self._rows[task.case, task.model] = dict(outcome.row)
        if outcome.scores is None:
            return
        scores = self._unpaired.setdefault(task.case, {})
        scores[task.model] = outcome.scores
        if len(scores) == len(task.config.models):
            self._pair(task.case)

    def rows(self) -> list[Row]:
        """In the order of the tasks, with null in place of NaN."""
        return [
            {key: _known(value) for key, value in row.items()} for row in self._rows.values() if row
        ]

    def _pair(self, case: Case) -> None:
        scores = self._unpaired.pop(case)
        # Workers whose NumPy versions draw different networks leave nothing to pair.
        with suppress(ValueError):
            for model, score in compare(dict(sorted(scores.items()))).items():
                self._rows[case, model].update(
                    looic_diff=2 * abs(score.elpd_diff), looic_diff_se=2 * score.se_diff
                )


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value
