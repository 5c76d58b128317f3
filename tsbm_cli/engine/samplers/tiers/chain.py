"""A chain of the sampler of free tiers."""

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Floats, Ints, Snapshot
from tsbm_cli.engine.likelihood.chain_part import Data
from tsbm_cli.engine.likelihood.conditionals import Conditionals
from tsbm_cli.engine.model.records import new_record
from tsbm_cli.engine.model.spec import MEDIAN_SPREAD
from tsbm_cli.engine.model.steps import Steps
from tsbm_cli.engine.samplers.sampler import COSTLY_SWEEP, ChainWithLikelihood, Columns
from tsbm_cli.engine.samplers.tiers import state
from tsbm_cli.engine.samplers.tiers.node_scan import SAMPLED
from tsbm_cli.engine.samplers.tiers.split_merge import TRIES
from tsbm_cli.engine.samplers.tiers.sweep import Mix, Recording, run_sweeps
from tsbm_cli.engine.summaries.shape_evidence import expected_blocks

_MANY_BLOCKS = 50  # that the prior expects, above which a node is offered only a sample of them
_FEW_FACTORS = 1_000  # in the likelihood, up to which the levels are seldom pinned down
_PARTITION = ("block", "level", "size", "labels", "place")


def choose_mix(data: Data, concentration: float, is_steep: bool) -> Mix:
    """In a steep herd a node's likelihood is flat between those it beat and those that beat it,
    which no bell follows, and the gaps between levels are barely bounded."""
    spec, many = data.spec, expected_blocks(concentration, len(data.component)) > _MANY_BLOCKS
    is_loose = is_steep or data.n_factors <= _FEW_FACTORS
    exact = int(is_steep and not many)
    return Mix(
        scans=0 if many else (2 if is_loose else 3) - exact,
        exact_scans=exact,
        sampled_scans=2 if many else 0,
        split_merges=2,
        trajectories=1,
        gap_changes=2 * is_loose,
        shifts=1,
        tau0_draws=int(spec.learns_tau0),
        stretches=int(spec.learns_tau0 and is_loose),
        joint_stretches=int(spec.learns_tau0 and bool(spec.terms) and spec.learns_repeats)
        * is_loose,
        own_steps=1 + (sweep_cost(data) > COSTLY_SWEEP),
    )


def sweep_cost(data: Data) -> float:
    return 10.0 + 0.8 * len(data.component) + 0.2 * data.n_factors


class TiersChain(ChainWithLikelihood):
    """It needs ``start_from`` and ``conditionals``, or else ``restore``."""

    conditionals: Conditionals

    def __init__(self, data: Data, rng: Generator) -> None:
        spec, n_nodes = data.spec, len(data.component)
        self.data, self.rng = data, rng
        width = min(0.5, 5.0 / np.sqrt(n_nodes))
        self.part, self.steps = data.start(rng, width), Steps.of(2, width)
        self.steps.width[state.LEAPFROG] = 0.7
        scalars, room = (
            new_record(state.TIERS),
            n_nodes + 2,
        )  # a split opens two before it closes any
        scalars["concentration"] = spec.prior.concentration
        scalars["tau0"] = MEDIAN_SPREAD if spec.learns_tau0 else spec.prior.tau0
        self.tiers = state.Tiers(
            scalars,
            block=np.zeros(n_nodes, np.int64),
            score=np.zeros(n_nodes),
            level=np.zeros(room),
            size=np.zeros(room, np.int64),
            labels=np.arange(room),
            place=np.arange(room),
        )
        room += SAMPLED + TRIES
        self._scratch = state.Scratch(
            np.zeros((len(state.SCRATCH), room)), np.zeros(room, np.int64)
        )
        self.choose_mix(is_steep=False)

    def choose_mix(self, is_steep: bool) -> None:
        self.is_steep = is_steep
        self.mix = choose_mix(self.data, self.tiers.scalars["concentration"], is_steep)

    def start_from(self, block: Ints, level: Floats) -> None:
        """Every block must have a member."""
        tiers = self.tiers
        tiers.scalars["n_blocks"], tiers.block[:], tiers.score[:] = len(level), block, level[block]
        tiers.level[: len(level)], tiers.size[:] = level, np.bincount(block, None, len(tiers.size))
        tiers.labels[:] = tiers.place[:] = np.arange(len(tiers.size))

    def advance(self, keep: Bools) -> Columns:
        part, keep = self.part, np.ascontiguousarray(keep)
        shape = int(keep.sum()), len(self.tiers.block)
        traces = np.empty(len(keep), np.int64), np.empty(len(keep))
        reported = np.empty((len(keep), part.n_reported))
        out = Recording(*traces, reported, np.empty(shape, np.int16), np.empty(shape))
        fixed = part.likelihood, self.tiers, self.conditionals, self.steps, self._scratch
        run_sweeps(*fixed, self.mix, keep, out, self.rng)
        traced = {"n_blocks": out.n_blocks} | part.columns(reported)
        traced |= {"tau0": out.tau0} if self.data.spec.learns_tau0 else {}
        return Columns(traced, {"block": out.block, "psi": _gaps(out.level, out.n_blocks[keep])})

    def state(self) -> Snapshot:
        return {name: getattr(self.tiers, name) for name in _PARTITION} | {
            "width": self.steps.width
        }

    def snapshot(self) -> Snapshot:
        numbers = {name: np.array(self.tiers.scalars[name]) for name in ("n_blocks", "tau0")}
        numbers["is_steep"] = np.array(self.is_steep)
        return super().snapshot() | numbers | self.conditionals.snapshot()

    def restore(self, snapshot: Snapshot) -> None:
        super().restore(snapshot)
        tiers, self.conditionals = self.tiers, Conditionals.restored(snapshot)
        tiers.scalars["n_blocks"], tiers.scalars["tau0"] = snapshot["n_blocks"], snapshot["tau0"]
        tiers.score[:] = tiers.level[tiers.block]
        self.choose_mix(bool(snapshot["is_steep"]))


def _gaps(level: Floats, n_blocks: Ints) -> Floats:
    """psi, laid out as in ``Draws``."""
    used = np.arange(n_blocks.max(initial=0)) < n_blocks[:, None]
    level = np.where(used, level[:, : used.shape[1]], 0.0)
    return (level[:, :, None] - level[:, None, :])[used[:, :, None] & used[:, None, :]]
