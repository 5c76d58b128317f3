"""Every source of lines, in the order shown."""

from collections.abc import Callable, Iterable

from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.views.lines import change, fit, paths, shape, terms, thin_data
from tsbm_cli.views.lines.line import Line
from tsbm_cli.wording import kind_of

SOURCES: tuple[Callable[[RankedRun], Iterable[Line]], ...] = (
    change.lines,
    paths.lines,
    shape.lines,
    terms.lines,
    thin_data.lines,
    fit.lines,
)


def lines(run: RankedRun) -> list[Line]:
    return [line for source in SOURCES for line in source(run)]


def findings(run: RankedRun) -> list[str]:
    return [line.text for line in lines(run) if not line.weakens and not line.points]


def weaknesses(run: RankedRun) -> list[str]:
    return [line.text for line in lines(run) if line.weakens]


def doubts(run: RankedRun) -> list[str]:
    """The weaknesses, and the warnings from reading that they do not repeat."""
    said = {line.kind for line in lines(run)}
    read = [warning for warning in run.network.warnings if kind_of(warning) not in said]
    return [*weaknesses(run), *read, *(run.traits.warnings if run.traits else ())]
