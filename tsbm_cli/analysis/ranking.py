"""A run with the answer of ``tsbm rank``, which is stored in its folder."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from tsbm_cli.analysis.answer import Answer
from tsbm_cli.analysis.scores import stored_kfold_method
from tsbm_cli.errors import InputError
from tsbm_cli.runs.files import read_json, reading, write_json
from tsbm_cli.runs.folder import ANSWER
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.run import Run
from tsbm_cli.version import __version__

_REVISION = 1  # of the stored answer; one of another revision is worked out again


class RankedRun(Run):
    """``is_new`` says that the answer was just worked out, and not read."""

    def __init__(self, run: Run, answer: Answer, is_new: bool) -> None:
        vars(self).update(vars(run))
        self.answer, self.is_new = answer, is_new

    def to_json(self) -> dict[str, Any]:
        """What ``tsbm rank --json`` prints."""
        fitted = super().to_json()
        return {"run": fitted["run"], **self.answer.to_json(), "models": fitted["models"]}


def answered(
    run: Run, jobs: int = 1, progress: Callable[[int, int], None] = lambda done, total: None
) -> RankedRun:
    """The run with its stored answer, which is worked out first if it is missing or outdated."""
    if isinstance(run, RankedRun):
        return run
    path = run.path / ANSWER
    with suppress(InputError), reading(path):
        stored = read_json(path)
        if stored["basis"] == _basis(run):
            return RankedRun(run, Answer.model_validate(stored["answer"]), is_new=False)
    from tsbm_cli.analysis.answering import find_answer  # slow to load

    with locked(run.path):
        answer = find_answer(run, jobs, progress)
        write_json(path, {"basis": _basis(run), "answer": answer.to_json()})
    return RankedRun(run, answer, is_new=True)


def _basis(run: Run) -> list[Any]:
    """All that can change while the draws stay."""
    return [__version__, _REVISION, *(stored_kfold_method(run, "sst") or ())]
