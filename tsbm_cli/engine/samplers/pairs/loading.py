"""The chains of the sought score with terms for each pair, as the driver takes them."""

from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from tsbm_cli.engine.arrays import Bools, Floats, Ints, Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import PairDraws
from tsbm_cli.engine.jit import is_cached
from tsbm_cli.engine.model.spec import EFFECT_SD, MEDIAN_POOLED, ModelSpec
from tsbm_cli.engine.samplers.ladder.state import SCORE_STATE, TraitBasis
from tsbm_cli.engine.samplers.pairs.state import Choices, Guide, Scratch, State, Weights
from tsbm_cli.engine.samplers.pairs.sweep import Kept, Mix, run_sweeps
from tsbm_cli.engine.samplers.sampler import (
    Chain,
    Columns,
    Sampler,
    draws_of,
    scores_of,
    with_slowest,
)
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.association import centred_within

_SPREADS, _RETURNS = (1.0, 0.2, 2.0, 0.5), (0.2, 0.0, 0.05, 0.5)  # by chain
_TRACES = ("spread", "log_likelihood", "returned", "p_return")
_USUAL_SPREAD = 0.6
_OF_CELLS = 0.05  # the share of the covariance within a cell, in case each names only one


def load(contests: Contests, spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    n_nodes = contests.n_nodes
    group = np.zeros(n_nodes, np.int64) if spec.group is None else spec.group
    data, basis = Choices.of(contests.counts, spec, group), TraitBasis.of(spec, n_nodes)
    guide = _guide(data, basis)
    return Sampler(
        lambda number, rng, fresh=True: PairChain(data, basis, guide, group, number, rng),  # type: ignore[misc]
        partial(draws_of, spec.kind.draws),
        20 + 0.6 * n_nodes + 0.15 * len(data.chosen) + 0.003 * data.likeness.size,
        partial(is_cached, run_sweeps),
        must_converge=partial(with_slowest, _coefficients_and_scores),
    )


def _coefficients_and_scores(draws: PairDraws) -> dict[str, Floats]:
    return scores_of(draws) | ({} if draws.homophily is None else {"homophily": draws.homophily})


def _guide(data: Choices, basis: TraitBasis) -> Guide:
    """A chooser's information is the covariance of what its choices could have been, and those
    that it made are a sample of them. More homophily favours those who are like their choosers, so
    their scores are lowered with it, as far as the data hold them."""
    weight = np.full(len(data.times), 1.3) if data.once else 1 + np.log(data.times)  # bouts
    n_nodes, alike = len(data.cell), _deviations(data.of_edges.T, data.chooser)
    received = csr_array((weight, (data.chosen, np.arange(len(weight)))), (n_nodes, len(weight)))
    lowered = -(received @ alike / (received.sum(axis=1)[:, None] + _USUAL_SPREAD**-2)).T
    carry = np.array(np.vstack([lowered, basis.traits]), order="C")
    features = carry[:, data.chosen].T
    features[:, : len(lowered)] += data.of_edges.T
    within, of_cells = (_deviations(features, x) for x in (data.chooser, data.cell[data.chooser]))
    prior = np.r_[data.prior_sd, np.where(basis.pool < 0, EFFECT_SD, MEDIAN_POOLED)]
    precision = within.T * weight @ within + _OF_CELLS * of_cells.T @ of_cells + np.diag(prior**-2)
    precision[: len(lowered), : len(lowered)] += lowered @ lowered.T / _USUAL_SPREAD**2
    return Guide(np.ascontiguousarray(np.linalg.inv(np.linalg.cholesky(precision))), carry)


def _deviations(features: Floats, group: Ints) -> Floats:
    size = np.bincount(group)[group, None]
    return centred_within(features, group) * np.sqrt(size / np.maximum(size - 1, 1))


class PairChain(Chain):
    def __init__(
        self,
        data: Choices,
        basis: TraitBasis,
        guide: Guide,
        group: Ints,
        number: int,
        rng: Generator,
    ) -> None:
        n_nodes, n_alike, turn = len(group), len(data.likeness), number % len(_SPREADS)
        self.data, self.basis, self.guide, self.rng = data, basis, guide, rng
        self.mix = Mix(1, int(len(guide.root) > 0), 2, 1, 1, 1)
        self.ladder = ladder = basis.ladder(group)
        received = np.log(np.bincount(data.chosen, minlength=n_nodes) + 0.5)
        ladder.spread[0] = _SPREADS[turn]
        ladder.score[:] = received - received.mean() + rng.normal(0, 0.2, n_nodes)
        ladder.score[:] *= min(_SPREADS[turn], 1.5)
        last, n_edges = np.full(n_nodes, -1), len(data.chosen)
        if data.once:
            last[data.chooser] = np.arange(n_edges)
        self.choosing = State(
            np.bincount(data.chooser, minlength=n_nodes).astype(float),
            rng.normal(0, 0.2, n_alike),
            np.array([1.0, _RETURNS[turn], 0.0, 0.0]),
            last,
            *map(np.zeros, (n_nodes, n_nodes, n_alike, *[n_edges] * 4)),  # type: ignore[arg-type]
            np.ones(n_edges, bool),
        )  # type: ignore[call-arg]
        self.work = Weights.of(data), Weights.of(data), Scratch.of(data, len(guide.root))
        self.members = csr_array((np.ones(n_nodes), (group, np.arange(n_nodes))))

    def advance(self, keep: Bools) -> Columns:
        ladder, traces = self.ladder, np.empty((len(_TRACES), len(keep)))
        each = ladder.score, ladder.effect, self.choosing.homophily
        kept = Kept(*(np.empty((int(keep.sum()), len(x))) for x in each))
        model, keep = (self.data, self.choosing, ladder, self.guide), np.ascontiguousarray(keep)
        run_sweeps(*model, *self.work, self.mix, keep, traces, kept, self.rng)
        means = (self.members @ kept.score.T).T / np.bincount(ladder.component)
        found = {"score": kept.score - means[:, ladder.component]} | self.basis.effects(kept.effect)
        if len(self.data.likeness):
            found["homophily"] = kept.homophily[:, self.data.prior_sd == EFFECT_SD]
        return Columns(dict(zip(_TRACES, traces, strict=True)), found)

    def state(self) -> Snapshot:
        own = {name: getattr(self.choosing, name) for name in ("rate", "homophily", "own", "last")}
        return own | {name: getattr(self.ladder, name) for name in SCORE_STATE}
