"""The peers' scores. Each gives a row of scores for every value of its own setting."""

import numpy as np
from scipy.special import expit, log_expit

from tsbm_cli.engine.counts import Counts

PENALTIES = np.geomspace(1e-3, 30, 10)
ELO_K = np.geomspace(10, 800, 8)  # in Elo's points, of which 400 are odds of ten to one
_ORDERS = 20


def dense(counts: Counts) -> np.ndarray:
    wins = np.zeros((counts.n_nodes, counts.n_nodes))
    wins[counts.winner, counts.loser] = counts.count
    return wins


def _solve(weight: np.ndarray, ridge: np.ndarray, pull: np.ndarray) -> np.ndarray:
    diagonal = (weight.sum(axis=-1) + ridge[:, None])[..., None] * np.eye(weight.shape[-1])
    return np.linalg.solve(diagonal - weight, pull[..., None])[..., 0]


def bradley_terry(counts: Counts) -> np.ndarray:
    """What ``choix.opt_pairwise`` finds, by damped Newton steps: choix is too slow to tune."""
    wins, score = dense(counts), np.zeros((len(PENALTIES), counts.n_nodes))

    def fit(score: np.ndarray) -> np.ndarray:
        gap = score[:, :, None] - score[:, None, :]
        return np.sum(wins * log_expit(gap), axis=(1, 2)) - PENALTIES * np.sum(score**2, axis=1)

    for _ in range(100):
        chance = expit(score[:, :, None] - score[:, None, :])
        slope = np.sum(wins - (wins + wins.T) * chance, axis=2) - 2 * PENALTIES[:, None] * score
        step = _solve((wins + wins.T) * chance * (1 - chance), 2 * PENALTIES, slope)
        if np.abs(step).max() < 1e-5:
            break
        while (worse := fit(score + step) < fit(score) - 1e-9).any():
            step[worse] /= 2
        score += step
    return score


def spring_rank(counts: Counts) -> np.ndarray:
    wins = dense(counts)
    return _solve(
        wins + wins.T, PENALTIES, np.tile(counts.wins - counts.losses, (len(PENALTIES), 1))
    )


def elo(counts: Counts, k: np.ndarray = ELO_K) -> np.ndarray:
    """Averaged over random orders of the interactions, since a matrix has no dates."""
    events = np.repeat(np.arange(len(counts.count)), counts.count)
    orders = np.random.default_rng(1).permuted(np.tile(events, (_ORDERS, 1)), axis=1)
    score, each = np.zeros((_ORDERS, counts.n_nodes, len(k))), np.arange(_ORDERS)
    for winner, loser in zip(counts.winner[orders.T], counts.loser[orders.T], strict=True):
        gain = k * np.log(10) / 400 * expit(score[each, loser] - score[each, winner])
        score[each, winner] += gain
        score[each, loser] -= gain
    return score.mean(axis=0).T


def check_against_libraries(counts: Counts) -> None:
    import choix
    from springrank import SpringRank

    events = np.repeat(np.column_stack([counts.winner, counts.loser]), counts.count, axis=0)
    theirs = choix.opt_pairwise(counts.n_nodes, events.tolist(), alpha=PENALTIES[5])
    np.testing.assert_allclose(bradley_terry(counts)[5], theirs, atol=1e-3)
    theirs = SpringRank(alpha=PENALTIES[5]).fit(dense(counts)).ranks
    np.testing.assert_allclose(np.diff(spring_rank(counts)[5]), np.diff(theirs), atol=1e-3)
