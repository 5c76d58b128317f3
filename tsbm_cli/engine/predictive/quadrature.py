"""A dyad's likelihood with its own edge u ~ N(0, sd^2) integrated out, and what it then forecasts.

The integrand is log-concave, but far from normal when one side nearly always wins: a cliff about 1
wide, and then the prior's tail. Gauss-Hermite rules need hundreds of points for that. The
trapezoid rule is used instead, walking out from near the mode until nothing is left. Its error
falls as exp(-c / step), and a step of 1.3 / sqrt(curvature + 2) keeps it under 1e-4 for a normal
peak and for the cliff alike.
"""

import math
from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import entry, inline, kernel

_STEP, _CLIFF = 1.3, 2.0
_NEGLIGIBLE = 10.0  # below the peak, in logarithms
_NEAR = 0.5  # standard deviations from the mode; the rule needs no exact centre
_SEARCHES = 100
_FARTHEST = 150.0  # half a lead or an edge, beyond which a result is certain and exp overflows


class Records(NamedTuple):
    """Record j has the rows ``start[j]:start[j + 1]``, all of one dyad and from one side's view,
    and the coming contests ``due[j]:due[j + 1]``.

    A lead is held as exp(lead / 2), so that adding an edge to many rows takes a single exp.
    """

    start: Ints
    due: Ints
    margin: Floats  # half the wins less the losses
    contests: Floats
    root: Floats  # (draws, rows), without the edge
    coming: Floats  # (draws, contests to forecast), likewise


def roots(lead: Floats) -> Floats:
    return np.exp(np.clip(lead / 2, -_FARTHEST, _FARTHEST), order="C", dtype=float)


@entry
def integrate(records: Records, tie: Floats, sd: Floats, logs: Floats, chances: Floats) -> None:
    """``logs[s, j]`` gets record j's log-likelihood under draw s, without its ties' factors or the
    sum of margin times lead. ``chances[s]`` starts as zeros, and gets the chances of a win, a tie
    and a loss in each coming contest."""
    for draw in range(len(tie)):
        for record in range(logs.shape[1]):
            logs[draw, record] = _walk(records, record, draw, tie[draw], sd[draw], chances)


@kernel
def _walk(records: Records, record: int, draw: int, tie: float, sd: float, out: Floats) -> float:
    if sd == 0.0:
        _forecast(records, record, draw, tie, 1.0, 1.0, out)
        return _log_likelihood(records, record, draw, tie, 0.0)[0]
    precision = 1.0 / (sd * sd)
    centre, curvature = _near_mode(records, record, draw, tie, precision)
    step = _STEP / math.sqrt(curvature + _CLIFF)
    peak, root = _log_likelihood(records, record, draw, tie, centre)
    peak, total = peak - 0.5 * precision * centre**2, 1.0
    _forecast(records, record, draw, tie, root, 1.0, out)
    for stride in (step, -step):
        edge, height = centre, 0.0
        while height > -_NEGLIGIBLE:
            edge += stride
            height, root = _log_likelihood(records, record, draw, tie, edge)
            height -= 0.5 * precision * edge**2 + peak
            weight = math.exp(height)
            total += weight
            _forecast(records, record, draw, tie, root, weight, out)
    for contest in range(records.due[record], records.due[record + 1]):
        for result in range(3):
            out[draw, contest, result] /= total
    return peak + math.log(total * step / (sd * math.sqrt(2.0 * math.pi)))


@inline
def _log_likelihood(
    records: Records, record: int, draw: int, tie: float, edge: float
) -> tuple[float, float]:
    """And exp(edge / 2). One logarithm serves many rows of a single contest."""
    half = min(max(0.5 * edge, -_FARTHEST), _FARTHEST)
    root, logs, product = math.exp(half), 0.0, 1.0
    for row in range(records.start[record], records.start[record + 1]):
        x = records.root[draw, row] * root
        logs, factor = logs + 2.0 * half * records.margin[row], x + tie + 1.0 / x
        if records.contests[row] > 2.0:
            logs -= records.contests[row] * math.log(factor)
            continue
        for _ in range(int(records.contests[row])):
            product *= factor
            if product > 1e150:
                logs, product = logs - math.log(product), 1.0
    return logs - math.log(product) if product > 1.0 else logs, root


@inline
def _forecast(
    records: Records, record: int, draw: int, tie: float, root: float, weight: float, out: Floats
) -> None:
    for contest in range(records.due[record], records.due[record + 1]):
        x = records.coming[draw, contest] * root
        loss = weight / (1.0 + x * (x + tie))
        out[draw, contest, 0] += loss * x * x
        out[draw, contest, 1] += loss * x * tie
        out[draw, contest, 2] += loss


@inline
def _near_mode(
    records: Records, record: int, draw: int, tie: float, precision: float
) -> tuple[float, float]:
    """An edge near the mode, and the curvature there. Newton's steps, kept inside a bracket."""
    edge, low, high, curvature = 0.0, -math.inf, math.inf, precision
    for _ in range(_SEARCHES):
        slope, curvature = -precision * edge, precision
        root = math.exp(min(max(0.5 * edge, -_FARTHEST), _FARTHEST))
        for row in range(records.start[record], records.start[record + 1]):
            x = records.root[draw, row] * root
            loss = 1.0 / (1.0 + x * (x + tie))
            win = loss * x * x
            slope += records.margin[row] - 0.5 * records.contests[row] * (win - loss)
            curvature += 0.25 * records.contests[row] * (win + loss - (win - loss) ** 2)
        if slope * slope < _NEAR**2 * curvature:
            break
        low, high = (edge, high) if slope > 0.0 else (low, edge)
        edge += slope / curvature
        margin = 0.05 * (high - low)
        if math.isfinite(margin) and not low + margin < edge < high - margin:
            edge = 0.5 * (low + high)
    return edge, curvature
