"""The base of an answer and its parts."""

from typing import Any

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    """A field that is left at its default stays out of the JSON."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True)

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True)


class Interval(Record):
    """A posterior mean, and the central 95%."""

    mean: float
    lower: float
    upper: float
