"""Exact leave-one-out scores of four nodes under the default prior, sharing no code with the
engine: a sum over every partition, and Sobol points for the parameters."""

from functools import cache
from itertools import combinations, product

import numpy as np
from scipy import stats
from scipy.special import betaln, expit, gammaln, log_expit, logsumexp, ndtri

PAIRS = list(combinations(range(4), 2))
KEEPS = 1 - np.eye(7, 6)  # row d leaves out dyad d, and the last row none


def leave_one_out(matrix, spec, seed=0):
    outer, inner = _points(spec, seed)
    wins = [(matrix[a][b], matrix[b][a]) for a, b in PAIRS]
    free = spec.name == "ladder" or spec.spacing == "free"
    by_cell, joint = not free and spec.name != "sst", spec.has_volume and spec.has_repeats
    # Where a dyad can drag parameters into their tails, the points are spread wider.
    wide = 1.5 if joint else 2.0
    normal = wide * ndtri(outer)
    log_weight = np.log(wide) - 0.5 * normal**2 * (1 - wide**-2)
    eta = -np.log(np.maximum(stats.norm.sf(normal[:, 4:]), 1e-300)).clip(max=-1e-12)
    levels = 2 * np.exp(ndtri(outer[:, [4]])) * ndtri(outer[:, :4])
    steps = np.cumsum(np.c_[0 * normal[:, 0], 0.5 * abs(normal[:, :3])], axis=1)
    log_odds = 2.5 * ndtri((1 + inner[:, 0]) / 2)
    if spec.name == "dcsbm":
        log_odds = np.log(inner[:, 0] / (1 - inner[:, 0]))

    far = wide * ndtri(inner[:, 1])
    inner_weight = (
        joint * (np.log(wide) - 0.5 * far**2 * (1 - wide**-2))[None, : None if joint else 1]
    )

    def kappa_prior(within):
        return (1, 1) if spec.name != "dcsbm" else (1, 0.5) if within else (2, 1)

    @cache
    def dyad(d, k, l):
        if free:
            psi = levels[:, [k]] - levels[:, [l]]
        elif by_cell:
            psi = np.sign(l - k) * log_odds[None]
        else:
            psi = np.sign(l - k) * steps[:, [abs(l - k)]]
        (won, lost), rho = wins[d], spec.repeats
        if joint:
            shape, rate = kappa_prior(k == l)
            kappa = stats.gamma.isf(stats.norm.sf(far), shape) / rate
            size = eta[:, PAIRS[d]].prod(axis=1, keepdims=True) * kappa / -np.log1p(-rho)
            values = size * np.log1p(-rho) + (won + lost) * np.log(rho)
            for n, x in ((won, psi), (lost, -psi)):
                if n:
                    values = values - betaln(size * expit(x) + 1e-300, n) - np.log(n)
            return values
        ways = gammaln(won + lost + 1) - gammaln(won + 1) - gammaln(lost + 1)
        if not rho:
            return ways + won * log_expit(psi) + lost * log_expit(-psi)
        up, down = ((1 / rho - 1) * expit(x) + 1e-300 for x in (psi, -psi))
        return ways + betaln(up + won, down + lost) - betaln(up, down)

    @cache
    def cell(members):
        def without(out):
            values = sum((dyad(*x) for x in members if x[0] != out), inner_weight)
            return _log_mean(values) if values.shape[1] > 1 else values[:, 0]

        whole, own = without(None), {x[0] for x in members}
        return np.array(np.broadcast_arrays(*(without(d) if d in own else whole for d in range(7))))

    @cache
    def volume(block):
        total, exposure = np.sum(wins, axis=1), np.array([eta[:, a] * eta[:, b] for a, b in PAIRS])
        values = KEEPS @ (total[:, None] * np.log(exposure) - gammaln(total + 1)[:, None])
        for (k, l), members in _cells(block).items():
            (shape, rate), keeps = kappa_prior(k == l), KEEPS[:, members]
            after = (shape + keeps @ total[members])[:, None]
            values += shape * np.log(rate) - gammaln(shape) + gammaln(after)
            values -= after * np.log(rate + keeps @ exposure[members])
        return _log_mean(values + log_weight[:, 4:].sum(axis=1))

    terms = []
    for block, log_prior in _partitions(spec, ordered=spec.ordered and not free):
        values = 0.0
        for members in _cells(block).values():
            places = [(d, *(block[node] for node in PAIRS[d])) for d in members]
            if not free:  # only the gap matters
                places = [(d, 0, np.sign(l - k) if by_cell else l - k) for d, k, l in places]
            values = values + cell(tuple(places))
        if not free and not by_cell:
            values = values + log_weight[:, : max(block)].sum(axis=1)
        if joint:
            values = values + log_weight[:, 4:].sum(axis=1)
        terms.append(log_prior + _log_mean(values))
        if spec.has_volume and not joint:
            terms[-1] += volume(_by_first_seen(block))
    evidence = logsumexp(terms, axis=0)
    return evidence[6] - evidence[:6]


def _points(spec, seed):
    outer, inner = (18 if spec.name == "ladder" else 15), 13
    if spec.has_volume and spec.has_repeats:
        outer, inner = (14, 5) if spec.name == "sst" else (11, 9)
    return (stats.qmc.Sobol(d, seed=seed).random_base2(m) for d, m in ((8, outer), (2, inner)))


def _log_mean(values):
    top = values.max(axis=1, keepdims=True)
    return top[:, 0] + np.log(np.exp(values - top).mean(axis=1))


def _cells(block):
    cells = {}
    for d, (a, b) in enumerate(PAIRS):
        cells.setdefault(tuple(sorted((block[a], block[b]))), []).append(d)
    return cells


def _by_first_seen(block):
    return tuple(map(list(dict.fromkeys(block)).index, block))


def _partitions(spec, ordered):
    for block in [(0, 1, 2, 3)] if spec.name == "ladder" else product(range(4), repeat=4):
        sizes = np.bincount(block)
        if sizes.all() and (ordered or block == _by_first_seen(block)):
            below = np.cumsum(sizes) if ordered else sizes
            yield block, np.sum(np.log(spec.prior.concentration / below) + gammaln(sizes + 1))
