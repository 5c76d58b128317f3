"""Is there a hierarchy? Every command that speaks of it asks here.

The answer rests on the data alone: on no fit, prior, trait or seed.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries.order_evidence import SMALLEST_P, OrderEvidence

# Half of the usual 5%, so that the false alarms of a batch of networks stay under that too.
LEVEL = 0.025
_RULED_OUT = 0.05

Finding = Literal["hierarchy", "none", "too_few_data"]


@dataclass(frozen=True)
class Hierarchy:
    """``none`` means that the data would have shown a hierarchy of ordinary steepness."""

    finding: Finding
    p_value: float

    @property
    def found(self) -> bool:
        return self.finding == "hierarchy"

    @property
    def evidence(self) -> str | None:
        if not self.found:
            return None
        if self.p_value < SMALLEST_P:
            return "very strong"
        return "strong" if self.p_value < 0.01 else "moderate"

    def to_json(self) -> dict[str, Any]:
        keys = ("found", "finding", "evidence", "p_value")
        return {key: getattr(self, key) for key in keys}


@lru_cache(maxsize=1)
def find_hierarchy(counts: Counts) -> Hierarchy:
    if not len(counts.count):
        return Hierarchy("too_few_data", 1.0)
    evidence, rng = OrderEvidence(counts), np.random.default_rng(0)
    p_value = evidence.p_value(LEVEL, rng)
    if p_value <= LEVEL:
        return Hierarchy("hierarchy", p_value)
    ruled_out = evidence.ladder_p_value(rng) < _RULED_OUT
    return Hierarchy("none" if ruled_out else "too_few_data", p_value)
