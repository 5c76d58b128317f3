"""The paper's samplers as a chain that the driver can run."""

import numpy as np

from tsbm_cli.engine.arrays import Bools, Floats, Ints, Snapshot
from tsbm_cli.engine.counts import Counts, Dyads
from tsbm_cli.engine.jit import is_cached
from tsbm_cli.engine.model.spec import ModelSpec, Prior
from tsbm_cli.engine.samplers.paper.state import (
    State,
    make_adjacency,
    make_scratch,
    make_state,
    make_totals,
)
from tsbm_cli.engine.samplers.paper.sweeps import ordered_sweep, unordered_sweep
from tsbm_cli.engine.samplers.sampler import Batch, Chain

# A sweep draws the rest of the state before it reads it.
_CARRIED = ("n_blocks", "block", "size", "eta", "delta")


def make_chain(
    counts: Counts, spec: ModelSpec, rng: np.random.Generator, start: Ints, rescale: bool
) -> Chain:
    """``start`` is each node's block, from 0, with none empty."""
    if not spec.has_volume:
        raise ValueError("the paper's sampler needs Poisson volume")
    return PaperChain(counts, spec, rng, start, rescale)


def is_compiled() -> bool:
    return is_cached(ordered_sweep) and is_cached(unordered_sweep)


def sweep_cost(counts: Counts) -> float:
    """Roughly the microseconds of one sweep with a dozen blocks, from sizes alone.

    A PG(N, phi) draw adds up N variates, so the interactions count and not only the dyads.
    """
    dyads = len(counts.met.a) + len(counts.unobserved)
    return 50 + 14 * counts.n_nodes + 0.15 * dyads + 0.06 * counts.n_interactions


class PaperChain(Chain):
    def __init__(
        self, counts: Counts, spec: ModelSpec, rng: np.random.Generator, start: Ints, rescale: bool
    ) -> None:
        self._state = state = make_state(counts, start)
        prior = Prior(*map(float, spec.prior))
        totals, scratch = make_totals(state), make_scratch(state)
        self._arguments = (rng, make_adjacency(counts), prior, state, totals, scratch, rescale)
        self._draw_omega = PolyaGammaStep(counts.met, rng) if spec.ordered else None
        self._toeplitz = spec.name == "sst"

    def _sweep(self) -> float:
        if self._draw_omega is None:
            return unordered_sweep(*self._arguments)
        self._draw_omega(self._state)
        return ordered_sweep(*self._arguments, self._toeplitz)

    def advance(self, keep: Bools) -> Batch:
        state = self._state
        n_blocks, log_likelihood = np.empty(len(keep), dtype=np.int64), np.empty(len(keep))
        block = np.empty((np.count_nonzero(keep), len(state.block)), dtype=np.int16)
        eta = np.empty(block.shape)
        kappa: list[Floats] = []
        psi: list[Floats] = []
        for sweep, kept in enumerate(keep.tolist()):
            log_likelihood[sweep] = self._sweep()
            n_blocks[sweep] = width = state.n_blocks[0]
            if kept:
                block[len(psi)], eta[len(psi)] = state.block, state.eta
                kappa.append(state.kappa[:width, :width].flatten())
                psi.append(state.psi[:width, :width].flatten())
        fixed = np.zeros(len(keep)), np.full(len(keep), self._arguments[2].tau0)
        return Batch(n_blocks, log_likelihood, block, eta, _join(kappa), _join(psi), *fixed)

    def state(self) -> Snapshot:
        return {name: getattr(self._state, name) for name in _CARRIED}

    def snapshot(self) -> Snapshot:
        width = self._state.n_blocks[0]
        return super().snapshot() | {"psi": self._state.psi[:width, :width].copy()}

    def restore(self, snapshot: Snapshot) -> None:
        super().restore(snapshot)
        width = self._state.n_blocks[0]
        self._state.psi[:width, :width] = snapshot["psi"]


def _join(matrices: list[Floats]) -> Floats:
    return np.concatenate(matrices) if matrices else np.empty(0)


# polyagamma 2.0 gives wrong draws at log-odds of 200, which a very wide prior can reach.
# Well before that, PG(N, phi) is inverse Gaussian to within a relative N exp(-|phi|).
_FAR = 60.0


class PolyaGammaStep:
    """The one step in Python: the library cannot be called from a kernel."""

    def __init__(self, met: Dyads, rng: np.random.Generator) -> None:
        from polyagamma import random_polyagamma

        self._draw = random_polyagamma
        self._met = met
        self._total = (met.a_wins + met.b_wins).astype(np.float64)
        self._rng = rng

    def __call__(self, state: State) -> None:
        if self._total.size:
            phi = state.psi[state.block[self._met.a], state.block[self._met.b]]
            self.fill(state.omega, np.abs(phi))

    def fill(self, omega: Floats, phi: Floats) -> None:
        """Draw into ``omega``, given each dyad's absolute log-odds."""
        rng, total = self._rng, self._total
        # The library's default method is approximate.
        self._draw(total, phi, out=omega, method="devroye", disable_checks=True, random_state=rng)
        far = phi > _FAR
        if np.count_nonzero(far):
            omega[far] = rng.wald(total[far] / (2 * phi[far]), total[far] ** 2 / 4)
