"""Any answer on one screen: the finding, who stands where, and the reasons for doubt."""

from collections.abc import Callable
from typing import Any

from rich.text import Text

from tsbm_cli.answers.findings import Findings
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.result import Result
from tsbm_cli.views.answer.lines import assumed, lines, weaknesses
from tsbm_cli.views.answer.models import show_models
from tsbm_cli.views.answer.ranks import show_ranks, show_statistics
from tsbm_cli.views.console import out, printable, say, split_command
from tsbm_cli.views.hierarchy import headline, hierarchy_reason


def show_answer(result: Result) -> None:
    for kind, show in _SECTIONS:
        if isinstance(result, kind):
            show(result)


def _show_finding(result: Result) -> None:
    if assumption := assumed(result):
        say(assumption, "yellow")
        out.print()
    say(headline(result.hierarchy), "bold")
    say(hierarchy_reason(result.hierarchy, result.run))
    out.print()


def _show_lines(result: Result) -> None:
    for line in (line for line in lines(result) if not line.weakens):
        say(line.text)
        for point in line.points:
            say(point, indent="  ")


def _show_weaknesses(result: Result) -> None:
    if points := weaknesses(result):
        out.print("", Text("What weakens this", "bold yellow"), sep="\n")
    for text, command in map(split_command, points):
        say(text, indent="- ")
        if command:
            out.print(f"    {printable(command)}", soft_wrap=True)


_SECTIONS: tuple[tuple[type[Result], Callable[[Any], None]], ...] = (
    (Result, _show_finding),
    (Ranking, show_ranks),
    (Findings, show_models),
    (Result, _show_lines),
    (Ranking, show_statistics),
    (Result, _show_weaknesses),
)
