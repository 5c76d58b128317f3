"""Whether the chains converged, and whether the ladder describes the data."""

from collections.abc import Iterator

from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.views.lines.line import Line
from tsbm_cli.views.summary import extend_command, unconverged

# What a failed check means, if the data's value is below the simulations' and if it is above.
_MISFITS = {
    "two_way": (
        "pairs are more one-sided than it allows",
        "wins are returned more often than it allows",
    ),
    "transitivity": (
        "the data have more cycles than it allows, so one order may not be the whole story",
        "the data have fewer cycles than it allows, so the order may be surer than it says",
    ),
    "draws": (
        "draws are shared out more evenly than it allows",
        "some nodes draw more or less often than it allows, so chances of a draw are rough",
    ),
}


def lines(run: RankedRun) -> Iterator[Line]:
    if failed := unconverged(run):
        text = (
            f"The chains of {' and '.join(failed)} did not converge, so the results may change. "
            f"Add sweeps with: {extend_command(run)}"
        )
        yield Line("unconverged", text, weakens=True)
    for name, check in run.answer.checks.items():
        if check.flagged:
            misfit = _MISFITS[name][(check.observed or 0) > (check.upper or 0)]
            yield Line("misfit", f"The ladder fails a check of fit: {misfit}.", weakens=True)
    if run.summary("ladder")["ignores_repeats"]:
        text = "Pairs repeat their outcomes, but repeats is 0, so the ranks are too sure."
        yield Line("repeats", text, weakens=True)
