"""The likelihood of orders: whole chains against rejection sampling, and every move alone.

The truth here is simulated from the model as the manual states it, with none of the sampler's code.
"""

from dataclasses import replace

import numpy as np
import pytest

from tests.engine.samplers import joint, joint_rows
from tests.engine.samplers.test_free_tiers import MOVES as MOVES_OF_TIERS
from tests.engine.samplers.test_free_tiers import assert_goes_on_as_if_never_stopped
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.jit import entry
from tsbm_cli.engine.likelihood import interface, performance_moves
from tsbm_cli.engine.likelihood import performances as model
from tsbm_cli.engine.likelihood.choice import data_for
from tsbm_cli.engine.model.spec import ModelSpec, Prior, Terms
from tsbm_cli.engine.orders import Orders
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.ladder.chain import LadderChain, Problem
from tsbm_cli.engine.samplers.ladder.sweep import Mix
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.samplers.tiers.chain import TiersChain
from tsbm_cli.engine.samplers.tiers.warm_up import fit_approximation

LIMIT, CONCENTRATION = 4.5, 1.3
TERMS = Terms(ties=True, orders=True, noise_shape=True, team_size=True)
LADDER = ModelSpec("ladder", Prior(CONCENTRATION, tau0="auto"), "conditioned", terms=TERMS)
TIERS = replace(LADDER, model="sst", spacing="free")
# Each event's sides, and how many places are recorded.
EVENTS = [
    ([[0], [1], [2], [3], [4]], 5),
    ([[0], [2], [3], [4]], 2),
    ([[0, 1], [2, 4], [3]], 3),
    ([[1, 3], [0, 4]], 2),
    ([[1], [2], [4]], 3),
    ([[0, 2, 3], [1]], 2),
]


def parameters(rng, size=None):
    log_shape = rng.normal(0, 1, (40, *np.shape(np.empty(size or ()))))
    inside = (log_shape > np.log(0.2)) & (log_shape < np.log(10))
    shape = np.exp(np.take_along_axis(log_shape, inside.argmax(axis=0)[None], 0)[0])
    return shape, np.exp(rng.normal(-1, 2, size)), rng.normal(0, 2.5, size)


def perform(sides, score, shape, team_size, rng):
    """The last axis is that of the sides."""
    means = [score[..., side].mean(axis=-1) + team_size * np.log(len(side)) for side in sides]
    chance = rng.random(np.shape(means)) ** (1 / shape)
    return np.moveaxis(means + shape / (shape + 0.5) * np.log(chance / (1 - chance)), 0, -1)


def scores_from_the_prior(spec, n_nodes, size, rng):
    spread = 2 * rng.lognormal(size=(size, 1))
    score = spread * rng.standard_normal((size, n_nodes))
    for node in range(1, n_nodes if spec is TIERS else 0):  # a Chinese restaurant
        joins = np.flatnonzero(rng.random(size) < node / (node + CONCENTRATION))
        score[joins, node] = score[joins, rng.integers(node, size=len(joins))]
    return score, spread[:, 0]


@pytest.mark.slow
@pytest.mark.parametrize("spec", [LADDER, TIERS], ids=["ladder", "tiers"])
def test_matches_rejection_sampling(spec):
    """0 beats 1 and 2, who tie, and 3 does not finish. 1 and 3 beat 0. 2 wins, and the rest
    trail."""
    rng, kept = np.random.default_rng(0), []
    for _ in range(20):
        score, spread = scores_from_the_prior(spec, 4, size := 400_000, rng)
        shape, width, team_size = parameters(rng, size)
        a, b, c = (
            perform(sides, score, shape, team_size, rng).T
            for sides in ([[0], [1], [2], [3]], [[1, 3], [0]], [[2], [0], [3]])
        )
        upper, lower = np.maximum(a[1], a[2]), np.minimum(a[1], a[2])
        fits = (a[0] > upper) & (lower > a[3]) & (b[0] > b[1]) & (c[0] > np.maximum(c[1], c[2]))
        gaps = np.array([upper - lower, a[0] - upper, lower - a[3], b[0] - b[1]]) / width
        tied = rng.random(gaps.shape) < np.exp(-abs(gaps))
        fits &= tied[0] & ~tied[1:].any(axis=0)
        kept.append(summaries(score, spread, shape, width, team_size)[:, fits])
    exact = np.hstack(kept)

    entries = (
        [0] * 4 + [1] * 3 + [2] * 3,
        [0, 1, 2, 3, 0, 0, 1, 0, 1, 2],
        [0, 1, 2, 3, 1, 3, 0, 2, 0, 3],
    )
    orders = Orders.build(4, *entries, [0, 1, 1, 2, 0, 0, 1, 0, 1, 1], [0] * 8 + [1] * 2)
    settings = SamplerSettings(chains=2, iterations=20_100, burn_in=100, thin=1)
    draws, nodes = sample(Contests.of_orders(orders), spec, settings).draws, np.arange(4)
    spread = draws.tau0 if spec is TIERS else draws.spread
    terms = draws.noise_shape, draws.tie_width, draws.team_size
    found = summaries(draws.log_odds(nodes, 0 * nodes), spread, *terms)
    batches = found.reshape(len(found), 40, -1).mean(axis=2)
    error = np.sqrt(batches.var(axis=1, ddof=1) / 40 + exact.var(axis=1) / exact.shape[1])
    assert exact.shape[1] > 3_000
    assert (abs(found.mean(axis=1) - exact.mean(axis=1)) <= 4 * error).all()


def summaries(score, spread, shape, width, team_size):
    gaps = (score[:, 1:] - score[:, :1]).T
    logs = np.log([spread, shape, width])
    return np.vstack([np.tanh(gaps), gaps[0] == gaps[1], logs, logs**2, team_size, team_size**2])


class World:
    """Events run at some scores, with all that a chain holds of them."""

    def __init__(self, score, rng):
        self.shape, self.width, self.team_size = parameters(rng)
        self.usual_log_shape = rng.choice([0.0, -1.5])  # far from its bound, or beside it
        self.performance, entries = {}, []
        for event, (sides, n_placed) in enumerate(EVENTS):
            own = perform(sides, score, self.shape, self.team_size, rng)
            order = np.argsort(-own)
            apart = rng.random(len(own) - 1) > np.exp(np.diff(own[order]) / self.width)
            apart[n_placed - 1 :] = np.arange(n_placed - 1, len(apart)) == n_placed - 1
            for position, (side, place) in enumerate(
                zip(order, np.r_[0, apart.cumsum()], strict=True)
            ):
                self.performance[event, min(sides[side])] = own[side]
                entries += [(event, side, x, place, position >= n_placed) for x in sides[side]]
        self.orders = Orders.build(5, *np.transpose(entries), time=np.arange(len(EVENTS)))
        self.contests = Contests.of_orders(self.orders)

    def put_into(self, part, score):
        held, orders = part.likelihood, self.orders
        held.values[: model.USUAL_LOG_SHAPE] = np.log(self.width), self.team_size, self.shape
        held.values[model.USUAL_LOG_SHAPE] = self.usual_log_shape
        first = orders.node[np.cumsum(orders.size) - orders.size]
        own = np.array([self.performance[key] for key in zip(orders.event, first, strict=True)])
        held.slot[np.lexsort((-own, orders.event))] = held.slot.copy()
        held.by_slot[model.PERFORMANCE, held.slot] = own * (self.shape + 0.5) / self.shape
        step(held, score, ODDS_FROM_PERFORMANCES, np.random.default_rng(0))


ODDS_FROM_PERFORMANCES, PERFORMANCES, *OWN_MOVES = range(7)


@entry
def step(held, score, which, rng):
    model.set_means(held, score)
    if which == ODDS_FROM_PERFORMANCES:
        model.find_odds(held)
    held.scalars.total = interface.total(held, score)
    for _ in range(6):
        if which == 2:
            performance_moves.move_odds(held, rng)
        elif which == 3:
            performance_moves.swap_within_places(held, rng)
        elif which == 4:
            performance_moves.move_tie_width(held, rng)
        elif which == 5:
            performance_moves.move_team_size(held, score, rng)
        elif which == 6:
            performance_moves.move_shape(held, score, rng)
    model.set_performances(held)


def features(part, score, spread):
    held = part.likelihood
    step(held, score, PERFORMANCES, np.random.default_rng(0))
    log_width, team_size, shape = held.values[: model.USUAL_LOG_SHAPE]
    placed = slice(held.layout.level_start[-1])
    quantile = (1 + held.by_slot[model.FALL, placed]) ** -shape
    by_side = (held.by_slot[model.PERFORMANCE] - held.by_slot[model.MEAN])[held.slot]
    values = {"width": log_width, "width squared": (log_width + 1) ** 2, "size": team_size**2}
    values |= {"shape": np.log(shape), "shape squared": np.log(shape) ** 2}
    values |= {"quantile": quantile.mean(), "extreme": np.mean((quantile - 0.5) ** 2)}
    values |= {"first side": np.tanh(by_side[0]), "fit": np.log1p(abs(held.scalars["total"]))}
    values |= {"spread": np.log(spread), "gap": np.log1p(np.ptp(score)), "blocks": len({*score})}
    return values | {"mean": np.log1p((score.mean() / spread) ** 2)}


LADDER_MOVES = {
    "scan": Mix(scans=1.0),
    "trajectory": Mix(trajectories=1.0),
    "stretch": Mix(stretches=2),
    "stretch along": Mix(joint_stretches=2),
    "group shift": Mix(group_shifts=1),
}


def shifts_of_the_ladder(replicates, spoil=lambda world: None):
    rng, changes = np.random.default_rng(4), {name: [] for name in (*LADDER_MOVES, *OWN_MOVES)}
    for _ in range(replicates):
        (score,), (spread,) = scores_from_the_prior(LADDER, 5, 1, rng)
        world = World(score, rng)
        spoil(world)
        chain = LadderChain(Problem(world.contests, LADDER), rng)
        chain.ladder.score[:], chain.ladder.spread[:] = score, spread
        chain.set_modes(np.eye(5), np.ones(5))
        chain.part.likelihood.steps.width[:] = 0.8
        world.put_into(chain.part, score)
        start, before = chain.snapshot(), features(chain.part, score, spread)
        for name in changes:
            chain.restore(start)
            if name in OWN_MOVES:
                step(chain.part.likelihood, score, name, rng)
            else:
                chain.mix = LADDER_MOVES[name]
                chain.advance(np.zeros(6, bool))
            after = features(chain.part, chain.ladder.score, chain.ladder.spread[0])
            changes[name].append([round(after[key] - before[key], 7) for key in before])
    return joint_rows.z_scores(changes, list(before))


@pytest.mark.parametrize("replicates", [600, pytest.param(6_000, marks=pytest.mark.slow)])
def test_each_move_of_the_ladder_keeps_the_posterior(replicates):
    scores = shifts_of_the_ladder(replicates)
    assert {key: score for key, score in scores.items() if abs(score) > LIMIT} == {}
    moved = ["quantile", "first side", "width", "size", "shape", *["gap"] * 4, "mean"]
    assert all(key in scores for key in zip([*OWN_MOVES, *LADDER_MOVES], moved, strict=True))


def test_the_harness_notices_a_wrong_width():
    scores = shifts_of_the_ladder(400, lambda world: setattr(world, "width", 4 * world.width))
    assert scores[4, "width"] < -LIMIT


@pytest.mark.slow
def test_each_move_of_free_tiers_keeps_the_posterior():
    rng, changes = np.random.default_rng(5), {name: [] for name in MOVES_OF_TIERS}
    for _ in range(3_000):
        block, tau0 = joint.draw_partition(5, CONCENTRATION, rng), 2 * rng.lognormal()
        level = rng.normal(0, tau0, block.max() + 1)
        world = World(level[block], rng)
        chain = TiersChain(data_for(world.contests, TIERS), rng)
        chain.start_from(block, level)
        fit_approximation(chain, rng.normal(0, 1, (1, 5)), 0.0)  # which must not know the truth
        world.put_into(chain.part, level[block])
        start, before = chain.snapshot() | {"tau0": tau0}, features(chain.part, level[block], tau0)
        for name, (mix, _) in MOVES_OF_TIERS.items():
            chain.restore(start)
            chain.mix = mix
            tau = chain.advance(np.zeros(6, bool)).tau0[-1]
            after = features(chain.part, chain.tiers.score, tau)
            changes[name].append([round(after[key] - before[key], 7) for key in before])
    scores = joint_rows.z_scores(changes, list(before))
    assert {key: score for key, score in scores.items() if abs(score) > LIMIT} == {}
    assert all((name, "blocks") in scores for name in ("scan", "exact scan", "split-merge"))


def test_the_gradient_is_that_of_the_total():
    rng = np.random.default_rng(2)
    world = World(score := rng.normal(0, 1, 5), rng)
    part = data_for(world.contests, LADDER).start(rng, 0.5)
    world.put_into(part, score)
    steps = 1e-6 * np.eye(5)
    numeric = [total(part.likelihood, score + x) - total(part.likelihood, score - x) for x in steps]
    add_gradient(part.likelihood, score, gradient := np.zeros(5))
    assert gradient == pytest.approx(np.array(numeric) / 2e-6, abs=1e-4)


@entry
def total(held, score):
    return interface.total(held, score)


@entry
def add_gradient(held, score, gradient):
    interface.add_gradient(held, score, gradient)


@pytest.mark.parametrize(
    "spec", [LADDER, TIERS, replace(LADDER, drift=2.0)], ids=["ladder", "tiers", "drift"]
)
def test_a_restored_chain_goes_on_as_if_never_stopped(spec):
    rng = np.random.default_rng(5)
    contests = World(rng.normal(0, 1, 5), rng).contests
    assert_goes_on_as_if_never_stopped(contests, spec)
