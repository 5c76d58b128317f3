"""Is there a hierarchy? Every command that speaks of who wins asks here.

The answer rests on the data alone, with the venues and covariates that the run uses: on no fit,
prior, trait or seed.
"""

import math
from functools import lru_cache
from typing import Literal, Self

import numpy as np

from tsbm_cli.answers.record import Record
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.orders import Orders
from tsbm_cli.engine.summaries.event_evidence import EventTest
from tsbm_cli.engine.summaries.margins import margins_of
from tsbm_cli.engine.summaries.order_evidence import SMALLEST_P, ContestTest, DyadTest
from tsbm_cli.runs.run import StoredRun

# Half of the usual 5%, so that the false alarms of a batch of networks stay under that too.
LEVEL = 0.025
# Stricter, since its false alarms add to those of the first test.
ONE_SIDED_LEVEL = 0.01
# To say that there is none, the test must find this share of ordinary hierarchies in the same
# meetings, and under 5% of them may look as weak as the data.
_POWER, _RULED_OUT = 0.8, 0.05
_WELL_KNOWN = 0.75  # the share of the pairs that met, from which their records speak for the field
# Terms that foretell more of the results than this may only stand for who is better.
_SWALLOWED = 0.9
# With no more nodes than this, coins put all the pairs in one line over a tenth of the time.
SMALL_FIELD = 5

Finding = Literal["hierarchy", "none", "too_few_data"]


class Hierarchy(Record):
    """``none`` means that these meetings would have shown a hierarchy of ordinary steepness.

    ``p_value`` tosses a coin for each dyad, or permutes the sides of each order. Where the dyads
    are too few, ``one_sided_p`` tosses one for each contest, and so speaks only of those that met.
    """

    found: bool
    finding: Finding
    evidence: str | None
    p_value: float
    ordered: bool  # whether ranks are shown
    one_sided_p: float | None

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


def hierarchy_of(run: StoredRun) -> Hierarchy:
    return find_hierarchy(run.rows)


@lru_cache(maxsize=1)
def find_hierarchy(data: Counts | Contests) -> Hierarchy:
    """Any venues and covariates in ``data`` are allowed for."""
    contests = Contests.of(data)
    counts = contests.counts
    if not len(counts.count):
        return Hierarchy.of("too_few_data", 1.0)
    if contests.orders:
        return _in_orders(contests.orders)
    margins, rng = margins_of(contests), np.random.default_rng(0)
    by_dyad = DyadTest(margins)
    p_value = by_dyad.p_value(LEVEL, rng)
    if p_value <= LEVEL:
        return Hierarchy.of("hierarchy", p_value)
    can_tell = margins.foretold <= _SWALLOWED
    ladders = by_dyad.ladder_p_values(rng)
    if can_tell and _rules_out(ladders, p_value) and _would_show(ladders, LEVEL):
        return Hierarchy.of("none", p_value)
    # A small field has too few pairs for that test, but may have contests enough to be told even.
    by_contest = ContestTest(margins_of(contests, independent=True))
    tossed = by_contest.p_value(ONE_SIDED_LEVEL, rng)
    n_seen = int(np.count_nonzero(counts.wins + counts.losses))
    if tossed <= ONE_SIDED_LEVEL:
        # One-sided pairs that run in cycles, more than a ladder's would, are no record of an order.
        if _rules_out(ladders, p_value) and counts.has_cycle and n_seen > SMALL_FIELD:
            return Hierarchy.of("too_few_data", p_value)
    elif can_tell and len(counts.met.a) >= _WELL_KNOWN * math.comb(n_seen, 2):
        ladders = by_contest.ladder_p_values(rng)
        if _rules_out(ladders, tossed) and _would_show(ladders, ONE_SIDED_LEVEL):
            return Hierarchy.of("none", p_value)
    return Hierarchy.of("too_few_data", p_value, tossed)


def _in_orders(orders: Orders) -> Hierarchy:
    test, rng = EventTest(orders), np.random.default_rng(0)
    if (p_value := test.p_value(LEVEL, rng)) <= LEVEL:
        return Hierarchy.of("hierarchy", p_value)
    ladders = test.ladder_p_values(rng)
    is_ruled_out = _rules_out(ladders, p_value) and _would_show(ladders, LEVEL)
    return Hierarchy.of("none" if is_ruled_out else "too_few_data", p_value)


def _rules_out(of_ladders: Floats, p_value: float) -> bool:
    return bool(np.mean(of_ladders >= p_value) < _RULED_OUT)


def _would_show(of_ladders: Floats, level: float) -> bool:
    return bool(np.mean(of_ladders <= level) >= _POWER)
