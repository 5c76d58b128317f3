"""Draws of parameters and data together, written from the paper and sharing no engine code."""

from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.special import expit, gammaln, log_expit, logit, ndtr, ndtri

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import Prior
from tsbm_cli.engine.samplers.collapsed.chain import CollapsedChain
from tsbm_cli.engine.samplers.collapsed.state import build_graph

N_NODES = 7
HIDDEN = [(0, 5), (2, 3), (1, 3)]
# No two values alike, so that a mixed-up hyperparameter shows.
PRIOR = Prior(1.7, 0.6, 1.1, 0.8, a_eta=2.2, b_eta=1.6, a_rate=1.4, b_rate=0.9)


class Parameters(NamedTuple):
    block: np.ndarray
    eta: np.ndarray
    kappa: np.ndarray
    psi: np.ndarray
    tau0: float
    repeats: float


def draw_partition(n_nodes, concentration, rng):
    """A CRP partition. In size-biased order from the bottom, it is the age-ordered one."""
    block = np.zeros(n_nodes, int)
    for i in range(1, n_nodes):
        fresh = rng.random() < concentration / (concentration + i)
        block[i] = block[:i].max() + 1 if fresh else block[rng.integers(i)]
    return rng.permutation(block.max() - block)


def draw_repeats(spec, rng):
    return rng.random() if spec.repeats == "auto" else spec.repeats


def draw_parameters(spec, rng):
    prior = spec.prior
    block = draw_partition(N_NODES, prior.concentration, rng)
    n_blocks = block.max() + 1
    learned = rng.lognormal() if prior.tau0 == "auto" else prior.tau0, draw_repeats(spec, rng)
    eta = rng.gamma(prior.a_eta, 1 / prior.b_eta, N_NODES)
    rate = rng.gamma(prior.a_rate, 1 / prior.b_rate, (n_blocks, n_blocks))
    if spec.name == "dcsbm":
        return Parameters(block, eta, rate + rate.T, np.log(rate / rate.T), *learned)
    if spec.name == "wst":
        below = ndtr(-prior.mu0 / prior.sigma0)
        psi = prior.mu0 + prior.sigma0 * ndtri(rng.uniform(below, 1, rate.shape))
    else:
        by_distance = np.cumsum([0, *np.abs(rng.normal(0, learned[0], n_blocks - 1))])
        psi = by_distance[np.abs(np.subtract.outer(*[np.arange(n_blocks)] * 2))]
    kappa = np.triu(rate) + np.triu(rate, 1).T
    return Parameters(block, eta, kappa, np.triu(psi, 1) - np.triu(psi, 1).T, *learned)


def pair_weights(spec, parameters):
    """The concentration w_ij of each restaurant."""
    block, eta, kappa, psi, _, rho = parameters
    pairs = np.ix_(block, block)
    if not spec.has_volume:
        return (1 / rho - 1) * expit(psi[pairs])
    return np.outer(eta, eta) * kappa[pairs] * expit(psi[pairs]) / -np.log1p(-rho)


def urn_wins(weight, total, rng):
    """Each meeting goes to a side in proportion to its weight plus its wins so far."""
    wins = np.zeros(weight.shape)
    for meeting in range(total.max()):
        first = rng.random(weight.shape) * (weight + weight.T + meeting) < weight + wins
        wins += np.triu(first & (meeting < total), 1) + np.triu(~first & (meeting < total), 1).T
    return wins


def draw_counts(spec, parameters, rng):
    block, eta, kappa, psi, _, rho = parameters
    pairs = np.ix_(block, block)
    if rho and spec.has_volume:
        wins = rng.negative_binomial(pair_weights(spec, parameters) + 1e-300, 1 - rho)
    elif rho:
        wins = urn_wins(pair_weights(spec, parameters), rng.poisson(3.0, psi[pairs].shape), rng)
    else:
        mean = np.outer(eta, eta) * kappa[pairs] if spec.has_volume else 3.0
        wins = rng.poisson(mean * expit(psi[pairs]))
    return Counts.from_matrix(wins, HIDDEN)


def draw_fresh(spec, counts, parameters, rng):
    """The tables of each edge with several wins, one customer at a time."""
    weight = pair_weights(spec, parameters)[counts.winner, counts.loser]
    edges = zip(weight[counts.count > 1], counts.count[counts.count > 1], strict=True)
    return np.array(
        [1 + np.sum(rng.random(n - 1) * (w + np.arange(1, n)) < w) for w, n in edges], int
    )


def log_likelihood_with_repeats(weight, counts, rho, has_volume):
    wins = np.zeros(weight.shape, int)
    wins[counts.winner, counts.loser] = counts.count
    seen = ~np.eye(len(wins), dtype=bool)
    a, b = counts.unobserved.T
    seen[a, b] = seen[b, a] = False
    weight = weight + 1e-300
    if has_volume:
        return stats.nbinom.logpmf(wins, weight, 1 - rho)[seen].sum()
    return stats.betabinom.logpmf(wins, wins + wins.T, weight, weight.T)[np.triu(seen)].sum()


def log_likelihood(spec, counts, parameters):
    block, eta, kappa, psi, _, rho = parameters
    if rho:
        weight = pair_weights(spec, parameters)
        return log_likelihood_with_repeats(weight, counts, rho, spec.has_volume)
    wins = np.zeros((counts.n_nodes,) * 2)
    wins[counts.winner, counts.loser] = counts.count
    pairs = np.ix_(block, block)
    if not spec.has_volume:
        ways = np.triu(gammaln(wins + wins.T + 1)).sum() - gammaln(wins + 1).sum()
        return ways + (wins * log_expit(psi[pairs])).sum()
    log_mean = np.add.outer(np.log(eta), np.log(eta)) + np.log(kappa[pairs]) + log_expit(psi[pairs])
    terms = wins * log_mean - np.exp(log_mean) - gammaln(wins + 1)
    a, b = counts.unobserved.T
    terms[a, b] = terms[b, a] = 0
    np.fill_diagonal(terms, 0)
    return terms.sum()


def features(spec, parameters):
    """What the tests watch. None depends on the labels of an unordered model."""
    block, eta, kappa, psi, tau0, repeats = parameters
    sizes = np.bincount(block)
    k, l = block[:2]
    values = {
        "blocks": len(sizes),
        "singletons": (sizes == 1).sum(),
        "largest": sizes.max(),
        "together": k == l,
        "hidden together": block[2] == block[3],
        "psi": psi[k, l],
        "log tau0": np.log(tau0) if spec.name == "sst" else 0,
        "repeats": round(repeats, 9),
        "psi size": np.abs(psi[np.ix_(block, block)]).mean(),
    }
    if spec.ordered:
        values |= {"top": sizes[0], "bottom": sizes[-1], "delta": psi[0, min(len(sizes) - 1, 1)]}
    if spec.has_volume:
        values |= {
            "eta": np.log(eta).mean(),
            "eta spread": np.log(eta).var(),
            "eta in small blocks": (np.log(eta) / sizes[block]).sum(),
            "kappa": np.log(kappa[k, l]),
            "kappa within": np.log(kappa[k, k]),
        }
    return values


class Stepper:
    """One chain, put on other data and parameters at will: building a chain is slow."""

    def __init__(self, spec, rng):
        counts = Counts.from_matrix(np.zeros((N_NODES, N_NODES)))
        self.spec = spec
        self.chain = CollapsedChain(counts, build_graph(counts), spec, rng, np.zeros(N_NODES, int))

    def use(self, counts):
        self.counts = counts
        self.chain.use(counts, build_graph(counts))

    def step(self, parameters, mix, sweeps):
        """The parameters after some sweeps, and the log-likelihood that the chain reports."""
        block, eta, _, psi, tau0, rho = parameters
        self.chain.mix = mix
        learned = {"tau0": tau0}
        if rho:
            fresh = draw_fresh(self.spec, self.counts, parameters, self.chain.rng)
            learned |= {"repeat_log_odds": logit(rho), "fresh": fresh}
        self.chain.restore(
            learned
            | {
                "block": block,
                "eta": eta if self.spec.has_volume else np.ones(N_NODES),
                "order": np.arange(len(psi)),
                "delta": np.diff(psi[0], prepend=0),
            }
        )
        batch = self.chain.advance(np.arange(sweeps) == sweeps - 1)
        shape = (int(batch.n_blocks[-1]),) * 2
        kappa, psi = batch.kappa.reshape(shape), batch.psi.reshape(shape)
        learned = batch.tau0[-1], batch.repeats[-1]
        end = Parameters(batch.block[0], batch.eta[0], kappa, psi, *learned)
        return end, batch.log_likelihood[-1]
