"""Where the data are too thin to rank."""

from collections.abc import Iterator

from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.views.lines.line import Line
from tsbm_cli.wording import plural, some


def lines(run: RankedRun) -> Iterator[Line]:
    if len(groups := run.answer.components) > 1:
        text = (
            f"The nodes form {len(groups):,} groups that never met. The data cannot rank one group "
            "against another, so compare ranks and tiers only within a group."
        )
        yield Line("groups", text, weakens=True)
    if rare := run.answer.rarely_seen:
        text = (
            f"{plural(len(rare), 'node')} had two interactions or fewer, too few to place "
            f"{'it' if len(rare) == 1 else 'them'} well: {some(rare, 6)}."
        )
        yield Line("rarely_seen", text, weakens=True)
