"""The chains of the sought score, as the driver takes them."""

from functools import partial

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.jit import is_cached
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.ladder.state import SCORE_STATE, TraitBasis
from tsbm_cli.engine.samplers.sampler import (
    Chain,
    Columns,
    Sampler,
    draws_of,
    scores_of,
    with_slowest,
)
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.samplers.sought.state import N_SUMS, Choices, State
from tsbm_cli.engine.samplers.sought.sweep import Mix, run_sweeps

_SPREADS = (1.0, 0.2, 3.0, 0.5)  # by chain
_OF_CHOOSING = ("pace", "own", "affinity", "excess", "made")


def load(contests: Contests, spec: ModelSpec, settings: SamplerSettings) -> Sampler:
    """The loser of each edge chose its winner."""
    counts, n_nodes = contests.counts, contests.n_nodes
    order = np.argsort(counts.loser, kind="stable")
    start = np.r_[0, np.bincount(counts.loser, minlength=n_nodes).cumsum()]
    blocks = np.zeros((1, n_nodes)) if spec.blocks is None else spec.blocks
    chosen, count = (x[order].astype(np.int32) for x in (counts.winner, counts.count))
    facts = counts.is_binary, float(counts.n_interactions), np.array(blocks, np.int16, order="C")
    data, basis = Choices(start, chosen, count, *facts), TraitBasis.of(spec, n_nodes)
    return Sampler(
        lambda number, rng, fresh=True: SoughtChain(data, basis, number, rng),  # type: ignore[misc]
        partial(draws_of, spec.kind.draws),
        20 + 1.2 * n_nodes + 0.1 * len(chosen),
        partial(is_cached, run_sweeps),
        must_converge=partial(with_slowest, scores_of),
    )


class SoughtChain(Chain):
    def __init__(self, data: Choices, basis: TraitBasis, number: int, rng: Generator) -> None:
        n_nodes, spread = len(data.start) - 1, _SPREADS[number % len(_SPREADS)]
        self.data, self.basis, self.rng = data, basis, rng
        self.mix = Mix(2 if len(data.blocks) > 1 else 1, 1, 3, 1, 2)
        self.ladder = ladder = basis.ladder(np.zeros(n_nodes, int))
        received = np.log(np.bincount(data.chosen, minlength=n_nodes) + 0.5)
        ladder.score[:] = min(spread, 1.5) * (
            received - received.mean() + rng.normal(0, 0.2, n_nodes)
        )
        ladder.spread[0], made, width = (
            spread,
            np.diff(data.start) * 1.0,
            int(data.blocks.max()) + 1,
        )
        worth, received, pull = np.zeros((3, n_nodes))
        own = made / np.exp(ladder.score).sum(), np.ones(2), np.ones(width), np.zeros(n_nodes)
        self.choosing = State(*own, worth, received, made, pull, np.zeros((width, N_SUMS)))

    def advance(self, keep: Bools) -> Columns:
        ladder, traces = self.ladder, np.empty((2, len(keep)))
        score, effect = (np.empty((int(keep.sum()), len(x))) for x in (ladder.score, ladder.effect))
        keep = np.ascontiguousarray(keep)
        run_sweeps(
            self.data, self.choosing, ladder, self.mix, keep, traces, score, effect, self.rng
        )
        traced = {"spread": traces[0], "log_likelihood": traces[1]}
        return Columns(traced, {"score": score} | self.basis.effects(effect))

    def state(self) -> Snapshot:
        own = {name: getattr(self.choosing, name) for name in _OF_CHOOSING}
        return own | {name: getattr(self.ladder, name) for name in SCORE_STATE}

    def restore(self, snapshot: Snapshot) -> None:
        """Longer chains of communities may have more of them, and their affinities start anew."""
        own = self.choosing.affinity
        super().restore(
            snapshot if own.shape == snapshot["affinity"].shape else snapshot | {"affinity": own}
        )
