"""The clear rises and falls.

A node's mean path is cut at its turning points, and each leg is tested. A change is measured
against the median change of the others who were present at both ends, so that it is neither an
arrival, a departure, nor the mirror of one other node's move.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.summaries.course import Course
from tsbm_cli.engine.timeline.states import States

SURE = 0.995  # of the direction. It is strict because the legs are chosen after seeing the paths.
SMALLEST = 0.4  # in log-odds: from an even chance to 60%
_CORE = 0.8  # a move is dated by the shortest stretch that holds this share of its leg
_WITNESSES = 25  # the most others to measure against


class Move(NamedTuple):
    before: int  # cells of the course
    after: int
    change: float
    lower: float
    upper: float


def find_moves(course: Course, states: States) -> list[Move]:
    """In order of time. Each starts and ends in a step in which its node had a contest."""
    mean, moves = course.draws.mean(axis=1), []
    doubt = (course.standing.score_upper - course.standing.score_lower) / 2
    for node, cells in enumerate(course.by_node):
        seen = states.step[states.starts[node] : states.starts[node + 1]]
        if len(cells := cells[np.isin(course.step[cells], seen)]) < 2:
            continue
        turns = _turning_points(mean[cells], max(SMALLEST, doubt[cells].min()))
        for first, last in pairwise(turns):
            leg = cells[first : last + 1]
            for ends in dict.fromkeys([_core(leg, mean[leg], course.step[leg]), (leg[0], leg[-1])]):
                if move := _if_clear(course, doubt, *ends):
                    moves.append(move)
                    break
    return sorted(moves)


def _turning_points(path: Floats, least: float) -> Iterator[int]:
    """Alternate highs and lows, each at least this far from the one before."""
    low = high = heading = 0
    for k, value in enumerate(path):
        low, high = k if value < path[low] else low, k if value > path[high] else high
        if heading <= 0 and value - path[low] >= least:
            yield low
            heading, high = 1, k
        elif heading >= 0 and path[high] - value >= least:
            yield high
            heading, low = -1, k
    if heading:
        yield high if heading > 0 else low


def _core(leg: Ints, path: Floats, step: Ints) -> tuple[int, int]:
    done = (path - path[0]) / (path[-1] - path[0])
    # The first place by which each start's share is reached. Before its start there is none.
    ends = np.searchsorted(np.maximum.accumulate(done), done + _CORE)
    starts = np.flatnonzero((ends < len(leg)) & (ends > np.arange(len(leg))))
    start = starts[np.argmin(step[ends[starts]] - step[starts])]
    return leg[start], leg[ends[start]]


def _if_clear(course: Course, doubt: Floats, before: int, after: int) -> Move | None:
    then, now = (_others(course, cell) for cell in (before, after))
    if not len(then) or not len(now):
        return None
    _, stayed, still = np.intersect1d(course.node[then], course.node[now], True, True)
    if len(stayed):
        best = np.argsort(doubt[then[stayed]] + doubt[now[still]])[:_WITNESSES]
        usual = np.median(course.draws[now[still[best]]] - course.draws[then[stayed[best]]], axis=0)
    else:
        usual = course.draws[now].mean(axis=0) - course.draws[then].mean(axis=0)
    change = course.draws[after] - course.draws[before] - usual
    if abs(change.mean()) < SMALLEST or np.mean(change * change.mean() > 0) < SURE:
        return None
    lower, upper = np.quantile(change, [0.025, 0.975]).tolist()
    return Move(int(before), int(after), float(change.mean()), lower, upper)


def _others(course: Course, cell: int) -> Ints:
    cells = course.in_step(course.step[cell])
    same_group = course.group[course.node[cells]] == course.group[course.node[cell]]
    return cells[same_group & (cells != cell)]
