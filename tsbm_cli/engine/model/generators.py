"""Networks with a known truth: the paper's simulation designs, and draws from the prior.

A design gives a ``Truth``; ``draw_counts`` gives a network from any ``Truth``::

    counts, truth = simulate(Design("sst", n_nodes=60, n_blocks=3, kappa=3.0, psi=1.3), seed=1)
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.leagues import PLAIN, League, play_league
from tsbm_cli.engine.model.races import run_races
from tsbm_cli.engine.model.spec import AUTO, BLOCK_MODELS, MEDIAN_SPREAD, Prior
from tsbm_cli.engine.orders import Orders
from tsbm_cli.errors import InputError

PSI_SPREAD = 0.3
STEP_RANGE = (1.0, 2.5)  # between free tiers, as multiples of psi
ETA_RANGE = (0.8, 1.2)
DCSBM_KAPPA = 4.3  # the mean dyad total within a block, in the appendix's example
MAX_BLOCKS = 2_000
MAX_EDGES, MAX_ENTRIES = 50_000_000, 10_000_000
RACES = ("races", "tiered_races")  # the generators of orders


class Truth(NamedTuple):
    """Parameters in the form that ``Draws`` has, with block 0 on top."""

    block: Ints  # (n,)
    eta: Floats  # (n,)
    kappa: Floats  # (K, K), symmetric
    psi: Floats  # (K, K), antisymmetric
    score: Floats | None = None  # (n,), on a ladder, whose blocks say only who meets
    level: Floats | None = None  # (K,), of free tiers

    @property
    def n_blocks(self) -> int:
        return len(self.kappa)

    def log_odds(self, a: Ints, b: Ints) -> Floats:
        if self.score is None:
            return self.psi[self.block[a], self.block[b]]
        return self.score[a] - self.score[b]

    @property
    def rate(self) -> Floats:
        """lambda: i beats j Poisson(eta_i eta_j lambda_kl) times."""
        return self.kappa * scipy.special.expit(self.psi)


@dataclass(frozen=True)
class Design:
    """A generator and its settings. Each generator reads only those that it needs."""

    generator: str
    n_nodes: int = 60
    n_blocks: int = 3
    kappa: float = 3.0
    psi: float = 1.3
    kappa_cv: float = 0.6  # wst and sst; at 0, blocks differ only in who wins
    prior: Prior = Prior()
    spread: float = MEDIAN_SPREAD  # ladder
    repeats: float = 0.0
    volume: str = "poisson"  # which kind of repeats; with scores or levels, always conditioned
    league: League = PLAIN
    field: int = 8  # races: the sides in each
    team: int = 1  # and the members of a side


def simulate(design: Design, seed: int | Sequence[int] | Generator) -> tuple[Counts, Truth]:
    """The wins alone."""
    contests, truth = simulate_contests(design, seed)
    return contests.counts, truth


def simulate_contests(
    design: Design, seed: int | Sequence[int] | Generator
) -> tuple[Contests, Truth]:
    rng = np.random.default_rng(seed)
    truth = GENERATORS[design.generator](design, rng)
    if design.generator in RACES:
        return Contests.of_orders(_races(design, truth, rng)), truth
    of_blocks = truth.score is None and truth.level is None and not design.league
    if of_blocks and (design.volume == "poisson" or not design.repeats):
        return Contests.of(draw_counts(truth, rng, design.repeats)), truth
    meetings = draw_counts(truth, rng)
    gaps = truth.log_odds(*meetings.met[:2])
    if design.league:
        return play_league(meetings, gaps, design.league, design.repeats, rng), truth
    return Contests.of(redraw_winners(meetings, gaps, design.repeats, rng)), truth


def _races(design: Design, truth: Truth, rng: Generator) -> Orders:
    """As many as give each pair ``kappa`` meetings."""
    n_nodes, size = design.n_nodes, design.field * design.team
    n_races = max(round(design.kappa * n_nodes * (n_nodes - 1) / (size * (size - 1))), 1)
    if n_races * size > MAX_ENTRIES:
        raise InputError(
            f"That would be {n_races * size:,} entries, too many to hold. Lower kappa."
        )
    nodes = np.arange(n_nodes)
    return run_races(truth.log_odds(nodes, 0 * nodes), n_races, design.field, rng, design.team)


def draw_counts(truth: Truth, rng: Generator, repeats: float = 0.0) -> Counts:
    """A_ij ~ Poisson(eta_i eta_j lambda_kl), in time and memory of the order of the result.

    By Poisson thinning, this is a Poisson total for each dyad, split binomially. With repeats,
    those are the fresh contests, and each is seen a Logarithmic(rho) number of times.
    """
    n_nodes = len(truth.block)
    block_eta = np.bincount(truth.block, truth.eta, truth.n_blocks)
    expected = truth.rate * np.outer(block_eta, block_eta)
    total = expected.sum()
    if not total < 1e15 or min(total, n_nodes**2) > MAX_EDGES:
        raise InputError(
            f"This network would have about {total:.1e} interactions, too many to hold. "
            "Lower kappa or the number of nodes; for a draw from the prior, raise prior.b_rate."
        )
    if n_nodes**2 <= total:  # The matrix is smaller than the list of interactions.
        rate = truth.rate[np.ix_(truth.block, truth.block)] * np.outer(truth.eta, truth.eta)
        if repeats:  # a negative binomial, as a mixture of Poissons
            rate = rng.gamma(rate / -np.log1p(-repeats), repeats / (1 - repeats))
        return Counts.from_matrix(rng.poisson(rate))
    cells = np.repeat(np.arange(expected.size), rng.poisson(expected).ravel())
    winner = _pick_members(truth, cells // truth.n_blocks, rng)
    loser = _pick_members(truth, cells % truth.n_blocks, rng)
    # Dropping the self-loops leaves the other counts as they should be.
    seen = rng.logseries(repeats, len(cells)) if repeats else np.ones(len(cells), dtype=np.int64)
    return Counts.build(n_nodes, winner, loser, seen)


def draw_pair_wins(total: Ints, log_odds: Floats, repeats: float, rng: Generator) -> Ints:
    """One side's wins: binomial, or beta-binomial with this correlation between outcomes."""
    chance = scipy.special.expit(log_odds)
    if repeats > 1e-12:
        shapes = (
            np.maximum((1 / repeats - 1) * scipy.special.expit(x), 1e-300)
            for x in (log_odds, -log_odds)
        )
        chance = rng.beta(*shapes)
    return rng.binomial(total, chance)


def redraw_winners(counts: Counts, log_odds: Floats, repeats: float, rng: Generator) -> Counts:
    """The same meetings, with these log-odds for the first node of each of ``counts.met``."""
    a, b, a_wins, b_wins = counts.met
    totals = a_wins + b_wins
    wins = draw_pair_wins(totals, log_odds, repeats, rng)
    return Counts.build(
        counts.n_nodes, np.r_[a, b], np.r_[b, a], np.r_[wins, totals - wins], counts.unobserved
    )


def _pick_members(truth: Truth, blocks: Ints, rng: Generator) -> Ints:
    """One node from each of ``blocks``, with probability proportional to eta."""
    members = np.argsort(truth.block, kind="stable")
    bounds = np.searchsorted(truth.block[members], np.arange(truth.n_blocks + 1))
    mass = np.concatenate([[0.0], np.cumsum(truth.eta[members])])
    first, end = bounds[blocks], bounds[blocks + 1]
    position = np.searchsorted(mass, rng.uniform(mass[first], mass[end]), side="right") - 1
    return members[np.clip(position, first, end - 1)]


def _wst_design(design: Design, rng: Generator) -> Truth:
    """psi_kl ~ N+(psi, 0.3^2) for k < l."""
    psi = _pairwise_psi(design.psi, PSI_SPREAD, design.n_blocks, rng)
    return Truth(*_balanced_nodes(design, rng), _gamma_kappa(design, rng), psi)


def _sst_design(design: Design, rng: Generator) -> Truth:
    """delta_r ~ N+(psi / (K - 1), (0.3 / (K - 1))^2), so psi is about top against bottom."""
    steps = max(design.n_blocks - 1, 1)
    psi = _toeplitz_psi(design.psi / steps, PSI_SPREAD / steps, design.n_blocks, rng)
    return Truth(*_balanced_nodes(design, rng), _gamma_kappa(design, rng), psi)


def _dcsbm_design(design: Design, rng: Generator) -> Truth:
    """Strong rates within blocks, weak ones to the next block in a ring, weaker to the rest.

    The ranges enclose the appendix's example matrix, at ``kappa = DCSBM_KAPPA``.
    """
    blocks = np.arange(design.n_blocks)
    rate = rng.uniform(0.04, 0.06, (design.n_blocks, design.n_blocks))
    rate[blocks, np.roll(blocks, -1)] = rng.uniform(0.18, 0.27, design.n_blocks)
    rate[blocks, blocks] = rng.uniform(2.1, 2.2, design.n_blocks)
    block, eta = _balanced_nodes(design, rng)
    eta /= (np.bincount(block, eta) / np.bincount(block))[block]
    return _from_rates(block, eta, rate * design.kappa / DCSBM_KAPPA)


def _cyclic_design(design: Design, rng: Generator) -> Truth:
    """Blocks in a ring, each beating the half of the others that follows it.

    kappa is the volume between blocks; within them it is 8/3 of that, as in the appendix.
    """
    psi = _pairwise_psi(design.psi, PSI_SPREAD, design.n_blocks, rng)
    distance = np.abs(_steps_down(design.n_blocks))
    psi[2 * distance > design.n_blocks] *= -1
    kappa = np.where(distance == 0, 8 * design.kappa / 3, design.kappa)
    return Truth(*_balanced_nodes(design, rng), kappa, psi)


def _ladder_design(design: Design, rng: Generator) -> Truth:
    """Scores ~ N(0, spread^2), and meetings that do not depend on them."""
    block, eta = np.zeros(design.n_nodes, np.int64), rng.uniform(*ETA_RANGE, design.n_nodes)
    score = rng.normal(0, design.spread, design.n_nodes)
    return Truth(block, eta, np.full((1, 1), float(design.kappa)), np.zeros((1, 1)), score)


def _communities_design(design: Design, rng: Generator) -> Truth:
    """A ladder whose nodes meet exp(psi) times as often inside their communities as between."""
    block, eta = _balanced_nodes(design, rng)
    kappa = design.kappa * np.exp(design.psi * (np.eye(design.n_blocks) - 1))
    return Truth(
        block, eta, kappa, np.zeros_like(kappa), rng.normal(0, design.spread, design.n_nodes)
    )


def _tiers_design(design: Design, rng: Generator) -> Truth:
    """Each tier is between psi and 2.5 psi above the next."""
    level = -np.cumsum(design.psi * rng.uniform(*STEP_RANGE, design.n_blocks))
    return _from_levels(*_balanced_nodes(design, rng), design.kappa, level - level.mean())


def _prior_tiers(design: Design, rng: Generator) -> Truth:
    """A Chinese restaurant's tables, with levels ~ N(0, tau0^2). The prior has no volume."""
    prior = design.prior
    block = draw_ordered_partition(design.n_nodes, prior.concentration, rng)
    tau0 = MEDIAN_SPREAD * rng.lognormal() if prior.tau0 == AUTO else prior.tau0
    level = rng.normal(0, tau0, block.max() + 1)
    place, eta = (-level).argsort().argsort(), rng.uniform(*ETA_RANGE, design.n_nodes)
    return _from_levels(place[block], eta, design.kappa, np.sort(level)[::-1])


def _prior_draw(model: str, design: Design, rng: Generator) -> Truth:
    """The paper's Algorithm 1, and its counterpart for the DC-SBM."""
    prior = design.prior
    block = draw_ordered_partition(design.n_nodes, prior.concentration, rng)
    n_blocks = int(block.max()) + 1
    eta = rng.gamma(prior.a_eta, 1 / prior.b_eta, design.n_nodes)
    rates = rng.gamma(prior.a_rate, 1 / prior.b_rate, (n_blocks, n_blocks))
    if model == "dcsbm":
        return _from_rates(block, eta, rates)
    if model == "wst":
        psi = _pairwise_psi(prior.mu0, prior.sigma0, n_blocks, rng)
    else:
        tau0 = rng.lognormal() if prior.tau0 == AUTO else prior.tau0
        psi = _toeplitz_psi(0.0, tau0, n_blocks, rng)
    return Truth(block, eta, _mirrored(rates), psi)


GENERATORS: dict[str, Callable[[Design, Generator], Truth]] = {
    "wst": _wst_design,
    "sst": _sst_design,
    "dcsbm": _dcsbm_design,
    "cyclic": _cyclic_design,
    "ladder": _ladder_design,
    "communities": _communities_design,
    "tiers": _tiers_design,
    "races": _ladder_design,
    "tiered_races": _tiers_design,
    "prior_tiers": _prior_tiers,
    **{f"prior_{model}": partial(_prior_draw, model) for model in BLOCK_MODELS},
}


def draw_ordered_partition(n_nodes: int, concentration: float, rng: Generator) -> Ints:
    """A draw from the age-ordered prior, which is the CRP once the order is forgotten.

    Its law is the CRP's times prod_k n_k / m_k: a size-biased order, from the bottom up.
    So the bottom block takes one node and a Beta(1, concentration) share of the rest.
    """
    sizes: list[int] = []
    left = n_nodes
    while left:
        if len(sizes) == MAX_BLOCKS:
            raise InputError(
                f"This draw has more than {MAX_BLOCKS:,} blocks. Lower prior.concentration."
            )
        sizes.append(1 + rng.binomial(left - 1, rng.beta(1, concentration)))
        left -= sizes[-1]
    return rng.permutation(np.repeat(np.arange(len(sizes)), sizes[::-1]))


def _balanced_nodes(design: Design, rng: Generator) -> tuple[Ints, Floats]:
    """Blocks of equal size, shuffled so that a node's position gives nothing away, and eta."""
    block = rng.permutation(np.arange(design.n_nodes) % design.n_blocks)
    return block, rng.uniform(*ETA_RANGE, design.n_nodes)


def _gamma_kappa(design: Design, rng: Generator) -> Floats:
    size = (design.n_blocks, design.n_blocks)
    variance = design.kappa_cv**2
    if variance == 0:
        return np.full(size, float(design.kappa))
    return _mirrored(rng.gamma(1 / variance, design.kappa * variance, size))


def _pairwise_psi(mean: float, scale: float, n_blocks: int, rng: Generator) -> Floats:
    upper = np.triu(_positive_normal(mean, scale, (n_blocks, n_blocks), rng), 1)
    return upper - upper.T


def _toeplitz_psi(mean: float, scale: float, n_blocks: int, rng: Generator) -> Floats:
    delta = _positive_normal(mean, scale, (n_blocks - 1,), rng)
    steps = _steps_down(n_blocks)
    return np.sign(steps) * np.concatenate([[0.0], np.cumsum(delta)])[np.abs(steps)]


def _positive_normal(mean: float, scale: float, size: tuple[int, ...], rng: Generator) -> Floats:
    """N+(mean, scale^2) by inversion, in logarithms so that a far tail is exact too."""
    log_tail = scipy.special.log_ndtr(mean / scale) - rng.exponential(size=size)
    return np.maximum(mean - scale * scipy.special.ndtri_exp(log_tail), 0.0)


def _steps_down(n_blocks: int) -> Ints:
    """l - k, at row k and column l."""
    blocks = np.arange(n_blocks)
    return blocks[None, :] - blocks[:, None]


def _mirrored(matrix: Floats) -> Floats:
    return np.triu(matrix) + np.triu(matrix, 1).T


def _from_levels(block: Ints, eta: Floats, kappa: float, level: Floats) -> Truth:
    psi = np.subtract.outer(level, level)
    return Truth(block, eta, np.full(psi.shape, float(kappa)), psi, level=level)


def _from_rates(block: Ints, eta: Floats, rate: Floats) -> Truth:
    log_rate = np.log(np.maximum(rate, np.finfo(float).tiny))
    return Truth(block, eta, rate + rate.T, log_rate - log_rate.T)
