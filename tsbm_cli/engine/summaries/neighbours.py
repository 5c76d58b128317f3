"""Schedules in which neighbours in rank meet most, as in a challenge ladder.

Everyone but those at the ends then wins as often as it loses. A ladder whose prior takes no account
of who meets whom puts that down to luck, and hardly orders the nodes, however one-sided they are.
It is therefore told where the meetings alone place each node, as it would be told of a trait.
"""

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries.margins import Margins

_SMOOTHINGS = 100
_FEWEST_NODES, _MOST_GROUPS = 5, 8
_NEAR = 0.25  # the mean squared gap along the line, as a share of that of pairs drawn at random
_CLEAR = 2.5  # standard deviations, by which the wins favour one end of the line


def line_of_meetings(counts: Counts) -> Ints:
    """Each node's place in a line in which those who meet stand close. Who won plays no part.

    Cuthill and McKee's ordering is the start, and each place is then averaged again and again
    with those of the node's opponents.
    """
    a, b, a_wins, b_wins = counts.met
    meetings = np.tile(a_wins + b_wins, 2).astype(float)
    links = scipy.sparse.csr_array((meetings, (np.r_[a, b], np.r_[b, a])), (counts.n_nodes,) * 2)
    place = (
        scipy.sparse.csgraph.reverse_cuthill_mckee(links, symmetric_mode=True)
        .argsort()
        .astype(float)
    )
    activity, group = np.maximum(links.sum(axis=1), 1), counts.component
    for _ in range(_SMOOTHINGS):
        place += links @ place / activity
        place -= (np.bincount(group, activity * place) / np.bincount(group, activity))[group]
        place /= np.sqrt(np.bincount(group, place**2) + np.finfo(float).tiny)[group]
    return np.lexsort((place, group)).argsort()


def telling_places(margins: Margins) -> list[Floats]:
    """The standardised places of each connected group whose members meet their neighbours in that
    line, and whose wins run along it. Other nodes have 0."""
    counts, place, found = margins.counts, line_of_meetings(margins.counts), []
    (a, b, a_wins, b_wins), sizes = counts.met, np.bincount(counts.component)
    for group in np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]:
        if sizes[group] < _FEWEST_NODES:
            break
        inside = counts.component == group
        own = inside * (place - place[inside].mean()) / place[inside].std()
        gap, meetings = own[a] - own[b], (a_wins + b_wins) * inside[a]
        is_near = np.average(gap**2, weights=meetings) < 2 * _NEAR
        along = margins.observed * gap
        if is_near and abs(along.sum()) > _CLEAR * np.linalg.norm(along):
            found.append(own * np.sign(along.sum()))
    return found
