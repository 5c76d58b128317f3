"""Scores and forecasts under Davidson's likelihood, whose pair edges are not stored.

Given a draw, a pair's edge depends only on that pair's rows, so it is integrated out dyad by dyad.
``rows`` are the contests as the model saw them: ``seen(draws, contests)``.
"""

from collections.abc import Iterator

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import FIRST_WINS, SECOND_WINS, TIES, Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.leagues import edge_spread
from tsbm_cli.engine.model.spec import Terms

_CELLS = 2**19  # draws x rows held at once
_TOGETHER = 256  # fixtures
_INTEGRATED, _FEWEST_DRAWS = 2_000_000, 1_000  # draws x rows that take about half a second


def seen(draws: ModelDraws, data: Counts | Contests) -> Contests:
    """Without the ties, venues, covariates and times that these draws have no term for."""
    contests = Contests.of(data)
    if not draws.has_terms:
        return Contests.of(contests.counts)
    n_covariates = 0 if draws.covariate is None else draws.covariate.shape[1]
    terms = Terms(draws.tie is not None, draws.advantage is not None, n_covariates)
    return terms.rows(contests, draws.rounded(contests.time))


def affordable(draws: ModelDraws, rows: Contests, a: Ints, b: Ints) -> ModelDraws:
    """Fewer of them, if the edges of many pairs are to be integrated out."""
    if not draws.has_terms or draws.repeats is None:
        return draws
    start, end = spans(rows, a, b)
    return draws.thinned(max(_INTEGRATED // max(np.sum(end - start + 1), 1), _FEWEST_DRAWS))


def leads(draws: ModelDraws, rows: Contests) -> Floats:
    """The first side's lead, without the pair's own edge, with shape (S, rows)."""
    lead = draws.gaps(rows)
    if draws.advantage is not None:
        lead = lead + draws.advantage[:, None] * rows.at_home
    if draws.covariate is not None:
        lead = lead + draws.covariate @ rows.covariates.T
    return lead


def dyad_log_likelihoods(draws: ModelDraws, rows: Contests, a: Ints, b: Ints) -> Iterator[Floats]:
    """log p(the results of a and b | draw), a row a dyad, a chunk of rows at a time.

    It is that of the results in the order in which they came, so it has no constant that depends
    on which rows were merged, and models with different terms can be compared.
    """
    ties = results_of(rows, a, b)[:, TIES, None]
    log_tie = np.zeros(len(draws)) if draws.tie is None else np.log(draws.tie)
    for chunk, logs, _ in _integrated(draws, rows, a, b, np.zeros(len(a) + 1, int), None):
        yield logs + ties[chunk] * log_tie


def outcome_chances(
    draws: ModelDraws, rows: Contests, fixtures: Contests
) -> Iterator[tuple[Ints, Floats]]:
    """For some of ``fixtures`` at a time: each draw's chances of the three results, given the
    pair's own rows, with shape (fixtures, S, 3). Fixtures may be in any order, and need no
    results."""
    keys = fixtures.first * np.int64(fixtures.n_nodes) + fixtures.second
    order = np.argsort(keys, kind="stable")
    # A pair's edge is integrated once for its fixtures.
    opens = (np.diff(keys[order], prepend=-1) > 0) | (np.arange(len(order)) % _TOGETHER == 0)
    due, coming = np.flatnonzero(np.r_[opens, True]), fixtures.take(order)
    a, b = coming.first[opens], coming.second[opens]
    for chunk, _, chances in _integrated(draws, rows, a, b, due, coming):
        yield order[due[chunk.start] : due[chunk.stop]], chances


def results_of(rows: Contests, a: Ints, b: Ints) -> Ints:
    """How often a won, tied and lost against b, with a row for each pair."""
    turned = (rows.first > rows.second)[:, None]
    running = np.cumsum(np.where(turned, rows.results[:, ::-1], rows.results), axis=0)
    running = np.vstack([np.zeros((1, 3), np.int64), running])
    start, end = spans(rows, a, b)
    totals = running[end] - running[start]
    return np.where((a > b)[:, None], totals[:, ::-1], totals)


def spans(rows: Contests, a: Ints, b: Ints) -> tuple[Ints, Ints]:
    """Where each pair's rows start and end."""
    keys, wanted = (
        np.minimum(i, j) * rows.n_nodes + np.maximum(i, j)
        for i, j in ((rows.first, rows.second), (a, b))
    )
    return np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, side="right")


def _integrated(
    draws: ModelDraws, rows: Contests, a: Ints, b: Ints, due: Ints, fixtures: Contests | None
) -> Iterator[tuple[slice, Floats, Floats]]:
    """For stretches of pairs, their log-likelihoods and the chances in their fixtures. Those of
    pair j are ``due[j]:due[j + 1]``."""
    start, end = spans(rows, a, b)
    batch = np.cumsum(end - start + np.maximum(np.diff(due), 1)) * len(draws) // _CELLS
    bounds = np.flatnonzero(np.diff(batch, prepend=-1, append=-1))
    for chunk in map(slice, bounds[:-1], bounds[1:]):
        sizes, own_due = end[chunk] - start[chunk], due[chunk.start : chunk.stop + 1]
        offsets = np.r_[0, np.cumsum(sizes)]
        own = rows.take(np.repeat(start[chunk] - offsets[:-1], sizes) + np.arange(offsets[-1]))
        sign = np.where(own.first == np.repeat(a[chunk], sizes), 1.0, -1.0)
        coming = None if fixtures is None else fixtures.take(slice(own_due[0], own_due[-1]))
        # One dyad can have too many rows to hold for all the draws.
        n_parts = min(len(own) * len(draws) // (8 * _CELLS) + 1, len(draws))
        parts = map(draws.take, np.array_split(np.arange(len(draws)), n_parts))
        found = [
            _of_records(x, own, sign, offsets, own_due - own_due[0], coming)
            for x in (parts if n_parts > 1 else [draws])
        ]
        logs, chances = (np.concatenate(x).swapaxes(0, 1) for x in zip(*found, strict=True))
        yield chunk, logs, chances


def _of_records(
    draws: ModelDraws,
    own: Contests,
    sign: Floats,
    start: Ints,
    due: Ints,
    fixtures: Contests | None,
) -> tuple[Floats, Floats]:
    from tsbm_cli.engine.predictive.quadrature import Records, integrate, roots  # it loads Numba

    margin = sign * (own.results[:, FIRST_WINS] - own.results[:, SECOND_WINS]) / 2
    coming = np.empty((len(draws), 0)) if fixtures is None else leads(draws, fixtures)
    root, contests = roots(sign * leads(draws, own)), own.results.sum(axis=1).astype(float)
    tie, sd = np.zeros((2, len(draws)))
    if draws.tie is not None:
        tie += draws.tie
    if draws.repeats is not None:
        sd += edge_spread(draws.repeats)
    logs, chances = np.empty((len(draws), len(start) - 1)), np.zeros((*coming.shape, 3))
    integrate(Records(start, due, margin, contests, root, roots(coming)), tie, sd, logs, chances)
    has_rows = np.diff(start) > 0
    logs[:, has_rows] += np.add.reduceat(2 * margin * np.log(root), start[:-1][has_rows], axis=1)
    return logs, chances
