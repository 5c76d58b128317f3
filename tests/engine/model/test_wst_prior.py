import numba
import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import log_expit

from tsbm_cli.engine.model.directions import wst
from tsbm_cli.engine.model.spec import ModelSpec, Prior
from tsbm_cli.engine.samplers.collapsed.state import build_model

RECORDS = [(1, 0), (0, 1), (3, 9), (40, 0), (0, 40), (500, 480), (10**6, 0), (0, 5000), (9000, 30)]
PRIORS = [(0.0, 2.5), (0.8, 0.3), (-3.0, 1.0), (12.0, 1.0), (0.0, 50.0)]


@numba.njit
def integral_and_draws(model, forward, backward, rng, draws):
    for index in range(len(draws)):
        draws[index] = wst.draw_one(model, forward, backward, rng)
    return wst.log_marginal(model, forward, backward)


@pytest.mark.parametrize(("mu0", "sigma0"), PRIORS)
def test_integral_and_draws_match_a_fine_grid(mu0, sigma0):
    model = build_model(ModelSpec("wst", Prior(mu0=mu0, sigma0=sigma0)))
    psi = np.concatenate([[0], np.geomspace(1e-8, 400, 200_000)])
    log_prior = stats.truncnorm.logpdf(psi, -mu0 / sigma0, np.inf, mu0, sigma0)
    rng, draws = np.random.default_rng(0), np.empty(4000)
    for forward, backward in RECORDS:
        wins, losses = np.log(2) + log_expit(psi), np.log(2) + log_expit(-psi)
        density = forward * wins + backward * losses + log_prior
        area = integrate.cumulative_trapezoid(np.exp(density - density.max()), psi, initial=0)
        found = integral_and_draws(model, forward, backward, rng, draws)
        assert found == pytest.approx(density.max() + np.log(area[-1]), abs=1e-5)
        assert stats.kstest(np.interp(draws, psi, area / area[-1]), "uniform").pvalue > 1e-4
