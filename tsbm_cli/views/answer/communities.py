"""What an answer says of communities and of who is sought: lines, and their part of the report."""

from collections.abc import Iterator

import numpy as np

from tsbm_cli.answers.answer import Node
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.result import Result
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD
from tsbm_cli.engine.summaries.communities import LIKELY, SMALLEST, SURE
from tsbm_cli.text.verbs import BEATS, first_on_top
from tsbm_cli.text.wording import plural
from tsbm_cli.views.console import listed_name
from tsbm_cli.views.lines import Line

_LISTED, _NAMED = 10, 14  # communities, and the members of each, on the screen
_FAINT = 0.8  # a mean probability of membership
_DOUBTED = 0.9  # a chance of membership, below which it is shown
_STRETCHES = 0.75  # of the ranks' variance lies between communities
_FOLLOWS, _MORE = 0.7, 0.15  # correlations of the score with the edges that a node sends


def members_of(ranking: Ranking) -> list[list[Node]]:
    """Largest first, and in each the highest first if there is an order."""
    by_label = {node.node: node for node in ranking.answer.nodes}
    return [[by_label[label] for label in labels] for labels in ranking.answer.communities or ()]


def community_lines(ranking: Ranking) -> Iterator[Line]:
    groups, words = members_of(ranking), ranking.words
    if not groups:
        return
    chance = ranking.run.summary("communities")["p_several"]
    if len(groups) == 1:
        why = f": activity and chance explain which {words.nodes} are linked"
        if chance > 0.5:
            why = f" that is strong enough to report (posterior probability {chance:.0%})"
        yield Line("communities", f"There is no sign of communities{why}.")
        return
    if chance < SURE or np.mean([node.p_community or 0 for node in ranking.answer.nodes]) < _FAINT:
        text = "The communities are faint, so their number and their members are uncertain."
        text += f" The probability that there are any is {chance:.0%}." if chance < SURE else ""
        yield Line("faint", text, weakens=True)
    text = f"There are {'probably ' if chance < SURE else ''}{len(groups):,} communities"
    text += ", whose members are linked mostly to each other"
    if ranking.answer.hierarchy.ordered:
        text += ". The highest in each come first"
    if any(
        (node.p_community or 0) < _DOUBTED for nodes in groups[:_LISTED] for node in nodes[:_NAMED]
    ):
        text += f". A percentage is the probability of membership, where it is under {_DOUBTED:.0%}"
    points = [
        f"Community {number} ({len(nodes):,}): {', '.join(map(_member, nodes[:_NAMED]))}"
        + (f" and {len(nodes) - _NAMED:,} more" if len(nodes) > _NAMED else "")
        for number, nodes in enumerate(groups[:_LISTED], 1)
    ]
    points += (
        [f"The other {len(groups) - _LISTED:,} are in ranks.csv."] if len(groups) > _LISTED else []
    )
    yield Line("communities", f"{text}:", points=tuple(points))
    ranks = [np.array([node.rank for node in nodes]) for nodes in groups]
    within = sum(len(own) * own.var() for own in ranks) / np.concatenate(ranks).size
    if ranking.answer.hierarchy.found and within < (1 - _STRETCHES) * np.concatenate(ranks).var():
        text = (
            f"The communities are largely stretches of the order, as when {words.nodes} of similar "
            "rank meet most. They may not be separate groups."
        )
        yield Line("stretches", text, weakens=True)


def _member(node: Node) -> str:
    chance = node.p_community or 0
    return listed_name(node.node) + (f" ({int(100 * chance)}%)" if chance < _DOUBTED else "")


def standing_lines(ranking: Ranking) -> Iterator[Line]:
    if ranking.run.is_of_choices and ranking.answer.hierarchy.ordered:
        text = (
            "The score is how much each is chosen by others. Choosing many neither helps nor harms."
        )
        yield Line("standing", text)
    elif not ranking.run.is_of_choices and _follows_sending(ranking):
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
    if (groups := ranking.answer.communities) is None:
        return
    found = plural(len(groups), "community") if len(groups) > 1 else "no communities"
    yield (
        f"We looked for communities in the number of {ranking.words.edges} in each dyad, whatever "
        "their direction, with a Bayesian degree-corrected planted partition model that has "
        "negative binomial counts and a Chinese restaurant process prior (concentration 0.5). We "
        "report the partition of least expected variation of information (Wade and Ghahramani "
        f"2018), counting only groups of at least {SMALLEST} with more links inside than their "
        f"activity implies, and only if the posterior probability of two or more was {LIKELY} or "
        f"above. We found {found}."
    )


def sought_sentences(result: Result) -> Iterator[str]:
    words, has_groups = result.words, bool(result.run.config.communities)
    is_binary = result.network.counts.is_binary
    sampling = "without replacement" if is_binary else "in bouts of log-series size"
    affinity = ", times an affinity if they share a community" if has_groups else ""
    yield (
        f"We fitted a Bayesian discrete choice model, which takes the number of choices that each "
        f"{words.node} made as given, and in which others are chosen ({sampling}) with probability "
        f"proportional to the exponential of their score{affinity}. The scores had a normal prior, "
        f"whose standard deviation was log-normal (median {MEDIAN_SPREAD:g}, log-scale 1)."
    )
    if has_groups:
        yield "They were averaged over posterior draws of the communities."
