"""One fit of a study: make the network, sample, and measure the result against the truth.

This runs in a worker, here or on a cluster. It reads and writes no study file.
"""

import math
from dataclasses import replace
from typing import cast

from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.predictive.psis import leave_one_out
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.summaries.partition import adjusted_rand_index, variation_of_information
from tsbm_cli.engine.summaries.summary import BlockCount, count_blocks, violation
from tsbm_cli.engine.summaries.tiers import estimate_tiers
from tsbm_cli.simulation.outcome import Outcome, Row
from tsbm_cli.simulation.tasks import Task

PSIS_DRAWS = 2_000


def run_task(task: Task) -> Outcome:
    config, spec = task.config, task.config.spec(task.model)
    contests, truth = task.case.draw(config)
    seed = task.case.seed(config.sampler.seed, task.model)
    posterior = sample(contests, spec, replace(config.sampler.to_settings(), seed=seed, brief=True))
    counts, draws = contests.counts, cast(Draws, posterior.draws)  # a study refuses the ladder
    tier = estimate_tiers(counts, spec, draws)
    vi = variation_of_information(tier, truth.block)
    scores = leave_one_out(contests, draws.thinned(PSIS_DRAWS))
    convergence = posterior.convergence
    measures = {
        "true_n_blocks": truth.n_blocks,
        "n_interactions": counts.n_interactions,
        **_describe_k(count_blocks(draws.n_blocks), truth.n_blocks),
        "n_tiers": int(tier.max()) + 1,
        "vi": vi,
        "normalised_vi": vi / math.log2(counts.n_nodes),
        "ari": adjusted_rand_index(tier, truth.block),
        "looic": scores.looic,
        "looic_se": 2 * scores.sample.total(scores.elpd).se,
        "n_dyads": len(scores.sample),
        "n_high_k": scores.n_high_k,
        "violation_rate": violation(counts, tier).rate,
        "converged": convergence.converged,
        "rhat": max(convergence.rhat.values()),
        "ess": min(convergence.ess.values()),
        "iterations": posterior.iterations,
        "sampling_seconds": posterior.sampling_seconds,
    }
    return Outcome.of(task, measures, scores)


def _describe_k(n_blocks: BlockCount, true_n_blocks: int) -> Row:
    shares = n_blocks.posterior
    return {
        "n_blocks_mean": n_blocks.mean,
        "n_blocks_lower": n_blocks.lower,
        "n_blocks_upper": n_blocks.upper,
        "n_blocks_posterior": [shares.get(k, 0.0) for k in range(1, max(shares) + 1)],
        "p_true_n_blocks": shares.get(true_n_blocks, 0.0),
    }
