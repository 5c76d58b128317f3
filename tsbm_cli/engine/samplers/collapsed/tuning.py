"""What burn-in decides for a model's chains: how often each node is updated, the mix of
moves, and whether they need an atlas or regions. The plan is frozen before any draw is kept."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints, Snapshot
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.samplers.collapsed.chain import CollapsedChain
from tsbm_cli.engine.samplers.collapsed.mix import MAX_VISITS, SMALL
from tsbm_cli.engine.samplers.collapsed.regions import fit_regions
from tsbm_cli.engine.samplers.collapsed.scouting import PRESENT, Scouting, find_guide
from tsbm_cli.engine.samplers.history import History
from tsbm_cli.engine.summaries.scores import bradley_terry

_FEWEST_VISITS = 0.12  # of a node in a sweep
_USUAL_RATE = 0.05  # of moves, at which a node gets one visit a sweep
_STILL = 0.05  # the share of sweeps that change K, below which a chain may be stuck
_INFORMED = 40  # interactions a node, below which no cut is sharp enough to trap a chain
_VAGUE = 0.95  # the share of draws that are distinct, above which a chain is never in an atlas
_KNOWN = 400  # draws of a chain that go into an atlas, or into regions
_TRIALS = 40  # jumps from each chain, to see whether regions help
_USEFUL = 0.04  # the share of those that must be taken


def make_plan(
    counts: Counts,
    make_scout: Callable[[], CollapsedChain],
    histories: Sequence[History],
    plan: Snapshot,
    struggling: bool,
    rng: Generator,
) -> Snapshot:
    """``plan`` is the one so far. ``struggling`` means that the chains are far from converging."""
    plan = plan | {"struggling": np.array(struggling)}
    if counts.n_nodes > SMALL:
        return plan
    plan |= {"visits": _visits(histories)}
    if not (struggling or _may_be_stuck(counts, histories)):
        return plan
    earlier = [plan["atlas"]] if "atlas" in plan else []
    plan = {name: x for name, x in plan.items() if not name.startswith(("atlas", "regions"))}
    scout, starts = make_scout(), [history.state | plan for history in histories]
    kept, score = [_kept(history) for history in histories], bradley_terry(counts, 10.0)
    if not (struggling and all(map(_is_vague, kept))):
        known = []
        for own, start in zip(kept, starts, strict=True):
            scout.restore(start)
            present = scout.advance(np.ones(PRESENT, bool)).block
            known.append(np.vstack([*earlier, own, present]))
            earlier = []
        if atlas := Scouting(counts, score, scout, rng).draw_up(known, thorough=struggling):
            plan |= atlas.to_arrays()
    if struggling and any(map(len, kept)):
        plan |= _useful_regions(score, scout, np.vstack(kept), starts)
    return plan


def _useful_regions(
    score: Floats, scout: CollapsedChain, partitions: Ints, starts: Sequence[Snapshot]
) -> Snapshot:
    """Empty unless a trial takes enough jumps. Among many small blocks it takes none."""
    spec, rng = scout.spec, scout.rng
    # The noise breaks ties between blocks.
    depth = np.empty(0) if spec.ordered else rng.normal(-score, 1e-6)
    guide = partial(find_guide, scout) if spec.learns_repeats else None
    if not (regions := fit_regions(partitions, depth, guide, rng)):
        return {}
    taken = 0
    for start in starts:
        scout.restore(start)
        for _ in range(_TRIALS):
            scout.advance(np.zeros(1, bool))
            taken += regions.jump(scout)
    return regions.to_arrays() if taken >= _USEFUL * _TRIALS * len(starts) else {}


def _visits(histories: Sequence[History]) -> Floats:
    """More for the nodes that move more, and no more in all than one each."""
    unrecorded = np.zeros((len(histories[0].state["block"]), 2))
    tried, moved = np.sum([h.state.get("moves", unrecorded) for h in histories], axis=0).T
    visits = np.minimum(np.sqrt((moved / _USUAL_RATE + 1) / (tried + 1)), MAX_VISITS)
    return np.maximum(visits / max(visits.mean(), 1.0), _FEWEST_VISITS)


def _may_be_stuck(counts: Counts, histories: Sequence[History]) -> bool:
    if 2 * counts.n_interactions < _INFORMED * counts.n_nodes:
        return False
    n_blocks = np.array([np.concatenate(history.traces)[-60:, 0] for history in histories])
    return bool(np.mean(np.diff(n_blocks) != 0, axis=1).min() < _STILL)


def _is_vague(kept: Ints) -> bool:
    return len(np.unique(kept, axis=0)) > _VAGUE * len(kept)


def _kept(history: History) -> Ints:
    """Some of its partitions, a row each."""
    parts = [part for part in history.draws if isinstance(part, Draws)]
    if not parts:
        return np.empty((0, len(history.state["block"])), np.int16)
    return Draws.concatenate(parts).thinned(_KNOWN).block
