"""What an answer says of time: whether the order changed, who led, and who rose and fell."""

from collections.abc import Iterator
from datetime import date

from tsbm_cli.answers.answer import Leader, Move, Time, When
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.runs.timeline import presence_of, read_time, when
from tsbm_cli.text.wording import plural, quoted, some
from tsbm_cli.views.console import listed_name
from tsbm_cli.views.hierarchy import p_text
from tsbm_cli.views.lines import Line

# Short stays of rarely seen nodes part a few pairs in any log.
_MANY_APART = 0.05
_LEADERS, _MOVES = 12, 8  # shown
_UNSURE, _SURE = 0.5, 0.9  # chances of having been on top


def change_lines(ranking: Ranking) -> Iterator[Line]:
    time, network = ranking.answer.time, ranking.network
    if time is None or time.on is not None:
        return
    advice = (
        f"For ranks through time, add --drift, or type: tsbm rank {quoted(ranking.path)} --drift"
    )
    if time.changed:
        text = (
            f"{_change(ranking, time)} This answer is an average that may hold on no one date. "
            f"{advice}"
        )
        yield Line("changed", text, weakens=True)
    presence, n_pairs = presence_of(network), network.n_nodes * (network.n_nodes - 1) // 2
    if ranking.answer.hierarchy.ordered and (apart := presence.pairs_apart()):
        start, end = presence.spans()
        left, came = (some([network.labels[node]]) for node in (end.argmin(), start.argmax()))
        text = (
            f"It ranks {ranking.words.nodes} that were never present together, such as {left} and "
            f"{came}: {apart:,} of the {plural(n_pairs, 'pair')}."
        )
        urgent = apart >= _MANY_APART * n_pairs and not time.changed
        yield Line("never_together", f"{text} {advice}" if urgent else text, weakens=True)


def drift_lines(ranking: Ranking) -> Iterator[Line]:
    time, contests = ranking.answer.time, ranking.network.contests
    if time is None or time.on is None or contests.time is None:
        return
    yield Line("change", _verdict(ranking, time))
    if ranking.answer.hierarchy.ordered and time.leaders:
        yield Line("leaders", _leaders(time))
    if time.moves:
        largest = sorted(time.moves, key=lambda move: -min(abs(move.lower), abs(move.upper)))
        shown = [move for move in time.moves if move in largest[:_MOVES]]
        text = "Clear rises and falls, with the change of score in log-odds:"
        if len(shown) < len(time.moves):
            text = (
                f"The largest of {len(time.moves):,} clear rises and falls, with the change of "
                f"score in log-odds (all are in {quoted(ranking.path / 'tables' / 'moves.csv')}):"
            )
        yield Line("moves", text, points=tuple(_move(move, time) for move in shown))
    if read_time(ranking.network, time.on) > (last := contests.time.max()):
        text = (
            f"The last contest was on {when(ranking.network, last)}, so these ranks are a forecast."
        )
        yield Line("forecast", text, weakens=True)


def date_phrase(ranking: Ranking) -> str:
    """Whom an answer with drift ranks, and when. Without drift it is empty."""
    time, n_present = ranking.answer.time, len(ranking.answer.nodes)
    if time is None or time.on is None:
        return ""
    on = f"On {time.on}" if ranking.network.dated else f"At time {time.on}"
    guess = ", judging by when each was seen" if ranking.network.presence is None else ""
    if n_present == ranking.network.n_nodes:
        return f"{on}, all {plural(n_present, ranking.words.node)} were present{guess}."
    return (
        f"{on}, {n_present:,} of the {plural(ranking.network.n_nodes, ranking.words.node)} were "
        f"present{guess}."
    )


def step_name(time: When, step: When | None) -> str:
    """Of the step that a time is in."""
    if not isinstance(time, str) or step in ("day", "week"):
        return str(time)
    day = date.fromisoformat(time)
    names = {"month": time[:7], "quarter": f"{day.year} Q{(day.month + 2) // 3}"}
    return names.get(str(step), str(day.year))


def _change(ranking: Ranking, time: Time) -> str:
    """The test sees only that a node's results come in runs."""
    p_value = p_text(time.p_value)
    if not ranking.words.is_contest:
        return f"The order changed over time ({p_value})."
    if not ranking.answer.hierarchy.ordered:
        return (
            f"Wins and losses come in runs ({p_value}). Either an order changed over time, or a "
            "result carries over to the next contests (winner and loser effects)."
        )
    return (
        f"The order changed over time ({p_value}), or else a result carries over to the next "
        "contests (winner and loser effects), which this test cannot tell apart."
    )


def _verdict(ranking: Ranking, time: Time) -> str:
    if not time.changed:
        return (
            "Nothing clearly changed: where pairs met more than once, their results shifted with "
            f"time no more than by chance ({p_text(time.p_value)}). So no one is said to move."
        )
    none_clear = " But no single rise or fall is clear." if not time.moves else ""
    return _change(ranking, time) + none_clear


def _leaders(time: Time) -> str:
    shown = [*time.leaders[:1], *time.leaders[1:][1 - _LEADERS :]]
    which = (
        f" (the first and the last {len(shown) - 1} of {len(time.leaders)})"
        if len(shown) < len(time.leaders)
        else ""
    )
    doubt = " A ? marks a leader whose probability of being first is under a half."
    doubt *= any(leader.chance < _UNSURE for leader in shown)
    which += " for the most part" if not time.changed and shown[0].chance < _SURE else ""
    return f"On top{which}: {', '.join(_leader(x, time) for x in shown)}.{doubt}"


def _leader(leader: Leader, time: Time) -> str:
    doubt = "?" if leader.chance < _UNSURE else ""
    return f"{listed_name(leader.node)}{doubt} ({_span(leader, time)})"


def _move(move: Move, time: Time) -> str:
    least, most = sorted((abs(move.lower), abs(move.upper)))
    before, after = round(move.rank_before), round(move.rank_after)
    ranks = f", from rank {before} to {after}" if (before - after) * move.change > 0 else ""
    return (
        f"{_span(move, time)}: {listed_name(move.node)} {'rose' if move.change > 0 else 'fell'} "
        f"by {abs(move.change):.1f} ({least:.1f} to {most:.1f}){ranks}."
    )


def _span(spell: Leader | Move, time: Time) -> str:
    return " to ".join(dict.fromkeys(step_name(x, time.step) for x in (spell.start, spell.end)))
