"""A report on the terminal: the run's summary, then what the report adds to it."""

from tsbm_cli.analysis.findings import Findings
from tsbm_cli.views.comparison import show_comparison
from tsbm_cli.views.console import out, warn
from tsbm_cli.views.report.checks import checks_summary
from tsbm_cli.views.report.opening import NO_COMPARISON, comparison_doubts
from tsbm_cli.views.summary import show_run, warn_if_unconverged


def show_findings(findings: Findings) -> None:
    show_run(findings.run)
    out.print()
    if findings.comparison:
        show_comparison(findings.comparison)
    else:
        out.print(NO_COMPARISON)
    out.print()
    for sentence in dict.fromkeys(map(checks_summary, findings.models)):
        out.print(sentence)


def warn_of_doubts(findings: Findings) -> None:
    warn_if_unconverged(findings.run)
    for message in comparison_doubts(findings):
        warn(message)
