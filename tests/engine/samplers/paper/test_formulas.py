import numpy as np
import pytest
from numba import njit
from scipy import integrate, stats

from tsbm_cli.engine.counts import Dyads
from tsbm_cli.engine.samplers.paper.chain import PolyaGammaStep
from tsbm_cli.engine.samplers.paper.integrals import log_positive_integral


@pytest.mark.parametrize(
    ("y", "w", "mean", "sd"),
    [(0, 0, 0, 2.5), (3, 2, 0.8, 0.7), (-4, 1, -1, 0.5), (-900, 400, 0, 2.5)],
)
def test_the_positive_integral_agrees_with_quadrature(y, w, mean, sd):
    prior = stats.truncnorm(-mean / sd, np.inf, mean, sd)
    expected, _ = integrate.quad(
        lambda x: np.exp(y * x - w * x * x / 2) * prior.pdf(x), 0, 30, points=[0.001, 0.01, 0.1, 1]
    )
    found = njit(lambda *args: log_positive_integral(*args))(*map(float, (y, w, mean, sd)))
    assert found == pytest.approx(np.log(expected), abs=1e-7)


@pytest.mark.parametrize("phi", [1.5, 59.0, 61.0, 500.0])
def test_polya_gamma_draws_have_the_exact_moments(phi):
    size, total = 100_000, 3
    nodes = np.zeros(size, dtype=np.int64)
    omega = np.empty(size)
    step = PolyaGammaStep(Dyads(nodes, nodes, nodes + total, nodes), np.random.default_rng(1))
    step.fill(omega, np.full(size, phi))
    variance = total * (np.sinh(phi) - phi) / (4 * phi**3 * np.cosh(phi / 2) ** 2)
    mean = total * np.tanh(phi / 2) / (2 * phi)
    assert omega.mean() == pytest.approx(mean, abs=4 * np.sqrt(variance / size))
    assert omega.var() == pytest.approx(variance, rel=0.025)
