import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from tsbm_cli.engine.summaries.convergence import diagnose


@pytest.mark.parametrize("shape", [(4, 1000), (2, 333), (8, 101)])
@pytest.mark.parametrize("memory", [-0.5, 0, 0.9, 0.999])
def test_the_figures_are_arvizs(shape, memory):
    smooth = lfilter([1], [1, -memory], np.random.default_rng(1).normal(size=shape))
    for trace in (smooth, smooth.round(), smooth * (1 + np.arange(shape[0])[:, None])):
        found = diagnose({"x": trace})
        assert found.rhat["x"] == pytest.approx(array_stats.rhat(trace, method="rank"))
        assert found.ess["x"] == pytest.approx(array_stats.ess(trace, method="bulk"))


def test_convergence_of_constant_short_stuck_and_healthy_traces():
    noise = np.random.default_rng(0).normal(size=(4, 1000))
    assert diagnose({"k": np.full((4, 500), 3.0), "fit": noise}).converged
    assert diagnose({"fit": noise[:1]}).converged
    assert diagnose({"k": np.tile([2.0, 3.0, 3.0, 2.0], (4, 250))}).converged
    stuck = diagnose({"k": np.repeat([[3.0], [3.0], [4.0], [3.0]], 500, axis=1)})
    assert stuck.rhat["k"] == np.inf and not stuck.converged
    assert not diagnose({"fit": noise + np.arange(4)[:, None]}).converged
    assert not diagnose({"fit": noise[:, :50]}).converged
    assert not diagnose({"fit": noise[:, :3]}).converged
