"""Drawing up an atlas. Nothing here is a draw, so it need not keep the posterior.

Scouts are short chains. They start from the best even cuts of the nodes' Bradley-Terry scores, one
for each number of blocks, and in a thorough search also from random slices.
"""

import math
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.samplers.collapsed.atlas import Atlas, Guide, canonical
from tsbm_cli.engine.samplers.collapsed.chain import CollapsedChain
from tsbm_cli.engine.samplers.collapsed.sweep import Mix
from tsbm_cli.engine.samplers.starts import slices

PRESENT = 20  # the last of a chain's known partitions, which are where it is now
_CUTS, _BEST_CUTS, _RESTARTS = 150, 6, 24
_SETTLING, _SURVEY = 12, 150  # sweeps
_THOROUGH = 5  # times as long to settle
_SURVEYS = 10
_GUIDED, _GUIDE_SWEEPS = 32, 18
_CHEAP = 100  # repeated edges, above which fewer partitions get a guide of their own
_PLAUSIBLE = 12.0  # nats below the best partition
_ENTRIES = 4_000
_FLATTENING = 0.7  # of the chances, since the weights are noisy


class Scouting:
    def __init__(
        self, counts: Counts, score: Floats, scout: CollapsedChain, rng: Generator
    ) -> None:
        self._counts, self._score, self._scout, self._rng = counts, score, scout, rng
        self._guides: dict[bytes, Guide | None] = {}
        self._weights: dict[bytes, float] = {}
        self._best = -np.inf

    def draw_up(self, known: Sequence[Ints], thorough: bool) -> Atlas | None:
        """``known`` has the partitions that each chain has visited. None if no atlas is needed:
        if the scouts and the chains all end up among the same partitions."""
        visited = [self._record(partitions) for partitions in known]
        n_blocks = int(max(partitions.max() for partitions in known)) + 1
        settling = _SETTLING * (_THOROUGH if thorough else 1)
        ends = [self._run(start, settling)[-1] for start in self._starts(n_blocks, thorough)]
        self._record(np.array(ends), len(ends))
        least = self._best - _PLAUSIBLE * (1 + thorough / 2)
        found = {end.tobytes() for end in ends if self._weights[end.tobytes()] > least}
        strange = sorted(found - set.intersection(*visited), key=self._rank_key)[::-1]
        apart, familiar = not set.intersection(*visited), _blocks_in(set().union(*visited))
        for _ in range(_SURVEYS):
            if not strange:
                break
            # Those with a block that is new come first: the others are seldom far from home.
            strange.sort(key=lambda key: _blocks_in([key]) <= familiar)
            start = np.frombuffer(strange.pop(0), np.int16)
            cloud = self._record(self._run(start, _SURVEY if thorough or apart else _SURVEY // 4))
            apart |= not all(cloud & own for own in visited)
            strange, familiar = [x for x in strange if x not in cloud], familiar | _blocks_in(cloud)
        present = set().union(*(self._record(partitions[-PRESENT:], 8) for partitions in known))
        return self._atlas(present) if apart or thorough else None

    def _starts(self, n_blocks: int, thorough: bool) -> Iterator[Ints]:
        n_nodes, score, rng = self._counts.n_nodes, self._score, self._rng
        depth = (score.max() - score) / (np.ptp(score) + 1e-9)
        widths = rng.uniform(max(n_blocks - 3.5, 0.5), n_blocks + 2.5, _CUTS)
        cuts = [
            np.unique(np.floor(depth * x + rng.random()), return_inverse=True)[1] for x in widths
        ]
        best: dict[int, bytes] = {}
        for key in sorted(self._record(np.array(cuts), 2 * _GUIDED), key=self._rank_key)[::-1]:
            best.setdefault(np.frombuffer(key, np.int16).max(), key)
        yield from (np.frombuffer(key, np.int16) for key in list(best.values())[:_BEST_CUTS])
        for _ in range(_RESTARTS * thorough):
            size = int(rng.integers(max(n_blocks - 3, 1), min(2 * n_blocks, n_nodes) + 1))
            yield slices(self._counts, size, rng)

    def _rank_key(self, key: bytes) -> tuple[float, bytes]:
        return self._weights[key], key

    def _run(self, start: Ints, sweeps: int) -> Ints:
        self._scout.weigh(start, self._guides.get(start.tobytes()))  # fits the rest to it
        blocks = self._scout.advance(np.ones(sweeps, bool)).block
        return np.array([canonical(block, self._scout.spec.ordered) for block in blocks])

    def _record(self, partitions: Ints, at_most: int = _GUIDED) -> set[bytes]:
        """Weigh those that are new, and return the keys of all. Guides are costly, so only the
        commonest get their own, and the others borrow from one with as many blocks."""
        spec = self._scout.spec
        at_most = min(at_most, at_most * _CHEAP // (len(self._scout.repeated.edges) + 1))
        lenders: dict[int, Guide | None] = {}
        times = Counter(canonical(block, spec.ordered).tobytes() for block in partitions)
        for place, (key, _) in enumerate(times.most_common()):
            partition = np.frombuffer(key, np.int16)
            if key not in self._weights:
                guide = lenders.get(partition.max())
                if spec.learns_repeats and (place < at_most or guide is None):
                    guide = find_guide(self._scout, partition)
                weight = self._weigh(partition, guide)
                self._guides[key], self._weights[key] = guide, weight
            lenders.setdefault(partition.max(), self._guides[key])
        return set(times)

    def _weigh(self, partition: Ints, guide: Guide | None) -> float:
        """With repeats a weight is noisy, so a good one is taken three times."""
        weights = [self._scout.weigh(partition, guide, np.inf)]
        if self._scout.spec.has_repeats and weights[0] > self._best - _PLAUSIBLE:
            weights += [self._scout.weigh(partition, guide, np.inf) for _ in range(2)]
        weight = -np.inf if any(map(math.isnan, weights)) else statistics.median(weights)
        self._best = max(self._best, weight)
        return weight

    def _atlas(self, present: set[bytes]) -> Atlas:
        """The best partitions, and those where the chains are now, however poor, as a way out."""
        best = sorted(self._weights, key=self._rank_key)[::-1][:_ENTRIES]
        keys = sorted(present.union(best), key=self._rank_key)[::-1]
        weights: Floats = np.array([self._weights[key] for key in keys])
        partitions = np.array([np.frombuffer(key, np.int16) for key in keys])
        guides = [guide for key in keys if (guide := self._guides[key])]
        if guides:  # Each spread is from a few draws, and one that is too small costs most.
            usual = float(np.median([guide.spread for guide in {*guides}]))
            guides = [guide._replace(spread=max(guide.spread, usual)) for guide in guides]
        return Atlas(partitions, _FLATTENING * np.maximum(weights - weights[0], -500), guides)


def _blocks_in(keys: Iterable[bytes]) -> set[bytes]:
    partitions = (np.frombuffer(key, np.int16) for key in keys)
    return {row.tobytes() for x in partitions for row in x == np.arange(x.max() + 1)[:, None]}


def find_guide(scout: CollapsedChain, partition: Ints) -> Guide:
    """From a short chain that keeps to the partition."""
    usual, scout.mix, found = scout.mix, Mix(repeat_steps=2 * scout.mix.repeat_steps), []
    for _ in range(_GUIDE_SWEEPS):
        scout.weigh(partition)
        scout.advance(np.zeros(1, bool))
        found.append(scout.model["repeat_log_odds"])
    scout.mix, log_odds = usual, np.array(found[_GUIDE_SWEEPS // 3 :])
    return Guide(
        log_odds.mean(), max(1.2 * log_odds.std(), (len(scout.repeated.edges) + 1) ** -0.5)
    )
