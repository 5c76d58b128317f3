"""What a study asks once it has the ranks: how steep, who attacks whom, and how much more to
see."""

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import LadderDraws

TIMES = (2, 4, 8)
_CELLS = 1_500_000  # the work of each answer
_MOST_ROWS = 80  # of a longer order, evenly spaced ones give the steepness
_DENSE = 150  # nodes
_SHUFFLES = (199, 1_999)


def steepness(score: Floats) -> Floats:
    """For some draws: the slope, against rank, of each node's expected wins against all others."""
    size = min(score.shape[1], _MOST_ROWS)
    some = score[:: len(score) // max(_CELLS // size**2, 200) + 1]
    ordered = np.sort(some, axis=1)[
        :, ((np.arange(size) + 0.5) * score.shape[1] / size).astype(int)
    ]
    rank = np.arange(size) - (size - 1) / 2
    return expit(ordered[:, :, None] - ordered[:, None, :]).sum(axis=2) @ rank / (rank @ rank)


def targeting(counts: Counts, score: Floats, rng: Generator) -> tuple[float, float]:
    """How far down the order each node's opponents are, in standard deviations of chance, and the
    two-sided p-value. The null permutes the nodes, and so keeps how busy each node and pair is."""
    (a, b, a_wins, b_wins), n_nodes = counts.met, counts.n_nodes
    weight = np.sqrt(a_wins + b_wins)
    if n_nodes <= _DENSE:
        ranks = (
            (-score[:: len(score) // max(_CELLS // 4 // n_nodes**2, 20) + 1]).argsort().argsort()
        )
        places = _place(ranks[:, :, None], ranks[:, None, :], n_nodes).mean(axis=0)
    rank = (-score.mean(axis=0)).argsort().argsort()

    def distance(node: Ints) -> Floats:
        first, second = node[:, a], node[:, b]
        is_dense = n_nodes <= _DENSE
        return (
            places[first, second] if is_dense else _place(rank[first], rank[second], n_nodes)
        ) @ weight

    nodes, batch = np.arange(n_nodes), max(_CELLS // (len(a) + n_nodes), 1)
    n_batches = -(-_SHUFFLES[0] // batch)
    tiled = np.tile(nodes, (min(batch, _SHUFFLES[1]), 1))
    null = np.concatenate([distance(rng.permuted(tiled, axis=1)) for _ in range(n_batches)])
    gap = distance(nodes[None])[0] - null.mean()
    p_value = (1 + np.sum(abs(null - null.mean()) >= abs(gap) - 1e-9)) / (1 + len(null))
    return float(gap / max(null.std(), 1e-12)), float(p_value)


def _place(one: Ints, other: Ints, n_nodes: int) -> Floats:
    """Of the lower among those below the upper: from -1/2 for the next to 1/2 for the last."""
    room = n_nodes - 2 - np.minimum(one, other)
    return np.where(room > 0, (abs(one - other) - 1) / np.maximum(room, 1) - 0.5, 0.0)


def reliability_with_more(counts: Counts, draws: LadderDraws, now: float, rng: Generator) -> Floats:
    """With each of ``TIMES`` the meetings. A draw stands for the truth, and is estimated again by a
    normal approximation. That is rough in a steep herd, so only its gain over today's is used."""
    n_nodes, (a, b, total, shape, rate) = counts.n_nodes, _meeting_rates(counts)
    errors = np.zeros(1 + len(TIMES))
    for draw in rng.integers(len(draws), size=int(np.clip(_CELLS // 20 // len(a), 2, 40))):
        truth, precision = (
            draws.score[draw] - draws.score[draw].mean(),
            1 / max(draws.score[draw].var(), 1e-3),
        )
        rho, chance = (
            0.0 if draws.repeats is None else draws.repeats[draw],
            expit(truth[a] - truth[b]),
        )
        usual, noise, true_rank = (
            rng.gamma(shape, 1 / rate),
            rng.standard_normal(len(a)),
            truth.argsort().argsort(),
        )
        for at, times in enumerate((1, *TIMES)):
            seen = total + rng.poisson((times - 1) * usual)
            weight = seen / (1 + np.maximum(seen - 1, 0) * rho) * chance * (1 - chance)
            pull = np.sqrt(weight) * noise
            force = (
                np.bincount(a, pull, n_nodes) - np.bincount(b, pull, n_nodes) - precision * truth
            )
            firmness = np.bincount(np.r_[a, b], np.tile(weight, 2), n_nodes) + precision
            error = force / firmness
            if n_nodes <= _DENSE:
                information = np.diag(firmness)
                information[a, b] = information[b, a] = -weight
                error = np.linalg.solve(information, force)
            errors[at] += np.mean(((truth + error).argsort().argsort() - true_rank) ** 2.0)
    return 1 - (1 - now) * np.minimum.accumulate(errors / max(errors[0], 1e-12))[1:]


def _meeting_rates(counts: Counts) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """Each pair, its meetings so far, and the gamma posterior of its rate. In a large network only
    those that have met will meet again."""
    a, b, a_wins, b_wins = counts.met
    total = (a_wins + b_wins).astype(float)
    if counts.n_nodes > _DENSE:
        return a, b, total, total, np.ones(len(a))
    matrix, activity = np.zeros((counts.n_nodes,) * 2), counts.wins + counts.losses + 1.0
    matrix[a, b] = total
    first, second = np.triu_indices(counts.n_nodes, 1)
    total, mean = matrix[first, second], activity[first] * activity[second]
    mean *= total.sum() / mean.sum()
    shape = 1 / np.clip(np.sum((total - mean) ** 2 - mean) / np.sum(mean**2), 0.02, 5)
    return first, second, total, shape + total, shape / mean + 1
