"""What time does to one order for a whole log."""

from collections.abc import Iterator

from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.errors import quoted
from tsbm_cli.runs.timeline import presence_of
from tsbm_cli.views.hierarchy import p_text
from tsbm_cli.views.lines.line import Line
from tsbm_cli.wording import plural, some

# Short stays of rarely seen nodes part a few pairs in any log.
_MANY_APART = 0.05


def lines(run: RankedRun) -> Iterator[Line]:
    time, network = run.answer.time, run.network
    if time is None or time.on is not None:
        return
    advice = f"For ranks through time, add --drift, or type: tsbm rank {quoted(run.path)} --drift"
    if time.changed:
        text = (
            f"The order changed over time ({p_text(time.p_value)}), so this answer is an average "
            f"that may hold on no one date. {advice}"
        )
        yield Line("changed", text, weakens=True)
    presence, n_pairs = presence_of(network), network.n_nodes * (network.n_nodes - 1) // 2
    if run.answer.hierarchy.ordered and (apart := presence.pairs_apart()):
        start, end = presence.spans()
        left, came = (some([network.labels[node]]) for node in (end.argmin(), start.argmax()))
        text = (
            f"It ranks nodes that were never present together, such as {left} and {came}: "
            f"{apart:,} of the {plural(n_pairs, 'pair')}."
        )
        urgent = apart >= _MANY_APART * n_pairs and not time.changed
        yield Line("never_together", f"{text} {advice}" if urgent else text, weakens=True)
