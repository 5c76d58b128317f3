"""The volume part of the model: N_ij ~ Poisson(eta_i eta_j kappa_kl), with Gamma priors.

kappa_kl ~ Gamma(a, b) integrates out of a block pair with total R and exposure T to

    M(R, T) = b^a Gamma(a + R) / (Gamma(a) (b + T)^(a + R)).

With conditioned volume this part of the model is empty: every score is 0, and eta and kappa
are held at 1. The moves need not know which it is.
"""

import math

from numpy import uint64
from numpy.random import Generator

from tsbm_cli.engine import lanes, vector_math
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.lanes import Lanes
from tsbm_cli.engine.model.records import BETWEEN, TABLE_SIZE, WITHIN, Blocks, Group, Model
from tsbm_cli.engine.model.variates import TINY, gamma


@inline
def log_marginal(model: Model, kind: int, total: int, exposure: float) -> float:
    """log M(R, T), for a pair of blocks (BETWEEN) or one block (WITHIN)."""
    shape, rate = model.shape[kind] + total, model.rate[kind] + exposure
    return model.log_norm[kind] + _log_gamma(model, kind, total) - shape * math.log(rate)


@inline
def _log_gamma(model: Model, kind: int, total: int) -> float:
    if total < TABLE_SIZE:
        return model.log_gamma[kind, uint64(total)]
    return math.lgamma(model.shape[kind] + total)


@inline
def _seen(group: Group, l: int) -> Lanes:
    return lanes.load(group.wins, l) + lanes.load(group.losses, l)


@kernel
def mass_scale(model: Model, blocks: Blocks, group: Group, k: int) -> tuple[float, float]:
    """Roughly the mode of the group's mass in block k, and the spread of its logarithm.

    Newton's method on the log mass, in which ``join_score`` is concave. The result depends on
    neither the group's present block nor its present mass. Label K is a new block.
    """
    if not model.has_volume:
        return float(group.size), 1.0
    unit = 1.0 / (model.b_eta + group.total_reach)
    mass = group.eta_shape * (blocks.mass[k] + unit) / (blocks.eta_shape[k] + 1.0)
    spread = 1.0
    for _ in range(12):
        slope, curvature = _log_mass_derivatives(model, blocks, group, k, mass)
        step = min(max(slope / curvature, -1.2), 1.2)
        mass *= (2.0 + step) / (2.0 - step)
        spread = min(1.0 / math.sqrt(curvature), 2.0)
        if step * step < 0.25 * spread:
            break
    return mass, spread


@inline
def _log_mass_derivatives(
    model: Model, blocks: Blocks, group: Group, k: int, mass: float
) -> tuple[float, float]:
    pulls = bends = lanes.zeros()
    for l in range(0, blocks.n_blocks, lanes.WIDTH):
        added = mass * lanes.load(group.reach, l)
        share = added / (model.rate[BETWEEN] + lanes.load(blocks.exposure, (k, l)) + added)
        share = lanes.only(share, l, blocks.n_blocks, k)
        pull = (model.shape[BETWEEN] + lanes.load(blocks.totals, (k, l)) + _seen(group, l)) * share
        pulls, bends = pulls + pull, bends + pull * (1.0 - share)
    slope = group.eta_shape - model.b_eta * mass - lanes.total(pulls)
    curvature = model.b_eta * mass + lanes.total(bends)
    linear, square = mass * group.reach[k], mass * mass * group.self_reach
    inverse = 1.0 / (model.rate[WITHIN] + blocks.exposure[k, k] + linear + square)
    share = (linear + 2.0 * square) * inverse
    shape = model.shape[WITHIN] + _within_total(blocks, group, k)
    slope -= shape * share
    curvature += shape * max((linear + 4.0 * square) * inverse - share * share, 0.0)
    return slope, curvature


@inline
def _within_total(blocks: Blocks, group: Group, k: int) -> int:
    return blocks.totals[k, k] + group.wins[k] + group.losses[k] + group.within


@kernel
def join_score(model: Model, blocks: Blocks, group: Group, k: int, mass: float) -> float:
    """The log density of the group's log mass in block k, up to a constant that all k share:

    sum_i (a_eta + degree_i) log mass - b_eta mass + sum_l log [M(with it) / M(without it)].
    """
    if not model.has_volume:
        return 0.0
    score = group.eta_shape * math.log(mass) - model.b_eta * mass
    losses = lanes.zeros()
    for l in range(0, blocks.n_blocks, lanes.WIDTH):
        shape = model.shape[BETWEEN] + lanes.load(blocks.totals, (k, l))
        rate = model.rate[BETWEEN] + lanes.load(blocks.exposure, (k, l))
        after = (shape + _seen(group, l)) * vector_math.log(
            rate + mass * lanes.load(group.reach, l)
        )
        losses += lanes.only(after - shape * vector_math.log(rate), l, blocks.n_blocks, k)
    for index in range(uint64(group.n_met)):
        other = uint64(group.met[index])
        total, seen = blocks.totals[uint64(k), other], group.wins[other] + group.losses[other]
        gain = _log_gamma(model, BETWEEN, total + seen) - _log_gamma(model, BETWEEN, total)
        score += gain if group.met[index] != k else 0.0
    exposure = blocks.exposure[k, k] + mass * (group.reach[k] + mass * group.self_reach)
    score += log_marginal(model, WITHIN, _within_total(blocks, group, k), exposure)
    score -= log_marginal(model, WITHIN, blocks.totals[k, k], blocks.exposure[k, k])
    return score - lanes.total(losses)


@inline
def rough_join_score(model: Model, blocks: Blocks, group: Group, k: int) -> float:
    """Minus half the chi-square for whether the group and block k meet the same blocks, and, unless
    the log-odds go by distance, beat the same blocks."""
    if not model.has_volume:
        return 0.0
    own, theirs, total = group.eta_shape, blocks.eta_shape[k], lanes.zeros()
    for l in range(0, blocks.n_blocks, lanes.WIDTH):
        seen, usual = _seen(group, l), lanes.load(blocks.totals, (k, l))
        if model.by_distance:
            mismatch = _mismatch(seen, usual, own, theirs)
        else:
            won, usually = lanes.load(group.wins, l), lanes.load(blocks.counts, (k, l))
            mismatch = _mismatch(won, usually, own, theirs)
            mismatch += _mismatch(seen - won, usual - usually, own, theirs)
        total += lanes.only(mismatch, l, blocks.n_blocks, k)
    return -0.5 * lanes.total(total) / (own * max(theirs, TINY))


@inline
def _mismatch(seen: Lanes, usual: Lanes, own: float, theirs: float) -> Lanes:
    gap = seen * theirs - usual * own
    return gap * gap / (seen + usual + 1.0)


@inline
def doubt(model: Model, group: Group, shortfall: float) -> float:
    """-log of the chance that ``join_score`` is worth computing, for a block whose rough score
    is this far below the best. It is generous and bounded, as the rough score can be wrong,
    and more so for a large group."""
    found = 0.6 * shortfall / group.size - 1.5 + model.suspicion
    return min(max(found, 0.0), 4.0) if model.has_volume else 0.0


@kernel
def draw_kappa(model: Model, blocks: Blocks, rng: Generator) -> None:
    """kappa_kl ~ Gamma(a + R_kl, b + T_kl)."""
    for k in range(blocks.n_blocks):
        for l in range(k + 1):
            kind = WITHIN if l == k else BETWEEN
            shape = model.shape[kind] + blocks.totals[k, l]
            rate = model.rate[kind] + blocks.exposure[k, l]
            value = gamma(rng, shape, rate) if model.has_volume else 1.0
            blocks.kappa[k, l] = blocks.kappa[l, k] = value


@kernel
def scale_kappa(model: Model, blocks: Blocks, factor: float) -> None:
    for k in range(blocks.n_blocks if model.has_volume else 0):
        for l in range(blocks.n_blocks):
            blocks.kappa[k, l] *= factor


@kernel
def log_scaling_ratio(model: Model, blocks: Blocks, factor: float) -> float:
    """What ``scale_kappa`` would do to the log of the prior, with the Jacobian."""
    shapes = rates = 0.0
    for k in range(blocks.n_blocks if model.has_volume else 0):
        for l in range(k + 1):
            kind = WITHIN if l == k else BETWEEN
            shapes += model.shape[kind]
            rates += model.rate[kind] * blocks.kappa[k, l]
    return shapes * math.log(factor) - rates * (factor - 1.0)


@inline
def log_eta_marginal(model: Model, degree: int, pressure: Lanes) -> Lanes:
    """eta_i integrated out, up to a constant: (b_eta + H)^-(a_eta + degree).

    The pressure H is the sum of eta_j kappa over the node's observed dyads.
    """
    if not model.has_volume:
        return lanes.zeros()
    pressure -= vector_math.lesser(pressure, 0.0)
    return -(model.a_eta + degree) * vector_math.log(model.b_eta + pressure)


@inline
def draw_eta(model: Model, degree: int, pressure: float, rng: Generator) -> float:
    """eta_i ~ Gamma(a_eta + degree, b_eta + H)."""
    if not model.has_volume:
        return 1.0
    return gamma(rng, model.a_eta + degree, model.b_eta + max(pressure, 0.0))


@inline
def scaled_eta(model: Model, eta: float, factor: float) -> float:
    return max(eta * factor, TINY) if model.has_volume else 1.0
