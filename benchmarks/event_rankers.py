"""choix, TrueSkill and OpenSkill, fitted to orders, each with a grid of its own settings."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import choix
import numpy as np
import trueskill
from openskill import models
from scipy.special import expit, ndtr

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.orders import Orders

SIGMA = 25 / 3  # of a newcomer's rating, in both of the online raters
BETAS = SIGMA * np.array([0.25, 0.5, 1.0, 2.0])


class Forecast(NamedTuple):
    ahead: Callable[[Ints, Ints], Floats]  # the chance that one side finishes ahead of another
    first: Floats | None = None  # of each side


Ranker = Callable[[Orders, Orders], Forecast]  # from the known events to those held out


def _each_event(orders: Orders) -> Iterator[tuple[list[list[int]], Ints, Ints]]:
    """The members of its sides, their places, and whether they trail."""
    members = [own.tolist() for own in np.split(orders.node, np.cumsum(orders.size)[:-1])]
    for stop, field in zip(np.cumsum(orders.field), orders.field, strict=True):
        own = slice(stop - field, stop)
        yield members[own], orders.place[own], orders.trails[own]


def plackett_luce(alpha: float, known: Orders, held_out: Orders) -> Forecast:
    """Each is chosen from those behind it. It has no teams, so each member is chosen alone."""
    choices = [
        (node, [x for other in np.flatnonzero(place > own) for x in members[other]])
        for members, place, _ in _each_event(known)
        for side, own in zip(members, place, strict=True)
        for node in side
        if own < place[-1]
    ]
    score = choix.ilsr_top1(known.n_nodes, choices, alpha=alpha, max_iter=1000, tol=1e-3)
    strength = np.exp(np.bincount(held_out.side, score[held_out.node]))
    first = strength / np.bincount(held_out.event, strength)[held_out.event]
    return Forecast(lambda a, b: expit(np.log(strength[a] / strength[b])), first)


def online(kind: Any, link: Any, known: Orders, held_out: Orders, **settings: float) -> Forecast:
    """The setting ``tau`` is how far a rating may drift in each of its events."""
    model = kind(**settings)
    new = model.create_rating if isinstance(model, trueskill.TrueSkill) else model.rating
    ratings = [new() for _ in range(known.n_nodes)]
    for members, place, _ in _each_event(known):
        teams = [[ratings[node] for node in side] for side in members]
        for side, team in zip(members, model.rate(teams, ranks=place.tolist()), strict=True):
            for node, rating in zip(side, team, strict=True):
                ratings[node] = rating
    mu, variance = np.transpose([(x.mu, x.sigma**2 + model.beta**2) for x in ratings])
    mu, variance = (np.bincount(held_out.side, x[held_out.node]) for x in (mu, variance))
    return Forecast(lambda a, b: link((mu[a] - mu[b]) / np.sqrt(variance[a] + variance[b])))


def rankers(taus: tuple[float, ...] = (0.0,)) -> dict[str, list[Ranker]]:
    open_models = (models.PlackettLuce, models.BradleyTerryFull, models.ThurstoneMostellerPart)
    return {
        "choix": [partial(plackett_luce, alpha) for alpha in (1e-4, 1e-3, 1e-2, 0.1, 1.0)],
        "trueskill": [
            partial(online, trueskill.TrueSkill, ndtr, beta=beta, tau=tau, draw_probability=drawn)
            for beta, tau, drawn in product(BETAS, taus, (0.001, 0.1))
        ],
        "openskill": [
            partial(online, kind, link, beta=beta, tau=tau)
            for kind, link, beta, tau in product(open_models, (ndtr, expit), BETAS, taus)
        ],
    }
