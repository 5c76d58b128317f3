"""Simulated networks of choices and meetings, with a known truth. The benchmarks use them too."""

import numpy as np

from tsbm_cli import Network
from tsbm_cli.engine.counts import Counts


def network(counts, edge="named-by"):
    return Network(tuple(f"n{node}" for node in range(counts.n_nodes)), counts, edge=edge)


def choose(score, group, affinity, rng, usual=5, bursts=0.0, returned=0.0):
    """Each names a few others, some far more than the rest. With ``bursts``, in bouts."""
    size = len(score)
    weight = np.exp(score) * np.where(group[:, None] == group, affinity, 1.0) * (1 - np.eye(size))
    wanted = np.minimum(rng.poisson(usual * rng.gamma(3, 1 / 3, size)), size // 2)
    if bursts:
        bouts = rng.multinomial(wanted, weight / weight.sum(axis=1, keepdims=True))
        named = rng.negative_binomial(np.maximum(bouts, 1), 1 - bursts) * (bouts > 0) + bouts
    else:
        named = (
            rng.exponential(size=weight.shape) / (weight + 1e-300)
        ).argsort().argsort() < wanted[:, None]
    named = np.maximum(named, named.T * (rng.random(weight.shape) < returned))
    return Counts.from_matrix(named.T)


def meet(group, inside, degree, rng, bursts=0.0):
    """A share ``inside`` of each node's meetings is in its group, and activity is uneven."""
    activity, same = rng.lognormal(0, 0.6, len(group)), group[:, None] == group
    pairs = np.outer(activity, activity)
    mates, others = (np.sum(pairs * x, axis=1) / activity for x in (same, ~same))
    rate = (
        pairs
        * np.where(same, inside / mates, (1 - inside) / np.maximum(others.mean(), 1e-9))
        * degree
    )
    a, b = np.nonzero(bouts := rng.poisson(rate / 2))
    a, b = (np.repeat(x, bouts[a, b]) for x in (a, b))
    counts = Counts.build(
        len(group), a, b, rng.logseries(bursts, len(a)) if bursts else np.ones(len(a))
    )
    return (
        counts
        if bursts
        else Counts.build(len(group), counts.winner, counts.loser, counts.count > 0)
    )


def school(sizes, rng, gap=0.0, homophily=1.5, returned=0.3, spread=0.5, absent=0.05, fewest=3):
    """Closed classes in which a third are girls, and each names up to five classmates.
    Gives the counts, and each pupil's class, sex and score."""
    room = np.repeat(np.arange(len(sizes)), sizes)
    girl = rng.random(len(room)) < 1 / 3
    score, edges = gap * girl + rng.normal(0, spread, len(room)), []
    for own in (np.flatnonzero(room == number) for number in range(len(sizes))):
        weight = np.exp(score[own] + homophily * (girl[own, None] == girl[own]))
        waits = rng.exponential(size=weight.shape) / weight + np.diag(np.full(len(own), np.inf))
        answers = rng.random((len(own), 1)) > absent
        named = (waits.argsort().argsort() < rng.integers(fewest, 6, (len(own), 1))) & answers
        named |= named.T & (rng.random(named.shape) < returned) & answers
        edges.append(own[np.argwhere(named)])
    chooser, chosen = np.vstack(edges).T
    return Counts.build(len(room), chosen, chooser, np.ones(len(chosen))), room, girl, score


def in_a_space(kind, size, rng, usual=5):
    """Choices with no groups at all: on a ring, in a plane, or among friends of friends."""
    if kind == "friends of friends":
        named = np.zeros((size, size))
        for i in rng.permutation(np.repeat(np.arange(size), usual)):
            linked = np.maximum(named, named.T)
            weight = (1 / size + 0.1 * linked[i] @ linked) * (1 - named[i]) * (np.arange(size) != i)
            named[i, rng.choice(size, p=weight / weight.sum())] = 1
        return Counts.from_matrix(named.T)
    if kind == "ring":
        place = np.exp(2j * np.pi * rng.permutation(size) / size) * size / (2 * np.pi * usual)
    else:
        place = rng.random((size, 2)) @ [1, 1j] * np.sqrt(size / usual) * 2
    waits = abs(place[:, None] - place) + 1e9 * np.eye(size)
    waits -= rng.uniform(0.3, 1) * rng.gumbel(size=(size, size))
    return Counts.from_matrix((waits.argsort().argsort() < usual).T)


def write_school(path, sizes, rng, **truth):
    """As a survey, in which each class numbers its pupils from 1."""
    counts, room, girl, _ = school(sizes, rng, **truth)
    number = np.arange(len(room)) - np.searchsorted(room, room) + 1
    width = counts.losses.max()
    lines = ["class,pupil,sex," + ",".join(f"friend{k + 1}" for k in range(width))]
    for i, named in enumerate(
        np.split(counts.winner[counts.loser.argsort()], counts.losses.cumsum()[:-1])
    ):
        cells = [f"C{room[i] + 1}", number[i], "girl" if girl[i] else "boy", *number[named]]
        lines.append(",".join(map(str, cells)) + "," * (width - len(named)))
    path.write_text("\n".join(lines))
    return path
