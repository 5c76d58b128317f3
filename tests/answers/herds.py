"""Simulated herds with and without a hierarchy. The benchmarks use them too."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.generators import draw_pair_wins
from tsbm_cli.engine.model.leagues import play_league
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.ranks import rank_changes, rank_nodes

WITHOUT_ORDER = ("fair coins", "settled by a coin", "partly settled", "groups meet only across")


def play(score, meetings, rho, rng, allowed=None, evenly=False):
    """Pairs meet ``meetings`` times on average, some nodes far more often than others."""
    a, b = np.triu_indices(len(score), 1)
    activity = rng.gamma(3.0, 1 / 3, len(score))
    total = rng.poisson(meetings * activity[a] * activity[b])
    if evenly:
        total = np.full(len(a), meetings)
    if allowed is not None:
        total *= allowed[a, b]
    chance = expit(score[a] - score[b])
    if rho == 1:
        chance = rng.random(len(a)) < chance
    elif rho:
        chance = rng.beta((1 / rho - 1) * chance + 1e-12, (1 / rho - 1) * (1 - chance) + 1e-12)
    wins = rng.binomial(total, chance)
    return Counts.build(len(score), np.r_[a, b], np.r_[b, a], np.r_[wins, total - wins])


def without_order(kind, n_nodes, meetings, rng):
    side = np.arange(n_nodes) < n_nodes // 3 + 1
    across = side[:, None] != side if kind == "groups meet only across" else None
    rho = {"settled by a coin": 1, "partly settled": 0.4}.get(kind, 0)
    return play(np.zeros(n_nodes), meetings, rho, rng, across)


def true_ranks(score):
    return (-score).argsort().argsort() + 1


def fit_ladder(counts, traits=None):
    spec = ModelSpec("ladder", volume="conditioned", repeats="auto", traits=traits)
    return sample(counts, spec, SamplerSettings(brief=True))


def ladder_draws(counts, traits=None):
    return fit_ladder(counts, traits).draws


def rank_ladder(counts):
    """The ranks that ``tsbm rank`` gives, and whether the chains converged."""
    posterior = fit_ladder(counts)
    return rank_nodes(counts.component, posterior.draws.position)[
        0
    ], posterior.convergence.converged


def moves_between(score, later, meetings, rho, rng):
    periods = (play(each, meetings, rho, rng, evenly=True) for each in (score, later))
    return rank_changes(*(ladder_draws(counts).position for counts in periods), rng)


def season(score, meetings, rho, league, rng):
    """Contests with the terms of ``league``, on the schedule of ``play``."""
    schedule = play(np.zeros(len(score)), meetings, 0, rng)
    return play_league(schedule, score[schedule.met.a] - score[schedule.met.b], league, rho, rng)


def attack(score, pattern, rng, meetings=4, rho=0.3):
    """Activity is uneven, and pairs settle. ``score`` falls from the first node to the last."""
    a, b = np.triu_indices(len(score), 1)
    place = (b - a - 1) / np.maximum(len(score) - 2 - a, 1) - 0.5
    lean = {None: 0, "close_competitors": -2.5, "bullying": 2.5}[pattern]
    activity = rng.gamma(3.0, 1 / 3, len(score))
    total = rng.poisson(meetings * activity[a] * activity[b] * np.exp(lean * place))
    wins = draw_pair_wins(total, score[a] - score[b], rho, rng)
    return Counts.build(len(score), np.r_[a, b], np.r_[b, a], np.r_[wins, total - wins])


def among_neighbours(score, gap, each, rho, rng):
    """``each`` contests a node, between nodes that are on average ``gap`` places apart."""
    a, b = np.triu_indices(len(score), 1)
    decay = brentq(lambda x: np.average(b - a, weights=np.exp(-x * (b - a))) - gap, -1, 9)
    activity = rng.gamma(3.0, 1 / 3, len(score))
    weight = np.exp(-decay * (b - a)) * activity[a] * activity[b]
    total = rng.multinomial(each * len(score), weight / weight.sum())
    wins = draw_pair_wins(total, score[a] - score[b], rho, rng)
    return Counts.build(len(score), np.r_[a, b], np.r_[b, a], np.r_[wins, total - wins])


def as_matrix(counts):
    wins = np.zeros((counts.n_nodes, counts.n_nodes), int)
    wins[counts.winner, counts.loser] = counts.count
    return wins
