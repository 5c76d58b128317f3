"""What the posterior says of events of any size: who will finish where, and whether the model fits.

The chances are integrals over the noise, on even grids. For such smooth integrands, the error of
that rule falls exponentially with the spacing.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.noise import draw_noise, scale_of
from tsbm_cli.engine.orders import Orders

_SPACING, _REACH = 0.8, 10.0  # of a grid: in the noise's scale, and in e-folds of its tails
_WORK, _FEWEST_DRAWS = 1e8, 50  # points of grids in all
_CELLS = 1_000_000  # held at once
_CHECKED = 4_000_000  # sides, over all the replicates
_GAPS = np.arange(-60.0, 60.0, 0.02)  # at which the chance of being ahead is tabulated
_SHAPES = 12  # for which it is


class LineUps(NamedTuple):
    """As in ``Orders``, with no result."""

    event: Ints  # of each side, sorted
    side: Ints  # of each entry, sorted
    node: Ints
    time: Floats | None = None  # of each event

    @classmethod
    def of(cls, orders: Orders) -> "LineUps":
        return cls(orders.event, orders.side, orders.node, orders.time)

    @classmethod
    def of_pairs(cls, a: Ints, b: Ints, time: Floats | None = None) -> "LineUps":
        side = np.arange(2 * len(a))
        return cls(side // 2, side, np.column_stack([a, b]).ravel(), time)


def means_of(draws: ModelDraws, sides: LineUps) -> Floats:
    """(S, sides): what each is expected to perform at, up to a constant in each event."""
    time = None if sides.time is None else sides.time[sides.event[sides.side]]
    rows = Contests.build(0, (), (), ()).fixtures(sides.node, 0 * sides.node, time=time)
    size = np.bincount(sides.side)
    mean = np.add.reduceat(draws.gaps(rows), np.cumsum(size) - size, axis=1) / size
    return mean if draws.team_size is None else mean + np.outer(draws.team_size, np.log(size))


def shapes_of(draws: ModelDraws) -> Floats:
    return np.ones(len(draws)) if draws.noise_shape is None else draws.noise_shape


def finishes(draws: ModelDraws, sides: LineUps) -> tuple[Floats, Floats]:
    """Each side's chance of being first, and its expected place. Those who tie share their
    places."""
    draws = draws.thinned(max(int(_WORK / 60 / len(sides.event)), _FEWEST_DRAWS))
    starts = np.flatnonzero(np.diff(sides.event, prepend=-1))
    first, place = np.zeros((2, len(sides.event)))
    for mean, shape in _each_draw(draws, sides):
        mean = (mean - np.maximum.reduceat(mean, starts)[sides.event]) / scale_of(shape)
        top = _REACH + np.log(shape * np.diff(starts, append=len(mean)).max())
        grid = np.arange(mean.min() - _REACH / min(shape, 1) - 1, top, _SPACING)
        lead, behind, mass = np.zeros((3, len(mean)))
        for points in np.array_split(grid, len(grid) * len(mean) // _CELLS + 1):
            log_under = scipy.special.log_expit(points[:, None] - mean)
            under = np.exp(shape * log_under)
            hazard = -np.expm1(log_under)  # the density over F, but for a constant
            all_under = np.exp(shape * np.add.reduceat(log_under, starts, axis=1))
            n_over = np.add.reduceat(1 - under, starts, axis=1)[:, sides.event] - (1 - under)
            lead += (hazard * all_under[:, sides.event]).sum(axis=0)
            behind += (hazard * under * n_over).sum(axis=0)
            mass += (hazard * under).sum(axis=0)
        first += lead / np.add.reduceat(lead, starts)[sides.event]
        place += 1 + behind / mass
    return first / len(draws), place / len(draws)


def pair_results(draws: ModelDraws, sides: LineUps) -> tuple[Floats, Floats]:
    """In events of two sides: the chances that the first wins, and that the second does."""
    draws = draws.thinned(max(10 * _CELLS // len(sides.node), _FEWEST_DRAWS))
    ahead, mean = Ahead(draws), means_of(draws, sides)
    lead = mean[:, ::2] - mean[:, 1::2]
    return ahead.clearly(lead).mean(axis=0), ahead.clearly(-lead).mean(axis=0)


def _each_draw(draws: ModelDraws, sides: LineUps) -> Iterator[tuple[Floats, float]]:
    for index in np.array_split(np.arange(len(draws)), len(draws) * len(sides.node) // _CELLS + 1):
        if len(some := draws.take(index)):
            yield from zip(means_of(some, sides), shapes_of(some).tolist(), strict=True)


class Ahead:
    """The chance that one side finishes ahead of another, by its lead in the mean."""

    def __init__(self, draws: ModelDraws) -> None:
        # It varies so little with the shape that a few stand for all.
        shape = np.log(shapes_of(draws))
        known = np.unique(np.linspace(shape.min(), shape.max(), _SHAPES))
        self._own = abs(shape[:, None] - known).argmin(axis=1)
        self._logs = np.log([_chance_ahead(np.exp(x)) for x in known])
        self._width = draws.tie_width

    def __call__(self, lead: Floats) -> Floats:
        """Of performing better, whether or not that shows. ``lead`` has a row for each draw."""
        at = (lead.clip(_GAPS[0], _GAPS[-2]) - _GAPS[0]) / (_GAPS[1] - _GAPS[0])
        low, own = at.astype(np.int64), self._own[:, None]
        return np.exp((1 - at % 1) * self._logs[own, low] + at % 1 * self._logs[own, low + 1])

    def clearly(self, lead: Floats) -> Floats:
        """Of being ahead with no tie, in an event of two: by more than an exponential margin."""
        if self._width is None:
            return self(lead)
        margins = np.exp(np.arange(-9.0, 3.0, 0.5))
        weights = margins * np.exp(-margins) / np.sum(margins * np.exp(-margins))
        chances = (self(lead - x * self._width[:, None]) for x in margins)
        return np.asarray(sum(w * x for w, x in zip(weights, chances, strict=True)))


def _chance_ahead(shape: float) -> Floats:
    lead = _GAPS[_GAPS <= 0][::5] / scale_of(shape)
    x = np.arange(-_REACH / min(shape, 1) - 1, _REACH + np.log(shape) - lead.min(), _SPACING)
    density = np.exp(shape * scipy.special.log_expit(x) + scipy.special.log_expit(-x))
    chance = np.exp(shape * scipy.special.log_expit(x + lead[:, None])) @ density / density.sum()
    known = np.r_[lead * scale_of(shape), 0.0]
    behind = np.exp(np.interp(-abs(_GAPS), known, np.log(np.r_[chance, 0.5])))
    return np.where(_GAPS < 0, behind, 1 - behind)


def checks_of_orders(orders: Orders, draws: ModelDraws, rng: Generator) -> dict[str, Floats]:
    """A statistic of the data, and then of the same events as each of some draws would run them.

    It is how much the nodes differ in how much their places vary, since the model gives them all
    the same noise. The replicates keep each event's ties and number of finishers.
    """
    draws = draws.thinned(max(_CHECKED // len(orders.event), 40))
    share = (orders.n_ahead + orders.n_level / 2) / (orders.field[orders.event] - 1)
    times = orders.by_node(np.ones(len(share)))

    def unevenness(side_at: Ints) -> float:
        own = np.empty(len(share))
        own[side_at] = share
        mean, square = (orders.by_node(x) / times.clip(1) for x in (own, own**2))
        sd = np.sqrt((square - mean**2).clip(0))
        return float(np.sqrt(np.cov(sd, aweights=times, ddof=0)))

    found = [unevenness(np.arange(len(share)))]
    for mean, shape in _each_draw(draws, LineUps.of(orders)):
        found.append(unevenness(orders.ordered_by(mean + draw_noise(shape, len(mean), rng))))
    return {"consistency": np.array(found)}
