import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.samplers import joint
from tests.helpers import assert_same_draws
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec, Prior
from tsbm_cli.engine.samplers.driver import Sampling, Stopped, sample
from tsbm_cli.engine.samplers.schedule import Scheduler
from tsbm_cli.engine.samplers.settings import SamplerSettings

COUNTS = Counts.from_matrix(
    np.random.default_rng(0).poisson(np.triu(np.full((12, 12), 2.0)) + 0.4), [(0, 4), (3, 9)]
)
SPECS = [
    ModelSpec(m, volume=v) for m in ("sst", "wst", "dcsbm") for v in ("poisson", "conditioned")
]


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: f"{spec.name}-{spec.volume}")
def test_a_restored_sampling_takes_the_same_path_on_any_number_of_threads(spec):
    whole = sample(COUNTS, spec, SamplerSettings(iterations=300, burn_in=50, thin=2), jobs=1)
    first = Sampling(COUNTS, spec, SamplerSettings(iterations=131, burn_in=50, thin=2))
    first.run(jobs=2)
    second = Sampling(COUNTS, spec, first.settings)
    second.restore(dict(first.arrays()))
    second.extend_to(300)
    assert_same_draws(second.run(jobs=3).draws, whole.draws)
    assert len(whole.draws) == 4 * 125


def test_chains_and_seeds_differ_and_start_far_apart():
    first, second = (
        sample(COUNTS, SPECS[0], SamplerSettings(iterations=1, seed=seed)).draws for seed in (1, 2)
    )
    assert len({*first.log_likelihood, *second.log_likelihood}) == 8
    method = Sampling(COUNTS, SPECS[0], SamplerSettings()).method
    starts = [method.make_chain(c, np.random.default_rng(c)).snapshot()["order"] for c in range(4)]
    assert len(set(map(len, starts))) == 4


def test_auto_goes_on_until_the_chains_converge():
    posterior = sample(COUNTS, SPECS[0], SamplerSettings(chains=2, thin=20))
    assert posterior.convergence.converged
    assert posterior.iterations > 2500
    assert posterior.draws.sweep.min() > posterior.burn_in == posterior.iterations // 5


@pytest.mark.parametrize("cap", [60, 1234])
def test_auto_stops_at_the_cap_that_it_is_given(cap):
    posterior = sample(COUNTS, SPECS[0], SamplerSettings(chains=1, thin=8, max_iterations=cap))
    assert (posterior.iterations, posterior.convergence.converged) == (cap, False)


def test_a_stop_ends_the_sampling():
    stop = threading.Event()
    stop.set()
    with pytest.raises(Stopped):
        sample(COUNTS, SPECS[0], SamplerSettings(iterations=10**7), stop=stop)


@pytest.mark.parametrize("n_nodes", [30, 100_000])
@pytest.mark.parametrize("burn_in", [None, 0, 333])
def test_a_growing_schedule_never_wants_a_draw_that_was_dropped(burn_in, n_nodes):
    scheduler = Scheduler(SamplerSettings(burn_in=burn_in), n_nodes, sweep_cost=2000.0)
    schedule = scheduler.first()
    while longer := scheduler.longer(schedule):
        done = 1 + np.arange(schedule.iterations)
        assert not (longer.keeps(done) & ~schedule.keeps(done)).any()
        kept = longer.keeps(1 + np.arange(longer.iterations)).sum()
        assert 0.69 < kept / (1000 if n_nodes == 30 else 50) < 1.43
        schedule = longer
    assert schedule.iterations == scheduler.cap == 30_000


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.integers(0, 2**32),
    st.sampled_from(SPECS),
    st.sampled_from([0.1, 2.0, 1e6]),
    st.lists(st.sampled_from([0.001, 0.3, 1.0, 100.0]), min_size=8, max_size=8),
)
def test_any_network_and_prior_gives_finite_draws_with_the_right_likelihood(
    seed, spec, mean, prior
):
    rng = np.random.default_rng(seed)
    n_nodes = rng.integers(2, 9)
    matrix = rng.poisson(mean * (rng.random((n_nodes, n_nodes)) < 0.5))
    counts = Counts.from_matrix(matrix, rng.integers(n_nodes, size=(2, 2)))
    spec = ModelSpec(spec.name, Prior(*prior[:1], min(prior[1], 20), *prior[2:]), spec.volume)
    draws = sample(counts, spec, SamplerSettings(chains=2, iterations=40)).draws
    last = len(draws) - 1
    eta = kappa = None
    if spec.has_volume:
        eta, kappa = draws.eta[last], draws.matrix(draws.kappa, last)
        assert np.isfinite(draws.eta).all() and np.isfinite(draws.kappa).all()
    assert np.isfinite(draws.psi).all() and np.isfinite(draws.log_likelihood).all()
    state = joint.Parameters(draws.block[last], eta, kappa, draws.matrix(draws.psi, last), 1.0, 0.0)
    expected = joint.log_likelihood(spec, counts, state)
    assert draws.log_likelihood[last] == pytest.approx(expected, rel=1e-6, abs=1e-4)


def test_a_brief_fit_is_tuned_and_then_checked_at_once():
    sampling = Sampling(COUNTS, SPECS[0], SamplerSettings(brief=True))
    first = next(sampling.ever_longer(lambda: 1, threading.Event()))
    assert sampling.plan and (first.sweep.min(), first.sweep.max()) == (101, 300)


def test_ctrl_c_that_breaks_the_start_of_a_thread_is_still_ctrl_c(monkeypatch):
    def start(self):
        try:
            raise KeyboardInterrupt
        finally:
            threading.Lock().release()  # as ``Event.wait`` may then do

    monkeypatch.setattr(threading.Thread, "start", start)
    with pytest.raises(KeyboardInterrupt):
        sample(COUNTS, SPECS[0], SamplerSettings())
