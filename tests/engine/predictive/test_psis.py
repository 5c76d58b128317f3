import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import stats
from scipy.special import betaln, expit, logsumexp

from tests.engine.predictive.made_draws import made_draws, random_draws
from tests.helpers import ORACLE
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.predictive.dyads import choose_dyads
from tsbm_cli.engine.predictive.pointwise import log_likelihoods
from tsbm_cli.engine.predictive.psis import k_threshold, leave_one_out, smoothed_elpd

MATRIX = np.array([[0, 4, 0, 1], [0, 0, 3, 0], [3, 1, 0, 2], [0, 0, 0, 0]])


def plain_importance_sampling(log_likelihood):
    return np.log(len(log_likelihood)) - logsumexp(-log_likelihood)


def test_agrees_with_r():
    values = np.loadtxt(ORACLE / "psis_log_likelihood.csv", delimiter=",", skiprows=1)
    expected = np.genfromtxt(ORACLE / "psis_expected.csv", delimiter=",", names=True)
    elpd, pareto_k = smoothed_elpd(values.T)
    assert elpd[:5] == pytest.approx(expected["elpd"][:5], abs=0.005)
    assert pareto_k[:5] == pytest.approx(expected["pareto_k"][:5], abs=0.02)
    assert list(pareto_k > k_threshold(1000)) == [False] * 4 + [True] * 2


@pytest.mark.parametrize("n_draws", [30, 200, 226, 4000])
def test_smoothing_the_tail_alone_equals_smoothing_every_draw(n_draws):
    values = np.random.default_rng(1).normal(-3, [[0.1], [1], [4]], (3, n_draws))
    log_weights, expected_k = array_stats.psislw(values)
    elpd, pareto_k = smoothed_elpd(values)
    assert elpd == pytest.approx(logsumexp(log_weights + values, axis=1), abs=1e-6)
    assert pareto_k == pytest.approx(expected_k)


@pytest.mark.parametrize("has_volume", [True, False])
def test_likelihood_is_two_poissons_or_a_binomial(has_volume):
    draws = random_draws(7, 4, has_volume)
    dyads = choose_dyads(Counts.from_matrix(MATRIX), has_volume).dyads
    values = np.vstack(list(log_likelihoods(draws, dyads)))
    for (index, draw), value in np.ndenumerate(values):
        a, b = dyads.a[index], dyads.b[index]
        cell = draws.block[draw, a], draws.block[draw, b]
        rho = expit(draws.matrix(draws.psi, draw)[cell])
        record = np.array([MATRIX[a, b], MATRIX[b, a]])
        if has_volume:
            mean = draws.eta[draw, a] * draws.eta[draw, b] * draws.matrix(draws.kappa, draw)[cell]
            expected = stats.poisson.logpmf(record, [mean * rho, mean * (1 - rho)]).sum()
        else:
            expected = stats.binom.logpmf(record[0], record.sum(), rho)
        assert value == pytest.approx(expected)


def test_matches_exact_leave_one_out_of_a_beta_binomial():
    """Node 0 meets 60 others at one win probability, whose posterior is a Beta."""
    generator = np.random.default_rng(2)
    wins = generator.binomial(3, 0.7, 60)
    matrix = np.zeros((61, 61), dtype=int)
    matrix[0, 1:], matrix[1:, 0] = wins, 3 - wins
    won, lost = 1 + wins.sum(), 1 + (3 - wins).sum()
    logits = stats.logistic.ppf(generator.beta(won, lost, 4000))
    draws = made_draws([[0] + [1] * 60] * 4000, [[[0, x], [-x, 0]] for x in logits])
    scored = leave_one_out(Counts.from_matrix(matrix), draws)
    ways = np.log([1, 3, 3, 1])[wins]
    exact = ways + betaln(won, lost) - betaln(won - wins, lost - (3 - wins))
    assert scored.elpd == pytest.approx(exact, abs=0.02)
    assert scored.looic == pytest.approx(-2 * scored.elpd.sum())
    assert scored.n_high_k == 0


@pytest.mark.parametrize("tied", [1000, 500, 40])
def test_tied_largest_weights_are_left_as_they_are(tied):
    values = np.r_[np.full(tied, -3.0), np.linspace(-1, -0.1, 1000 - tied)]
    (elpd,), (pareto_k,) = smoothed_elpd(values[None])
    assert elpd == pytest.approx(plain_importance_sampling(values))
    assert 0 <= pareto_k < 0.5


@pytest.mark.parametrize("beyond", [1, 3, 60])
def test_wild_weights_beyond_a_tie_are_flagged(beyond):
    values = np.full(1000, -2.0)
    values[:beyond] -= np.random.default_rng(3).exponential(3, beyond) + 12 / beyond**0.5
    (elpd,), (pareto_k,) = smoothed_elpd(values[None])
    assert -30 < elpd < -2
    assert k_threshold(1000) < pareto_k < np.inf


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n_draws", [1, 2, 4, 24, 25, 1000])
@pytest.mark.parametrize("spread", [0, 1e-15, 1, 1e4])
def test_estimates_stay_within_the_draws(n_draws, spread):
    values = np.random.default_rng(4).normal(-5, spread, (5, n_draws))
    elpd, pareto_k = smoothed_elpd(values)
    assert np.isfinite(pareto_k).all()
    assert (values.min(axis=1) - 1e-9 <= elpd).all()
    assert (elpd <= values.max(axis=1) + 1e-9).all()
