"""What the posterior says of two nodes: who wins, and who ranks higher."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts, Dyads
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.predictive.dyads import select, with_records
from tsbm_cli.engine.predictive.edges import affordable, outcome_chances, seen
from tsbm_cli.engine.predictive.orders import Ahead, LineUps, means_of
from tsbm_cli.engine.predictive.pointwise import chunks
from tsbm_cli.engine.predictive.repeats import log_pair_weight


class Chances(NamedTuple):
    """For each pair (a, b): that a wins a decided contest on neutral ground, with a 95% interval;
    where a stands; and that such a contest is tied."""

    p_win: Floats
    p_win_lower: Floats
    p_win_upper: Floats
    p_above: Floats
    p_same_block: Floats
    p_below: Floats
    p_draw: Floats


def pair_chances(
    draws: ModelDraws, pairs: Dyads, data: Counts | Contests | None = None, on: float | None = None
) -> Chances:
    """Averages over the draws. With repeats, a pair's own record sways its next contest.

    Without terms that record is in ``pairs``. Draws with terms need their ``data``. ``on`` is a
    time, for scores that drift.
    """
    columns, position = np.empty((len(Chances._fields), len(pairs.a))), draws.position
    for some, wins, decided in _on_neutral_ground(draws, pairs, data, on):
        columns[0, some] = np.average(wins, axis=1, weights=decided)
        columns[1:3, some] = np.quantile(np.sort(wins, axis=1), [0.025, 0.975], axis=1)
        columns[6, some] = (
            0.0 if draws.tie is draws.tie_width is None else 1 - np.mean(decided, axis=1)
        )
    for chunk in chunks(len(draws), len(pairs.a)):
        a, b = pairs.a[chunk], pairs.b[chunk]
        steps_down = position[:, b] - position[:, a]
        if on is not None and data is not None:
            steps_down = draws.gaps(Contests.of(data).fixtures(a, b, time=np.full(len(a), on)))
        columns[3:6, chunk] = np.mean([steps_down > 0, steps_down == 0, steps_down < 0], axis=1)
    return Chances(*columns)


def fixture_chances(
    draws: ModelDraws, data: Counts | Contests, fixtures: Contests, traits: Floats | None = None
) -> Floats:
    """For each fixture, the chances that its first side wins, ties and loses.

    Fixtures may have more nodes than the data. Those are newcomers, and get the prior, which
    takes the ``traits`` that were fitted.
    """
    rows, a, b = seen(draws, data), fixtures.first, fixtures.second
    n_new, rows = fixtures.n_nodes - rows.n_nodes, replace(rows, n_nodes=fixtures.n_nodes)
    draws = affordable(draws, rows, a, b)
    draws = with_newcomers(draws, n_new, traits)
    chances = np.zeros((len(fixtures), 3))
    if draws.has_terms:
        for some, found in outcome_chances(draws, rows, fixtures):
            chances[some] = found.mean(axis=1)
    else:
        for chunk, wins, _ in _on_neutral_ground(draws, with_records(rows.counts, a, b)):
            chances[chunk, ::2] = np.column_stack([wins.mean(axis=1), 1 - wins.mean(axis=1)])
    return chances


def with_newcomers(draws: ModelDraws, n_new: int, traits: Floats | None) -> ModelDraws:
    """Evenly spaced quantiles, shuffled, leave less noise than random ones."""
    even = np.tile(np.arange(0.5, len(draws))[:, None] / len(draws), n_new)
    shuffled = np.random.default_rng(0).permuted(even, axis=0)
    return draws.with_newcomers(shuffled, traits) if n_new else draws


def _on_neutral_ground(
    draws: ModelDraws, pairs: Dyads, data: Counts | Contests | None = None, on: float | None = None
) -> Iterator[tuple[slice | Ints, Floats, Floats]]:
    """For stretches of pairs, a column a draw: P(a wins | decided), and P(decided)."""
    if data is not None and Contests.of(data).orders:
        ahead = Ahead(draws)
        for chunk in chunks(len(draws), len(pairs.a)):
            a, b = pairs.a[chunk], pairs.b[chunk]
            mean = means_of(
                draws, LineUps.of_pairs(a, b, None if on is None else np.full(len(a), on))
            )
            won, lost = (ahead.clearly(x * (mean[:, ::2] - mean[:, 1::2])).T for x in (1, -1))
            yield chunk, won / (won + lost), (won + lost).clip(max=1)
        return
    if draws.has_terms:
        assert data is not None
        rows = seen(draws, data)
        fixtures = rows.fixtures(*pairs[:2], time=None if on is None else np.full(len(pairs.a), on))
        for some, found in outcome_chances(affordable(draws, rows, *pairs[:2]), rows, fixtures):
            decided = found[..., 0] + found[..., 2]
            yield some, found[..., 0] / decided, decided
        return
    for chunk in chunks(len(draws), len(pairs.a)):
        a, b, a_wins, b_wins = select(pairs, chunk)
        wins = expit(draws.log_odds(a, b))
        if draws.repeats is not None:
            total = a_wins + b_wins
            with np.errstate(divide="ignore"):
                own_share = expit(np.log(total) - log_pair_weight(draws, a, b))
            wins += own_share * (a_wins / np.maximum(total, 1) - wins)
        yield chunk, wins.T, np.ones(wins.T.shape)
