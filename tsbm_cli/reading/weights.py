"""Values that are not counts, such as flows, signs and codes, as ``data.weights`` reads them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.reading.assembly import Log, Settings
from tsbm_cli.text.verbs import DISLIKE

SIENA_MISSING = 9
_RECODINGS: dict[str | None, tuple[Callable[[Floats], Any], str]] = {
    "once": (lambda x: x != 0, "each value but 0 counts as one edge"),
    "positive": (lambda x: x > 0, "each positive value counts as one edge, and no other does"),
    "negative": (lambda x: x < 0, "each negative value counts as one edge, and no other does"),
    "signed": (np.sign, "each value but 0 counts as one edge, and a negative one runs backward"),
    "siena": (
        lambda x: x % 10 > 0,
        "0 and 10 are no edge, 9 is unknown, and any other code is one edge",
    ),
}


def recoded(value: Floats, weights: str | None, log: Log) -> Floats:
    """As ``data.weights`` asks."""
    if weights == "signed" and log.relation.standing == "sought":
        # Run backward, a dislike would be a nomination of the one who gave it.
        weights = "negative" if log.relation is DISLIKE else "positive"
        log.warnings.append(
            f"Only the {weights} values were read, since liking and disliking are ranked apart. "
            "For the others, use --edge names, with data.weights set to positive or negative."
        )
    if weights not in _RECODINGS:
        return value
    recode, meaning = _RECODINGS[weights]
    log.notes.append(f"By data.weights, {meaning}.")
    unknown = np.isnan(value) | ((value == SIENA_MISSING) & (weights == "siena"))
    return np.where(unknown, np.nan, recode(value))


def other_weights(value: Floats) -> list[Settings]:
    """The ways to read signs or flows."""
    if (value < 0).any():
        return [{"weights": way} for way in ("positive", "negative", "signed")]
    return [{"weights": "once"}] if (value % 1 > 0).any() else []
