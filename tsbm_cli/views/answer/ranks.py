"""One order of the nodes on the screen, and its statistics."""

from itertools import groupby, zip_longest
from operator import attrgetter

from rich.text import Text

from tsbm_cli.answers.answer import Node, RankedAnswer
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.text.verbs import DISLIKE
from tsbm_cli.text.wording import plural, quoted
from tsbm_cli.views.answer.choices import group_name, homophily_table
from tsbm_cli.views.answer.tables import effects_table, statistic_phrases
from tsbm_cli.views.answer.time_lines import date_phrase
from tsbm_cli.views.console import listed_name, out, ranked_name, say, show_wrapped
from tsbm_cli.views.tables import Table

_ALL_SHOWN, _TOP, _TOP_OF_OTHERS = 72, 25, 8  # nodes
_GROUPS, _CLOSED_GROUPS = 4, 6
_SIZEABLE = 1 / 4  # of the largest group; in a large field, smaller ones are only counted


def show_ranks(ranking: Ranking) -> None:
    if present := date_phrase(ranking):
        say(present)
    if ranking.hierarchy.ordered:
        _show_order(ranking)
    else:
        _show_unordered(ranking)


def show_statistics(ranking: Ranking) -> None:
    tables = [effects_table(ranking)] if ranking.answer.traits else []
    for table in [*tables, *([homophily_table(ranking)] if ranking.answer.homophily else [])]:
        out.print("", Table("", table.columns, table.rows).to_rich(), sep="\n")
        say(table.note)
    out.print()
    phrases = [f"{name} {value}" for name, value in statistic_phrases(ranking).items()]
    width = max(map(len, phrases[::2])) + 2
    for left, right in zip_longest(phrases[::2], phrases[1::2], fillvalue=""):
        say(f"{left:<{width}}{right}")


def _show_unordered(ranking: Ranking) -> None:
    (labels,) = ranking.answer.tiers
    names = [Text(listed_name(label)) for label in labels[:_TOP]]
    if len(labels) > _TOP:
        names.append(Text(f"and {len(labels) - _TOP:,} more", "italic"))
    show_wrapped("One tier, in no order: ", names)


def _show_order(ranking: Ranking) -> None:
    by_group = sorted(
        ranking.answer.nodes, key=attrgetter("component", "tier", "rank_in_component")
    )
    groups = [list(nodes) for _, nodes in groupby(by_group, attrgetter("component"))]
    is_large = len(by_group) > _ALL_SHOWN
    least = max(2, _SIZEABLE * len(groups[0]) * is_large)
    are_closed = ranking.run.is_of_choices and len(groups) > 1
    named = [
        nodes
        for nodes in groups[: _CLOSED_GROUPS if are_closed else _GROUPS]
        if len(nodes) >= least
    ]
    where = " in its own group" if len(groups) > 1 else ""
    first = "Most rejected" if ranking.words.chosen == DISLIKE.chosen else "Top"
    say(f"{first} first, with each {ranking.words.node}'s rank{where} and 95% interval:")
    shown = 0
    for nodes in named:
        if len(groups) > 1:
            name = group_name(ranking, nodes[0].component)
            say(f"{name}, of {len(nodes):,} {ranking.words.nodes}", "bold")
        top = nodes[: _TOP_OF_OTHERS if shown or are_closed else _TOP] if is_large else nodes
        _show_tiers(top, ranking.answer)
        shown += len(top)
    if rest := groups[len(named) :]:
        size = plural(sum(map(len, rest)), ranking.words.node)
        others = plural(len(rest), "other group" if are_closed else "smaller group")
        say(f"Not shown: {others}, with {size} in all.")
    if shown < len(by_group):
        table = quoted(ranking.path / "tables" / "ranks.csv")
        tiers = (
            f" There are {len(ranking.answer.tiers)} tiers."
            if len(ranking.answer.tiers) > 1 and not are_closed
            else ""
        )
        say(f"All {len(by_group):,} {ranking.words.nodes} are in {table}.{tiers}")


def _show_tiers(nodes: list[Node], answer: RankedAnswer) -> None:
    for tier, members in groupby(nodes, attrgetter("tier")):
        names = [ranked_name(x.node, *x.rank_in_group) for x in members]
        heading = f"Tier {tier:>{len(str(len(answer.tiers)))}}  " if answer.hierarchy.found else ""
        show_wrapped(f"  {heading}", names)
