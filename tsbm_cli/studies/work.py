"""What an executor does with each task. A task has a ``config``, which says what to compile."""

from collections.abc import Callable
from typing import Any, NamedTuple

from tsbm_cli.studies.fitting import run_task
from tsbm_cli.studies.outcome import Outcome


class Work(NamedTuple):
    run: Callable[[Any], Any]  # in a worker; it raises nothing
    failure: Callable[[Any, str], Any]  # the result of a task whose worker was lost


STUDY = Work(run_task, Outcome.failure)
