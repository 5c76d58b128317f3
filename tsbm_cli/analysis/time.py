"""What an answer says of time. Plain ``rank`` gives only the test for change."""

from pydantic import Field

from tsbm_cli.analysis.record import Interval, Record

When = str | int | float  # a day as YYYY-MM-DD, or a number of the column ``data.time``


class Leader(Record):
    node: str
    start: When = Field(alias="from")
    end: When = Field(alias="to")
    chance: float  # that it was on top, on average over that time


class Move(Record):
    """``change`` is of the score, in log-odds against the others, so a rise is positive."""

    node: str
    start: When = Field(alias="from")
    end: When = Field(alias="to")
    change: float
    lower: float
    upper: float
    rank_before: float
    rank_after: float


class Time(Record):
    on: When | None = None
    step: When | None = None
    changed: bool
    p_value: float
    drift: Interval | None = None
    memory_days: Interval | None = None  # None where times are not dates
    memory_steps: Interval | None = None
    leaders: tuple[Leader, ...] = ()
    moves: tuple[Move, ...] = ()
