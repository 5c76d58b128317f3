"""K-fold prediction of whole events: refit without a fold of them, then score their orders.

An event's score is the mean log chance of its decided pairs, times one less than its sides. For two
sides that is the log chance of the result. For more it is a composite score, which is still proper.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.orders import Orders
from tsbm_cli.engine.predictive.dyads import EventSample
from tsbm_cli.engine.predictive.kfold import MAX_RHAT, assign_folds
from tsbm_cli.engine.predictive.orders import Ahead, LineUps, means_of
from tsbm_cli.engine.predictive.pointwise import Pointwise, chunks
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.convergence import diagnose

_SWEEPS, _BURN_IN = 400, 100  # of a refit's chains, unless the config gives them
_PAIRS, _DRAWS = 200_000, 600  # that are scored in all, and by which


def k_fold_of_events(
    orders: Orders,
    spec: ModelSpec,
    settings: SamplerSettings,
    n_folds: int,
    jobs: int = 1,
    on_refit: Callable[[], None] = lambda: None,
) -> Pointwise:
    fold, elpd = assign_folds(len(orders), n_folds, settings.seed), np.zeros(len(orders))
    if settings.iterations is None:
        settings = replace(settings, iterations=_SWEEPS, burn_in=_BURN_IN, thin=None)
    n_apart, variance = 0, 0.0
    for number, seed in enumerate(np.random.SeedSequence(settings.seed).generate_state(n_folds)):
        is_hidden = fold[orders.event] == number
        rest = replace(Contests.of_orders(orders.only(~is_hidden)), orders=orders.only(~is_hidden))
        draws = sample(rest, spec, replace(settings, seed=int(seed)), jobs).draws
        # Leaving events out keeps the others in their order.
        elpd[fold == number], effect = _scores(
            draws.thinned(_DRAWS), orders.only(is_hidden), n_folds
        )
        by_chain = effect[len(effect) % settings.chains :].reshape(settings.chains, -1)
        found = diagnose({"effect": by_chain})
        n_apart += found.rhat["effect"] > MAX_RHAT
        variance += np.nan_to_num(effect.var() / found.ess["effect"])
        on_refit()
    return Pointwise(
        EventSample(len(orders)),
        elpd,
        fold=fold,
        unconverged_refits=n_apart,
        monte_carlo_se=math.sqrt(variance),
        unreliable=np.zeros(len(orders), bool),
    )


def _scores(draws: ModelDraws, held_out: Orders, n_folds: int) -> tuple[Floats, Floats]:
    """Of each event, and each draw's first-order effect on their sum."""
    upper, lower, weight = held_out.pairs(_PAIRS / n_folds)
    event, weight = held_out.event[upper], weight * (held_out.place[upper] < held_out.place[lower])
    weight *= ((held_out.field - 1) / np.bincount(event, weight).clip(1))[event]
    ahead, mean = Ahead(draws), means_of(draws, LineUps.of(held_out))
    logs, effect = np.empty(len(upper)), np.zeros(len(draws))
    for some in chunks(len(draws), len(upper)):
        chance = ahead(mean[:, upper[some]] - mean[:, lower[some]])
        logs[some] = np.log(chance.mean(axis=0))
        effect += chance / chance.mean(axis=0) @ weight[some]
    return np.bincount(event, weight * logs, len(held_out)).astype(float), effect
