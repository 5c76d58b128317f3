"""What the Python API returns: stored runs and series, which here also draw themselves."""

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from tsbm_cli.answers import series as stored_series
from tsbm_cli.answers.answer import Answer
from tsbm_cli.answers.chronicle import Chronicle
from tsbm_cli.answers.ranking import Ranking, ranked
from tsbm_cli.answers.result import Result
from tsbm_cli.answers.steps import result_of
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.reading.network import Network
from tsbm_cli.runs import run as stored
from tsbm_cli.runs.arviz import to_arviz
from tsbm_cli.runs.summaries import renew_summaries


class Run(stored.Handle):
    """A run folder. Get one from ``fit``, ``rank`` or ``load_run``.

    Its ``path`` is the folder, ``models`` names what was fitted, and ``config`` has the settings.
    """

    def __init__(
        self,
        result: stored.StoredRun | Result,
        keeps: object = None,
        objects: Mapping[str, Any] = {},
    ) -> None:
        self._answered = result if isinstance(result, Result) else None
        self._stored = run = result.run if isinstance(result, Result) else result
        self._keeps = keeps  # a temporary folder lasts as long as this does
        self._objects = objects  # a given graph's nodes, by label
        self.path, self.config, self.models = run.path, run.config, run.models
        self.version, self.command, self.part_names = run.version, run.command, run.part_names

    def __repr__(self) -> str:
        return f"Run({str(self.path)!r}, models={self.models})"

    @property
    def network(self) -> Network:
        return self._stored.network

    @property
    def rows(self) -> Contests:
        """The contests as the models saw them, without any draws or sides that were not used."""
        return self._stored.rows

    @property
    def answer(self) -> Answer:
        """Its fields are keys of ``to_json()``."""
        return self._result.answer

    def spec(self, model: str) -> ModelSpec:
        """The model's priors and terms."""
        return self._stored.spec(model)

    def draws(self, model: str) -> ModelDraws:
        return self._stored.draws(model)

    def summary(self, model: str) -> dict[str, Any]:
        """The model's part of ``tsbm fit --json``."""
        renew_summaries(self._stored, 1, stores=False)
        return dict(self._stored.summary(model))

    def tier(self, model: str) -> Ints:
        """Each node's tier, from 0 at the top, in the order of ``network.labels``."""
        renew_summaries(self._stored, 1, stores=False)
        return self._stored.tier(model)

    def to_json(self) -> dict[str, Any]:
        """What the command that made it prints with ``--json``."""
        return self._result.to_json()

    def to_arviz(self, model: str) -> Any:
        """The draws for ArviZ, with the coordinates chain, draw and node."""
        names = self.network.labels, self._stored.design, self.network.covariates
        return to_arviz(self.draws(model), self.spec(model), *names)

    def to_networkx(self) -> Any:
        """The edges as recorded, and each node's place and traits, as a NetworkX DiGraph. If a
        graph was given, the nodes are its own objects, and otherwise they are the labels."""
        from tsbm_cli.views.graphs import to_networkx

        rows = self.to_json().get("nodes") or self.summary(self.models[0])["nodes"]
        return to_networkx(self.network, rows, self._objects)

    def plot_ranks(self, model: str | None = None) -> Any:
        """Each node's rank and 95% interval, as a Matplotlib figure."""
        from tsbm_cli.views.notebook import plot_ranks

        result = self._result
        return plot_ranks(result.run, model, result.answer if isinstance(result, Ranking) else None)

    def plot_paths(self) -> Any:
        """With drift: each node's score through time, as a Matplotlib figure."""
        from tsbm_cli.views.notebook import plot_paths

        chronicle, result = self._chronicle, self._result
        ranking = result if isinstance(result, Ranking) else ranked(self._stored)
        return plot_paths(chronicle, ranking.answer)

    def ranks_on(self, dates: Any) -> Any:
        """With drift: an Arrow table of the scores and ranks of those present on each date."""
        one = isinstance(dates, str) or not isinstance(dates, Iterable)
        return self._chronicle.ranks_on([dates] if one else dates)

    @cached_property
    def _chronicle(self) -> Chronicle:
        if isinstance(self._answered, Ranking):
            return self._answered.chronicle
        return Chronicle(self._stored)

    @property
    def _result(self) -> Result:
        """It is worked out when it is first needed, since the draws alone may be wanted."""
        self._answered = self._answered or result_of(self._stored)
        return self._answered

    def _repr_html_(self) -> str:
        from tsbm_cli.views.notebook import answer_html

        return answer_html(self._result)


class Series:
    """The parts of one file, each ranked alone. ``rank`` gives one for ``by`` or ``period``."""

    def __init__(
        self, series: stored_series.Series, keeps: object = None, objects: Mapping[str, Any] = {}
    ) -> None:
        self._stored, self._keeps = series, keeps
        self.path, self.name, self.by, self.period = (
            series.path,
            series.name,
            series.by,
            series.period,
        )
        self.parts, self.moves = series.parts, series.moves
        self.runs = {key: Run(ranking, keeps, objects) for key, ranking in series.runs.items()}

    def __repr__(self) -> str:
        return f"Series({str(self.path)!r}, {len(self.parts)} parts)"

    def to_json(self) -> dict[str, Any]:
        """What ``tsbm rank --json`` prints."""
        return self._stored.to_json()

    def _repr_html_(self) -> str:
        from tsbm_cli.views.notebook import series_html

        return series_html(self._stored)


def load_run(path: str | os.PathLike[str]) -> Run:
    """Open a finished run. Raises InputError if it is missing, unfinished or damaged."""
    return Run(stored.load_run(path))
