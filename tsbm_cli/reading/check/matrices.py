"""Does a matrix hold counts, and does it say which way they run?"""

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.contests import FIRST_WINS
from tsbm_cli.reading.assembly import Interactions, Log, warn_if_undirected
from tsbm_cli.reading.meaning import ANY_VERB, OTHER_VERBS
from tsbm_cli.text.wording import plural

_LONGEST_SCALE = 10  # of ratings
_CORRELATED = 0.1  # a cell with the one that faces it
_FEW, _MOST_WINS = 10, 10_000  # nodes, and wins of one over another
_SIENA = {0, 1, 2, 3, 9, 10, 11, 12}


def check_matrix(read: Interactions, data: DataConfig, log: Log) -> None:
    """``read`` still has each row as the first side."""
    n_nodes, apart = len(read.labels), read.first != read.second
    count = read.results[apart, FIRST_WINS]
    row, column = (side[apart][count > 0].astype(np.int64) for side in (read.first, read.second))
    cell, facing = row * n_nodes + column, column * n_nodes + row
    count = count[count > 0]
    is_binary = count.max(initial=0) == 1
    if is_binary and log.assumed and n_nodes > 2 and np.isin(cell, facing).any():
        raise log.question(
            "it holds only 0 and 1, and some pairs go both ways, as nominations do. The data do "
            f"not say what an edge from the row to the column means. {OTHER_VERBS}",
            ANY_VERB,
        )
    n_loops = np.count_nonzero(read.n_wins[~apart])
    if is_binary and log.assumed and 0 < n_loops < n_nodes / 2:
        raise log.question(
            "it holds only 0 and 1, and a few nodes are linked to themselves, as in a food web. "
            f"The data do not say what an edge from the row to the column means. {OTHER_VERBS}",
            ANY_VERB,
        )
    if log.assumed and n_nodes > _FEW and count.max(initial=0) > _MOST_WINS:
        raise log.question(
            f"its counts reach {count.max():,}, as flows do and wins hardly ever. The data do not "
            f"say what an edge from the row to the column means. {OTHER_VERBS}",
            ANY_VERB,
        )
    hidden = read.missing.T
    if not {"na", "blank"} & data.model_fields_set and (
        lost := count[np.isin(facing, hidden[0] * n_nodes + hidden[1])].sum()
    ):
        raise log.question(
            f"NA faces a count, and if it means unobserved, {plural(int(lost), 'interaction')} "
            "are dropped with it. It may mean none.",
            [{"na": "zero"}, {"na": "unobserved"}],
        )
    if not data.weights:
        _ask_about_values(cell, facing, count, n_nodes, log)
    # One filled triangle of counts is how a perfect hierarchy is written.
    if is_binary and (log.assumed or not log.relation.is_contest):
        warn_if_undirected(read, log)


def _ask_about_values(cell: Ints, facing: Ints, count: Ints, n_nodes: int, log: Log) -> None:
    _, pair = np.unique(np.minimum(cell, facing), return_inverse=True)
    totals = np.bincount(pair, count)
    if len(totals) > 2 and (totals == 100).all():
        raise log.question(
            "each pair adds up to 100, so these may be percentages. tsbm needs the counts, since "
            "60% of five contests says far less than 60% of 500. If each pair did meet 100 times:",
            [{"weights": "counts"}],
        )
    if log.assumed and len(set(totals)) > 1 and _are_ratings(cell, facing, count, n_nodes):
        raise log.question(
            f"its values stop at {count.max()}, and high ones often face each other, so they may "
            "be ratings that the row gave to the column, and not counts of wins.",
            [{"edge": "names", "weights": "once"}, *ANY_VERB],
        )
    seen = {0, *np.unique(count).tolist()}
    has_full_row = np.bincount(cell[count == 9] // n_nodes, minlength=1).max() == n_nodes - 1 > 2
    is_graded = seen <= _SIENA and 10 * (count == 10).sum() > len(count) > 30
    is_marks = seen <= {0, 1, 9, 10, 11} and (count == 1).sum() > 3
    if is_graded or (is_marks and (seen & {10, 11} or has_full_row)):
        raise log.question(
            f"it holds only {', '.join(map(str, sorted(seen)))}, among which may "
            "be SIENA's codes: 10 for an impossible tie, 11 for a certain one, and 9 for unknown.",
            [{"weights": "siena"}, {"weights": "counts"}],
        )


def _are_ratings(cell: Ints, facing: Ints, count: Ints, n_nodes: int) -> bool:
    """Counts thin out toward their largest, where ratings are cut off by their scale. And a high
    count of wins tends to face a low one."""
    n_largest = np.count_nonzero(count == count.max())
    if not 1 < count.max() <= _LONGEST_SCALE or n_largest <= max(20, len(count) / 25):
        return False
    _, here, there = np.intersect1d(cell, facing, return_indices=True)
    by_chance = count.sum() ** 2 / (n_nodes * (n_nodes - 1))
    least = _CORRELATED if len(here) < len(count) / 3 else -_CORRELATED
    return bool(count[here] @ count[there] - by_chance > least * (count @ count - by_chance))
