"""What a command prints of its result. With ``--json``, only the warnings are words."""

from tsbm_cli.answers.findings import Findings
from tsbm_cli.answers.result import Result
from tsbm_cli.answers.series import Series
from tsbm_cli.views.answer.parameters import convergence_lines
from tsbm_cli.views.answer.screen import show_answer
from tsbm_cli.views.answer.series import series_weaknesses, show_series
from tsbm_cli.views.comparison import NO_COMPARISON, cautions_besides_convergence, show_comparison
from tsbm_cli.views.console import out, warn
from tsbm_cli.views.report.checks import checks_summary


def show(result: Result | Series, only_warnings: bool) -> None:
    if only_warnings:
        for warning in _warnings(result):
            warn(warning)
    elif isinstance(result, Series):
        show_series(result)
    else:
        show_answer(result)


def _warnings(result: Result | Series) -> list[str]:
    if isinstance(result, Series):
        return series_weaknesses(result)
    return [line.text for line in convergence_lines(result)]


def show_comparison_and_checks(result: Result | Series, only_warnings: bool) -> None:
    """A report works these out for each model, and a fit does not."""
    if not isinstance(result, Findings):
        return
    if not only_warnings:
        out.print()
        if result.comparison:
            show_comparison(result.comparison)
        else:
            out.print(NO_COMPARISON)
        out.print("", *dict.fromkeys(map(checks_summary, result.models)), sep="\n")
    for message in cautions_besides_convergence(result.comparison):
        warn(message)
