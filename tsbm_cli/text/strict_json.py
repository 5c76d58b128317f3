"""JSON that every parser reads: null in place of NaN and infinity."""

import json
import math
from collections.abc import Iterator
from typing import Any

_LONG = 10_000  # items
_ON_ONE_LINE = json.JSONEncoder(allow_nan=False)


def dumps(document: Any) -> str:
    return "".join(pieces(document))


def pieces(value: Any, margin: str = "\n") -> Iterator[str]:
    """The text, some at a time. A long list has each item on one line, which is far quicker."""
    inner = f"{margin}  "
    if isinstance(value, dict) and value and all(isinstance(key, str) for key in value):
        for at, (key, item) in enumerate(value.items()):
            yield f"{',' if at else '{'}{inner}{json.dumps(key)}: "
            yield from pieces(item, inner)
        yield margin + "}"
    elif isinstance(value, list) and len(value) > _LONG:
        for at, item in enumerate(value):
            yield f"{',' if at else '['}{inner}{_ON_ONE_LINE.encode(plain(item))}"
        yield margin + "]"
    else:
        yield json.dumps(plain(value), indent=2, allow_nan=False).replace("\n", margin)


def plain(value: Any) -> Any:
    if isinstance(value, str | int):
        return value
    if hasattr(value, "tolist"):
        value = value.tolist()
    elif hasattr(value, "to_json"):
        value = value.to_json()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
