"""Simulated races, ballots and doubles, for the tests and the benchmarks."""

import numpy as np
import pyarrow as pa

from tsbm_cli.engine.orders import Orders

NOISES = {
    "logistic": lambda rng, size: rng.logistic(size=size) / 1.5,
    "Plackett-Luce": lambda rng, size: rng.gumbel(size=size),
    "normal": lambda rng, size: rng.normal(0, 1.2, size),
    "crashes": lambda rng, size: rng.normal(0, 1, size) - 20 * (rng.random(size) < 0.15),
}
KINDS = ("races", "ballots", "doubles", "coalitions", "tied scores")


def events(kind, score, n_events, rng, noise="logistic"):
    """Some take part far more often than others. In a race the worst do not finish, a ballot lists
    three of all, and of two coalitions the larger has an advantage. ``score`` may have a row for
    each event."""
    n_nodes, rows = np.shape(score)[-1], []
    activity, score = rng.gamma(3, size=n_nodes), np.broadcast_to(score, (n_events, n_nodes))
    for event in range(n_events):
        sizes = {"ballots": [1] * n_nodes, "doubles": [2, 2], "coalitions": rng.integers(1, 4, 2)}
        sizes = sizes.get(kind, [1] * rng.integers(3, min(n_nodes, 12) + 1))
        side = np.repeat(np.arange(len(sizes)), sizes)
        node = rng.choice(n_nodes, len(side), replace=False, p=activity / activity.sum())
        mean = np.bincount(side, score[event, node]) / sizes + 1.5 * np.log(sizes)
        result = mean + NOISES[noise](rng, len(sizes))
        lowest = {"races": -1.5, "ballots": np.sort(result)[-3:][0]}.get(kind, -np.inf)
        place = -np.round(result) if kind == "tied scores" else -np.maximum(result, lowest - 1e-6)
        rows.append([0 * side + event, side, node, place[side], (result < lowest)[side]])
    return Orders.build(n_nodes, *np.hstack(rows), time=np.arange(n_events))


def as_table(orders):
    """A row for each entry."""
    place = np.where(orders.unplaced, "DNF", (orders.n_ahead + 1).astype(str))
    columns = {"race": orders.event[orders.side], "player": [f"n{x}" for x in orders.node]}
    teams = {"team": orders.position[orders.side]} if orders.has_teams else {}
    return pa.table(columns | teams | {"place": place[orders.side]})
