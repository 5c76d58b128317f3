"""Is there a hierarchy? Every command that speaks of it asks here.

The answer rests on the data alone: on no fit, prior, trait or seed.
"""

from functools import lru_cache
from typing import Literal, Self

import numpy as np

from tsbm_cli.analysis.record import Record
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries.order_evidence import SMALLEST_P, OrderEvidence

# Half of the usual 5%, so that the false alarms of a batch of networks stay under that too.
LEVEL = 0.025
_RULED_OUT = 0.05

Finding = Literal["hierarchy", "none", "too_few_data"]


class Hierarchy(Record):
    """``none`` means that the data would have shown a hierarchy of ordinary steepness."""

    found: bool
    finding: Finding
    evidence: str | None
    p_value: float

    @classmethod
    def of(cls, finding: Finding, p_value: float) -> Self:
        found = finding == "hierarchy"
        strength = "very strong" if p_value < SMALLEST_P else "strong" if p_value < 0.01 else None
        evidence = (strength or "moderate") if found else None
        return cls(found=found, finding=finding, evidence=evidence, p_value=p_value)


@lru_cache(maxsize=1)
def find_hierarchy(counts: Counts) -> Hierarchy:
    if not len(counts.count):
        return Hierarchy.of("too_few_data", 1.0)
    evidence, rng = OrderEvidence(counts), np.random.default_rng(0)
    p_value = evidence.p_value(LEVEL, rng)
    if p_value <= LEVEL:
        return Hierarchy.of("hierarchy", p_value)
    ruled_out = evidence.ladder_p_value(rng) < _RULED_OUT
    return Hierarchy.of("none" if ruled_out else "too_few_data", p_value)
