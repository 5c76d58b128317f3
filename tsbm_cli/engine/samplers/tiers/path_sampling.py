"""The short chains behind the Bayes factor of ``summaries.shape_evidence``: two at each point of a
grid of concentrations. They run until the verdict is settled, or the work allowed is done."""

from functools import partial

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints, Snapshot
from tsbm_cli.engine.likelihood.chain_part import Data
from tsbm_cli.engine.samplers.threads import take_turns
from tsbm_cli.engine.samplers.tiers import warm_up
from tsbm_cli.engine.samplers.tiers.chain import TiersChain, sweep_cost
from tsbm_cli.engine.samplers.tiers.sweep import Mix
from tsbm_cli.engine.summaries.shape_evidence import FEW, Evidence, concentrations, weigh_shape

_FIRST_SWEEPS, _BURN_IN_ROUNDS = 48, 3
# Work is estimated from counts, in microseconds, so that the answer depends on no clock.
_ENOUGH, _TOO_MUCH = 3e6, 1.5e8  # after which no round begins, and above which none is done
_STREAM = 2**21  # keys the random streams apart from any fit's


def sample_path(
    data: Data,
    smooth: Floats,
    tiered: Floats,
    repeats: float,
    seed: int,
    jobs: int = 1,
) -> Evidence | None:
    """None if it would take too long. ``smooth`` and ``tiered`` are some scores drawn by the ladder
    and by free tiers, and ``repeats`` a typical rho. They only place the chains' starts."""
    n_nodes = len(data.component)
    grid = concentrations(n_nodes)
    cost = 2 * len(grid) * sweep_cost(data)
    if cost * _FIRST_SWEEPS > _TOO_MUCH:
        return None
    sweeps = _FIRST_SWEEPS // 2 if cost * _FIRST_SWEEPS > _ENOUGH else _FIRST_SWEEPS
    seeds = np.random.SeedSequence(seed, spawn_key=(_STREAM,)).spawn(2 * len(grid) + 1)
    streams = map(np.random.default_rng, seeds)
    pilot = _pilot(data, smooth, repeats, next(streams))
    # Each concentration is approached from both sides, so that a slow chain shows in the error.
    chains = [_GridChain(data, a, x, pilot, next(streams)) for a in grid for x in (smooth, tiered)]
    while True:
        take_turns([partial(chain.run_to, sweeps) for chain in chains], jobs, lambda: None)
        traces = np.reshape([chain.n_blocks for chain in chains], (len(grid), 2, sweeps))
        evidence = weigh_shape(traces, n_nodes)
        # A first round's error is itself rough.
        doubled = evidence._replace(error=2 * evidence.error)
        is_spent = cost * sweeps > (_ENOUGH if sweeps >= _FIRST_SWEEPS else 4 * _ENOUGH)
        is_spent &= sweeps >= _FIRST_SWEEPS or evidence.rules_out_tiers
        if is_spent or (evidence if sweeps > _FIRST_SWEEPS else doubled).is_settled:
            return evidence
        sweeps *= 2


def _pilot(data: Data, scores: Floats, repeats: float, rng: Generator) -> Snapshot:
    """The normal approximation, and the other parameters as they are at these scores."""
    chain = TiersChain(data, rng)
    chain.start_from(np.arange(scores.shape[1]), scores[0])
    for _ in range(2):
        warm_up.fit_approximation(chain, scores, repeats)
        chain.mix = Mix(tau0_draws=chain.mix.tau0_draws, own_steps=2)
        if data.spec.learns_tau0:
            chain.tiers.scalars["tau0"] = scores.std()
        warm_up.tune_widths(chain, 3)
    return chain.snapshot()


class _GridChain:
    def __init__(
        self, data: Data, concentration: float, scores: Floats, pilot: Snapshot, rng: Generator
    ) -> None:
        self.chain, self.n_blocks = TiersChain(data, rng), np.empty(0)
        self.chain.tiers.scalars["concentration"] = concentration
        self.chain.restore(pilot)
        # Only K is wanted of it, and exact scans cost too much where that is large.
        mix, is_few = self.chain.mix, concentration < 2 * FEW[1]
        exact = mix.exact_scans * is_few
        scans = min(mix.scans + mix.exact_scans, 2) - exact
        self.chain.mix = mix._replace(
            scans=scans, exact_scans=exact, gap_changes=0, split_merges=1 + is_few, own_steps=1
        )
        score = scores[rng.integers(len(scores))]
        warm_up.start_at(self.chain, _cut(score, concentration, rng), score)

    def run_to(self, sweeps: int) -> bool:
        if not len(self.n_blocks):
            warm_up.tune_widths(self.chain, _BURN_IN_ROUNDS, done=2)
        batch = self.chain.advance(np.zeros(sweeps - len(self.n_blocks), bool))
        self.n_blocks = np.r_[self.n_blocks, batch.n_blocks]
        return False


def _cut(score: Floats, concentration: float, rng: Generator) -> Ints:
    """The order of these scores, in runs as many and as large as the prior's blocks."""
    n_nodes = len(score)
    opens = rng.random(n_nodes) * (concentration + np.arange(n_nodes)) < concentration
    sizes = rng.permutation(np.diff(np.flatnonzero(opens), append=n_nodes))  # Feller's coupling
    block = np.empty(n_nodes, np.int64)
    block[np.lexsort((rng.random(n_nodes), score))] = np.repeat(np.arange(len(sizes)), sizes)
    return block
