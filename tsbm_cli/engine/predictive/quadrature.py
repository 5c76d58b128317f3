"""A dyad's likelihood with its own edge u ~ N(0, sd^2) integrated out, and what it then forecasts.

The integrand is log-concave, but far from normal when one side nearly always wins: a cliff about 1
wide, and then the prior's tail. Gauss-Hermite rules need hundreds of points for that. The
trapezoid rule is used instead, walking out from near the mode until nothing is left. Its error
falls as exp(-c / step), and a step of 1.3 / sqrt(curvature + 2) keeps it under 1e-4 for a normal
peak and for the cliff alike.
"""

import math
from typing import NamedTuple

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import entry, inline, kernel
from tsbm_cli.engine.likelihood.outcome import times_row

_STEP, _CLIFF = 1.3, 2.0
_NEGLIGIBLE = 10.0  # below the peak, in logarithms
_NEAR = 0.5  # standard deviations from the mode; the rule needs no exact centre
_SEARCHES = 100


class Records(NamedTuple):
    """Record j has the rows ``start[j]:start[j + 1]``, all of one dyad and from one side's view."""

    start: Ints
    margin: Floats  # half the wins less the losses
    contests: Floats
    lead: Floats  # (draws, rows), without the edge
    coming: Floats  # (draws, records): the lead of a contest to forecast; or with no columns


@entry
def integrate(records: Records, tie: Floats, sd: Floats, out: Floats) -> None:
    """``out[j, s]`` starts as zeros. It gets record j's log-likelihood under draw s, without its
    ties' factors, and then any chances of a win, a tie and a loss in the coming contest."""
    for draw in range(len(tie)):
        for record in range(len(out)):
            _walk(records, record, draw, tie[draw], sd[draw], out)


@kernel
def _walk(records: Records, record: int, draw: int, tie: float, sd: float, out: Floats) -> None:
    if sd == 0.0:
        out[record, draw, 0] = _log_likelihood(records, record, draw, tie, 0.0)
        _forecast(records, record, draw, tie, 0.0, 1.0, out)
        return
    precision = 1.0 / (sd * sd)
    centre, curvature = _near_mode(records, record, draw, tie, precision)
    step = _STEP / math.sqrt(curvature + _CLIFF)
    peak = _log_likelihood(records, record, draw, tie, centre) - 0.5 * precision * centre**2
    total = 1.0
    _forecast(records, record, draw, tie, centre, 1.0, out)
    for stride in (step, -step):
        edge, height = centre, 0.0
        while height > -_NEGLIGIBLE:
            edge += stride
            height = _log_likelihood(records, record, draw, tie, edge)
            height -= 0.5 * precision * edge**2 + peak
            weight = math.exp(height)
            total += weight
            _forecast(records, record, draw, tie, edge, weight, out)
    out[record, draw, 0] = peak + math.log(total * step / (sd * math.sqrt(2.0 * math.pi)))
    for column in range(1, out.shape[2]):
        out[record, draw, column] /= total


@inline
def _log_likelihood(records: Records, record: int, draw: int, tie: float, edge: float) -> float:
    logs, product = 0.0, 1.0
    for row in range(records.start[record], records.start[record + 1]):
        lead = records.lead[draw, row] + edge
        logs, product = times_row(
            logs, product, lead, records.margin[row], records.contests[row], tie
        )
    return logs - math.log(product) if product > 1.0 else logs


@inline
def _forecast(
    records: Records, record: int, draw: int, tie: float, edge: float, weight: float, out: Floats
) -> None:
    if out.shape[2] > 1:
        win, loss = _chances(records.coming[draw, record] + edge, tie)
        out[record, draw, 1] += weight * win
        out[record, draw, 2] += weight * tie * math.sqrt(win * loss)
        out[record, draw, 3] += weight * loss


@inline
def _chances(lead: float, tie: float) -> tuple[float, float]:
    """Of a win and of a loss."""
    weaker = math.exp(-0.5 * abs(lead))
    likelier = 1.0 / (1.0 + weaker * (weaker + tie))
    other = likelier * weaker * weaker
    return (likelier, other) if lead > 0.0 else (other, likelier)


@inline
def _near_mode(
    records: Records, record: int, draw: int, tie: float, precision: float
) -> tuple[float, float]:
    """An edge near the mode, and the curvature there. Newton's steps, kept inside a bracket."""
    edge, low, high, curvature = 0.0, -math.inf, math.inf, precision
    for _ in range(_SEARCHES):
        slope, curvature = -precision * edge, precision
        for row in range(records.start[record], records.start[record + 1]):
            win, loss = _chances(records.lead[draw, row] + edge, tie)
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
