"""exp, log and sums that the processor can take for several numbers at once.

The C library's are calls, which keep a loop from using vector instructions. These have no branch
and no call, and are as exact, to within a few units of the last place. They also take ``lanes``.
"""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from tsbm_cli.engine.jit import inline
from tsbm_cli.engine.lanes import widened, widest

_ROUNDER = 1.5 * 2.0**52  # adding it leaves a whole number in the lowest bits
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_ROOT_HALF = 0x3FE6A09E667F3BCD  # as bits
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(12, -1, -1))
_LOG_SERIES = tuple(2 / power for power in range(19, 0, -2))
_STIRLING = (1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)


def _bits(build: Any, x: Any) -> Any:
    whole = ir.IntType(64)
    is_vector = isinstance(x.type, ir.VectorType)
    return build.bitcast(x, ir.VectorType(whole, x.type.count) if is_vector else whole)


@intrinsic
def _doublings(context: Any, x: Any) -> Any:
    """The power of 2 that is nearest to x, plus ``_ROUNDER``."""

    def found(_: Any, build: Any, __: Any, given: Any) -> Any:
        bits, floats = _bits(build, given[0]), given[0].type
        # Biased, since not every processor can shift a negative number in lanes.
        biased = build.lshr(build.add(bits, bits.type(2**62 - _ROOT_HALF)), bits.type(52))
        return build.bitcast(build.add(biased, _bits(build, floats(_ROUNDER - 2**10))), floats)

    return widest(x)(widest(x)), found


@intrinsic
def _doubled(context: Any, x: Any, times: Any) -> Any:
    """x, doubled ``times - _ROUNDER`` times."""

    def found(_: Any, build: Any, __: Any, given: Any) -> Any:
        x, times = (_bits(build, value) for value in given)
        return build.bitcast(build.add(x, build.shl(times, x.type(52))), given[0].type)

    return widest(x)(widest(x), widest(x)), found


@intrinsic
def _times_plus(context: Any, x: Any, factor: Any, term: Any) -> Any:
    def fused(context: Any, build: Any, *call: Any) -> Any:
        x, factor, term = widened(context, build, *call)
        return build.fadd(build.fmul(x, factor, flags=["contract"]), term, flags=["contract"])

    return widest(x, factor, term)(x, factor, term), fused


@intrinsic
def lesser(context: Any, x: Any, bound: Any) -> Any:
    def found(context: Any, build: Any, *call: Any) -> Any:
        x, bound = widened(context, build, *call)
        return build.select(build.fcmp_ordered("<", x, bound), x, bound)

    return widest(x, bound)(x, bound), found


@intrinsic
def add_up(context: Any, total: Any, term: Any) -> Any:
    """total + term, where the terms of a loop may be added in any order."""
    return types.float64(total, term), lambda _, build, __, given: build.fadd(
        *given, flags=["reassoc"]
    )


@inline
def exp_of_negative(x: float) -> float:
    """exp(-x), for x above -700. Above 700 it stays as at 700."""
    x = -1.0 * lesser(x, 700.0)
    shifted = x * (1 / math.log(2)) + _ROUNDER
    halvings = shifted - _ROUNDER
    rest = x - halvings * _LN2_HIGH - halvings * _LN2_LOW
    total = _times_plus(rest, _EXP_SERIES[0], _EXP_SERIES[1])
    for at in range(2, len(_EXP_SERIES)):
        total = _times_plus(total, rest, _EXP_SERIES[at])
    return _doubled(total, shifted)


@inline
def log(x: float) -> float:
    """Of a finite x from 1e-300 to 1e300."""
    shifted = _doublings(x)
    rest = _doubled(x, 2.0 * _ROUNDER - shifted)
    ratio = (rest - 1.0) / (rest + 1.0)
    total = _times_plus(ratio * ratio, _LOG_SERIES[0], _LOG_SERIES[1])
    for at in range(2, len(_LOG_SERIES)):
        total = _times_plus(total, ratio * ratio, _LOG_SERIES[at])
    return (shifted - _ROUNDER) * math.log(2) + ratio * total


@inline
def log_gamma(x: float) -> float:
    """Of an x from 1 to 1e40, less a constant: Stirling's series, six steps further on."""
    steps, far = x * (x + 1.0) * (x + 2.0) * (x + 3.0) * (x + 4.0) * (x + 5.0), x + 6.0
    inverse, total = 1.0 / far, 0.0
    for at in range(len(_STIRLING)):
        total = _times_plus(total, inverse * inverse, _STIRLING[at])
    return (far - 0.5) * log(far) - far + total * inverse - log(steps)
