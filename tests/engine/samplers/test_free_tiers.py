"""Free tiers: exact answers, every move alone, and calibration. See ``test_invariance``."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.engine.samplers import joint, joint_rows
from tests.helpers import assert_same_draws
from tsbm_cli.engine.likelihood.choice import data_for
from tsbm_cli.engine.model.spec import ModelSpec, Prior, Terms
from tsbm_cli.engine.samplers.driver import Sampling, sample
from tsbm_cli.engine.samplers.methods import load_method
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.samplers.tiers.chain import TiersChain
from tsbm_cli.engine.samplers.tiers.sweep import Mix
from tsbm_cli.engine.samplers.tiers.warm_up import fit_approximation

LIMIT = 4.5
N_NODES, CONCENTRATION = 7, 1.3
ALL_TERMS = Terms(True, True, 1)
MOVES = {
    "scan": (Mix(scans=1), "blocks"),
    "exact scan": (Mix(exact_scans=1), "blocks"),
    "sampled scan": (Mix(sampled_scans=1), "blocks"),
    "split-merge": (Mix(split_merges=4), "blocks"),
    "trajectory": (Mix(trajectories=1), "gap"),
    "gap": (Mix(gap_changes=3), "gap"),
    "shift": (Mix(shifts=1), "levels"),
    "tau0 given levels": (Mix(tau0_draws=1), "tau0"),
    "stretch": (Mix(stretches=2), "tau0"),
    "stretch with edges": (Mix(joint_stretches=2), "tau0"),
    "the likelihood's own": (Mix(own_steps=2), "repeats"),
}
either_likelihood = pytest.mark.parametrize("terms", [Terms(), ALL_TERMS], ids=["wins", "terms"])


def free(terms=Terms(), concentration=CONCENTRATION, tau0="auto", repeats="auto"):
    prior = Prior(concentration, tau0=tau0)
    return ModelSpec("sst", prior, "conditioned", repeats, terms=terms, spacing="free")


def from_the_prior(spec, rng, concentration=CONCENTRATION):
    block, tau0 = joint.draw_partition(N_NODES, concentration, rng), 2 * rng.lognormal()
    level = rng.normal(0, tau0, block.max() + 1)
    return block, level, tau0, joint_rows.World(spec, level[block], rng)


@pytest.mark.parametrize("case", joint_rows.oracle_cases(tiers=True), ids=joint_rows.case_id)
def test_matches_the_weighted_prior(case):
    contests, terms = joint_rows.oracle_problem(case)
    settings = SamplerSettings(chains=2, iterations=25_000, burn_in=100, thin=1)
    posterior = sample(contests, free(terms, case["terms"]["concentration"]), settings)
    joint_rows.assert_matches(case, posterior.draws)


def features(score, tau0):
    level, sizes = np.unique(score, return_counts=True)
    values = {"blocks": len(level), "singletons": np.sum(sizes == 1), "largest": sizes.max()}
    values |= {"top": sizes[-1], "together": float(score[0] == score[1]), "tau0": np.log(tau0)}
    values |= {"gap": np.log1p(np.ptp(level)), "levels": np.log(np.mean(level**2) / tau0**2)}
    return values | {"nearest": np.log(np.diff(level).min(initial=tau0) / tau0)}


def shifts(spec, moves, replicates, concentration=CONCENTRATION):
    rng, changes = np.random.default_rng(11), {name: [] for name in moves}
    for _ in range(replicates):
        block, level, tau0, world = from_the_prior(spec, rng, concentration)
        chain = TiersChain(data_for(world.contests, spec), rng)
        chain.start_from(block, level)
        fit_approximation(
            chain, rng.normal(0, 1, (1, N_NODES)), 0.3
        )  # which must not know the truth
        world.put_into(chain.part, rng)
        start = chain.snapshot() | {"tau0": tau0}
        before = features(level[block], tau0) | world.features()
        for name, (mix, _) in moves.items():
            chain.restore(start)
            chain.mix = mix
            end, score = chain.advance(np.zeros(6, bool)), chain.tiers.score
            after = features(score, end.tau0[-1]) | world.features_after(end, chain.part, score)
            changes[name].append([after[key] - before[key] for key in before])
    return joint_rows.z_scores(changes, list(before))


def test_the_harness_has_every_move():
    used = {field for mix, _ in MOVES.values() for field in Mix._fields if getattr(mix, field)}
    assert used == set(Mix._fields)


@pytest.mark.slow
@either_likelihood
def test_each_move_keeps_the_posterior(terms):
    scores = shifts(free(terms), MOVES, 2500)
    assert {key: score for key, score in scores.items() if abs(score) > LIMIT} == {}
    assert all((name, moved) in scores for name, (_, moved) in MOVES.items())


def test_the_harness_notices_a_wrong_concentration():
    moves = {name: MOVES[name] for name in ("scan", "exact scan", "sampled scan", "split-merge")}
    scores = shifts(free(), moves, 800, concentration=0.8)
    assert all(scores[name, "blocks"] > LIMIT for name in moves)


@either_likelihood
@pytest.mark.slow
def test_the_truth_ranks_uniformly(terms):
    """Simulation-based calibration of whole chains, as in ``test_calibration``."""
    spec, rng, ranks, n_draws, thin = free(terms), np.random.default_rng(3), [], 9, 15
    for _ in range(200):
        _, level, tau0, world = from_the_prior(spec, rng)
        truth = {"n_blocks": len(level), "tau0": tau0, "repeats": world.rho}
        if terms:
            truth |= {"tie": np.exp(world.log_tie), "advantage": world.advantage}
            truth |= {"covariate": world.beta / world.scale}
        chain = load_method(world.contests, spec, SamplerSettings()).make_chain(0, rng, True)
        batch = chain.advance(np.zeros((n_draws + 2) * thin, bool))
        drawn = {name: getattr(batch, name)[2 * thin :: thin] for name in truth}
        below, equal = (
            [f(drawn[k], x).sum() for k, x in truth.items()] for f in (np.less, np.equal)
        )
        ranks.append(below + rng.integers(np.add(equal, 1)))
    for name, column in zip(truth, np.transpose(ranks), strict=True):
        assert stats.chisquare(np.bincount(column, minlength=n_draws + 1)).pvalue > 0.001, name
        error = np.sqrt(((n_draws + 1) ** 2 - 1) / 12 / len(column))
        assert abs(column.mean() - n_draws / 2) < 3.5 * error, name


@either_likelihood
@pytest.mark.parametrize("name", ["sst", "ladder"])
def test_a_restored_chain_goes_on_as_if_never_stopped(name, terms):
    spec = replace(free(terms), model=name)
    contests = from_the_prior(spec, np.random.default_rng(5))[-1].contests
    assert_goes_on_as_if_never_stopped(contests, spec)


def assert_goes_on_as_if_never_stopped(contests, spec):
    settings = SamplerSettings(chains=2, iterations=60, burn_in=10, thin=1)
    stopped, resumed = (Sampling(contests, spec, settings) for _ in range(2))
    stopped.run()
    resumed.restore({key: np.array(array) for key, array in stopped.arrays()})
    resumed.extend_to(120)
    whole = sample(contests, spec, replace(settings, iterations=120))
    assert_same_draws(resumed.run().draws, whole.draws)


def test_a_given_tau0_and_rho_stay_and_blocks_are_numbered_by_level():
    spec = free(tau0=1.5, repeats=0.2)
    contests = from_the_prior(spec, np.random.default_rng(1))[-1].contests
    draws = sample(contests, spec, SamplerSettings(iterations=200)).draws
    assert draws.tau0 is None and np.allclose(draws.repeats, 0.2) and draws.n_blocks.max() > 2
    for draw in range(len(draws)):
        psi = draws.matrix(draws.psi, draw)
        assert (np.diff(psi[0]) > 0).all() and draws.block[draw].max() == len(psi) - 1
        np.testing.assert_allclose(psi, psi[0] - psi[0][:, None], atol=1e-9)
