"""A run with the answer of ``tsbm rank``, which is stored in its folder."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, cast

from tsbm_cli.analysis.answer import Answer
from tsbm_cli.analysis.chronicle import Chronicle
from tsbm_cli.analysis.scores import stored_kfold_method
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.errors import InputError
from tsbm_cli.runs.files import read_json, reading, write_json
from tsbm_cli.runs.folder import ANSWER
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.run import Run
from tsbm_cli.runs.timeline import when
from tsbm_cli.runs.timing import timing_of
from tsbm_cli.version import __version__

_REVISION = 1  # of the stored answer; one of another revision is worked out again


class RankedRun(Run):
    """``is_new`` says that the answer was just worked out, and not read."""

    def __init__(self, run: Run, answer: Answer, is_new: bool) -> None:
        vars(self).update(vars(run))
        self.answer, self.is_new = answer, is_new

    @cached_property
    def chronicle(self) -> Chronicle:
        return Chronicle(self)

    def scores_of(self, nodes: Ints) -> Floats:
        """Draws of their scores, at the time that the answer is for."""
        if self.answer.time is None or self.answer.time.on is None:
            return -self.draws("ladder").position[:, nodes].astype(float)
        step = self.chronicle.steps.of(self.chronicle.time_of(self.answer.time.on))
        return self.chronicle.draws.scores(nodes, int(step))

    def to_json(self) -> dict[str, Any]:
        """What ``tsbm rank --json`` prints."""
        fitted = super().to_json()
        return {"run": fitted["run"], **self.answer.to_json(), "models": fitted["models"]}


def answered(
    run: Run,
    jobs: int = 1,
    progress: Callable[[int, int], None] = lambda done, total: None,
    on: float | None = None,
) -> RankedRun:
    """The run with its stored answer, which is worked out first if it is missing or outdated.

    While the draws stay, only refits by ``tsbm loo`` can change an answer, and only its shape.
    With drift, ``on`` is the time to answer for. By default it is the stored one, or the last.
    """
    if isinstance(run, RankedRun):
        return run
    path, stored = run.path / ANSWER, None
    with suppress(InputError), reading(path):
        document = read_json(path)
        _, revision, *refits = document["basis"]
        if revision == _REVISION:
            stored = Answer.model_validate(document["answer"])
            is_then = on is None or (stored.time and stored.time.on == when(run.network, on))
            if is_then and (refits == _refits(run) or stored.shape is None):
                return RankedRun(run, stored, is_new=False)
    from tsbm_cli.analysis import answering  # slow to load

    ranked = RankedRun(run, cast(Answer, stored), is_new=True)
    with locked(run.path):
        on = timing_of(run.config).time_to_rank_on(run.network, None) if on is None else on
        if on is not None:
            answer = answering.find_answer_on(run, ranked.chronicle, on, stored)
        elif stored is None:
            answer = answering.find_answer(run, jobs, progress)
        else:
            answer = answering.with_new_shape(stored, run, jobs, progress)
        basis = [__version__, _REVISION, *_refits(run)]  # which judging the shape may have added
        write_json(path, {"basis": basis, "answer": answer.to_json()})
    return RankedRun(ranked, answer, is_new=True)


def _refits(run: Run) -> list[int | None]:
    return list(stored_kfold_method(run, "sst") or ())
