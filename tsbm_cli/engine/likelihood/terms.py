"""Rows with ties, an advantage, covariates or drift. ``interface`` says what each kernel is for.

    lead = s_a - s_b + design @ coefficient + u,    u ~ N(0, sigma^2) for each dyad

A dyad that met often pins its lead, so with u held, nothing else could move. The chain therefore
holds z, which is u standardised against a normal approximation to its conditional. With each row
approximated by a fixed weight w_r, and the dyad's rows by their sum W and a pull h,

    u = root^2 (h - sum_r w_r (lead_r - u)) + root z,    root = (W + 1 / sigma^2)^(-1/2).

That is a change of variables with the Jacobian ``root``, so it is exact however poor the
approximation. Where it is good, z is independent of all else, and moves see u as summed out.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from tsbm_cli.engine import lanes, vector_math
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.likelihood import outcome
from tsbm_cli.engine.likelihood.scalars import COEFFICIENTS, REPEATS, STRETCH, TIE, Scalars, settle
from tsbm_cli.engine.model.repeats import log_prior
from tsbm_cli.engine.model.spec import LOG_TIE_MEAN, LOG_TIE_SD, LOGISTIC_VARIANCE
from tsbm_cli.engine.model.steps import Steps, copy, step

_FEW_DYADS = 800  # more than these pin rho down
# Rows of Rows.by_row. SLOPE and LEAD are scratch.
MARGIN, CONTESTS, WEIGHT, OFFSET, LEAD, SLOPE = ROW_VALUES = range(6)
# Rows of Rows.by_dyad: W, h, z, root and u, and two for scratch.
PRECISION, PULL, STANDARD, ROOT, EDGE, NET, SPARE = DYAD_VALUES = range(7)


class Rows(NamedTuple):
    ends: Ints  # three rows: each row's state a, of its dyad's lower node; its state b; its dyad
    design: Floats  # a row for each coefficient
    n_ties: float  # negative if ties are not modelled
    dyad_start: Ints  # dyad d has the rows dyad_start[d]:dyad_start[d + 1]
    node_start: Ints  # and node i the dyads node_dyads[node_start[i]:node_start[i + 1]]
    node_dyads: Ints
    scalars: Scalars
    steps: Steps
    coefficient: Floats
    by_row: Floats
    by_dyad: Floats
    # For the node in focus, lead, change of lead for a unit shift, margin and contests of each of
    # its rows. Column 0 has their number, the two coefficients of the edges' prior in the shift,
    # and the weight of a tie.
    focused: Floats


@inline
def _tie(rows: Rows) -> float:
    return math.exp(rows.scalars.log_tie) if rows.n_ties >= 0.0 else 0.0


@inline
def _edge_precision(rows: Rows) -> float:
    """0 without repeats, where every edge is 0."""
    scalars = rows.scalars
    return math.exp(-scalars.repeat_log_odds) / LOGISTIC_VARIANCE if scalars.has_repeats else 0.0


@kernel
def _set_repeats(rows: Rows, log_odds: float) -> float:
    """Returns the log of all the factors that ``total`` leaves out and rho changes."""
    rows.scalars.repeat_log_odds = log_odds
    by_dyad, precision = rows.by_dyad, _edge_precision(rows)
    logs, variance = 0.0, 1.0 / precision
    for dyad in range(by_dyad.shape[1]):
        by_dyad[ROOT, dyad] = 1.0 / math.sqrt(by_dyad[PRECISION, dyad] + precision)
        logs = vector_math.add_up(logs, vector_math.log(1.0 + by_dyad[PRECISION, dyad] * variance))
    return log_prior(log_odds) - 0.5 * logs


@kernel
def _find_leads(rows: Rows, score: Floats) -> float:
    """Fills LEAD and EDGE. Returns the exponent of the edges' prior."""
    ends, by_row, by_dyad, squares = rows.ends, rows.by_row, rows.by_dyad, 0.0
    for dyad in range(by_dyad.shape[1]):
        by_dyad[EDGE, dyad] = by_dyad[PULL, dyad]
    for row in range(ends.shape[1]):
        by_row[LEAD, row] = score[ends[0, row]] - score[ends[1, row]] + by_row[OFFSET, row]
        by_dyad[EDGE, ends[2, row]] -= by_row[WEIGHT, row] * by_row[LEAD, row]
    for dyad in range(by_dyad.shape[1]):
        root = by_dyad[ROOT, dyad]
        by_dyad[EDGE, dyad] = root * (root * by_dyad[EDGE, dyad] + by_dyad[STANDARD, dyad])
        squares = vector_math.add_up(squares, by_dyad[EDGE, dyad] ** 2)
    for row in range(ends.shape[1]):
        by_row[LEAD, row] += by_dyad[EDGE, ends[2, row]]
    return -0.5 * squares * _edge_precision(rows)


@kernel
def _total(rows: Rows, score: Floats) -> float:
    by_row, tie, total = rows.by_row, _tie(rows), _find_leads(rows, score)
    for row in range(by_row.shape[1]):
        factor = outcome.of_row(by_row[LEAD, row], by_row[MARGIN, row], by_row[CONTESTS, row], tie)
        total = vector_math.add_up(total, factor)
    return total


@kernel
def total(likelihood: Rows, score: Floats) -> float:
    return _total(likelihood, score)


@kernel
def add_gradient(likelihood: Rows, score: Floats, gradient: Floats) -> None:
    """A row's slope, less the part that its dyad's edge takes up."""
    ends, by_row, by_dyad = likelihood.ends, likelihood.by_row, likelihood.by_dyad
    _find_leads(likelihood, score)
    tie, precision = _tie(likelihood), _edge_precision(likelihood)
    for row in range(ends.shape[1]):
        lead, margin, contests = by_row[LEAD, row], by_row[MARGIN, row], by_row[CONTESTS, row]
        by_row[SLOPE, row] = outcome.rough_slope(lead, margin, contests, tie)
    for dyad in range(by_dyad.shape[1]):
        by_dyad[NET, dyad] = -precision * by_dyad[EDGE, dyad]
    for row in range(ends.shape[1]):
        by_dyad[NET, ends[2, row]] += by_row[SLOPE, row]
    for row in range(ends.shape[1]):
        dyad = ends[2, row]
        taken_up = by_row[WEIGHT, row] * by_dyad[ROOT, dyad] ** 2 * by_dyad[NET, dyad]
        gradient[ends[0, row]] += by_row[SLOPE, row] - taken_up
        gradient[ends[1, row]] -= by_row[SLOPE, row] - taken_up


@kernel
def focus(likelihood: Rows, score: Floats, node: int) -> None:
    ends, by_row, by_dyad = likelihood.ends, likelihood.by_row, likelihood.by_dyad
    focused, size, linear, quadratic = likelihood.focused, 0, 0.0, 0.0
    for link in range(likelihood.node_start[node], likelihood.node_start[node + 1]):
        dyad = likelihood.node_dyads[link]
        first, end = likelihood.dyad_start[dyad], likelihood.dyad_start[dyad + 1]
        gap, root = score[ends[0, first]] - score[ends[1, first]], by_dyad[ROOT, dyad]
        pull = by_dyad[PULL, dyad] - by_dyad[PRECISION, dyad] * gap
        for row in range(first, end):
            pull -= by_row[WEIGHT, row] * by_row[OFFSET, row]
        edge, sign = root * (root * pull + by_dyad[STANDARD, dyad]), 1.0
        if ends[0, first] != node:
            sign = -1.0
        taken_up = sign * by_dyad[PRECISION, dyad] * root * root
        linear, quadratic = linear + edge * taken_up, quadratic + taken_up * taken_up
        for row in range(first, end):
            size += 1
            focused[0, size], focused[1, size] = gap + by_row[OFFSET, row] + edge, sign - taken_up
            focused[2, size], focused[3, size] = by_row[MARGIN, row], by_row[CONTESTS, row]
    precision = _edge_precision(likelihood)
    focused[0, 0], focused[3, 0] = size, _tie(likelihood)
    focused[1, 0], focused[2, 0] = precision * linear, -0.5 * precision * quadratic


@kernel
def of_node(likelihood: Rows, node: int, shift: float) -> float:
    focused = likelihood.focused
    end, tie, logs = int(focused[0, 0]) + 1, focused[3, 0], lanes.zeros()
    for k in range(1, end, lanes.WIDTH):
        lead = lanes.load(focused, (0, k)) + shift * lanes.load(focused, (1, k))
        margin, contests = lanes.load(focused, (2, k)), lanes.load(focused, (3, k))
        logs += lanes.only(outcome.of_row(lead, margin, contests, tie), k, end, -1)
    return lanes.total(logs) + shift * (focused[1, 0] + shift * focused[2, 0])


@kernel
def release(likelihood: Rows, score: Floats) -> None:
    """Single nodes move with the same things held as all together."""


@kernel
def update(likelihood: Rows, score: Floats, times: int, rng: Generator) -> None:
    """Each edge once, and then Metropolis steps on rho, the tie weight and each coefficient."""
    if likelihood.scalars.has_repeats:
        _update_edges(likelihood, score, rng)
    for _ in range(times):
        if likelihood.scalars.learns_repeats:
            _update_repeats(likelihood, score, rng)
            for _ in range(2 if likelihood.by_dyad.shape[1] <= _FEW_DYADS else 0):
                _rescale_edges(likelihood, score, rng)
        if likelihood.n_ties >= 0.0:
            _update_tie(likelihood, score, rng)
        for k in range(len(likelihood.coefficient)):
            _update_coefficient(likelihood, score, k, rng)


@kernel
def _update_edges(rows: Rows, score: Floats, rng: Generator) -> None:
    """Offer each z a fresh normal, or else a step, which frees it from a heavy tail."""
    by_row, by_dyad, tie, precision = rows.by_row, rows.by_dyad, _tie(rows), _edge_precision(rows)
    _find_leads(rows, score)
    fresh = rng.random() < 0.6
    for dyad in range(by_dyad.shape[1]):
        before = by_dyad[STANDARD, dyad]
        after = rng.standard_normal() if fresh else before + 2.0 * rng.standard_normal()
        shift = by_dyad[ROOT, dyad] * (after - before)
        by_dyad[SPARE, dyad] = after
        by_dyad[NET, dyad] = -precision * shift * (by_dyad[EDGE, dyad] + 0.5 * shift)
        for row in range(rows.dyad_start[dyad], rows.dyad_start[dyad + 1]):
            by_row[SLOPE, row] = shift
    for row in range(by_row.shape[1]):
        lead, margin, contests = by_row[LEAD, row], by_row[MARGIN, row], by_row[CONTESTS, row]
        offered = outcome.of_row(lead + by_row[SLOPE, row], margin, contests, tie)
        by_row[SLOPE, row] = offered - outcome.of_row(lead, margin, contests, tie)
    for row in range(by_row.shape[1]):
        by_dyad[NET, rows.ends[2, row]] += by_row[SLOPE, row]
    for dyad in range(by_dyad.shape[1]):
        before, after, gain = by_dyad[STANDARD, dyad], by_dyad[SPARE, dyad], by_dyad[NET, dyad]
        if gain + fresh * 0.5 * (after**2 - before**2) > -rng.standard_exponential():
            by_dyad[STANDARD, dyad] = after
            rows.scalars.total += gain


@inline
def _take(rows: Rows, score: Floats, move: int, log_prior_ratio: float, rng: Generator) -> bool:
    """Decide on the parameters as they have been set."""
    return settle(rows.scalars, _total(rows, score), rows.steps, move, log_prior_ratio, rng)


@kernel
def _update_repeats(rows: Rows, score: Floats, rng: Generator) -> None:
    before = rows.scalars.repeat_log_odds
    rest = _set_repeats(rows, before)
    offered = _set_repeats(rows, before + rows.steps.width[REPEATS] * step(rng))
    if not _take(rows, score, REPEATS, offered - rest, rng):
        _set_repeats(rows, before)


@kernel
def _update_tie(rows: Rows, score: Floats, rng: Generator) -> None:
    before, change = rows.scalars.log_tie, rows.steps.width[TIE] * step(rng)
    rows.scalars.log_tie += change
    slope = rows.n_ties - (before + 0.5 * change - LOG_TIE_MEAN) / LOG_TIE_SD**2
    if not _take(rows, score, TIE, change * slope, rng):
        rows.scalars.log_tie = before


@kernel
def _update_coefficient(rows: Rows, score: Floats, k: int, rng: Generator) -> None:
    before = rows.coefficient[k]
    after = before + rows.steps.width[COEFFICIENTS + k] * step(rng)
    _set_coefficient(rows, k, after)
    if not _take(rows, score, COEFFICIENTS + k, 0.5 * (before**2 - after**2), rng):
        _set_coefficient(rows, k, before)


@kernel
def _set_coefficient(rows: Rows, k: int, value: float) -> None:
    rows.coefficient[k] = value
    for row in range(rows.ends.shape[1]):
        rows.by_row[OFFSET, row] = 0.0
    for each in range(len(rows.coefficient)):
        for row in range(rows.ends.shape[1]):
            rows.by_row[OFFSET, row] += rows.coefficient[each] * rows.design[each, row]


@kernel
def stretch_along(
    likelihood: Rows,
    score: Floats,
    offer: Floats,
    log_factor: float,
    log_prior_ratio: float,
    rng: Generator,
) -> bool:
    """With rho fixed, it is an ordinary step of the scores."""
    if not likelihood.scalars.learns_repeats:
        return _take(likelihood, offer, STRETCH, log_prior_ratio, rng)
    before = likelihood.scalars.repeat_log_odds
    log_prior_ratio += _stretch_edges(likelihood, score, offer, log_factor)
    if _take(likelihood, offer, STRETCH, log_prior_ratio, rng):
        return True
    _restore_edges(likelihood, before)
    return False


@kernel
def _rescale_edges(rows: Rows, score: Floats, rng: Generator) -> None:
    """A step of any size in rho, with the edges stretched along. Where every pair is one-sided, rho
    ranges too widely for one approximation to serve, and steps that hold z get nowhere."""
    before = rows.scalars.repeat_log_odds
    log_ratio = _stretch_edges(rows, score, score, math.exp(-3.0 * rng.random()) * step(rng))
    offered = _total(rows, score)
    if log_ratio + offered - rows.scalars.total > -rng.standard_exponential():
        rows.scalars.total = offered
    else:
        _restore_edges(rows, before)


@kernel
def _stretch_edges(rows: Rows, score: Floats, offer: Floats, log_factor: float) -> float:
    """Set sigma and z so that, at the offer, each u is larger by the factor. Its Jacobian cancels
    the change in u's prior, which leaves the log ratio of rho's, and that is returned."""
    by_dyad, before, factor = rows.by_dyad, rows.scalars.repeat_log_odds, math.exp(log_factor)
    _find_leads(rows, score)
    for dyad in range(by_dyad.shape[1]):
        by_dyad[NET, dyad] = factor * by_dyad[EDGE, dyad]
        by_dyad[SPARE, dyad] = by_dyad[STANDARD, dyad]
    _set_repeats(rows, before + 2.0 * log_factor)
    _find_leads(rows, offer)
    for dyad in range(by_dyad.shape[1]):
        by_dyad[STANDARD, dyad] += (by_dyad[NET, dyad] - by_dyad[EDGE, dyad]) / by_dyad[ROOT, dyad]
    return log_prior(rows.scalars.repeat_log_odds) - log_prior(before)


@kernel
def _restore_edges(rows: Rows, log_odds: float) -> None:
    _set_repeats(rows, log_odds)
    copy(rows.by_dyad[SPARE], rows.by_dyad[STANDARD])


@kernel
def report(likelihood: Rows, score: Floats, row: Floats) -> None:
    """The log-likelihood is that given the pairs' edges."""
    scalars = likelihood.scalars
    row[0] = (
        scalars.total
        - _find_leads(likelihood, score)
        + max(likelihood.n_ties, 0.0) * scalars.log_tie
    )
    row[1], row[2] = 1.0 / (1.0 + math.exp(-scalars.repeat_log_odds)), _tie(likelihood)
    for k in range(len(likelihood.coefficient)):
        row[3 + k] = likelihood.coefficient[k]
