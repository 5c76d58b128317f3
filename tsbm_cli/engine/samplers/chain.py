"""What the driver needs from a Markov chain, whichever sampler runs it."""

from typing import Any, NamedTuple, Protocol

from tsbm_cli.engine.arrays import Bools, Floats, Ints, Snapshot


class Batch(NamedTuple):
    """A block model's sweeps: traces of all of them, and the state after the kept ones.

    The state is laid out as in ``Draws``, but on the sampler's own scale and, for an
    unordered model, in the sampler's own block order. The driver standardises both.
    """

    n_blocks: Ints  # (sweeps,)
    log_likelihood: Floats  # (sweeps,), with its constants
    block: Ints  # (kept, n), int16
    eta: Floats  # (kept, n)
    kappa: Floats
    psi: Floats
    repeats: Floats  # (sweeps,)
    tau0: Floats  # (sweeps,)


class Columns(NamedTuple):
    """Sweeps by the names of the draws' fields: some of all the sweeps, some of the kept ones."""

    traced: dict[str, Any]
    kept: dict[str, Any]

    def __getattr__(self, name: str) -> Any:
        if name not in self.traced | self.kept:
            raise AttributeError(name)
        return (self.traced | self.kept)[name]


class Chain(Protocol):
    """A chain's path depends on its generator alone: not on how the sweeps are batched,
    which are kept, or whether it was restored from a snapshot on the way."""

    def warm(self) -> bool:
        """Do a little of a long warm-up, so that it can be interrupted. Whether any was left."""
        return False

    def advance(self, keep: Bools) -> Any:
        """Run one sweep for each entry of ``keep``. The batch has each of ``spec.traces``."""

    def snapshot(self) -> Snapshot:
        """Copies of all that the next sweep depends on, but for the generator's state."""

    def restore(self, snapshot: Snapshot) -> None:
        """Go on from a snapshot. The driver restores the generator."""
