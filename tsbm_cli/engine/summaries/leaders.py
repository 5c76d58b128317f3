"""Who was on top, and when."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.summaries.course import Course

# Near equals swap places by chance. A challenger takes over only if, at some time in its spell, it
# is this likely to be above the leader.
CLEARLY = 0.75
_OPENING = 0.05  # of the steps


class Reign(NamedTuple):
    node: int
    first: int  # steps
    last: int
    chance: float  # that it really was on top, on average over those steps


def find_reigns(course: Course) -> list[Reign]:
    """On top is the best mean rank, in the largest of any groups that never met."""
    fields = _fields(course)
    top = np.array([cells[course.standing.rank[cells].argmin()] for cells in fields], int)
    for spell in _spells(course.node[top])[1:-1]:  # the last is the answer's own first node
        leader = course.node[top[spell[0] - 1]]
        held = np.concatenate([fields[k][course.node[fields[k]] == leader] for k in spell])
        if len(held) == len(spell):
            above = (course.draws[top[spell]] > course.draws[held]).mean(axis=1)
            top[spell] = held if above.max() < CLEARLY else top[spell]
    # A log's first days are led by one of the few seen first. Begin when a lasting leader is there.
    for spell in _spells(course.node[top])[:0:-1]:
        is_early = spell[0] < _OPENING * len(top)
        is_early &= 2 * len(fields[spell[0] - 1]) <= np.median([*map(len, fields)])
        if is_early and course.node[top[spell[0]]] not in course.node[fields[spell[0] - 1]]:
            fields, top = fields[spell[0] :], top[spell[0] :]
            break
    chance = np.array([_chance_on_top(course, *each) for each in zip(top, fields, strict=True)])
    node, step = course.node[top].tolist(), course.step[top].tolist()
    return [
        Reign(node[spell[0]], step[spell[0]], step[spell[-1]], float(chance[spell].mean()))
        for spell in _spells(course.node[top])
    ]


def find_lasting_reign(course: Course) -> list[Reign]:
    """Where nothing changed: the one node that was likely on top for longest, while it was there.
    Being first among many counts for more than among the few who are there at a log's ends."""
    if not (fields := _fields(course)):
        return []
    lead = np.zeros(course.node.max() + 1)
    for cells in fields:
        first = course.node[cells[course.draws[cells].argmax(axis=0)]]
        lead += len(cells) * np.bincount(first, minlength=len(lead))
    node = int(lead.argmax())
    held = [(cell, cells) for cells in fields for cell in cells[course.node[cells] == node]]
    first_step, last_step = course.step[[held[0][0], held[-1][0]]].tolist()
    chance = np.mean([_chance_on_top(course, *each) for each in held])
    return [Reign(node, first_step, last_step, float(chance))]


def _fields(course: Course) -> list[Ints]:
    """The cells of each step in which two or more can be compared."""
    fields = [_largest_group(course, step) for step in np.unique(course.step)]
    return [cells for cells in fields if len(cells) > 1]


def _chance_on_top(course: Course, cell: int, cells: Ints) -> float:
    return float(np.mean(course.draws[cell] == course.draws[cells].max(axis=0)))


def _largest_group(course: Course, step: int) -> Ints:
    cells = course.in_step(step)
    group = course.group[course.node[cells]]
    return cells[group == np.bincount(group).argmax()]


def _spells(nodes: Ints) -> list[list[int]]:
    return [list(places) for _, places in groupby(range(len(nodes)), nodes.__getitem__)]
