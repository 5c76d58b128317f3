"""Simulation-based calibration (Talts et al. 2018): over data drawn from the prior, the truth has a
uniform rank among the draws of a whole chain, start and tuning included."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

from tests.engine.samplers import joint
from tests.helpers import slow_unless
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.methods import load_method
from tsbm_cli.engine.samplers.settings import SamplerSettings

REPLICATES, DRAWS, THIN = 200, 9, 25


def from_blocks(spec, rng):
    truth = joint.draw_parameters(spec, rng)
    return joint.draw_counts(spec, truth, rng), {"repeats": truth.repeats, "tau0": truth.tau0}


def from_a_ladder(spec, rng):
    spread, rho = 2 * rng.lognormal(), rng.random()
    score = rng.normal(0, spread, 8)
    weight = (1 / rho - 1) * expit(np.subtract.outer(score, score))
    wins = joint.urn_wins(weight, rng.poisson(4.0, weight.shape), rng)
    return Counts.from_matrix(wins), {"repeats": rho, "spread": spread}


@pytest.mark.parametrize(
    ("model", "volume", "simulate"),
    slow_unless(
        lambda x: "poisson" in x,
        [
            ("sst", "poisson", from_blocks),
            ("sst", "conditioned", from_blocks),
            ("ladder", "conditioned", from_a_ladder),
        ],
    ),
)
def test_the_truth_ranks_uniformly(model, volume, simulate):
    spec = ModelSpec(model, joint.PRIOR._replace(tau0="auto"), volume, "auto")
    rng, ranks = np.random.default_rng(3), []
    for _ in range(REPLICATES):
        counts, truth = simulate(spec, rng)
        chain = load_method(counts, spec, SamplerSettings()).make_chain(0, rng, True)
        batch = chain.advance(np.zeros((DRAWS + 2) * THIN, bool))
        kept = slice(2 * THIN, None, THIN)
        ranks.append([np.sum(getattr(batch, name)[kept] < true) for name, true in truth.items()])
    for name, column in zip(truth, np.transpose(ranks), strict=True):
        assert stats.chisquare(np.bincount(column, minlength=DRAWS + 1)).pvalue > 0.001, name
        error = np.sqrt(((DRAWS + 1) ** 2 - 1) / 12 / REPLICATES)
        assert abs(column.mean() - DRAWS / 2) < 3.5 * error, name
