"""What the Python API returns: stored runs and series, which here also draw themselves."""

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from tsbm_cli.analysis.chronicle import Chronicle
from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.runs import run as stored
from tsbm_cli.studies.series.folder import Series


class ShownRun(stored.Run):
    """A run folder. Get one from ``fit``, ``rank`` or ``load_run``."""

    def __init__(self, run: stored.Run) -> None:
        vars(self).update(vars(run))

    def plot_ranks(self, model: str | None = None) -> Any:
        """Each node's rank and 95% interval, as a Matplotlib figure."""
        from tsbm_cli.views.notebook import plot_ranks

        return plot_ranks(self, model)

    def plot_paths(self) -> Any:
        """With drift: each node's score through time, as a Matplotlib figure."""
        from tsbm_cli.views.notebook import plot_paths

        return plot_paths(self)

    def ranks_on(self, dates: Any) -> Any:
        """With drift: an Arrow table of the scores and ranks of those present on each date."""
        one = isinstance(dates, str) or not isinstance(dates, Iterable)
        return self.chronicle.ranks_on([dates] if one else dates)

    @cached_property
    def chronicle(self) -> Chronicle:
        return Chronicle(self)

    def _repr_html_(self) -> str:
        from tsbm_cli.views.notebook import run_html

        return run_html(self)


class ShownRanks(ShownRun, RankedRun):
    """A run with the answer of ``rank``."""


class ShownSeries(Series):
    """The parts of one file, each ranked alone. ``rank`` gives one for ``by`` or ``period``."""

    def _repr_html_(self) -> str:
        from tsbm_cli.views.notebook import series_html

        return series_html(self)


def shown(result: RankedRun | Series) -> ShownRanks | ShownSeries:
    if isinstance(result, RankedRun):
        return ShownRanks(result)
    runs: dict[str, RankedRun] = {key: ShownRanks(run) for key, run in result.runs.items()}
    return ShownSeries(**vars(replace(result, runs=runs)))


def load_run(path: str | os.PathLike[str]) -> ShownRun:
    """Open a finished run. Raises InputError if it is missing, unfinished or damaged."""
    return ShownRun(stored.load_run(path))
