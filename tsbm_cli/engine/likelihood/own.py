"""What every likelihood keeps for a chain."""

from typing import Any, TypeAlias

import numpy as np

Own: TypeAlias = Any
OWN = np.dtype(
    [
        ("total", "f8"),
        ("has_repeats", "?"),
        ("learns_repeats", "?"),
        ("repeat_log_odds", "f8"),
        ("log_tie", "f8"),
    ],
    align=True,
)

# Entries of a likelihood's Steps. Those of any coefficients follow.
REPEATS, STRETCH, TIE, COEFFICIENTS = range(4)
