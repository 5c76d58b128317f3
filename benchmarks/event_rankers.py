"""choix, TrueSkill and OpenSkill, fitted to orders, each with a grid of its own settings."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice, product, starmap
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


Split = tuple[Orders, Orders]  # the known events, and those that are held out
Ranker = Callable[[list[Split]], Iterator[Forecast]]


def _each_event(orders: Orders) -> Iterator[tuple[list[list[int]], Ints]]:
    """The members of its sides, and their places."""
    members = [own.tolist() for own in np.split(orders.node, np.cumsum(orders.size)[:-1])]
    for stop, field in zip(np.cumsum(orders.field), orders.field, strict=True):
        own = slice(stop - field, stop)
        yield members[own], orders.place[own]


def plackett_luce(known: Orders, held_out: Orders, alpha: float) -> Forecast:
    """Each is chosen from those behind it. It has no teams, so each member is chosen alone."""
    choices = [
        (node, [x for other in np.flatnonzero(place > own) for x in members[other]])
        for members, place in _each_event(known)
        for side, own in zip(members, place, strict=True)
        for node in side
        if own < place[-1]
    ]
    score = choix.ilsr_top1(known.n_nodes, choices, alpha=alpha, max_iter=1000, tol=1e-3)
    strength = np.exp(np.bincount(held_out.side, score[held_out.node]))
    first = strength / np.bincount(held_out.event, strength)[held_out.event]
    return Forecast(lambda a, b: expit(np.log(strength[a] / strength[b])), first)


def online(kind: Any, link: Any, splits: list[Split], **settings: float) -> Iterator[Forecast]:
    """The setting ``tau`` is how far a rating may drift in each of its events."""
    model = kind(**settings)
    new = model.create_rating if isinstance(model, trueskill.TrueSkill) else model.rating
    ratings: list[Any] = []
    before, n_rated = np.empty(0), 0
    for known, held_out in splits:
        if not (ratings and np.array_equal(known.node[: len(before)], before)):
            ratings, n_rated = [new() for _ in range(known.n_nodes)], 0
        for members, place in islice(_each_event(known), n_rated, None):
            teams = [[ratings[node] for node in side] for side in members]
            rated = model.rate(teams, ranks=place.tolist())
            for node, rating in zip(chain(*members), chain(*rated), strict=True):
                ratings[node] = rating
        before, n_rated = known.node, len(known)
        by_node = np.transpose([(x.mu, x.sigma**2 + model.beta**2) for x in ratings])
        mu, variance = (np.bincount(held_out.side, x[held_out.node]) for x in by_node)
        yield Forecast(partial(_ahead, link, mu, variance))


def _ahead(link: Any, mu: Floats, variance: Floats, a: Ints, b: Ints) -> Floats:
    return link((mu[a] - mu[b]) / np.sqrt(variance[a] + variance[b]))


def afresh(forecast: Callable[..., Forecast], **settings: Any) -> Ranker:
    return partial(starmap, partial(forecast, **settings))


def rankers(taus: tuple[float, ...] = (0.0,)) -> dict[str, list[Ranker]]:
    open_models = (models.PlackettLuce, models.BradleyTerryFull, models.ThurstoneMostellerPart)
    return {
        "choix": [afresh(plackett_luce, alpha=alpha) for alpha in (1e-4, 1e-3, 1e-2, 0.1, 1.0)],
        "trueskill": [
            partial(online, trueskill.TrueSkill, ndtr, beta=beta, tau=tau, draw_probability=drawn)
            for beta, tau, drawn in product(BETAS, taus, (0.001, 0.1))
        ],
        "openskill": [
            partial(online, kind, link, beta=beta, tau=tau)
            for kind, link, beta, tau in product(open_models, (ndtr, expit), BETAS, taus)
        ],
    }
