"""What a ladder says of the data to which blocks have been fitted.

Blocks cannot tell a smooth order from a stepped one, and take the differences within a block for
pairs that repeat their outcomes. So a short fit of the ladder is asked about both.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from tsbm_cli.engine.model.spec import AUTO, ModelSpec, Prior
from tsbm_cli.engine.predictive.evident_repeats import shows_repeats
from tsbm_cli.engine.samplers.driver import Sampling
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.shape_evidence import Evidence
from tsbm_cli.runs.plan import Plan
from tsbm_cli.runs.shape_evidence import weigh_shape

_BRIEF = SamplerSettings(chains=2, iterations=400)


class BesideLadder(NamedTuple):
    shows_repeats: bool
    evidence: Evidence | None  # for tiers, by the Bayes factor that ``rank`` gives


def ask_ladder(
    plan: Plan, model: str, jobs: int, tell: Callable[[str], None] = lambda title: None
) -> BesideLadder | None:
    """None unless the model has blocks that are fitted for their own sake."""
    if plan.aim != "models" or not plan.spec(model).kind.tiered:
        return None
    tell("Fitting a ladder beside the blocks")
    contests, seed = plan.contests, plan.config.sampler.seed
    ladder = ModelSpec("ladder", Prior(tau0=AUTO), "conditioned", AUTO, terms=plan.config.terms)
    ladder = replace(ladder, repeats=0.0) if contests.orders else ladder
    draws = Sampling(contests, ladder, replace(_BRIEF, seed=seed)).run(jobs).draws
    tiers = replace(ladder, model="sst", spacing="free")
    evidence = weigh_shape(contests, tiers, [draws], seed, jobs)
    return BesideLadder(shows_repeats(contests, draws), evidence)
