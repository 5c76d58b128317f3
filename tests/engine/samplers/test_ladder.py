"""The ladder's sampler: exact answers, and every move alone. See ``test_invariance``."""

import numpy as np
import pytest
from scipy.special import log_expit, logsumexp

from tests.engine.samplers import joint_rows
from tests.helpers import oracle_cases
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.generators import Design, simulate
from tsbm_cli.engine.model.spec import ModelSpec, Terms
from tsbm_cli.engine.predictive.dyads import with_records
from tsbm_cli.engine.predictive.pairs import pair_chances
from tsbm_cli.engine.predictive.pointwise import log_likelihoods
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.ladder.chain import DENSE, LadderChain, Problem
from tsbm_cli.engine.samplers.ladder.sweep import Mix
from tsbm_cli.engine.samplers.ladder.warm_up import warm_chain
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.runs import migrate

LIMIT = 4.5
N_NODES = 6
LONG = SamplerSettings(chains=2, iterations=25_000, burn_in=100, thin=1)
MOVES = {
    "scan": (Mix(scans=1.0), "gap"),
    "group shift": (Mix(group_shifts=1), "residuals"),
    "trajectory": (Mix(trajectories=1.0), "gap"),
    "trajectory with slow modes": (Mix(trajectories=1.0), "gap"),
    "parameters given scores": (Mix(parameter_draws=1), "effect"),
    "stretch": (Mix(stretches=2), "spread"),
    "scan with slow modes": (Mix(scans=1.0), "gap"),
    "stretch with slow modes": (Mix(stretches=2), "spread"),
    "effect shift": (Mix(effect_shifts=1), "effect"),
    "stretch with edges": (Mix(joint_stretches=2), "spread"),
    "the likelihood's own": (Mix(own_steps=2), "fit"),
}


def ladder(repeats="auto", traits=None, terms=Terms()):
    return ModelSpec("ladder", volume="conditioned", repeats=repeats, traits=traits, terms=terms)


@pytest.mark.parametrize("case", oracle_cases("ladder"), ids=lambda case: str(case["repeats"]))
@pytest.mark.parametrize(
    ("dense", "vast"), [(DENSE, DENSE), (0, DENSE), (0, 0)], ids=["all modes", "slow modes", "vast"]
)
def test_matches_the_integrated_posterior(case, dense, vast, monkeypatch):
    monkeypatch.setattr("tsbm_cli.engine.samplers.ladder.chain._VAST", vast)
    monkeypatch.setattr("tsbm_cli.engine.samplers.ladder.chain.DENSE", dense)
    counts = Counts.from_matrix(case["counts"])
    draws = sample(counts, ladder(case["repeats"]), LONG).draws
    dyads = with_records(counts, *np.triu_indices(4, 1))
    chances = pair_chances(draws, dyads)
    for key in ("p_above", "p_win"):
        exact = np.array(case[key], float)[dyads.a, dyads.b]
        np.testing.assert_allclose(getattr(chances, key), exact, atol=0.015)
    assert np.log(draws.spread).mean() == pytest.approx(case["mean_log_spread"], abs=0.03)
    if case["repeats"]:
        assert draws.repeats.mean() == pytest.approx(case["mean_repeats"], abs=0.01)
    pointwise = np.concatenate(list(log_likelihoods(draws, dyads)))
    np.testing.assert_allclose(draws.log_likelihood, pointwise.sum(axis=0), atol=1e-7)


def test_a_traits_effect_matches_quadrature():
    """Three nodes: a grid over the two gaps between scores, the effect and the spread."""
    wins, trait = np.array([[0, 5, 3], [1, 0, 4], [1, 2, 0]]), np.array([1.0, 0.2, -1.2])
    axes = np.linspace(-6, 6, 81), np.linspace(-6, 6, 81), np.linspace(-9, 9, 121)
    first, second, effect = np.meshgrid(*axes, indexing="ij", sparse=True)
    score = [first, second, 0.0]
    fit = sum(wins[i, j] * log_expit(score[i] - score[j]) for i, j in np.argwhere(wins))
    residual = [score[i] - effect * trait[i] for i in range(3)]
    squares = sum((x - sum(residual) / 3) ** 2 for x in residual)
    by_spread = [
        logsumexp(fit - squares / (2 * np.exp(2 * x)), axis=(0, 1))
        - 2 * x
        - (x - np.log(2)) ** 2 / 2
        for x in np.linspace(-2.6, 4.4, 36)
    ]
    weight = np.exp(logsumexp(by_spread, axis=0) - axes[2] ** 2 / (2 * 2.5**2))
    mean = np.average(axes[2], weights=weight)
    deviation = np.average((axes[2] - mean) ** 2, weights=weight) ** 0.5
    drawn = sample(Counts.from_matrix(wins), ladder(0.0, trait[:, None]), LONG).draws.effect
    assert (drawn.mean(), drawn.std()) == pytest.approx((mean, deviation), abs=0.02)


@pytest.mark.parametrize("case", joint_rows.oracle_cases(), ids=joint_rows.case_id)
def test_matches_the_weighted_prior_with_terms(case):
    contests, terms = joint_rows.oracle_problem(case)
    joint_rows.assert_matches(case, sample(contests, ladder(terms=terms), LONG).draws)


def shifts(repeats, moves, replicates, median_spread=2.0, terms=Terms()):
    rng = np.random.default_rng(7)
    traits = rng.normal(0, 0.5, (N_NODES, 2))
    spec, changes = ladder(repeats, traits, terms), {name: [] for name in moves}

    def features(spread, effect, score):
        residuals = np.log(np.mean((score - traits @ effect) ** 2) / spread**2)
        values = {"spread": np.log(spread), "effect": effect[0] ** 2, "other": effect[1]}
        return values | {"gap": np.log(abs(score[0] - score[1])), "residuals": residuals}

    for _ in range(replicates):
        spread, effect = median_spread * rng.lognormal(), rng.normal(0, 2.5, 2)
        score = traits @ effect + rng.normal(0, spread, N_NODES)
        world = joint_rows.World(spec, score, rng)
        problem = Problem(world.contests, spec)
        chain = LadderChain(problem, rng)
        basis = np.linalg.qr(rng.normal(size=(N_NODES, N_NODES))).Q
        chain.set_modes(basis, rng.uniform(0.3, 2.0, N_NODES))
        slow = {"basis": basis[:2], "stiffness": rng.uniform(0.1, 0.5, 2)}
        slow |= {"diagonal": rng.uniform(1, 4, N_NODES)}
        slow |= {"guide": np.array([rng.normal(0, 1, N_NODES), rng.uniform(0, 1, N_NODES)])}
        chain.part.retune(rng.normal(0, 1, (1, N_NODES)), 0.3, score)
        world.put_into(chain.part, rng)
        start = chain.snapshot() | {"spread": spread, "score": score}
        start |= {"effect": effect @ problem.basis.rotation, "centre": traits @ effect}
        before = features(spread, effect, score) | world.features()
        for name, (chain.mix, _) in moves.items():
            chain.restore(start | slow if "slow modes" in name else start)
            end = chain.advance(np.arange(6) == 5)
            after = features(end.spread[-1], end.effect[0], end.score[0])
            after |= world.features_after(end, chain.part, end.score[0])
            changes[name].append([after[key] - before[key] for key in before])
    return joint_rows.z_scores(changes, list(before))


def test_the_harness_has_every_move():
    used = {field for mix, _ in MOVES.values() for field in Mix._fields if getattr(mix, field)}
    assert used == set(Mix._fields)


@pytest.mark.slow
@pytest.mark.parametrize(
    "terms",
    [Terms(), Terms(True, True, 1)],
    ids=["wins", "terms"],
)
@pytest.mark.parametrize("repeats", [0.0, "auto"])
def test_each_move_keeps_the_posterior(repeats, terms):
    moves = {name: move for name, move in MOVES.items() if repeats or terms or move[1] != "fit"}
    scores = shifts(repeats, moves, 2500, terms=terms)
    assert {key: score for key, score in scores.items() if abs(score) > LIMIT} == {}
    assert all((name, moved) in scores for name, (_, moved) in moves.items())


def test_the_harness_notices_a_wrong_prior_on_the_spread():
    scores = shifts("auto", {"stretch": MOVES["stretch"]}, 2000, median_spread=3.0)
    assert scores["stretch", "spread"] < -LIMIT


@pytest.mark.parametrize("repeats", [0.0, "auto"])
@pytest.mark.parametrize(
    "wins",
    [np.triu(np.full((16, 16), 6), 1), [[0, 10**9, 0], [3 * 10**8, 0, 1], [0, 4, 0]]],
    ids=["no upset", "a billion"],
)
def test_converges_at_the_extremes(wins, repeats):
    posterior = sample(Counts.from_matrix(wins), ladder(repeats), SamplerSettings(), jobs=2)
    assert posterior.convergence.converged
    assert posterior.draws.score[:, 0].mean() > posterior.draws.score[:, 1].mean()


@pytest.mark.slow
def test_a_network_too_large_for_all_its_modes_recovers_its_ladder():
    counts, truth = simulate(Design("ladder", DENSE + 20, kappa=0.05, spread=1.5, repeats=0.3), 1)
    posterior = sample(counts, ladder(), SamplerSettings(), jobs=2)
    assert posterior.convergence.converged
    assert posterior.draws.spread.mean() == pytest.approx(truth.score.std(), rel=0.1)
    lower, upper = np.quantile(posterior.draws.score, [0.05, 0.95], axis=0)
    assert np.mean((lower < truth.score) & (truth.score < upper)) == pytest.approx(0.9, abs=0.05)


def test_slow_modes_carry_a_long_chain_of_eras():
    """Each node meets only its neighbours in time, so whole eras must rise and fall together."""
    rng, size = np.random.default_rng(0), DENSE + 100
    first = rng.integers(size - 12, size=12 * size)
    second, score = first + rng.integers(1, 12, len(first)), rng.normal(0, 1, size)
    wins = rng.random(len(first)) < np.exp(log_expit(score[first] - score[second]))
    ends = np.where(wins, [first, second], [second, first])
    counts = Counts.build(size, *ends, np.ones(len(first), int))
    chain = warm_chain(Problem(Contests.of(counts), ladder()), 0, rng)
    assert 10 < len(chain.tuning.stiffness) <= 24
    drawn = chain.advance(np.ones(400, bool)).score
    eras = drawn[:, :200].mean(axis=1) - drawn[:, -200:].mean(axis=1)
    assert np.corrcoef(eras[1:], eras[:-1])[0, 1] < 0.5


def test_a_large_chain_of_format_version_3_goes_on_without_modes():
    counts, _ = simulate(Design("ladder", DENSE + 20, kappa=0.02), 1)
    problem, rng = Problem(Contests.of(counts), ladder()), np.random.default_rng(0)
    stored = warm_chain(problem, 0, rng).snapshot() | {"basis": np.eye(0), "stiffness": np.ones(0)}
    del stored["diagonal"], stored["pooled"], stored["guide"]
    arrays = migrate.chains({f"0.state.{name}": x for name, x in stored.items()}, ladder())
    chain = LadderChain(problem, rng)
    chain.restore({name.removeprefix("0.state."): x for name, x in arrays.items()})
    drawn = chain.advance(np.ones(2, bool)).score
    assert np.isfinite(drawn).all() and np.ptp(drawn[0] - drawn[1]) > 1
