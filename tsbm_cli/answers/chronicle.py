"""What a run says of time: the test for change, and with drift, every step and date."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pyarrow as pa

from tsbm_cli.answers.answer import Leader, Move, When
from tsbm_cli.answers.hierarchy import LEVEL, Finding, Hierarchy, find_hierarchy
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.summaries.course import Course, Standing
from tsbm_cli.engine.summaries.leaders import find_lasting_reign, find_reigns
from tsbm_cli.engine.summaries.moves import find_moves
from tsbm_cli.engine.timeline.change import detect_change
from tsbm_cli.engine.timeline.paths import DriftDraws
from tsbm_cli.engine.timeline.steps import EPOCH
from tsbm_cli.runs.run import StoredRun, load_run
from tsbm_cli.runs.summaries import interval
from tsbm_cli.runs.timeline import presence_of, read_time, steps_of, when

_STRETCHES = 3


class Chronicle:
    def __init__(self, run: StoredRun) -> None:
        self.steps = steps_of(run.config, run.network)
        self.network, self.labels, self.group = run.network, run.network.labels, run.rows.component
        time = run.network.contests.time
        assert time is not None
        self.presence = presence_of(run.network)
        self.first, self.last, self._path = float(time.min()), float(time.max()), run.path

    def __getstate__(self) -> dict[str, Any]:
        """The process that draws the report needs no draws, which can take a gigabyte."""
        state = {name: value for name, value in vars(self).items() if name != "draws"}
        if "course" in state:
            state["course"] = replace(self.course, draws=np.empty((0, 0)))
        return state

    @cached_property
    def draws(self) -> DriftDraws:
        return cast(DriftDraws, load_run(self._path).draws("ladder"))

    @cached_property
    def course(self) -> Course:
        return Course.of(self.draws, self.presence.by_step(self.steps), self.group)

    def when(self, time: float) -> When:
        return when(self.network, time)

    def time_of(self, given: Any) -> float:
        return read_time(self.network, given)

    def leaders(self, changed: bool) -> list[Leader]:
        leaders = []
        for node, first, last, chance in (find_reigns if changed else find_lasting_reign)(
            self.course
        ):
            start, after = self.steps.start([first, last + 1])
            # The last whole day or number before the next step.
            end = after - 1 if self.steps.length >= 1 and after.is_integer() else after
            start, end = map(self.when, np.clip([start, end], self.first, self.last))
            fields = {"node": self.labels[node], "from": start, "to": end}
            leaders.append(Leader.model_validate(fields | {"chance": round(chance, 3)}))
        return leaders

    def moves(self) -> list[Move]:
        course, moves = self.course, []
        for before, after, *change in find_moves(course, self.draws.states):
            start, end = map(self.when, self.steps.start(course.step[[before, after]]))
            fields = {"node": self.labels[course.node[before]], "from": start, "to": end}
            values = *np.round(change, 3), *course.standing.rank[[before, after]].round(2)
            names = "change", "lower", "upper", "rank_before", "rank_after"
            moves.append(Move.model_validate(fields | dict(zip(names, values, strict=True))))
        return moves

    def ranks_on(self, dates: Iterable[Any]) -> pa.Table:
        """A row for each distinct date and each node then present, top first."""
        times, parts = dict.fromkeys(map(self.time_of, dates)), []
        for time in times:
            if len(nodes := self.presence.on(time)):
                score = self.draws.scores(nodes, int(self.steps.of(time)))
                standing = Standing.of(score, self.group[nodes]).rounded()
                order = np.argsort(standing.rank, kind="stable")
                parts.append([x[order] for x in (nodes, np.full(len(nodes), time), *standing)])
        empty = [np.empty(0, kind) for kind in (int, *[float] * 5, np.int32, np.int32)]
        node, row_times, *columns = map(np.concatenate, zip(empty, *parts, strict=True))
        if self.steps.dated:
            row_times = (row_times - EPOCH).astype(int).astype("datetime64[D]")
        return pa.table(
            [pa.array(self.labels, pa.string()).take(node), row_times, *columns],
            ["node", "date", *Standing._fields],
        )


def change_in(run: StoredRun) -> dict[str, Any] | None:
    """The quick test, unless the contests have no times, or all have the same."""
    contests = run.network.contests
    if contests.time is None or len(np.unique(contests.time[~np.isnan(contests.time)])) < 2:
        return None
    change = detect_change(run.config.terms.rows(contests, contests.time))
    return {"changed": change.changed, "p_value": change.p_value}


def history(chronicle: Chronicle, changed: bool) -> dict[str, Any]:
    """Unless the test finds a change, no node is said to move, or to take the lead from another."""
    draws, steps = chronicle.draws, chronicle.steps
    return {
        "step": steps.unit if steps.dated else chronicle.when(steps.length),
        "drift": interval(draws.drift),
        "memory_days": interval(draws.memory * steps.length) if steps.dated else None,
        "memory_steps": interval(draws.memory),
        "leaders": chronicle.leaders(changed),
        "moves": chronicle.moves() if changed else [],
    }


def hierarchy_in_a_stretch(run: StoredRun) -> Hierarchy | None:
    """An order that turned over can cancel itself in the whole log. So test each third of it, at
    a third of the level."""
    contests, found = run.network.contests, []
    assert contests.time is not None
    ends = np.quantile(contests.time, np.arange(1, _STRETCHES) / _STRETCHES)
    stretch, orders = np.searchsorted(ends, contests.time), contests.orders
    for number in np.unique(stretch):
        if orders:
            within = np.searchsorted(ends, np.asarray(orders.time)) == number
            own = find_hierarchy(Contests.of_orders(orders.only(within[orders.event])))
        else:
            own = find_hierarchy(run.config.terms.rows(contests.changed(stretch == number)))
        p_value, one_sided = (p and min(p * _STRETCHES, 1) for p in (own.p_value, own.one_sided_p))
        finding: Finding = "hierarchy" if own.p_value * _STRETCHES <= LEVEL else "too_few_data"
        found.append(Hierarchy.of(finding, p_value or 0.0, one_sided))
    best = min(found, key=lambda hierarchy: (not hierarchy.found, not hierarchy.ordered))
    return best if best.ordered else None
