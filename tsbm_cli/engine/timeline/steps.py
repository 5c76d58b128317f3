"""The steps of time within which a drifting score stands still."""

import math
from dataclasses import dataclass
from datetime import date
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tsbm_cli.engine.arrays import Floats, Ints

# The mean length of each, in days. Weeks start on Mondays.
UNITS = {"day": 1.0, "week": 7.0, "month": 30.436875, "quarter": 91.310625, "year": 365.2425}
AUTO_STEPS = 150  # the most that ``auto`` gives, unless years are more
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
EPOCH = date(1970, 1, 1).toordinal()
_UNEVEN = 3  # days by which months differ in length
_ROUNDING = 1e-9  # so that 0.3 falls in the step of 0.1 that starts there


@dataclass(frozen=True)
class TimeSteps:
    """Step 0 holds the first contest, and step ``count - 1`` the last.

    With a calendar unit, a time is a day's ordinal. With a number, times are the user's own
    numbers, and the unit is the width of a step.
    """

    unit: str | float
    origin: float  # the calendar's own number for step 0, or the time at which it starts
    count: int

    @classmethod
    def over(cls, times: Floats, unit: str | float) -> "TimeSteps":
        first, last = float(times.min()), float(times.max())
        origin = float(_period(first, unit)) if isinstance(unit, str) else first
        return cls(unit, origin, int(cls(unit, origin, 0).of(last)) + 1)

    @property
    def dated(self) -> bool:
        return isinstance(self.unit, str)

    @property
    def length(self) -> float:
        return UNITS[self.unit] if isinstance(self.unit, str) else self.unit

    def of(self, times: ArrayLike) -> Ints:
        """The step of each time, which may lie before the first or after the last."""
        if isinstance(self.unit, str):
            return _period(times, self.unit) - int(self.origin)
        return np.floor((np.asarray(times) - self.origin) / self.unit + _ROUNDING).astype(np.int64)

    def start(self, steps: ArrayLike) -> Floats:
        """The first time in each step."""
        if not isinstance(self.unit, str):
            return self.origin + self.unit * np.asarray(steps, float)
        period = np.asarray(steps, np.int64) + int(self.origin)
        if self.unit not in _MONTHS:
            return period * self.length + 1.0
        months = (period * _MONTHS[self.unit]).astype("datetime64[M]")
        return months.astype("datetime64[D]").astype(float) + EPOCH


def choose_unit(times: Floats, dated: bool) -> str | float:
    """The finest unit that the times resolve, and that gives at most ``AUTO_STEPS``."""
    distinct = np.unique(np.floor(times) if dated else times)
    if not dated:
        return _width(distinct)
    units = list(UNITS)
    allowed = units[units.index(_resolution(distinct)) :]
    return next((u for u in allowed if TimeSteps.over(distinct, u).count <= AUTO_STEPS), "year")


def _resolution(days: Floats) -> str:
    """A year written as 1 July, or a month as its first, middle or last day, says nothing finer."""
    for unit in ("year", "quarter", "month"):
        steps = TimeSteps.over(days, unit)
        step = steps.of(days)
        if np.diff(step).all() and np.ptp(days - steps.start(step)) <= _UNEVEN:
            return unit
    return "day" if np.ptp(days % 7) else "week"


def _width(numbers: Floats) -> float:
    """The smallest gap between the numbers if that will do, and else a round number above it."""
    if len(numbers) == 1:
        return 1.0
    gap = float(f"{np.diff(numbers).min():.9g}")
    least = max(gap, np.ptp(numbers) / AUTO_STEPS)
    powers = (10.0**power for power in count(math.floor(math.log10(least))))
    if TimeSteps.over(numbers, gap).count <= AUTO_STEPS:
        return gap
    widths = (digit * power for power in powers for digit in (1, 2, 5))
    return next(w for w in widths if w >= least and TimeSteps.over(numbers, w).count <= AUTO_STEPS)


def _period(times: Any, unit: str) -> Ints:
    days = np.floor(times).astype(np.int64)
    if unit not in _MONTHS:
        return (days - 1) // int(UNITS[unit])
    months = (days - EPOCH).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return months // _MONTHS[unit]
