"""Orders, as a chain holds them."""

import operator
from functools import reduce

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array, triu
from scipy.special import expit

from tsbm_cli.engine.arrays import Floats, Ints, Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.likelihood import performances as model
from tsbm_cli.engine.likelihood.chain_part import ChainPart, Data, NormalApproximation
from tsbm_cli.engine.likelihood.performance_moves import N_STEPS
from tsbm_cli.engine.likelihood.performances import Layout, Performances
from tsbm_cli.engine.likelihood.scalars import TIE
from tsbm_cli.engine.model.spec import ModelSpec, Terms
from tsbm_cli.engine.model.steps import Steps
from tsbm_cli.engine.orders import Orders

_PAIRS = 300_000  # of sides, from which the curvature is approximated
_LONG = 80  # sides
_TYPICAL = 4  # draws over which it is averaged


class OrdersData(Data):
    kind = Performances

    def __init__(self, contests: Contests, spec: ModelSpec, state: Ints | None = None) -> None:
        """``state`` is that of each entry, if it is not its node."""
        assert contests.orders
        self.orders = orders = contests.orders
        self.spec, self.component = spec, contests.component
        state = orders.node if state is None else state
        n_states = orders.n_nodes if state is orders.node else int(state.max()) + 1
        self.slot, self.layout = _laid_out(orders, spec.terms, state)
        self.n_factors, self.n_updates = len(orders.node), 1
        # The longer an order, the more it pins the performances, and the better it is to hold them.
        self.n_scans = min(float(orders.field[orders.event].mean() / _LONG) ** 2, 1.0)

        weight, shape = 1 / orders.size[orders.side], (len(orders.event), n_states)
        self.members = csr_array((weight, state, self.layout.side_start), shape)
        self.pairs = orders.pairs(_PAIRS)
        # A state of the same component for each, to carry a pull on it alone.
        component = np.zeros(n_states, np.int64)
        component[state] = self.component[orders.node] + 1
        _, first, own = np.unique(component, return_index=True, return_inverse=True)
        self.anchor = first[own]

    def start(self, rng: Generator, width: float) -> ChainPart:
        orders = self.orders
        by_slot = np.zeros((len(model.ROWS), len(self.slot)))
        # As they would be among equals (Renyi's representation).
        left = orders.field[orders.event] - orders.position
        by_slot[model.ODDS, self.slot] = np.expm1(rng.uniform(0.3, 1.7, len(left)) / left)
        by_slot[model.ODDS, self.layout.link < 0] /= 20

        values, link = np.zeros(len(model.VALUES)), self.layout.link
        values[model.SHAPE] = 1.0
        n_tied, gap = np.sum(link < 0), 4 / np.mean(orders.field[orders.event])
        values[model.LOG_WIDTH] = np.log(gap * (n_tied + 1) / (np.sum(link > 0) + 1))
        steps = Steps.of(N_STEPS, 0.5)
        steps.width[TIE] = 2 / np.sqrt(n_tied + 1)

        by_event, seen = np.zeros((2, len(orders))), np.zeros((2, self.members.shape[1]))
        focused = np.zeros((3, np.diff(self.layout.node_start).max()))
        arrays = values, self.slot.copy(), by_slot, by_event, seen, focused
        return OrdersPart(self, Performances(self.layout, self._scalars(rng), steps, *arrays))


def _laid_out(orders: Orders, terms: Terms, state: Ints) -> tuple[Ints, Layout]:
    """With each side's first slot. Indexes are unsigned, so that indexing tests no sign."""
    event, position, trails = orders.event, orders.position, orders.trails
    length = np.bincount(event[~trails])
    rank = np.argsort(np.argsort(-length, kind="stable"))
    level_start = np.r_[0, np.cumsum(np.bincount(position[~trails]))]
    slot, ahead = level_start[position * ~trails] + rank[event], np.zeros(len(event), np.uint32)
    slot[trails] = level_start[-1] + np.arange(trails.sum())
    ahead[slot] = level_start[np.where(trails, length[event], position.clip(1)) - 1] + rank[event]

    link, is_first = np.zeros(len(slot)), position == orders.n_ahead
    is_seen = ~(orders.unplaced | np.roll(orders.unplaced, 1))
    link[slot] = np.where(is_first, 1, -1) * is_seen
    shares = np.flatnonzero((orders.n_level > 0) & ~trails)
    shared = [shares, shares - (position - orders.n_ahead)[shares], orders.n_level[shares] + 1]

    side_start = np.r_[0, np.cumsum(orders.size)]
    return slot.astype(np.uint32), Layout(
        level_start,
        rank[event[trails]].astype(np.uint32),
        ahead,
        link,
        np.sort(length)[::-1].astype(float),
        side_start,
        state.astype(np.uint32),
        np.log(orders.size),
        np.array(shared, np.int64),
        np.r_[0, np.cumsum(np.bincount(orders.node, minlength=orders.n_nodes))],
        orders.side[np.argsort(orders.node, kind="stable")].astype(np.uint32),
        *map(bool, (terms.ties, terms.team_size, terms.noise_shape)),
    )


class OrdersPart(ChainPart):
    n_reported = 4

    def __init__(self, data: OrdersData, likelihood: Performances) -> None:
        self.data, self.likelihood = data, likelihood

    def columns(self, reported: Floats) -> dict[str, Floats]:
        names = ("log_likelihood", "tie_width", "team_size", "noise_shape")
        found = zip(names, reported.T, strict=True)
        return {name: values for name, values in found if name in self.data.spec.traces}

    def retune(self, typical: Floats, repeats: float, score: Floats) -> NormalApproximation:
        """In a field of m equals, a pair weighs 3 / (m + 1) of a contest of its own. Among
        unequals, m counts those near enough to matter. The slope is the chain's own mean so far."""
        data, held = self.data, self.likelihood
        (upper, lower, stands_for), log_size = data.pairs, data.layout.log_size
        some, weight = typical[:: -(-len(typical) // _TYPICAL)], np.zeros(len(upper))
        for each in some:
            mean = data.members @ each + held.values[model.TEAM_SIZE] * log_size
            chance = expit(mean[upper] - mean[lower])
            weight += stands_for * chance * (1 - chance) / len(some)
        near = 1 + 4 * np.bincount(np.r_[upper, lower], np.tile(weight, 2))
        weight *= 3 / (1 + np.maximum(near[upper], near[lower]).clip(2))

        parts = (np.array_split(x, len(upper) // _PAIRS + 1) for x in (upper, lower, weight))
        links = reduce(operator.add, map(self._curvature, *parts)).tocoo()
        n_seen = held.values[model.N_SEEN]
        centre, slope = held.seen / n_seen if n_seen > 0 else (typical.mean(axis=0), held.seen[1])
        a, b = np.r_[links.row, np.arange(len(centre))], np.r_[links.col, data.anchor]
        weight = np.r_[-links.data, np.zeros(len(centre))]
        pull = weight * (centre[a] - centre[b]) + np.r_[np.zeros(links.nnz), slope]
        held.values[model.USUAL_LOG_SHAPE] = np.log(held.values[model.SHAPE])
        held.seen[:] = held.values[model.N_SEEN] = 0
        apart = a != b
        return NormalApproximation(a[apart], b[apart], weight[apart], lambda: pull[apart])

    def _curvature(self, upper: Ints, lower: Ints, weight: Floats) -> csr_array:
        contrast = self.data.members[upper] - self.data.members[lower]
        return triu((contrast.T * weight) @ contrast, 1, "csr")

    def snapshot(self) -> Snapshot:
        held = self.likelihood
        state = {"values": held.values, "slot": held.slot, "odds": held.by_slot[model.ODDS]}
        return super().snapshot() | {name: values.copy() for name, values in state.items()}

    def restore(self, snapshot: Snapshot) -> None:
        super().restore(snapshot)
        held = self.likelihood
        held.values[:], held.slot[:] = snapshot["values"], snapshot["slot"]
        held.by_slot[model.ODDS] = snapshot["odds"]
