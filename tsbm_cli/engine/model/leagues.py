"""Simulated contests with ties, hosts and a covariate, from Davidson's model."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.errors import InputError

MAX_ROWS = 20_000_000


@dataclass(frozen=True)
class League:
    """The true terms, each None where the contests lack it. It is false with none."""

    tie: float | None = None
    advantage: float | None = None
    covariate: float | None = None  # the effect of x ~ N(0, 1), drawn anew for each contest
    # Each node has a pull ~ N(0, hosting^2), and i hosts j with chance expit(pull_i - pull_j).
    hosting: float = 0.0

    def __bool__(self) -> bool:
        return (self.tie, self.advantage, self.covariate) != (None, None, None)


PLAIN = League()


def play_league(
    meetings: Counts, gaps: Floats, league: League, repeats: float, rng: Generator
) -> Contests:
    """The same meetings, with these gaps in score for the first node of each ``meetings.met``."""
    a, b, a_wins, b_wins = meetings.met
    size = a_wins + b_wins
    if league.advantage is not None:
        pull = rng.normal(0, league.hosting, meetings.n_nodes)
        hosted = rng.binomial(size, scipy.special.expit(pull[a] - pull[b]))
        a, b, size, gaps = (
            np.r_[a, b],
            np.r_[b, a],
            np.r_[hosted, size - hosted],
            np.r_[gaps, -gaps],
        )
    x = np.empty((len(a), 0))
    if league.covariate is not None:
        if size.sum() > MAX_ROWS:
            raise InputError(
                f"With a covariate each contest is a row, and {size.sum():,} are too many to hold. "
                "Lower kappa or the number of nodes."
            )
        row = np.repeat(np.arange(len(a)), size)
        a, b, gaps = a[row], b[row], gaps[row]
        x, size = rng.normal(size=(len(a), 1)).round(3), np.ones(len(a), np.int64)
    at_home = np.full(len(a), league.advantage is not None)
    leads = gaps + (league.advantage or 0.0) + x.sum(axis=1) * (league.covariate or 0.0)
    results = draw_results(meetings.n_nodes, a, b, size, leads, league.tie or 0.0, repeats, rng)
    return Contests.build(meetings.n_nodes, a, b, results, meetings.unobserved, at_home, None, x)


def draw_results(
    n_nodes: int,
    first: Ints,
    second: Ints,
    size: Ints,
    leads: Floats,
    tie: float,
    repeats: float,
    rng: Generator,
) -> Ints:
    """Each row's wins, ties and losses. ``leads`` lack the pairs' own edges, which are drawn."""
    keys = np.minimum(first, second) * n_nodes + np.maximum(first, second)
    dyads, dyad = np.unique(keys, return_inverse=True)
    edge = rng.normal(0, edge_spread(repeats), len(dyads))
    return rng.multinomial(size, result_chances(leads + np.sign(second - first) * edge[dyad], tie))


def result_chances(lead: Floats, tie: float | Floats) -> Floats:
    """Of a win, a tie and a loss, along a new last axis."""
    weaker = np.exp(-np.abs(lead) / 2)
    odds = np.where(lead > 0, 1.0, weaker**2), tie * weaker, np.where(lead > 0, weaker**2, 1.0)
    return np.stack(odds, axis=-1) / (1 + weaker * (weaker + tie))[..., None]


def edge_spread(repeats: float | Floats) -> Floats:
    """The standard deviation of a pair's own edge."""
    return np.pi * np.sqrt(np.asarray(repeats) / (3 - 3 * repeats))


def log_rising(log_weight: Floats, count: Ints) -> Floats:
    """log [w (w + 1) ... (w + count - 1)], with a count for each column. w may underflow."""
    total = np.where(count > 0, log_weight, 0.0)
    later = count[count > 1] - 1
    weight = np.exp(np.minimum(np.broadcast_to(log_weight, total.shape)[..., count > 1], 700))
    total[..., count > 1] += scipy.special.gammaln(later) - scipy.special.betaln(weight + 1, later)
    return total
