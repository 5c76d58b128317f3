"""The volume part of the model: N_ij ~ Poisson(eta_i eta_j kappa_kl), with Gamma priors.

kappa_kl ~ Gamma(a, b) integrates out of a block pair with total R and exposure T to

    M(R, T) = b^a Gamma(a + R) / (Gamma(a) (b + T)^(a + R)).

With conditioned volume this part of the model is empty: every score is 0, and eta and kappa
are held at 1. The moves need not know which it is.
"""

import math

from numpy.random import Generator

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.records import BETWEEN, TABLE_SIZE, WITHIN, Blocks, Group, Model
from tsbm_cli.engine.model.variates import TINY, gamma


@inline
def log_marginal(model: Model, kind: int, total: int, exposure: float) -> float:
    """log M(R, T), for a pair of blocks (BETWEEN) or one block (WITHIN)."""
    shape = model.shape[kind] + total
    log_gamma = model.log_gamma[kind, total] if total < TABLE_SIZE else math.lgamma(shape)
    return model.log_norm[kind] + log_gamma - shape * math.log(model.rate[kind] + exposure)


@kernel
def refresh_scores(model: Model, blocks: Blocks, k: int) -> None:
    """Bring the stored log M of block k's pairs up to date."""
    if not model.has_volume:
        return
    for l in range(blocks.n_blocks):
        kind = WITHIN if l == k else BETWEEN
        score = log_marginal(model, kind, blocks.totals[k, l], blocks.exposure[k, l])
        blocks.volume_score[k, l] = blocks.volume_score[l, k] = score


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
    slope = group.eta_shape - model.b_eta * mass
    curvature = model.b_eta * mass
    for l in range(blocks.n_blocks):
        if l != k:
            added = mass * group.reach[l]
            share = added / (model.rate[BETWEEN] + blocks.exposure[k, l] + added)
            total = blocks.totals[k, l] + group.wins[l] + group.losses[l]
            pull = (model.shape[BETWEEN] + total) * share
            slope -= pull
            curvature += pull * (1.0 - share)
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
    for l in range(blocks.n_blocks):
        if l != k:
            total = blocks.totals[k, l] + group.wins[l] + group.losses[l]
            exposure = blocks.exposure[k, l] + mass * group.reach[l]
            score += log_marginal(model, BETWEEN, total, exposure) - blocks.volume_score[k, l]
    exposure = blocks.exposure[k, k] + mass * (group.reach[k] + mass * group.self_reach)
    within = log_marginal(model, WITHIN, _within_total(blocks, group, k), exposure)
    return score + within - blocks.volume_score[k, k]


@inline
def rough_join_score(model: Model, blocks: Blocks, group: Group, k: int) -> float:
    """Minus half the chi-square for whether the group and block k meet the same blocks."""
    if not model.has_volume:
        return 0.0
    own, theirs = group.eta_shape, blocks.eta_shape[k]
    total = 0.0
    for l in range(blocks.n_blocks):
        seen, usual = float(group.wins[l] + group.losses[l]), float(blocks.totals[k, l])
        gap = seen * theirs - usual * own if l != k else 0.0
        total += gap * gap / (seen + usual + 1.0)
    return -0.5 * total / (own * max(theirs, TINY))


@inline
def doubt(model: Model, group: Group, shortfall: float) -> float:
    """-log of the chance that ``join_score`` is worth computing, for a block whose rough score
    is this far below the best. It is generous and bounded, as the rough score can be wrong,
    and more so for a large group."""
    return min(max(0.6 * shortfall / group.size - 1.5, 0.0), 4.0) if model.has_volume else 0.0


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
def log_eta_marginal(model: Model, degree: int, pressure: float) -> float:
    """eta_i integrated out, up to a constant: (b_eta + H)^-(a_eta + degree).

    The pressure H is the sum of eta_j kappa over the node's observed dyads.
    """
    if not model.has_volume:
        return 0.0
    return -(model.a_eta + degree) * math.log(model.b_eta + max(pressure, 0.0))


@inline
def draw_eta(model: Model, degree: int, pressure: float, rng: Generator) -> float:
    """eta_i ~ Gamma(a_eta + degree, b_eta + H)."""
    if not model.has_volume:
        return 1.0
    return gamma(rng, model.a_eta + degree, model.b_eta + max(pressure, 0.0))


@inline
def scaled_eta(model: Model, eta: float, factor: float) -> float:
    return max(eta * factor, TINY) if model.has_volume else 1.0


@inline
def log_likelihood(model: Model, blocks: Blocks, k: int, l: int) -> float:
    """A block pair's share of the Poisson log-likelihood, but for the terms in log eta."""
    if not model.has_volume:
        return 0.0
    kappa = blocks.kappa[k, l]
    return blocks.totals[k, l] * math.log(kappa) - kappa * blocks.exposure[k, l]
