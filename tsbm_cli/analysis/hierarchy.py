"""Is there a hierarchy? Every command that speaks of who wins asks here.

The answer rests on the data alone, with the venues and covariates that the run uses: on no fit,
prior, trait or seed.
"""

from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import Field

from tsbm_cli.analysis.record import Record
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries.margins import margins_of
from tsbm_cli.engine.summaries.order_evidence import SMALLEST_P, OrderEvidence
from tsbm_cli.runs.run import StoredRun

# Half of the usual 5%, so that the false alarms of a batch of networks stay under that too.
LEVEL = 0.025
# Stricter, since its false alarms add to those of the first test.
ONE_SIDED_LEVEL = 0.01
_RULED_OUT = 0.05
# Terms that foretell more of the results than this may only stand for who is better.
_SWALLOWED = 0.9
# With no more nodes than this, coins put all the pairs in one line over a tenth of the time.
SMALL_FIELD = 5

Finding = Literal["hierarchy", "none", "too_few_data"]


class Hierarchy(Record):
    """``none`` means that the data would have shown a hierarchy of ordinary steepness.

    ``p_value`` tosses a coin for each dyad. Where the dyads are too few for that,
    ``one_sided_p`` tosses one for each contest, and so speaks only of the pairs that met.
    """

    found: bool
    finding: Finding
    evidence: str | None
    p_value: float
    shows_ranks: bool = Field(False, alias="ordered")
    one_sided_p: float | None = None

    @classmethod
    def of(cls, finding: Finding, p_value: float, one_sided_p: float | None = None) -> Self:
        found = finding == "hierarchy"
        strength = "very strong" if p_value < SMALLEST_P else "strong" if p_value < 0.01 else None
        return cls(
            found=found,
            finding=finding,
            evidence=(strength or "moderate") if found else None,
            p_value=p_value,
            ordered=found or (one_sided_p is not None and one_sided_p <= ONE_SIDED_LEVEL),
            one_sided_p=one_sided_p,
        )

    @property
    def ordered(self) -> bool:
        """Whether ranks are shown. An answer stored by an earlier release has only ``found``."""
        return self.found or self.shows_ranks


def hierarchy_of(run: StoredRun) -> Hierarchy:
    return find_hierarchy(run.rows)


@lru_cache(maxsize=1)
def find_hierarchy(data: Counts | Contests) -> Hierarchy:
    """Any venues and covariates in ``data`` are allowed for."""
    contests = Contests.of(data)
    counts = contests.counts
    if not len(counts.count):
        return Hierarchy.of("too_few_data", 1.0)
    margins = margins_of(contests)
    evidence, rng = OrderEvidence(margins), np.random.default_rng(0)
    p_value = evidence.p_value(LEVEL, rng)
    if p_value <= LEVEL:
        return Hierarchy.of("hierarchy", p_value)
    ruled_out = margins.foretold <= _SWALLOWED and evidence.ladder_p_value(rng) < _RULED_OUT
    if ruled_out and np.count_nonzero(counts.wins + counts.losses) > SMALL_FIELD:
        return Hierarchy.of("none", p_value)
    coins = OrderEvidence(margins_of(contests, independent=True))
    tossed = coins.coin_p_value(ONE_SIDED_LEVEL, rng)
    # A small field can be too close for a ladder of ordinary steepness, and yet clearly unequal.
    if ruled_out and tossed > ONE_SIDED_LEVEL:
        return Hierarchy.of("none", p_value)
    return Hierarchy.of("too_few_data", p_value, tossed)
