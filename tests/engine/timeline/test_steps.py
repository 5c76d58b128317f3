"""Steps of time, and who was present in them."""

from datetime import date

import numpy as np
import pytest

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.timeline.presence import Presence
from tsbm_cli.engine.timeline.steps import TimeSteps, choose_unit


def days(*texts):
    return np.array([date.fromisoformat(text).toordinal() for text in texts], float)


@pytest.mark.parametrize(
    ("dates", "unit", "count"),
    [
        (["2020-01-01", "2020-01-02", "2020-05-29"], "day", 150),
        (["2020-01-01", "2020-01-02", "2020-05-30"], "week", 22),
        (["2020-01-04", "2020-01-11", "2020-02-01"], "week", 5),
        (["2020-01-31", "2020-02-29", "2020-04-30"], "month", 4),
        (["1960-01-10", "1960-01-20", "1990-01-01"], "quarter", 121),
        (["2019-07-02", "2020-07-01", "2022-07-02"], "year", 4),
        (["1800-01-10", "1800-01-20", "1999-01-01"], "year", 200),
    ],
)
def test_auto_takes_the_finest_step_that_the_dates_resolve(dates, unit, count):
    times = days(*dates)
    assert choose_unit(times, dated=True) == unit
    steps = TimeSteps.over(times, unit)
    assert steps.count == count
    step = steps.of(times)
    assert (steps.start(step) <= times).all() and (times < steps.start(step + 1)).all()


def test_steps_follow_the_calendar():
    sunday = days("2021-05-16")
    starts = [
        TimeSteps.over(sunday, unit).start(0) for unit in ("week", "month", "quarter", "year")
    ]
    assert starts == list(days("2021-05-10", "2021-05-01", "2021-04-01", "2021-01-01"))


@pytest.mark.parametrize(
    ("numbers", "width", "count"),
    [([1, 2, 38], 1, 38), ([0.1, 0.2, 0.3], 0.1, 3), (range(1, 2001), 20, 100), ([7], 1, 1)],
)
def test_numbers_get_steps_of_a_round_width(numbers, width, count):
    times = np.array(numbers, float)
    assert choose_unit(times, dated=False) == width
    assert TimeSteps.over(times, float(width)).count == count


def test_a_node_stays_for_its_own_longest_gap_unless_a_table_says_otherwise():
    first, second, time = [0, 0, 0, 2, 2], [1, 1, 2, 3, 3], [1, 4, 5, 20, 21]
    presence = Presence.of(Contests.build(4, first, second, [[1, 0, 0]] * 5, time=time))
    present = [presence.on(time).tolist() for time in (0, 7, 8, 9, 22, 23)]
    assert present == [[], [0, 1, 2], [0, 2], [2], [2, 3], [2]]
    assert presence.pairs_apart() == 2
    told = presence.overruled(np.array([0, 0]), np.array([-np.inf, 21]), np.array([5, np.inf]))
    assert told.by_step(TimeSteps(10.0, 1.0, 3)).tolist() == [
        [1, 1, 1, 0],
        [0, 0, 1, 1],
        [1, 0, 1, 1],
    ]
