"""The numbers that the paper prints. They are shown beside ours, and never enter a fit."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import yaml

from tsbm_cli.simulation.aggregates import group_rows
from tsbm_cli.simulation.outcome import Row


def published(table: str) -> list[Row]:
    stored = _tables()[table]
    return [
        dict(zip(stored["columns"], row, strict=True), source="published") for row in stored["rows"]
    ]


def beside(ours: Sequence[Row], theirs: Sequence[Row], keys: Sequence[str]) -> list[Row]:
    """Our rows, each followed by the published row that has the same ``keys``."""
    matching = group_rows(theirs, keys)
    return [
        row
        for values, group in group_rows(ours, keys).items()
        for row in (*({"source": "ours"} | row for row in group), *matching.get(values, ()))
    ]


@cache
def _tables() -> dict[str, Any]:
    return yaml.safe_load((files(__package__) / "published.yaml").read_text(encoding="utf-8"))
