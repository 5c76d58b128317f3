"""A shallow ladder with many meetings, on whose cuts small moves get stuck."""

import itertools

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit, gammaln, log_expit, softmax

from tests.helpers import HERDS, assert_same_draws
from tsbm_cli import read_network
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.generators import Design, simulate
from tsbm_cli.engine.model.spec import ModelSpec, Prior
from tsbm_cli.engine.samplers.collapsed.chain import CollapsedChain
from tsbm_cli.engine.samplers.collapsed.state import build_graph
from tsbm_cli.engine.samplers.driver import Sampling, Stopped, sample
from tsbm_cli.engine.samplers.settings import SamplerSettings

N_NODES = 9
SCORE = np.linspace(3, 0, N_NODES)
WINS = np.triu(np.random.default_rng(4).binomial(350, expit(SCORE[:, None] - SCORE)), 1)
WINS += np.triu(350 - WINS, 1).T
COUNTS = Counts.from_matrix(WINS)


def log_posterior(block):
    """Of one cut under conditioned SST, with the log increments integrated by Laplace's method."""
    sizes, gap = np.bincount(block), block - block[:, None]
    prior = len(sizes) * np.log(0.5) + gammaln(sizes + 1).sum() - np.log(sizes.cumsum()).sum()

    def loss(log_delta):
        psi = np.sign(gap) * np.r_[0, np.exp(log_delta).cumsum()][abs(gap)]
        half_normal = np.log(4 / np.sqrt(2 * np.pi)) - 2 * np.exp(2 * log_delta) + log_delta
        return -np.sum(WINS * log_expit(psi)) - half_normal.sum()

    best = minimize(loss, np.full(len(sizes) - 1, -0.7))
    steps = 0.01 * np.eye(len(best.x))
    corners = list(itertools.product((1, -1), repeat=2))
    curvature = [
        [sum(s * t * loss(best.x + s * u + t * v) for s, t in corners) / 4e-4 for v in steps]
        for u in steps
    ]
    return prior - best.fun - np.linalg.slogdet(np.divide(curvature, 2 * np.pi))[1] / 2


@pytest.fixture(scope="module")
def exact_mean():
    """Of the number of blocks."""
    cuts = [np.cumsum([0, *opens]) for opens in itertools.product((0, 1), repeat=N_NODES - 1)][1:]
    return softmax(list(map(log_posterior, cuts))) @ [cut.max() + 1 for cut in cuts]


@pytest.mark.slow
def test_every_seed_agrees_with_the_sum_over_all_cuts(exact_mean):
    for seed in range(1, 7):
        found = sample(COUNTS, ModelSpec("sst", volume="conditioned"), SamplerSettings(seed=seed))
        assert found.convergence.converged
        assert found.draws.n_blocks.mean() == pytest.approx(exact_mean, abs=0.1)


@pytest.mark.parametrize("repeats", [0.0, "auto"])
def test_a_run_that_jumps_repeats_itself_however_it_is_stopped(repeats):
    problem = COUNTS, ModelSpec("sst", repeats=repeats), SamplerSettings(iterations=1500, seed=2)
    whole = Sampling(*problem)
    draws = whole.run(jobs=2).draws
    assert "atlas" in whole.plan
    assert_same_draws(interrupted(problem, (30, 400)), draws)


@pytest.mark.slow
def test_struggling_chains_get_regions_and_keep_their_answer(exact_mean, monkeypatch):
    monkeypatch.setattr(Sampling, "_is_struggling", lambda self, since: True)
    settings = SamplerSettings(chains=2, max_iterations=3000)
    problem = COUNTS, ModelSpec("sst", volume="conditioned"), settings
    whole = Sampling(*problem)
    draws = whole.run(jobs=2).draws
    assert "regions" in whole.plan
    assert draws.n_blocks.mean() == pytest.approx(exact_mean, abs=0.1)
    assert_same_draws(interrupted(problem, (1200,)), draws)


def test_with_repeats_a_jump_is_offered_parameters_as_wide_as_their_posterior():
    """Were the proposal the posterior, every weight would be the same."""
    counts, truth = simulate(Design("sst", 24, 4, kappa=30.0, repeats=0.85), 1)
    spec, rng = ModelSpec("sst", repeats=0.85), np.random.default_rng(1)
    chain = CollapsedChain(counts, build_graph(counts), spec, rng, truth.block)
    assert np.std([chain.weigh(truth.block) for _ in range(300)]) < 1.2


@pytest.mark.slow
@pytest.mark.skipif(not HERDS.exists(), reason="the DomArchive herds are not on this machine")
def test_poisson_sst_with_repeats_converges_on_a_herd_with_large_counts():
    counts = read_network(HERDS / "matrices" / "Hausfater_1975b.csv").counts
    spec = ModelSpec("sst", Prior(tau0="auto"), repeats="auto")
    assert sample(counts, spec, SamplerSettings(max_iterations=20_000)).convergence.converged


def interrupted(problem, stops):
    """The draws of a run that is saved and restored near each of these sweeps."""
    saved = None
    for sweeps in stops:
        sampling = Sampling(*problem)
        if saved:
            sampling.restore(saved)
        advance = sampling._advance

        def stop_early(number, goal, sampling=sampling, advance=advance, sweeps=sweeps):
            if sampling.histories[number].sweeps >= sweeps:
                raise Stopped
            return advance(number, min(goal, sweeps + number))

        sampling._advance = stop_early
        with pytest.raises(Stopped):
            sampling.run(jobs=1)
        saved = dict(sampling.arrays())
    resumed = Sampling(*problem)
    resumed.restore(saved)
    return resumed.run(jobs=1).draws
