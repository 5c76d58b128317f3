"""What an answer says of communities, and of a score that may mean something else."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from tsbm_cli.answers.answer import Node
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.engine.summaries.communities import BEYOND_DOUBT, KEPT, LIKELY, SMALLEST, STABLE, SURE
from tsbm_cli.text.verbs import BEATS, first_on_top
from tsbm_cli.text.wording import plural
from tsbm_cli.views.answer.choices import group_name
from tsbm_cli.views.console import listed_name
from tsbm_cli.views.lines import Line

_LISTED, _NAMED = 10, 14  # communities, and the members of each, on the screen
_DOUBTED = 0.9  # a chance of membership, below which it is shown
_STRETCHES = 0.75  # of the ranks' variance lies between communities
_FOLLOWS, _MORE = 0.7, 0.15  # correlations of the score with the edges that a node sends


def members_of(ranking: Ranking) -> list[list[Node]]:
    """Largest first, and in each the highest first if there is an order."""
    groups = ranking.answer.communities or ()
    by_label = {node.node: node for node in ranking.answer.nodes} if groups else {}
    return [[by_label[label] for label in labels] for labels in groups]


def community_lines(ranking: Ranking) -> Iterator[Line]:
    groups, words = members_of(ranking), ranking.words
    if not groups:
        return
    summary = ranking.run.summary("communities")
    chance, distinct = summary["p_several"], distinct_communities(ranking)
    if summary.get("most_blocks") == 1 and not found_communities(ranking):
        yield Line(
            "communities", "No division into communities could be reproduced, so none is given."
        )
        return
    if "most_blocks" in summary:
        text = (
            "No finer division could be reproduced, so the model was held to "
            f"{plural(summary['most_blocks'], 'community')}."
        )
        yield Line("coarser", text)
    if not found_communities(ranking):
        why = f": activity and chance explain which {words.nodes} are linked"
        if chance > 0.5 and len(groups) == 1:
            why = f" that is strong enough to report (posterior probability {chance:.0%})"
        where = " within the groups" if len(groups) > 1 else ""
        yield Line("communities", f"There is no sign of communities{where}{why}.")
        return
    if not distinct:
        text = (
            f"There are no distinct groups. The {words.nodes} have their own neighbourhoods, but "
            "these are faint or shade into each other, so other data would divide them otherwise. "
            "The report has one such division."
        )
        yield Line("continuum", text)
        return
    text = f"There are {'probably ' if chance < SURE else ''}{len(distinct):,} communities"
    if ranking.run.is_of_choices and (n_groups := len(ranking.answer.components)) > 1:
        n_divided = len({groups[at][0].component for at in distinct})
        text += f" in {n_divided:,} of the {n_groups:,} groups"
    text += ". They are distinct, and their members are linked mostly to each other"
    points = [community_point(ranking, at, groups[at], _NAMED) for at in distinct[:_LISTED]]
    if len(distinct) > _LISTED:
        points.append(f"The other {len(distinct) - _LISTED:,} are in the report and in ranks.csv.")
    shown = [node for at in distinct[:_LISTED] for node in groups[at][:_NAMED]]
    yield Line("communities", f"{text}.{how_listed(ranking, shown)}", points=tuple(points))
    ranks = [np.array([node.rank for node in nodes]) for nodes in groups]
    within = sum(len(own) * own.var() for own in ranks) / np.concatenate(ranks).size
    is_one_order = len(ranking.answer.components) == 1 and ranking.answer.hierarchy.found
    if is_one_order and within < (1 - _STRETCHES) * np.concatenate(ranks).var():
        text = (
            f"The communities are largely stretches of the order, as when {words.nodes} of similar "
            "rank meet most. They may not be separate groups."
        )
        yield Line("stretches", text, weakens=True)


def found_communities(ranking: Ranking) -> list[int]:
    """Their places among all. A closed group that is not divided has none."""
    closed = [nodes[0].component * ranking.run.is_of_choices for nodes in members_of(ranking)]
    times = Counter(closed)
    return [at for at, group in enumerate(closed) if times[group] > 1]


def distinct_communities(ranking: Ranking) -> list[int]:
    return np.flatnonzero(ranking.run.summary("communities")["distinct"]).tolist()


def how_listed(ranking: Ranking, nodes: Sequence[Node]) -> str:
    text = " The highest in each come first." if ranking.answer.hierarchy.ordered else ""
    if any((node.p_community or 0) < _DOUBTED for node in nodes):
        text += f" A percentage is the probability of membership, where it is under {_DOUBTED:.0%}."
    return text


def community_point(ranking: Ranking, at: int, nodes: list[Node], most: int) -> str:
    size = f"{len(nodes):,}"
    if ranking.has_closed_groups:
        size += f", in g{group_name(ranking, nodes[0].component)[1:]}"
    more = f" and {len(nodes) - most:,} more" if len(nodes) > most else ""
    return f"Community {at + 1} ({size}): {', '.join(map(_member, nodes[:most]))}{more}"


def _member(node: Node) -> str:
    chance = node.p_community or 0
    return listed_name(node.node) + (f" ({int(100 * chance)}%)" if chance < _DOUBTED else "")


def standing_lines(ranking: Ranking) -> Iterator[Line]:
    if not ranking.run.is_of_choices and _follows_sending(ranking):
        text = (
            f"The score mostly reflects how many edges each {ranking.words.node} sends, and not "
            "how many it receives. If the edges are choices, such as friendships or links, rank "
            "by who is chosen, with --edge names"
            + (" and without standing=exchange." if ranking.words.standing == "sought" else "")
        )
        yield Line("sending", text.removesuffix(".") + ".", weakens=True)


def _follows_sending(ranking: Ranking) -> bool:
    network, nodes = ranking.network, ranking.answer.nodes
    is_settled = (
        network.edge == BEATS and not network.edge_assumed
    ) or network.words.down == "eats"
    if is_settled or not (network.counts.is_binary and ranking.answer.hierarchy.ordered):
        return False
    columns = np.array([(node.rank, node.wins, node.losses) for node in nodes], float).T
    if not np.ptp(columns[1:], axis=1).any():
        return False
    places = [
        np.searchsorted(np.sort(x), x) + np.searchsorted(np.sort(x), x, "right") for x in columns
    ]
    with np.errstate(invalid="ignore", divide="ignore"):
        won, lost = np.nan_to_num(np.atleast_2d(np.corrcoef(places))[0, 1:]) * [-1, 1]
    sent, received = (won, lost) if first_on_top(network.edge) else (lost, won)
    return bool(sent > max(_FOLLOWS, received + _MORE))


def community_sentences(ranking: Ranking) -> Iterator[str]:
    """For the methods paragraph."""
    if ranking.answer.communities is None:
        return
    n_found = len(found_communities(ranking))
    found = plural(n_found, "community") if n_found else "no communities"
    yield (
        f"We looked for communities in the number of {ranking.words.edges} in each dyad, whatever "
        "their direction, with a Bayesian degree-corrected planted partition model that has "
        "negative binomial counts and a Chinese restaurant process prior (concentration 0.5). We "
        "report the partition of least expected variation of information (Wade and Ghahramani "
        f"2018), counting only groups of at least {SMALLEST} with more links inside than their "
        f"activity implies, and only if the posterior probability of two or more was {LIKELY} or "
        f"above. We found {found}."
    )
    if most := ranking.run.summary("communities").get("most_blocks"):
        yield f"The chains did not agree on finer groups, so we limited the prior to {most}."
    if found_communities(ranking):
        yield (
            f"They were {'' if ranking.answer.communities_distinct else 'not '}distinct, judging "
            f"by the agreement of partitions in subsamples of {KEPT:.0%} of the dyads (a mean "
            f"adjusted Rand index of at least {STABLE}, or {BEYOND_DOUBT} if the links between "
            "communities crowded at their borders)."
        )
