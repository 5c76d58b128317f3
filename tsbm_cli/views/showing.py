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
    if isinstance(result, Series) and only_warnings:
        for weakness in series_weaknesses(result):
            warn(weakness)
    elif isinstance(result, Series):
        show_series(result)
    else:
        if not only_warnings:
            show_answer(result)
        # A terminal has just shown this, but a script reads only the stream of errors for it.
        if only_warnings or not out.is_terminal:
            for line in convergence_lines(result):
                warn(line.text)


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
