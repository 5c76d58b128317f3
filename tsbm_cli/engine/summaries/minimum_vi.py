"""The search for the partition of least expected variation of information.

With f(x) = x log x, block sizes a_k and b_l, and overlaps n_kl, n times the VI of two
partitions is sum f(a_k) + sum f(b_l) - 2 sum f(n_kl).
"""

import numpy as np
from scipy.special import xlogy

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import entry
from tsbm_cli.engine.summaries.partition import overlaps

_FIRST_ROUND = 48
_MARGIN = 4.5  # standard errors by which a candidate must trail to be dropped
_GAIN = 1e-9


def best_draw(block_draws: Ints) -> int:
    """The draw nearest to all the draws on average, found by a race.

    Candidates meet ever more of the draws, in shuffled order, and those that trail the leader
    beyond doubt drop out. The last ones are scored on every draw.
    """
    f = _table(block_draws.shape[1])
    width = int(block_draws.max()) + 1
    rivals = np.random.default_rng(0).permutation(len(block_draws))
    alive = _distinct(block_draws)
    losses = np.empty((len(alive), 0))
    while len(alive) > 1 and (met := losses.shape[1]) < len(rivals):
        more = rivals[met : max(2 * met, _FIRST_ROUND)]
        losses = np.hstack([losses, _losses(block_draws, alive, more, width, f)])
        gap = losses - losses[losses.mean(axis=1).argmin()]
        unseen = 1 - losses.shape[1] / len(rivals)
        error = gap.std(axis=1) * np.sqrt(unseen / losses.shape[1])
        close = gap.mean(axis=1) <= _MARGIN * error + _GAIN
        alive, losses = alive[close], losses[close]
    return int(alive[0])


def compile_race() -> None:
    best_draw(np.array([[0, 0], [0, 1]], np.int16))


def commonest_order(block_draws: Ints, chosen: int) -> Ints:
    """VI is blind to order: of the draws that group the nodes as this one does, the commonest."""
    keys = _unordered_keys(block_draws)
    twins = np.flatnonzero(keys == keys[chosen])
    _, first, times = np.unique(_keys(block_draws[twins]), return_index=True, return_counts=True)
    return block_draws[twins[first[times.argmax()]]].astype(np.int64)


def improve(start: Ints, block_draws: Ints) -> Ints:
    """Move nodes and merge blocks, greedily, for as long as the expected VI falls."""
    f = _table(len(start))
    tier = start.astype(np.int64)
    by_node = np.ascontiguousarray(block_draws.T)
    while True:
        tier = np.unique(tier, return_inverse=True)[1]
        table = np.concatenate([part for _, part in overlaps(tier, block_draws)])
        table = np.pad(table, ((0, 0), (0, 1), (0, 0)))  # room for a new block
        if _move_nodes(tier, by_node, table, f):
            continue
        kept, merged = _best_merge(table, f)
        if kept == merged:
            return tier
        tier[tier == merged] = kept


def _table(n_nodes: int) -> Floats:
    sizes = np.arange(n_nodes + 2.0)
    return xlogy(sizes, sizes)


def _keys(rows: Ints) -> Ints:
    """The same number for equal rows."""
    seen: dict[bytes, int] = {}
    return np.array([seen.setdefault(row.tobytes(), len(seen)) for row in rows])


def _unordered_keys(block_draws: Ints) -> Ints:
    return _keys(_by_first_appearance(block_draws, int(block_draws.max()) + 1))


def _distinct(block_draws: Ints) -> Ints:
    return np.unique(_unordered_keys(block_draws), return_index=True)[1]


@entry
def _by_first_appearance(block_draws: Ints, width: int) -> Ints:
    renamed = np.empty_like(block_draws)
    last_seen, name = np.zeros(width, np.int64), np.zeros(width, np.int64)
    for draw in range(len(block_draws)):
        n_named = 0
        for i in range(block_draws.shape[1]):
            k = block_draws[draw, i]
            if last_seen[k] <= draw:
                last_seen[k], name[k] = draw + 1, n_named
                n_named += 1
            renamed[draw, i] = name[k]
    return renamed


@entry
def _losses(block_draws: Ints, candidates: Ints, rivals: Ints, width: int, f: Floats) -> Floats:
    """n VI for each candidate and rival, less the rival's own term."""
    losses = np.zeros((len(candidates), len(rivals)))
    table = np.zeros((width, width), np.int64)
    for row in range(len(candidates)):
        first = block_draws[candidates[row]]
        own = _overlap_sum(first, first, table, f)
        for column in range(len(rivals)):
            losses[row, column] = own - 2 * _overlap_sum(
                first, block_draws[rivals[column]], table, f
            )
    return losses


@entry
def _overlap_sum(first: Ints, second: Ints, table: Ints, f: Floats) -> float:
    """sum f(n_kl). The table is all zeros before and after."""
    for i in range(len(first)):
        table[first[i], second[i]] += 1
    total = 0.0
    for i in range(len(first)):
        total += f[table[first[i], second[i]]]
        table[first[i], second[i]] = 0
    return total


@entry
def _move_nodes(tier: Ints, by_node: Ints, table: Ints, f: Floats) -> bool:
    """Put each node where it lowers the expected VI most. Returns whether any moved."""
    n_draws, n_tiers, _ = table.shape
    size = np.zeros(n_tiers, np.int64)
    for i in range(len(tier)):
        size[tier[i]] += 1
    moved = False
    cost = np.zeros(n_tiers)
    for i in range(len(tier)):
        best = tier[i]
        size[best] -= 1
        for t in range(n_tiers):
            cost[t] = f[size[t] + 1] - f[size[t]]
        for draw in range(n_draws):
            k = by_node[i, draw]
            table[draw, best, k] -= 1
            for t in range(n_tiers):
                cost[t] -= 2 / n_draws * (f[table[draw, t, k] + 1] - f[table[draw, t, k]])
        for t in range(n_tiers):
            if cost[t] < cost[best] - _GAIN:
                best, moved = t, True
        tier[i] = best
        size[best] += 1
        for draw in range(n_draws):
            table[draw, best, by_node[i, draw]] += 1
    return moved


def _best_merge(table: Ints, f: Floats) -> tuple[int, int]:
    """The two tiers whose union lowers the expected VI most, or (0, 0)."""
    size = table[0].sum(axis=1)
    own = f[size] - 2 * f[table].sum(axis=2).mean(axis=0)
    best, pair = -_GAIN, (0, 0)
    for second in range(1, table.shape[1] - 1):
        overlap = f[table[:, :second] + table[:, second, None]].sum(axis=2).mean(axis=0)
        change = f[size[:second] + size[second]] - 2 * overlap - own[:second] - own[second]
        if change.min() < best:
            best, pair = change.min(), (int(change.argmin()), second)
    return pair
