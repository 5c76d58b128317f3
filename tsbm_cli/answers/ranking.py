"""A run whose aim is one order, with its answer, which is stored in its folder."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from tsbm_cli.answers.answer import RankedAnswer
from tsbm_cli.answers.chronicle import Chronicle
from tsbm_cli.answers.result import Result
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.errors import InputError
from tsbm_cli.runs.derived import STAMP, is_current, keep_json_if_outdated
from tsbm_cli.runs.draw_tables import store_scores_of_step
from tsbm_cli.runs.files import digest, read_json, reading, write_json
from tsbm_cli.runs.folder import ANSWER
from tsbm_cli.runs.lock import can_write, locked
from tsbm_cli.runs.outputs import Outputs
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.summaries import renew_summaries
from tsbm_cli.runs.timeline import read_time, time_to_rank_on, when


@dataclass(eq=False)
class Ranking(Result):
    run: StoredRun
    answer: RankedAnswer

    @property
    def on(self) -> Any:
        """With drift, the date or time that the answer is for."""
        return self.answer.time and self.answer.time.on

    @property
    def has_closed_groups(self) -> bool:
        """Whether the choices were made within several groups, which have no common ranks."""
        return self.run.is_of_choices and len(self.answer.components) > 1

    @cached_property
    def chronicle(self) -> Chronicle:
        return Chronicle(self.run)

    @cached_property
    def source(self) -> dict[str, Any]:
        answer = digest(self.answer.model_dump_json())
        return self.run.provenance() | STAMP | {"on": self.on, "answer": answer}

    def scores_of(self, nodes: Ints) -> Floats:
        """Draws of their scores, at the time that the answer is for."""
        if self.on is None:
            return -self.run.draws("ladder").position[:, nodes].astype(float)
        return self.chronicle.draws.scores(nodes, self._step(self.chronicle.time_of(self.on)))

    def store_scores(self) -> None:
        """With drift, make the table of the nodes' draws that of the answer's date."""
        if self.on is not None and can_write(self.path):
            step, last = map(self._step, (self.chronicle.time_of(self.on), self.chronicle.last))
            scores = partial(self.scores_of, np.arange(self.network.n_nodes))
            store_scores_of_step(self.path / "ladder", step, last, scores)

    def to_json(self) -> dict[str, Any]:
        return self.document() | {"nodes": [node.to_json() for node in self.answer.nodes]}

    def document(self) -> dict[str, Any]:
        fitted = self.run.to_json()
        return {"run": fitted["run"], **self.answer.document(), "models": fitted["models"]}

    def _step(self, time: float) -> int:
        return int(self.chronicle.steps.of(time))


def ranked(
    run: StoredRun,
    jobs: int = 1,
    on: float | None = None,
    ordered: Callable[[Ranking], None] = lambda ranking: None,
) -> Ranking:
    """The run with its stored answer, which is worked out first if it is missing or outdated.

    With drift, ``on`` is the time to answer for. By default it is the stored one, or the last.
    """
    path, stored, stores = run.path / ANSWER, None, can_write(run.path)
    renew_summaries(run, jobs, stores)
    with suppress(InputError), reading(path):
        document = read_json(path)
        if on is None and run.config.drift:
            on = read_time(run.network, document["answer"]["time"]["on"])
        if is_current(document):
            stored = RankedAnswer.model_validate(document["answer"])
    if stored and (on is None or (stored.time and stored.time.on == when(run.network, on))):
        ranking = Ranking(run, stored)
        ranking.store_scores()  # A kill may have left those of another date.
        return ranking
    with locked(run.path) if stores else nullcontext():
        ranking = _worked_out(run, jobs, on, stored, ordered)
        if stores:
            Outputs(run.path).remove_report()
            keep_json_if_outdated(path)
            write_json(path, STAMP | {"answer": ranking.answer.document()})
            ranking.store_scores()
    return ranking


def _worked_out(
    run: StoredRun,
    jobs: int,
    on: float | None,
    of_another_date: RankedAnswer | None,
    ordered: Callable[[Ranking], None],
) -> Ranking:
    if run.is_of_choices:
        from tsbm_cli.answers.sought import find_answer_of_choices  # which loads Numba

        return Ranking(run, find_answer_of_choices(run))
    from tsbm_cli.answers.answering import find_answer, find_answer_on  # slow to load

    if not run.config.drift:
        with run.holding_draws():
            return Ranking(run, find_answer(run, jobs, lambda part: ordered(Ranking(run, part))))
    chronicle, on = Chronicle(run), time_to_rank_on(run.network, None) if on is None else on
    ranking = Ranking(run, find_answer_on(run, chronicle, on, of_another_date))
    ranking.chronicle = chronicle
    return ranking
