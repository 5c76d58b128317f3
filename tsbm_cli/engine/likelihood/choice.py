"""Which likelihood a model has."""

import numpy as np

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.likelihood.chain_part import Data
from tsbm_cli.engine.likelihood.orders_part import OrdersData
from tsbm_cli.engine.likelihood.terms_part import TermsData
from tsbm_cli.engine.likelihood.wins_part import WinsData
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.timeline.states import States


def data_for(contests: Contests, spec: ModelSpec) -> Data:
    """The beta-binomial needs one chance a pair, so with any term an edge takes its place."""
    if spec.terms.orders:
        return OrdersData(contests, spec)
    if spec.terms:
        return TermsData(spec.terms.rows(contests), spec)
    return WinsData(contests.counts, spec)


def data_through_time(contests: Contests, spec: ModelSpec, states: States) -> Data:
    if orders := contests.orders:
        step = states.steps.of(np.asarray(orders.time))[orders.event[orders.side]]
        return OrdersData(contests, spec, states.from_step(orders.node, step))
    rows = spec.terms.rows(contests, states.steps.of(np.asarray(contests.time)).astype(float))
    step = np.asarray(rows.time, np.int64)
    first, second = (states.from_step(side, step) for side in (rows.first, rows.second))
    return TermsData(rows, spec, (first, second))
