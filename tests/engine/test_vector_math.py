"""The branchless exp, log and log-gamma are the C library's."""

import numba
import numpy as np
from scipy.special import gammaln

from tsbm_cli.engine import lanes, vector_math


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


@numba.njit
def in_lanes(x, counts, stop, skipped):
    logs, total = np.zeros(len(x)), lanes.zeros()
    for at in range(0, stop, lanes.WIDTH):
        own = lanes.load(x, at)
        lanes.store(logs, at, vector_math.log(own))
        term = (2 - lanes.load(counts, (1, at))) / own + vector_math.exp_of_negative(own)
        total += lanes.only(term, at, stop, skipped)
    return logs[:stop], lanes.total(total)


def test_lanes_give_what_single_numbers_do_whatever_lies_beyond():
    x = np.r_[np.logspace(-3, 2, 10), np.nan, 0.0]
    counts = np.array([np.zeros(12), 7 ** np.arange(12)], np.int64)
    logs, total = in_lanes(x, counts, 10, 4)
    terms = (2 - counts[1, :10]) / x[:10] + np.exp(-x[:10])
    np.testing.assert_allclose(logs, np.log(x[:10]), rtol=2e-15, atol=1e-17)
    np.testing.assert_allclose(total, np.delete(terms, 4).sum(), rtol=1e-14)
