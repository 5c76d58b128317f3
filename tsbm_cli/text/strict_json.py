"""JSON that every parser reads: null in place of NaN and infinity."""

import json
import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

_WORDS = 100_000  # in a piece


def dumps(document: Any) -> str:
    return "".join(pieces(document))


def pieces(document: Any) -> Iterator[str]:
    """The text, some at a time. An object with a ``to_json`` is asked for it only in its turn."""
    encoder = json.JSONEncoder(indent=2, allow_nan=False, default=lambda x: plain(x.to_json()))
    words = encoder.iterencode(plain(document))
    return iter(lambda: "".join(islice(words, _WORDS)), "")


def plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
