"""A run's Bayes factor of tiers against a ladder.

Where free tiers are costly it is found before they are sampled, and stored. Unless it favours them,
the answer cuts its tiers from the ladder's scores, and free tiers are left out.
"""

from pathlib import Path
from typing import Any

import numpy as np

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.summaries.shape_evidence import Evidence
from tsbm_cli.runs.draw_tables import read_draws
from tsbm_cli.runs.files import read_json, reading, write_json
from tsbm_cli.runs.plan import Plan

BAYES_FACTOR = "bayes_factor.json"  # in the folder of free tiers, even if it has no draws
_STARTS = 8


def weigh_shape(
    contests: Contests,
    spec: ModelSpec,
    fits: list[ModelDraws],
    seed: int,
    jobs: int,
) -> Evidence | None:
    """None if it would take too long. ``fits`` are the ladder's draws, and any of free tiers."""
    from tsbm_cli.engine.likelihood.choice import data_for  # these load Numba
    from tsbm_cli.engine.samplers.tiers.path_sampling import sample_path

    nodes, some = np.arange(contests.n_nodes), [draws.thinned(_STARTS) for draws in fits]
    leads = (draws.log_odds(nodes, 0 * nodes) for draws in some)
    smooth, *tiered = (lead - lead.mean(axis=1, keepdims=True) for lead in leads)
    levels = tiered[0] if tiered else smooth.mean(axis=0, keepdims=True)
    rho = 0.0 if some[0].repeats is None else float(some[0].repeats.mean())
    return sample_path(data_for(contests, spec), smooth, levels, rho, seed, jobs)


def shape_fields(evidence: Evidence | None) -> dict[str, Any]:
    return {
        "better": evidence and evidence.verdict,
        "reliable": evidence is not None and evidence.is_settled,
        "log10_bayes_factor": evidence and round(evidence.value, 3),
        "log10_bayes_factor_se": evidence and round(evidence.error, 3),
    }


def store_evidence(plan: Plan, jobs: int) -> None:
    """From the ladder alone, which must be finished."""
    contests, spec = plan.contests, plan.spec("ladder")
    ladder = read_draws(plan.folder / "ladder", contests.n_nodes, spec).given(contests, spec)
    fits, seed = [ladder.thinned(_STARTS)], plan.config.sampler.seed
    if found := weigh_shape(contests, plan.spec("sst"), fits, seed, jobs):
        write_json(plan.folder / "sst" / BAYES_FACTOR, found._asdict())


def stored_evidence(folder: Path) -> Evidence | None:
    if not (path := folder / "sst" / BAYES_FACTOR).exists():
        return None
    with reading(path):
        found = read_json(path)
        return Evidence(*(float(found[name]) for name in Evidence._fields))
