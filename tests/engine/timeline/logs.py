"""Dated logs with a known truth. A step is a month, and a path has a column for each node."""

import csv
from datetime import date

import numpy as np
from scipy.special import expit

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.timeline.steps import TimeSteps

MONTHS = TimeSteps.over(np.array([float(date(2015, 1, 1).toordinal())]), "month")


def still(rng, n_steps, n_nodes, spread=2.0):
    return np.tile(rng.normal(0, spread, n_nodes), (n_steps, 1))


def drifting(rng, n_steps, n_nodes, spread=2.0, drift=1.0, memory=10.0):
    away, kept = rng.normal(0, drift, (n_steps, n_nodes)), np.exp(-1 / memory)
    for step in range(1, n_steps):
        away[step] = kept * away[step - 1] + np.sqrt(1 - kept**2) * away[step]
    return still(rng, n_steps, n_nodes, spread) + away


def walking(rng, n_steps, n_nodes, spread=2.0, stride=0.3):
    strides = rng.normal(0, stride, (n_steps, n_nodes))
    return still(rng, n_steps, n_nodes, spread) + strides.cumsum(axis=0)


def taken_over(rng, n_steps, n_nodes, spread=2.0, times=2):
    """Now and then, the top node and one from the lower half change places overnight."""
    path = still(rng, n_steps, n_nodes, spread)
    for step in np.sort(rng.integers(n_steps // 5, n_steps * 4 // 5, times)):
        order = np.argsort(-path[step])
        pair = [order[0], rng.choice(order[n_nodes // 2 :])]
        path[step:, pair] = path[step, pair[::-1]]
    return path


def play(rng, path, n_meetings, rho=0.0, bout=1.0, stay=1.0):
    """Winner, loser and day. A meeting fills ``bout`` rows on average, all with one winner, and a
    node is there for the share ``stay`` of the time."""
    n_steps, n_nodes = path.shape
    first, last = MONTHS.start([0, n_steps])
    edge = np.triu(rng.normal(0, np.pi * np.sqrt(rho / (1 - rho) / 3), (n_nodes, n_nodes)), 1)
    came = np.clip(rng.uniform(-0.3, 1.3 - stay, n_nodes), 0, 1 - stay)
    a, b = rng.integers(n_nodes, size=(2, 20 * n_meetings))
    when = rng.random(len(a))
    there = [(came[side] <= when) & (when <= came[side] + stay) for side in (a, b)]
    met = np.flatnonzero((a != b) & there[0] & there[1])[:n_meetings]
    a, b, day = a[met], b[met], np.floor(first + when[met] * (last - first))
    step = MONTHS.of(day)
    won = rng.random(len(a)) < expit(path[step, a] - path[step, b] + (edge - edge.T)[a, b])
    rows = np.repeat(np.argsort(day), rng.geometric(1 / bout, len(a)))
    return np.where(won, a, b)[rows], np.where(won, b, a)[rows], day[rows]


def contests_of(log, n_nodes):
    winner, loser, day = log
    return Contests.build(n_nodes, winner, loser, np.tile([1, 0, 0], (len(day), 1)), time=day)


def write_log(path, log, labels=None):
    names = labels or [f"n{node}" for node in range(max(log[0].max(), log[1].max()) + 1)]
    rows = [(date.fromordinal(int(d)), names[w], names[x]) for w, x, d in zip(*log, strict=True)]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("date", "winner", "loser"), *rows])
    return path
