"""Jump to a partition drawn from a mixture that was fitted in burn-in.

Where many nodes are in doubt, a chain never meets a partition twice, and no atlas can list a cut
of the ladder. A region describes one: a number of blocks, and each node's chance of each block.
With q the mixture of the regions, this is an independence sampler whose ratio is

    (weight after / q after) / (weight before / q before).

With a learned rho the weight needs a region's guide. The region is then an auxiliary variable,
drawn in proportion to its share of q, which leaves the ratio as it is.

Blocks with no order are numbered by their nodes' mean depth. An offer that is numbered otherwise,
or leaves a block empty, is refused, so that each partition has one way to be offered.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints, Snapshot
from tsbm_cli.engine.samplers.collapsed.atlas import (
    Guide,
    Jumper,
    Offer,
    consider,
    guides_from,
    guides_to,
    pick,
)

_DRAWS_A_REGION = 40
_REGIONS = 16  # at most, for each number of blocks
_FEWEST_DRAWS = 10  # with a number of blocks, for it to have a region
_MAX_CELLS = 10_000  # nodes times blocks; more would only cost memory, and never be accepted
_STEPS = 8  # of expectation-maximisation
_PRIOR_DRAWS = 0.5  # spread as in all the draws with as many blocks
_ANYWHERE = 0.03  # the share of those that is spread evenly
_FLATTENING = 0.7  # of the regions' weights, as the chains have not yet mixed


class Regions:
    def __init__(
        self, chance: Floats, weight: Floats, depth: Floats, guides: Sequence[Guide] = ()
    ) -> None:
        """``chance`` is by region, node and block. ``depth`` is empty if blocks have an order."""
        self.chance, self.weight, self.depth, self.guides = chance, weight, depth, guides
        self._n_blocks = (chance[:, 0] > 0).sum(axis=1)
        self._cumulative, self._cumulative_weight = chance.cumsum(axis=2), weight.cumsum()
        self._log_weight, self._nodes = np.log(weight), np.arange(chance.shape[1])
        with np.errstate(divide="ignore"):
            self._log_chance = np.log(chance)

    def to_arrays(self) -> Snapshot:
        arrays = {"regions": self.chance, "regions_weight": self.weight}
        return arrays | {"regions_depth": self.depth} | guides_to("regions", self.guides)

    @classmethod
    def from_arrays(cls, arrays: Snapshot) -> "Regions":
        parts = arrays["regions"], arrays["regions_weight"], arrays["regions_depth"]
        return cls(*parts, guides_from("regions", arrays))

    def jump(self, chain: Jumper) -> bool:
        rng = chain.rng
        other = pick(self._cumulative_weight, rng)
        n_blocks, cumulative = self._n_blocks[other], self._cumulative[other]
        there = (cumulative < rng.random((len(cumulative), 1))).sum(axis=1).clip(max=n_blocks - 1)
        if not np.bincount(there, minlength=n_blocks).all():
            return False
        here = _numbered(chain.partition(), self.depth)
        if (_numbered(there, self.depth) != there).any() or here.max() + 1 not in self._n_blocks:
            return False
        before, after = self._log_shares(here), self._log_shares(there)
        present, offer = (
            Offer(here, np.logaddexp.reduce(before)),
            Offer(there, np.logaddexp.reduce(after)),
        )
        if self.guides:
            own = self.guides[pick(np.exp(before - before.max()).cumsum(), rng)]
            present, offer = present._replace(guide=own), offer._replace(guide=self.guides[other])
        return consider(chain, present, [offer])

    def _log_shares(self, block: Ints) -> Floats:
        shares = self._log_chance[:, self._nodes, block].sum(axis=1) + self._log_weight
        return np.where(self._n_blocks == block.max() + 1, shares, -np.inf)


def fit_regions(
    partitions: Ints, depth: Floats, guide: Callable[[Ints], Guide] | None, rng: Generator
) -> Regions | None:
    """None if no number of blocks is common enough."""
    partitions = np.array([_numbered(block, depth) for block in partitions])
    n_blocks = partitions.max(axis=1) + 1
    common = np.flatnonzero(np.bincount(n_blocks) >= _FEWEST_DRAWS)
    common = common[common * partitions.shape[1] <= _MAX_CELLS]
    found = [region for k in common for region in _cluster(partitions[n_blocks == k], rng)]
    if not found:
        return None
    chances, sizes, typical = zip(*found, strict=True)
    chance = np.array([np.pad(x, ((0, 0), (0, common[-1] - x.shape[1]))) for x in chances])
    guides = [guide(block) for block in typical] if guide else []
    return Regions(chance, np.array(sizes) ** _FLATTENING, depth, guides)


def _cluster(partitions: Ints, rng: Generator) -> Iterator[tuple[Floats, float, Ints]]:
    """Regions with one number of blocks: the chances, draws and likeliest partition of each."""
    n_draws, n_blocks = len(partitions), partitions.max() + 1
    held = np.eye(n_blocks)[partitions].reshape(n_draws, -1)
    prior = _PRIOR_DRAWS * ((1 - _ANYWHERE) * held.mean(axis=0) + _ANYWHERE / n_blocks)
    seeds = rng.choice(n_draws, np.clip(n_draws // _DRAWS_A_REGION, 1, _REGIONS), replace=False)
    fit = held @ held[seeds].T
    for _ in range(_STEPS):
        share = np.exp(fit - fit.max(axis=1, keepdims=True))
        share /= share.sum(axis=1, keepdims=True)
        size = share.sum(axis=0)
        chance = (share.T @ held + prior) / (size + _PRIOR_DRAWS)[:, None]
        fit = held @ np.log(chance).T + np.log(size + 1e-9)
    for region in np.flatnonzero(size >= 1):
        likeliest = partitions[fit[:, region].argmax()]
        yield chance[region].reshape(-1, n_blocks), size[region], likeliest


def _numbered(block: Ints, depth: Floats) -> Ints:
    if not len(depth):
        return block
    return (np.bincount(block, depth) / np.bincount(block)).argsort().argsort()[block]
