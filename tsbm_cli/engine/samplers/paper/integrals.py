"""The appendix's closed forms for a parameter integrated against its prior, as logarithms."""

import math

from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.model.spec import Prior


@inline
def log_marginal(count: float, exposure: float, prior: Prior) -> float:
    """M(R, T) = b^a / Gamma(a) x Gamma(a + R) / (b + T)^(a + R), for kappa or lambda."""
    return log_marginal_ratio(0.0, 0.0, count, exposure, prior)


@inline
def log_marginal_ratio(
    count: float, exposure: float, more_count: float, more_exposure: float, prior: Prior
) -> float:
    """M(R + N, T + t) / M(R, T)."""
    shape, rate = prior.a_rate + count, prior.b_rate + exposure
    result = shape * math.log(rate / (rate + more_exposure))
    if more_count > 0:
        result += math.lgamma(shape + more_count) - math.lgamma(shape)
        result -= more_count * math.log(rate + more_exposure)
    return result


@inline
def quadratic(y: float, w: float, x: float) -> float:
    """B(y, w; x) = y x - w x^2 / 2: the augmented log-likelihood of the log-odds x."""
    return y * x - w * x * x / 2


@kernel
def log_positive_integral(y: float, w: float, mean: float, sd: float) -> float:
    """I_+(y, w; mean, sd^2): exp B(y, w; x) integrated over x ~ N+(mean, sd^2)."""
    precision = w + 1 / sd**2
    linear = y + mean / sd**2
    return (
        -math.log1p(sd**2 * w) / 2
        - mean**2 / (2 * sd**2)
        + linear**2 / (2 * precision)
        + _log_normal_cdf(linear / math.sqrt(precision))
        - _log_normal_cdf(mean / sd)
    )


@kernel
def _log_normal_cdf(x: float) -> float:
    if x > -35:
        return math.log(math.erfc(-x / math.sqrt(2)) / 2)
    # erfc is about to underflow, and the tail's series is good to 1e-10 here.
    u = 1 / (x * x)
    series = 1 - u * (1 - 3 * u * (1 - 5 * u))
    return -x * x / 2 + math.log(series / (-x * math.sqrt(2 * math.pi)))
