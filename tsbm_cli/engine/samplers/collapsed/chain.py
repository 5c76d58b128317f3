"""A chain of the collapsed sampler."""

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Bools, Ints, Snapshot
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.jit import is_cached
from tsbm_cli.engine.likelihood.chain_part import starting_repeats
from tsbm_cli.engine.model.directions.registry import PRIORS
from tsbm_cli.engine.model.records import BLOCKS, GROUP, MAX_BLOCKS, new_record
from tsbm_cli.engine.model.repeats import MAX_LOG_ODDS
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.collapsed import fresh_contests, state
from tsbm_cli.engine.samplers.collapsed.atlas import Atlas, Guide, canonical
from tsbm_cli.engine.samplers.collapsed.mix import MAX_VISITS, before_tuning, choose_mix, once_tuned
from tsbm_cli.engine.samplers.collapsed.regions import Regions
from tsbm_cli.engine.samplers.collapsed.sweep import run_sweeps
from tsbm_cli.engine.samplers.collapsed.weighing import weigh_partition
from tsbm_cli.engine.samplers.collapsed.weighing_repeats import weigh_with_repeats
from tsbm_cli.engine.samplers.sampler import Batch, Chain

_LEARNED = ("tau0", "repeat_log_odds")
_LOOSENING, _SWEEPS_A_STAGE = np.geomspace(0.1, 1.0, 10), 5  # shares of tau0


def is_compiled() -> bool:
    return is_cached(run_sweeps)


class CollapsedChain(Chain):
    def __init__(
        self, counts: Counts, graph: state.Graph, spec: ModelSpec, rng: Generator, start: Ints
    ) -> None:
        self.spec, self.rng = spec, rng
        self.use(counts, graph)
        self.model = state.build_model(spec)
        self.model["repeat_log_odds"] = starting_repeats(spec, rng)
        self._usual_mix = choose_mix(counts, spec)
        self.mix = before_tuning(self._usual_mix)
        self.atlas: Atlas | None = None
        self.regions: Regions | None = None
        # Sweeps for each jump by the atlas. Regions follow each of the others.
        self._period, self._since_jump = 3, 0
        self.nodes = state.build_nodes(counts.n_nodes)
        self.blocks = new_record(BLOCKS)
        self._group, self._scratch = new_record(GROUP), new_record(state.SCRATCH)
        self._recount, self.must_loosen = True, False
        self.start_from(start)

    def use(self, counts: Counts, graph: state.Graph) -> None:
        """Take these data. With repeats the graph holds the fresh contests, so it is copied."""
        self.graph = graph
        self.repeated = fresh_contests.find_repeated(counts, graph, self.spec.has_repeats)
        if self.spec.has_repeats:
            self.graph = graph._replace(links=graph.links.copy(), degree=graph.degree.copy())
            count = self.repeated.edges[:, fresh_contests.COUNT]
            fresh_contests.put_fresh(self.graph, self.repeated, 1 + np.log(count).astype(int))
        self.log_constant = state.log_likelihood_constant(counts, self.spec)

    def start_from(self, block: Ints) -> None:
        """Take this partition, with block 0 on top, and rough values for the rest."""
        n_blocks, degree = int(block.max()) + 1, self.graph.degree
        eta = np.ones(len(block))
        if self.model["has_volume"]:
            eta = (degree + 1.0) / np.sqrt(degree.sum() + 1.0)
        delta = np.full(n_blocks, min(self.model["tau0"], 2.0 / n_blocks))
        self.restore({"block": block, "eta": eta, "order": np.arange(n_blocks), "delta": delta})

    def take_parameters(self, draw: Draws) -> None:
        """Those of one draw that has this partition. The first sweep draws the others afresh."""
        steps = np.diff(draw.matrix(draw.psi, 0)[0], prepend=0.0)
        if PRIORS[self.spec.name].by_distance:
            self.blocks["delta"][1 : len(steps)] = np.maximum(steps[1:], 1e-12)
        if draw.tau0 is not None:
            self.model["tau0"] = draw.tau0[0]
        if draw.repeats is not None and self.spec.learns_repeats:
            self.model["repeat_log_odds"] = np.log(draw.repeats[0]) - np.log1p(-draw.repeats[0])

    def warm(self) -> bool:
        """An order that forms by chance can fit a step in SST's log-odds, and the two then hold
        each other for hundreds of sweeps. So the increments' scale starts small, where the order
        moves freely, and grows."""
        if not self.must_loosen:
            return False
        usual, tau0 = self.mix, float(self.model["tau0"])
        self.mix, self.must_loosen = usual._replace(tau0_steps=0), False
        for share in _LOOSENING:
            self.model["tau0"] = share * tau0
            self.advance(np.zeros(_SWEEPS_A_STAGE, bool))
        self.mix = usual
        return True

    def advance(self, keep: Bools) -> Batch:
        parts: list[Batch] = []
        while not parts or len(keep):
            room, jump = self._next_jump(len(keep))
            parts.append(self._advance_some(keep[:room]))
            done = len(parts[-1].n_blocks)
            keep = keep[done:]
            if self.atlas:
                self._since_jump = (self._since_jump + done) % self._period
            if jump and done == room:
                jump.jump(self)
        if len(parts) == 1:
            return parts[0]
        return Batch(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))

    def _next_jump(self, at_most: int) -> tuple[int, Atlas | Regions | None]:
        """The sweeps until it, and its kind. A jump weighs the state that a sweep has just left,
        so two never follow one sweep."""
        until_atlas = self._period - self._since_jump % self._period if self.atlas else 0
        if self.regions and until_atlas != 1:
            return 1, self.regions
        return until_atlas or at_most, self.atlas

    def _advance_some(self, keep: Bools) -> Batch:
        n_nodes, n_kept = len(self.nodes.block), int(keep.sum())
        cells = min(n_nodes, MAX_BLOCKS) ** 2 + n_kept * (int(self.blocks["n_blocks"]) + 3) ** 2
        out = Batch(
            n_blocks=np.empty(len(keep), np.int16),
            log_likelihood=np.empty(len(keep)),
            block=np.empty((n_kept, n_nodes), np.int16),
            eta=np.empty((n_kept, n_nodes)),
            kappa=np.empty(cells),
            psi=np.empty(cells),
            repeats=np.zeros(len(keep)),
            tau0=np.empty(len(keep)),
        )
        done, filled = run_sweeps(
            self.graph,
            self.repeated,
            self.model,
            self.nodes,
            self.blocks,
            self._group,
            self._scratch,
            self.mix,
            np.ascontiguousarray(keep),
            out,
            self._recount,
            self.rng,
        )
        self._recount = False
        n_kept = int(keep[:done].sum())
        return Batch(
            out.n_blocks[:done],
            out.log_likelihood[:done] + self.log_constant,
            out.block[:n_kept],
            out.eta[:n_kept],
            out.kappa[:filled].copy(),
            out.psi[:filled].copy(),
            out.repeats[:done],
            out.tau0[:done],
        )

    def partition(self) -> Ints:
        return canonical(self.blocks["rank"][self.nodes.block], self.spec.ordered)

    def weigh(
        self, partition: Ints | None = None, guide: Guide | None = None, needed: float = -np.inf
    ) -> float:
        """The log weight of the state that a sweep just left, or of one with this partition, which
        is taken. Without a guide, any rho is held. Unless the weight is above ``needed``, the chain
        must be restored before it goes on."""
        draw = partition is not None
        if partition is not None:
            n_blocks = self.blocks["n_blocks"] = int(partition.max()) + 1
            self.nodes.block[:], self.blocks["order"][:n_blocks] = partition, np.arange(n_blocks)
        self._recount = True
        parts = self.model, self.nodes, self.blocks, self._scratch, draw
        if not self.spec.has_repeats:
            return weigh_partition(self.graph, *parts, self.rng)
        weight = 0.0
        if guide is not None and self.spec.learns_repeats:
            log_odds = self.rng.normal(*guide) if draw else self.model["repeat_log_odds"]
            if abs(log_odds) >= MAX_LOG_ODDS:
                return -np.inf
            self.model["repeat_log_odds"] = log_odds
            weight = fresh_contests.weigh_rho(log_odds, *guide)
        return weight + weigh_with_repeats(
            self.graph, self.repeated, *parts, needed - weight, self.rng
        )

    def snapshot(self) -> Snapshot:
        n_blocks = int(self.blocks["n_blocks"])
        arrays = {
            "block": self.nodes.block.copy(),
            "eta": self.nodes.eta.copy(),
            "order": self.blocks["order"][:n_blocks].copy(),
            "delta": self.blocks["delta"][:n_blocks].copy(),
        }
        arrays |= {name: np.array(self.model[name]) for name in _LEARNED}
        if self.spec.has_repeats:
            arrays["fresh"] = self.graph.links[self.repeated.edges[:, fresh_contests.WON], 1]
        if self._usual_mix.collapsed_scans:
            arrays |= {"moves": self.nodes.moves.copy(), "since_jump": np.array(self._since_jump)}
        return arrays

    def restore(self, snapshot: Snapshot) -> None:
        """It may come with a plan."""
        n_blocks = self.blocks["n_blocks"] = len(snapshot["order"])
        self.nodes.block[:], self.nodes.eta[:] = snapshot["block"], snapshot["eta"]
        self.blocks["order"][:n_blocks] = snapshot["order"]
        self.blocks["delta"][:n_blocks] = snapshot["delta"]
        self._recount = True
        for name in snapshot.keys() & _LEARNED:
            self.model[name] = snapshot[name]
        if "fresh" in snapshot:
            fresh_contests.put_fresh(self.graph, self.repeated, snapshot["fresh"])
        if "moves" in snapshot:
            self.nodes.moves[:], self._since_jump = snapshot["moves"], int(snapshot["since_jump"])
        if "struggling" in snapshot:
            self._follow(snapshot)

    def _follow(self, plan: Snapshot) -> None:
        self.mix = once_tuned(self._usual_mix, bool(plan["struggling"]))
        if "visits" in plan:
            self.nodes.visits[:] = plan["visits"] / MAX_VISITS
        self.atlas = Atlas.from_arrays(plan) if "atlas" in plan else None
        self.regions = Regions.from_arrays(plan) if "regions" in plan else None
        if plan["struggling"]:
            self._period = 2 if self.regions else 1
