"""The branchless exp, log and log-gamma are the C library's."""

import numba
import numpy as np
from scipy.special import gammaln

from tsbm_cli.engine import vector_math


@numba.njit
def each(x):
    return [
        (vector_math.exp_of_negative(y - 1), vector_math.log(y), vector_math.log_gamma(y))
        for y in x
    ]


def test_they_agree_over_their_whole_ranges():
    x = np.r_[np.linspace(1, 700, 5_001), 1 + np.logspace(-12, 39, 2_000)]
    exp, log, log_gamma = np.transpose(each(x))
    np.testing.assert_allclose(exp, np.exp(-np.minimum(x - 1, 700)), rtol=2e-15)
    np.testing.assert_allclose(log, np.log(x), rtol=2e-15)
    np.testing.assert_allclose(
        log_gamma + np.log(2 * np.pi) / 2, gammaln(x), rtol=1e-14, atol=2e-12
    )
