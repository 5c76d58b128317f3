"""Which of the fitted models a command is asked about."""

from collections.abc import Sequence

from tsbm_cli.errors import InputError
from tsbm_cli.runs.run import StoredRun


def choose_models(
    runs: Sequence[StoredRun], models: Sequence[str] | None
) -> list[tuple[StoredRun, str]]:
    """Each run's models, or those of them that ``models`` names."""
    fitted = [(run, model) for run in runs for model in run.models]
    names = list(dict.fromkeys(model for _, model in fitted))
    for model in models or ():
        if model not in names:
            raise InputError(
                f"{', '.join(str(run.path) for run in runs)}: no model {model!r} was fitted. "
                f"Choose from: {', '.join(names)}."
            )
    return [(run, model) for run, model in fitted if not models or model in models]
