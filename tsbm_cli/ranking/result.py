"""A run with the answer of ``tsbm rank``, which is stored in its folder."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from tsbm_cli.analysis.scores import stored_kfold_method
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.errors import InputError
from tsbm_cli.networks.network import Network
from tsbm_cli.ranking.answer import Answer
from tsbm_cli.ranking.chronicle import Chronicle
from tsbm_cli.runs.draw_tables import store_scores_of_step
from tsbm_cli.runs.files import digest, read_json, reading, write_json
from tsbm_cli.runs.folder import ANSWER
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.outputs import Outputs
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.timeline import when
from tsbm_cli.runs.timing import timing_of
from tsbm_cli.text.verbs import Relation
from tsbm_cli.version import __version__

_REVISION = 1  # of the stored answer; one of another revision is worked out again


@dataclass(eq=False)
class Ranking:
    run: StoredRun
    answer: Answer

    @property
    def path(self) -> Path:
        return self.run.path

    @property
    def network(self) -> Network:
        return self.run.network

    @property
    def words(self) -> Relation:
        return self.run.network.words

    @property
    def is_sought(self) -> bool:
        return self.answer.standing == "sought"

    @property
    def on(self) -> Any:
        """With drift, the date or time that the answer is for."""
        return self.answer.time and self.answer.time.on

    @cached_property
    def chronicle(self) -> Chronicle:
        return Chronicle(self.run)

    @property
    def source(self) -> dict[str, Any]:
        """What a report of it is drawn from."""
        return self.run.provenance() | {"on": self.on, "answer": digest(self.answer.to_json())}

    def scores_of(self, nodes: Ints) -> Floats:
        """Draws of their scores, at the time that the answer is for."""
        if self.on is None:
            return -self.run.draws("ladder").position[:, nodes].astype(float)
        return self.chronicle.draws.scores(nodes, self._step(self.chronicle.time_of(self.on)))

    def store_scores(self) -> None:
        """With drift, make the table of the nodes' draws that of the answer's date."""
        if self.on is not None:
            step, last = map(self._step, (self.chronicle.time_of(self.on), self.chronicle.last))
            scores = partial(self.scores_of, np.arange(self.network.n_nodes))
            store_scores_of_step(self.path / "ladder", step, last, scores)

    def to_json(self) -> dict[str, Any]:
        """What ``tsbm rank --json`` prints."""
        fitted = self.run.to_json()
        return {"run": fitted["run"], **self.answer.to_json(), "models": fitted["models"]}

    def _step(self, time: float) -> int:
        return int(self.chronicle.steps.of(time))


def answered(
    run: StoredRun,
    jobs: int = 1,
    progress: Callable[[int, int], None] = lambda done, total: None,
    on: float | None = None,
    ordered: Callable[[Ranking], None] = lambda ranking: None,
) -> Ranking:
    """The run with its stored answer, which is worked out first if it is missing or outdated.

    While the draws stay, only refits by ``tsbm loo`` can change an answer, and only its shape.
    With drift, ``on`` is the time to answer for. By default it is the stored one, or the last.
    """
    path, stored = run.path / ANSWER, None
    with suppress(InputError), reading(path):
        document = read_json(path)
        _, revision, *refits = document["basis"]
        if revision == _REVISION:
            stored = Answer.model_validate(document["answer"])
            is_then = on is None or (stored.time and stored.time.on == when(run.network, on))
            if is_then and (refits == _refits(run) or stored.shape is None):
                return Ranking(run, stored)
    from tsbm_cli.ranking import answering  # slow to load

    with locked(run.path):
        on = timing_of(run.config).time_to_rank_on(run.network, None) if on is None else on
        if on is not None:
            chronicle = Chronicle(run)
            ranking = Ranking(run, answering.find_answer_on(run, chronicle, on, stored))
            ranking.chronicle = chronicle
        elif stored is None:
            with run.holding_draws():
                answer = answering.find_answer(
                    run, jobs, progress, lambda part: ordered(Ranking(run, part))
                )
            ranking = Ranking(run, answer)
        else:
            ranking = Ranking(run, answering.with_new_shape(stored, run, jobs, progress))
        Outputs(run.path).remove_report()
        basis = [__version__, _REVISION, *_refits(run)]  # which judging the shape may have added
        write_json(path, {"basis": basis, "answer": ranking.answer.to_json()})
        ranking.store_scores()
    return ranking


def _refits(run: StoredRun) -> list[int | None]:
    return list(stored_kfold_method(run, "sst") or ())
