"""exp, log and sums that the processor can take for several numbers at once.

The C library's are calls, which keep a loop from using vector instructions. These have no branch
and no call, and are as exact, to within a few units of the last place.
"""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from tsbm_cli.engine.jit import inline

_ROUNDER = 1.5 * 2.0**52  # adding it leaves a whole number in the lowest bits
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROOT_HALF = 0x3FE6A09E667F3BCD  # as bits
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(12, -1, -1))
_LOG_SERIES = tuple(2 / power for power in range(19, 0, -2))
_STIRLING = (1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)


@intrinsic
def _bits(context: Any, x: Any) -> Any:
    return types.int64(x), lambda _, build, __, given: build.bitcast(given[0], ir.IntType(64))


@intrinsic
def _from_bits(context: Any, x: Any) -> Any:
    return types.float64(x), lambda _, build, __, given: build.bitcast(given[0], ir.DoubleType())


@intrinsic
def _times_plus(context: Any, x: Any, factor: Any, term: Any) -> Any:
    def fused(_: Any, build: Any, __: Any, given: Any) -> Any:
        return build.fadd(build.fmul(*given[:2], flags=["contract"]), given[2], flags=["contract"])

    return types.float64(x, factor, term), fused


@intrinsic
def add_up(context: Any, total: Any, term: Any) -> Any:
    """total + term, where the terms of a loop may be added in any order."""
    return types.float64(total, term), lambda _, build, __, given: build.fadd(
        *given, flags=["reassoc"]
    )


@inline
def exp_of_negative(x: float) -> float:
    """exp(-x), for x above -700. Above 700 it stays as at 700."""
    x = -(x if x < 700.0 else 700.0)
    shifted = x * (1 / math.log(2)) + _ROUNDER
    halvings = shifted - _ROUNDER
    rest, total = x - halvings * _LN2_HIGH - halvings * _LN2_LOW, 0.0
    for at in range(len(_EXP_SERIES)):
        total = _times_plus(total, rest, _EXP_SERIES[at])
    return _from_bits(_bits(total) + (_bits(shifted) << 52))


@inline
def log(x: float) -> float:
    """Of a finite x above 1e-300."""
    doublings = (_bits(x) - _ROOT_HALF) >> 52
    rest = _from_bits(_bits(x) - (doublings << 52))
    ratio, total = (rest - 1.0) / (rest + 1.0), 0.0
    for at in range(len(_LOG_SERIES)):
        total = _times_plus(total, ratio * ratio, _LOG_SERIES[at])
    return (_from_bits(_bits(_ROUNDER) + doublings) - _ROUNDER) * math.log(2) + ratio * total


@inline
def log_gamma(x: float) -> float:
    """Of an x from 1 to 1e40, less a constant: Stirling's series, six steps further on."""
    steps, far = x * (x + 1.0) * (x + 2.0) * (x + 3.0) * (x + 4.0) * (x + 5.0), x + 6.0
    inverse, total = 1.0 / far, 0.0
    for at in range(len(_STIRLING)):
        total = _times_plus(total, inverse * inverse, _STIRLING[at])
    return (far - 0.5) * log(far) - far + total * inverse - log(steps)
