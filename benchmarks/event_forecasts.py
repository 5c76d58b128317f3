"""Held-out races, ballots and doubles, against choix, TrueSkill and OpenSkill.

Whole events are dealt into five folds. Each peer gets the best of its settings for each file and
measure, with hindsight. We tune nothing. Needs the ``bench`` extra.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.event_rankers import Forecast, Ranker, Split, afresh, rankers
from benchmarks.measuring import EVENTS, header, on_all_cores, real_events, row
from tsbm_cli import read_network
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.spec import ModelSpec, Terms
from tsbm_cli.engine.orders import Orders
from tsbm_cli.engine.predictive.kfold import assign_folds
from tsbm_cli.engine.predictive.orders import Ahead, LineUps, finishes, means_of
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.timeline.steps import choose_unit

SETTINGS = SamplerSettings(chains=2, iterations=500, burn_in=150)
FOLDS, SEASONS = 5, 5
BALLOTS = 1_000  # of the sushi, since the peers are slow


def ladder(known: Orders, held_out: Orders, drifts: bool = False) -> Forecast:
    shape = bool(known.field.max() > 2)
    terms = Terms(bool(known.is_tied.any()), False, 0, True, shape, known.has_unequal_sides)
    drift = choose_unit(np.asarray(known.time), True) if drifts else None
    spec = ModelSpec("ladder", terms=terms, drift=drift)
    draws = sample(replace(Contests.of_orders(known), orders=known), spec, SETTINGS).draws
    sides, ahead = LineUps.of(held_out), Ahead(draws)
    mean = means_of(draws, sides)
    first = finishes(draws, sides)[0]
    return Forecast(lambda a, b: ahead(mean[:, a] - mean[:, b]).mean(axis=0), first)


def losses(ranker: Ranker, splits: list[Split]) -> Floats:
    """The mean for an event's sole winner, and for a decided pair."""
    winners, pairs = [], []
    try:
        forecasts = list(ranker(splits))
    except (FloatingPointError, RuntimeError):  # a peer, at a setting that does not suit it
        return np.full(2, np.nan)
    for forecast, (_, held_out) in zip(forecasts, splits, strict=True):
        upper, lower, _ = held_out.pairs()
        is_decided = held_out.place[upper] < held_out.place[lower]
        pairs.append(forecast.ahead(upper[is_decided], lower[is_decided]))
        won = (held_out.place == 0) & (held_out.n_level == 0)
        winners.append([np.nan] if forecast.first is None else forecast.first[won])
    return np.array([-np.log(np.concatenate(x).clip(1e-300)).mean() for x in (winners, pairs)])


def best(methods: list[Ranker], splits: list[Split]) -> Floats:
    return np.fmin.reduce(on_all_cores(losses, methods, [splits] * len(methods)))


def folds(orders: Orders) -> Iterator[Split]:
    fold = assign_folds(len(orders), FOLDS, 1)[orders.event]
    return ((orders.only(fold != x), orders.only(fold == x)) for x in range(FOLDS))


def seasons(orders: Orders) -> Iterator[Split]:
    """Each of the last few, from all those before it."""
    time = np.asarray(orders.time)[orders.event]
    return ((orders.only(time < x), orders.only(time == x)) for x in np.unique(time)[-SEASONS:])


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    peers, ratios, is_open = rankers(), [], []
    header("File", "Winner", "Over choix's", "Pairs", *peers)
    for name, settings in real_events().items():
        orders = read_network(EVENTS / name, **settings).contests.orders
        if name == "sushi.soc":
            orders = orders.only(
                assign_folds(len(orders), len(orders) // BALLOTS, 1)[orders.event] == 0
            )
        splits = list(folds(orders))
        ours, theirs = losses(afresh(ladder), splits), [best(x, splits) for x in peers.values()]
        ratios.append(ours[0] / theirs[0][0])
        is_open.append(len({*orders.node[orders.place[orders.side] == 0]}) > 1)
        pairs = (f"{x[1]:.4f}" for x in (ours, *theirs))
        row(name, f"{ours[0]:.3f}", f"{ratios[-1]:.3f}", *pairs)
    row("Geometric mean", "", f"{np.exp(np.log(ratios).mean()):.3f}")
    # If one entrant wins every event, hindsight can bring that loss as near to 0 as it likes.
    row("Where the winner varies", "", f"{np.exp(np.log(ratios)[is_open].mean()):.3f}")

    splits = list(seasons(read_network(EVENTS / "formula1.csv").contests.orders))
    peers = rankers(taus=(0.1, 0.3, 1.0))
    header("The next season of Formula 1", "Pairs")
    row("--drift", f"{losses(afresh(ladder, drifts=True), splits)[1]:.4f}")
    for name in ("trueskill", "openskill"):
        row(name, f"{best(peers[name], splits)[1]:.4f}")


if __name__ == "__main__":
    main()
