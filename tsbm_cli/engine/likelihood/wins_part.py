"""Plain wins, as a chain holds them."""

import numpy as np
from numpy.random import Generator
from scipy.special import digamma, expit

from tsbm_cli.engine import lanes
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.likelihood.chain_part import ChainPart, Data, NormalApproximation
from tsbm_cli.engine.likelihood.scalars import TIE
from tsbm_cli.engine.likelihood.wins import MULTIPLIED, Wins
from tsbm_cli.engine.model.repeats import count_totals
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.model.steps import Steps

_NEAR = 4_096  # losers whose edges go together, so that their scores stay in the processor's cache
_CELLS = 2_000_000  # draws times dyads, to which an approximation is fitted


class WinsData(Data):
    kind = Wins

    def __init__(self, counts: Counts, spec: ModelSpec) -> None:
        self.counts, self.spec, self.component = counts, spec, counts.component
        kind = np.sign(counts.count - 1) + (counts.count > MULTIPLIED)
        order = np.lexsort((counts.loser // _NEAR, -kind))
        edges = np.empty((len(order), 3), np.int32)
        for column, values in enumerate((counts.winner, counts.loser, counts.count)):
            edges[:, column] = values[order]
        owner = np.concatenate([2 * edges[:, 0], 2 * edges[:, 1] + 1])
        links = np.concatenate([edges[:, [1, 2]], edges[:, [0, 2]]])
        links = np.ascontiguousarray(links[np.argsort(owner, kind="stable")])
        start = np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=2 * counts.n_nodes))])
        n_repeated = int(np.count_nonzero(counts.count > 1))
        n_many = int(np.count_nonzero(counts.count > MULTIPLIED))
        ends = np.array(edges[:, :2].T, np.uint32, order="C")  # unsigned, so indexing tests no sign
        self._shared = ends, n_repeated, n_many, count_totals(counts), start, links
        self._count, self._most_links = edges[:, 2].astype(float), np.diff(start[::2]).max()
        self.n_factors, self.n_updates = len(edges), len(edges) // (n_repeated + 1)
        self.log_constant = counts.log_orderings(by_dyad=True)

    def start(self, rng: Generator, width: float) -> ChainPart:
        odds, by_edge = np.zeros(self._most_links + lanes.WIDTH), np.zeros(self.n_factors)
        own = self._scalars(rng), Steps.of(TIE, width), odds, by_edge
        by_node = np.zeros((2, self.counts.n_nodes))
        return WinsPart(self, Wins(*self._shared, self._count, *own, by_node))


class WinsPart(ChainPart):
    n_reported = 2

    def __init__(self, data: WinsData, likelihood: Wins) -> None:
        self.data, self.likelihood = data, likelihood

    def columns(self, reported: Floats) -> dict[str, Floats]:
        repeats = {"repeats": reported[:, 1]} if self.data.spec.has_repeats else {}
        return {"log_likelihood": reported[:, 0] + self.data.log_constant} | repeats

    def retune(self, typical: Floats, repeats: float, score: Floats) -> NormalApproximation:
        """A dyad weighs about p (1 - p) times the independent contests that its total is worth."""
        a, b, a_wins, b_wins = self.data.counts.met
        typical = typical[:: max(min(len(typical) * len(a) // _CELLS, len(typical) // 2), 1)]
        weight = np.zeros(len(a))
        for each in typical:
            weight += 0.25 / len(typical) / np.cosh(np.clip(each[a] - each[b], -600, 600) / 2) ** 2
        weight /= repeats + (1 - repeats) / (a_wins + b_wins)

        def pull() -> Floats:
            some, total = typical[:: max(len(typical) // 8, 1)], np.zeros(len(a))
            for each in some:
                gap = each[a] - each[b]
                total += _pull(a_wins, gap, repeats) - _pull(b_wins, -gap, repeats) + weight * gap
            return total / len(some)

        return NormalApproximation(a, b, weight, pull)


def _pull(count: Ints, lead: Floats, rho: float) -> Floats:
    """The slope of an edge's log factor: 1 - p times its expected fresh contests."""
    if rho < 1e-9:
        return expit(-lead) * count
    fresh, several = np.minimum(count, 1.0), count > 1
    weight = (1 / rho - 1) * expit(lead[several])
    fresh[several] += weight * (digamma(weight + count[several]) - digamma(weight + 1))
    return expit(-lead) * fresh
