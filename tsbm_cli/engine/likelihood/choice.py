"""Which likelihood a model has."""

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.likelihood.chain_part import Data
from tsbm_cli.engine.likelihood.terms_part import TermsData
from tsbm_cli.engine.likelihood.wins_part import WinsData
from tsbm_cli.engine.model.spec import ModelSpec


def data_for(contests: Contests, spec: ModelSpec) -> Data:
    """The beta-binomial needs one chance a pair, so with any term an edge takes its place."""
    if spec.terms:
        return TermsData(spec.terms.rows(contests), spec)
    return WinsData(contests.counts, spec)
