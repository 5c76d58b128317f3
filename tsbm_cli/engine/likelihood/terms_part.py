"""Rows with terms, as a chain holds them."""

import math

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from tsbm_cli.engine import lanes
from tsbm_cli.engine.arrays import Floats, Ints, Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.likelihood import terms
from tsbm_cli.engine.likelihood.chain_part import ChainPart, Data, NormalApproximation
from tsbm_cli.engine.likelihood.scalars import COEFFICIENTS, TIE
from tsbm_cli.engine.model.spec import LOGISTIC_VARIANCE, ModelSpec
from tsbm_cli.engine.model.steps import Steps

_POINTS = ((0.0, 2 / 3), (-(3**0.5), 1 / 6), (3**0.5, 1 / 6))  # Gauss-Hermite's, with weights
_NEWTON_STEPS = 4
_WIDE = 4.0  # a standard deviation of a gap in scores


class TermsData(Data):
    kind = terms.Rows

    def __init__(
        self, rows: Contests, spec: ModelSpec, states: tuple[Ints, Ints] | None = None
    ) -> None:
        """``rows`` are from ``Terms.rows``. ``states`` are those of each row's first and second
        side, if they are not the nodes."""
        self.spec, self.component, self.is_static = spec, rows.component, states is None
        first, second = (rows.first, rows.second) if states is None else states
        turned, starts = rows.first > rows.second, rows.dyad_starts
        sign, self.contests = np.where(turned, -1.0, 1.0), rows.results.sum(axis=1).astype(float)
        dyad = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        ends = [np.where(turned, second, first), np.where(turned, first, second), dyad]
        self.ends = np.array(ends, np.uint32)  # unsigned, so that indexing needs no test of sign
        self.margin = sign * (rows.results[:, 0] - rows.results[:, 2]) / 2
        scale = np.sqrt(self.contests @ rows.covariates**2 / max(self.contests.sum(), 1))
        self.scale = np.where(scale > 0, scale, 1.0)
        design = [rows.at_home[None]] * spec.terms.advantage + [(rows.covariates / self.scale).T]
        self.design: Floats = np.ascontiguousarray(np.vstack(design) * sign)
        self.n_ties = float(rows.n_ties) if spec.terms.ties else -1.0
        sides = np.r_[rows.first[starts[:-1]], rows.second[starts[:-1]]]
        node_start = np.r_[0, np.cumsum(np.bincount(sides, minlength=rows.n_nodes))]
        node_dyads = np.tile(np.arange(len(starts) - 1), 2)[np.argsort(sides, kind="stable")]
        self.index = starts, node_start, node_dyads
        self.most_rows = int(np.bincount(np.r_[rows.first, rows.second], minlength=1).max())
        self.n_factors, self.n_updates = 2 * len(rows), 1
        self.log_constant = gammaln(self.contests + 1).sum() - gammaln(rows.results + 1.0).sum()

    def start(self, rng: Generator, width: float) -> ChainPart:
        scalars, n_contests = self._scalars(rng), self.contests.sum()
        n_ties = max(self.n_ties, 0)
        scalars["log_tie"] = np.log((2 * n_ties + 1) / (n_contests - n_ties + 1)) + rng.normal(
            0, 0.2
        )
        steps = Steps.of(COEFFICIENTS + len(self.design), width)
        steps.width[TIE:] = min(5 / np.sqrt(n_contests + 1), 1.0)
        steps.width[TIE] = 2.5 / np.sqrt(n_ties + 1)
        by_row = np.zeros((len(terms.ROW_VALUES), len(self.margin)))
        by_row[terms.MARGIN], by_row[terms.CONTESTS] = self.margin, self.contests
        by_dyad = np.zeros((len(terms.DYAD_VALUES), len(self.index[0]) - 1))
        state = (
            np.zeros(len(self.design)),
            by_row,
            by_dyad,
            np.zeros((4, self.most_rows + lanes.WIDTH)),
        )
        shared = self.ends, self.design, self.n_ties, *self.index
        part = TermsPart(self, terms.Rows(*shared, scalars, steps, *state))
        won, lost = (self.contests + 1) / 2 + self.margin, (self.contests + 1) / 2 - self.margin
        weight = won * lost / (won + lost) * self.contests / (self.contests + 1)
        part.use(weight, part.by_dyad(weight * np.log(won / lost)))
        return part


class TermsPart(ChainPart):
    def __init__(self, data: TermsData, likelihood: terms.Rows) -> None:
        self.data, self.likelihood, self.n_reported = data, likelihood, 3 + len(data.design)

    def columns(self, reported: Floats) -> dict[str, Floats]:
        spec = self.data.spec
        columns = {"log_likelihood": reported[:, 0] + self.data.log_constant}
        for column, (name, used) in enumerate(
            [("repeats", spec.has_repeats), ("tie", spec.terms.ties)], 1
        ):
            columns |= {name: reported[:, column]} if used else {}
        if spec.terms.advantage:
            columns["advantage"] = reported[:, 3]
        if spec.terms.n_covariates:
            columns["covariate"] = reported[:, 3 + spec.terms.advantage :] / self.data.scale
        return columns

    def by_dyad(self, values: Floats) -> Floats:
        return np.bincount(self.data.ends[2], values, self.likelihood.by_dyad.shape[1]).astype(
            float
        )

    def use(self, weight: Floats, pull: Floats) -> None:
        """Take this approximation, and fill in all that follows from the chain's parameters."""
        rows, scalars = self.likelihood, self.likelihood.scalars
        rows.by_row[terms.WEIGHT], rows.by_row[terms.OFFSET] = weight, 0.0
        # In the kernels' order, so that a restored chain goes on with the same bits.
        for coefficient, column in zip(rows.coefficient, rows.design, strict=True):
            rows.by_row[terms.OFFSET] += coefficient * column
        rows.by_dyad[terms.PRECISION], rows.by_dyad[terms.PULL] = self.by_dyad(weight), pull
        if scalars["has_repeats"]:
            precision = math.exp(-scalars["repeat_log_odds"]) / LOGISTIC_VARIANCE
            rows.by_dyad[terms.ROOT] = 1.0 / np.sqrt(rows.by_dyad[terms.PRECISION] + precision)

    def edges(self, score: Floats) -> Floats:
        """Each dyad's u, for its lower node."""
        weight, by_dyad = self.likelihood.by_row[terms.WEIGHT], self.likelihood.by_dyad
        pull = by_dyad[terms.PULL] - self.by_dyad(weight * self._gaps(score))
        return by_dyad[terms.ROOT] * (by_dyad[terms.ROOT] * pull + by_dyad[terms.STANDARD])

    def set_edges(self, score: Floats, edge: Floats) -> None:
        by_dyad = self.likelihood.by_dyad
        if self.data.spec.has_repeats:
            by_dyad[terms.STANDARD] += (edge - self.edges(score)) / by_dyad[terms.ROOT]

    def retune(self, typical: Floats, repeats: float, score: Floats) -> NormalApproximation:
        """Newton's steps towards the best normal for each edge, at the mean scores. The rows'
        slopes and curvatures are averaged over it, and over the scatter of the scores."""
        data, mean, edge = self.data, typical.mean(axis=0), self.edges(score)
        a, b, dyad = data.ends
        variance = LOGISTIC_VARIANCE * repeats / max(1 - repeats, 1e-12)
        some = typical[:: max(len(typical) // 8, 1)] - mean
        gap, scatter = self._gaps(mean), sum((x[a] - x[b]) ** 2 for x in some) / len(some)
        centre, weight = self.edges(mean), self.likelihood.by_row[terms.WEIGHT]
        for _ in range(_NEWTON_STEPS if variance else 1):
            free = 1 / (1 + variance * self.by_dyad(weight))  # the share of a gap that reaches rows
            lead, sd = (
                gap + centre[dyad],
                np.sqrt((variance * free)[dyad] + free[dyad] ** 2 * scatter),
            )
            slope, weight = np.sum(
                [share * self._derivatives(lead + x * sd) for x, share in _POINTS], axis=0
            )
            free = 1 / (1 + variance * self.by_dyad(weight))
            centre += np.clip((variance * self.by_dyad(slope) - centre) * free, -2.0, 2.0)
        # No normal fits a one-sided pair whose gap ranges widely, and one would hold it back.
        is_loose = abs(self.by_dyad(data.margin)) == self.by_dyad(data.contests) / 2
        is_loose &= self.by_dyad(np.asarray(scatter)) > _WIDE**2 * np.diff(data.index[0])
        # With drift, doing without slows the paths, even for pairs that met in only one step.
        is_loose &= data.is_static
        self.use(weight * ~is_loose[dyad], self.by_dyad(slope + weight * lead) * ~is_loose)
        self.set_edges(score, edge)
        # Summing an edge out leaves its rows the share ``free`` of their weight.
        slope = slope - weight * (centre[dyad] - (lead - gap))
        weight = weight * free[dyad]
        pull = slope + weight * (mean[a] - mean[b])
        return NormalApproximation(a.astype(np.int64), b.astype(np.int64), weight, lambda: pull)

    def weight_of_a_moment(self, weight: Floats) -> Floats:
        """A pair's edge takes up the slow part of a change of its gap and not the quick part, so a
        row's weight is taken between its own and that with the edge summed out."""
        return np.sqrt(weight * self.likelihood.by_row[terms.WEIGHT])

    def snapshot(self) -> Snapshot:
        rows = self.likelihood
        return super().snapshot() | {
            "log_tie": np.array(rows.scalars["log_tie"]),
            "coefficient": rows.coefficient.copy(),
            "row_weight": rows.by_row[terms.WEIGHT].copy(),
            "dyad_pull": rows.by_dyad[terms.PULL].copy(),
            "standard_edge": rows.by_dyad[terms.STANDARD].copy(),
        }

    def restore(self, snapshot: Snapshot) -> None:
        super().restore(snapshot)
        rows = self.likelihood
        rows.scalars["log_tie"], rows.coefficient[:] = snapshot["log_tie"], snapshot["coefficient"]
        rows.by_dyad[terms.STANDARD] = snapshot["standard_edge"]
        self.use(snapshot["row_weight"], snapshot["dyad_pull"])

    def _gaps(self, score: Floats) -> Floats:
        """Each row's lead but for the edge."""
        a, b, _ = self.data.ends
        return score[a] - score[b] + self.likelihood.by_row[terms.OFFSET]

    def _derivatives(self, lead: Floats) -> Floats:
        """The slope of each row's log factor, and its curvature."""
        tie = np.exp(self.likelihood.scalars["log_tie"]) * self.data.spec.terms.ties
        weaker = np.exp(-abs(lead) / 2)
        whole, contests = 1 + weaker * (weaker + tie), self.data.contests
        slope = self.data.margin - contests * np.sign(lead) * (1 - weaker**2) / (2 * whole)
        curvature = weaker * (4 * weaker + tie * (1 + weaker**2)) / (4 * whole**2)
        return np.array([slope, contests * curvature])
