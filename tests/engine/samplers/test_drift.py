"""The ladder with drift: exact answers, each move's invariance, calibration and resuming."""

import numpy as np
import pytest
from scipy.special import gammaln, log_softmax, logit
from scipy.stats import kstest

from tests import helpers
from tests.engine.samplers import joint_rows
from tests.engine.timeline import logs
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.spec import ModelSpec, Terms
from tsbm_cli.engine.samplers.drift.chain import DriftChain, Problem
from tsbm_cli.engine.samplers.drift.loading import _paths_of
from tsbm_cli.engine.samplers.drift.sweep import Mix
from tsbm_cli.engine.samplers.driver import Sampling, sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.convergence import diagnose

MOVES = {
    "waves": Mix(waves=4),
    "trajectories": Mix(trajectories=1),
    "parameter_steps": Mix(parameter_steps=1),
    "surrogate_steps": Mix(surrogate_steps=1),
    "stretches": Mix(stretches=2),
    "joint_stretches": Mix(joint_stretches=2),
    "own_steps": Mix(own_steps=1),
}
TRAITS = np.array([[1.0, 0.5], [-1.0, 0.2], [0.4, -1.0], [0.0, 0.6], [-0.4, -0.3]]) / 3
N_STEPS = 6


def spec_of(terms=(), traits=None, drift=1.0):
    return ModelSpec("ladder", repeats="auto", traits=traits, terms=Terms(*terms), drift=drift)


def fixed(iterations, chains=2):
    return SamplerSettings(chains=chains, iterations=iterations, burn_in=0, thin=1)


class World(joint_rows.World):
    """Paths from the prior, and contests given them, in two groups. It shares no engine code."""

    def __init__(self, rng, size=14):
        self.spec, n = spec_of((True, True, 1), TRAITS), len(TRAITS)
        logs_of = rng.normal([np.log(2), 0, np.log(N_STEPS) - 1.5], [1, 1, 1.5])
        self.parameters = np.r_[logs_of, rng.normal(0, 2.5, 2)]
        spread, drift, memory = np.exp(logs_of)
        self.level = TRAITS @ self.parameters[3:] + rng.normal(0, spread, n)
        self.path = self.level + logs.drifting(rng, N_STEPS, n, 0.0, drift, memory)
        self.rho, self.log_tie = rng.random(), rng.normal(-1, 2)
        self.advantage, self.beta = rng.normal(size=2)
        edge = np.triu(rng.normal(0, np.pi * np.sqrt(self.rho / (1 - self.rho) / 3), (n, n)), 1)
        self.edge = edge - edge.T
        pairs = np.array([(0, 1), (1, 2), (2, 0), (1, 0), (3, 4)])
        first, second = pairs[np.r_[np.arange(5), rng.integers(5, size=size - 5)]].T
        step = np.r_[0, N_STEPS - 1, rng.integers(N_STEPS, size=size - 2)]
        times, home, x = rng.integers(1, 5, size), rng.random(size) < 0.7, rng.normal(0, 3, size)
        self.scale = np.sqrt(np.average(x**2, weights=times))
        lead = self.path[step, first] - self.path[step, second] + self.edge[first, second]
        lead += self.advantage * home + self.beta * x / self.scale
        odds = log_softmax(np.column_stack([lead / 2, np.full(size, self.log_tie), -lead / 2]), 1)
        results = rng.multinomial(times, np.exp(odds))
        self.contests = Contests.build(n, first, second, results, (), home, step, x[:, None])
        self.fit = (results * odds - gammaln(results + 1)).sum() + gammaln(times + 1).sum()


def features_of_paths(states, score, level, parameters):
    """Each is a standard normal under the prior, or a function of some."""
    spread, drift, memory = np.exp(parameters[:3])
    away, same = score - level[states.node], np.diff(states.node, prepend=-1) == 0
    kept = np.exp(-np.diff(states.step, prepend=0).clip(1) / memory) * same
    noise = (away - kept * np.roll(away, 1)) / (drift * np.sqrt(1 - kept**2))
    residual = (level - TRAITS @ parameters[3:]) / spread
    centred = parameters - [np.log(2), 0, np.log(N_STEPS) - 1.5, 0, 0]
    values = {f"parameter {k}": x for k, x in enumerate(centred)}
    values |= {f"square {k}": x**2 for k, x in enumerate(centred)}
    values |= {"noise": np.log(np.mean(noise**2)), "levels": np.log(np.mean(residual**2))}
    values |= {f"{name} squared": values[name] ** 2 for name in ("noise", "levels")}
    return values | {"shift": np.tanh(residual[:3].mean()) ** 2, "wave": np.tanh(noise.mean()) ** 2}


@pytest.mark.slow
def test_every_move_leaves_the_posterior_invariant():
    assert set(MOVES) == set(Mix._fields)
    rng, changes = np.random.default_rng(1), {name: [] for name in MOVES}
    for _ in range(1500):
        world = World(rng)
        problem = Problem(world.contests, world.spec)
        states, chain = problem.states, DriftChain(problem, rng)
        world.score = world.path[states.step, states.node]
        world.put_into(chain.part, rng)
        truth = {"score": world.score, "level": world.level, "parameters": world.parameters}
        # Any pseudo-data must do.
        pseudo_data = {
            "weight": rng.uniform(0, 1, len(states)),
            "pull": rng.normal(0, 1, len(states)),
        }
        start = chain.snapshot() | truth | pseudo_data
        before = world.features() | features_of_paths(states, **truth)
        for name, chain.mix in MOVES.items():
            chain.restore(start)
            after = world.features_after(
                chain.advance(np.zeros(4, bool)), chain.part, chain.paths[0]
            )
            after |= features_of_paths(states, *chain.paths)
            changes[name].append([after[key] - before[key] for key in before])
    found = joint_rows.z_scores(changes, list(before))
    assert {name for name, _ in found} == set(MOVES)
    assert {key: round(z, 1) for key, z in found.items() if abs(z) > 4} == {}


@pytest.mark.parametrize(
    "case",
    [case for case in helpers.oracle_cases("rows") if "drift" in case["terms"]],
    ids=joint_rows.case_id,
)
def test_exact_answers(case):
    first, second, result, home, year, _ = np.transpose(case["rows"])
    results = result[:, None] == [1, 0.5, 0]
    contests = Contests.build(4, first, second, results, (), home, year)
    spec = spec_of(("ties" in case["terms"], "advantage" in case["terms"]))
    draws = sample(contests, spec, fixed(12_000, chains=4)).draws
    vars(draws)["log_drift"] = np.log(draws.drift)
    joint_rows.assert_matches(case, draws)


@pytest.mark.slow
def test_calibration():
    """The truth's place among the draws is even, for states with contests and without."""
    places, settings = [], SamplerSettings(chains=1, iterations=1000, burn_in=0, thin=10)
    for seed in range(250):
        world = World(np.random.default_rng(seed), size=30)
        draws = sample(world.contests, world.spec, settings).draws
        found = [*np.log([draws.spread, draws.drift, draws.memory]), draws.effect[:, 0]]
        found += [logit(draws.repeats), np.log(draws.tie), draws.advantage]
        truth = [*world.parameters[:4], logit(world.rho), world.log_tie, world.advantage]
        for step, a, b in ((2, 0, 1), (3, 3, 4), (N_STEPS - 1, 0, 3)):
            found.append(draws.on(step).log_odds(a, b))
            truth.append(world.path[step, a] - world.path[step, b])
        places.append((truth > np.array(found).T).sum(axis=0))
    even = (np.array(places) + np.random.default_rng(0).random(np.shape(places))) / 101
    assert min(kstest(column, "uniform").pvalue for column in even.T) > 0.001


@pytest.fixture(scope="module")
def herd():
    rng = np.random.default_rng(2)
    return logs.contests_of(logs.play(rng, logs.taken_over(rng, 12, 6), 200, stay=0.7), 6)


def test_chains_go_on_from_a_checkpoint_as_if_never_stopped(herd):
    spec, settings = spec_of(drift="month"), fixed(60)
    whole = sample(herd, spec, settings).draws
    first = Sampling(herd, spec, fixed(25))
    first.run()
    second = Sampling(herd, spec, settings)
    second.restore(dict(first.arrays()))
    second.extend_to(60)
    for name, values in second.run(jobs=2).draws.columns().items():
        np.testing.assert_array_equal(values, getattr(whole, name))


def test_convergence_is_judged_on_the_paths_too(herd):
    posterior = sample(herd, spec_of(drift="month"), SamplerSettings())
    assert posterior.convergence.converged
    assert {"path", "score", "drift", "memory"} <= posterior.convergence.ess.keys()
    paths = _paths_of(posterior.draws)["path"].reshape(4, -1, len(posterior.draws.states))
    assert diagnose({"path": paths}).converged


def test_a_step_without_contests_is_filled_from_the_exact_conditional(herd):
    draws = sample(herd, spec_of(drift="week"), fixed(2)).draws
    many, states = draws.take(np.zeros(20_000, int)), draws.states
    many.sweep[:] = np.arange(len(many))
    seen = states.step[states.node == 0]
    steps = np.setdiff1d(np.arange(-3, states.steps.count + 3), seen)

    def covariance(a, b):
        return draws.drift[0] ** 2 * np.exp(-abs(a[:, None] - b) / draws.memory[0])

    gain = np.linalg.solve(covariance(seen, seen), covariance(seen, steps)).T
    mean = draws.level[0, 0] + gain @ (draws.path[0, states.node == 0] - draws.level[0, 0])
    sd = np.sqrt(np.diag(covariance(steps, steps) - gain @ covariance(seen, steps)))
    filled = many.scores(np.zeros(len(steps), int), steps)
    np.testing.assert_allclose((filled.mean(axis=0) - mean) / sd, 0, atol=0.03)
    np.testing.assert_allclose(filled.std(axis=0) / sd, 1, atol=0.03)
    np.testing.assert_array_equal(many.scores(np.array([1, 0]), steps[5])[:, 1], filled[:, 5])
