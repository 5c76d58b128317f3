"""Working out the answer of ``tsbm rank``, from a finished run."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np

from tsbm_cli.analysis.answer import Answer, Shape
from tsbm_cli.analysis.chronicle import Chronicle
from tsbm_cli.analysis.effects import trait_effects
from tsbm_cli.analysis.findings import checks_json
from tsbm_cli.analysis.hierarchy import hierarchy_of
from tsbm_cli.analysis.shape import cut_threshold, find_shape
from tsbm_cli.analysis.standings import standings
from tsbm_cli.analysis.term_meanings import between_equals, covariate_gaps
from tsbm_cli.analysis.through_time import change_in, hierarchy_in_a_stretch, history
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws, LadderDraws
from tsbm_cli.engine.predictive.checks import predictive_checks
from tsbm_cli.engine.summaries import dominance
from tsbm_cli.engine.summaries.cut import cut_by_scores, cut_into_tiers
from tsbm_cli.runs.run import HeldRun, Run
from tsbm_cli.strict_json import plain


def find_answer(
    run: Run, jobs: int = 1, progress: Callable[[int, int], None] = lambda done, total: None
) -> Answer:
    run = HeldRun(run)
    ladder, blocks = cast(LadderDraws, run.draws("ladder")), cast(Draws, run.draws("sst"))
    hierarchy, nodes = hierarchy_of(run), np.arange(run.network.n_nodes)
    shape = None
    if hierarchy.found and not run.traits:
        shape = Shape.model_validate(plain(find_shape(run, jobs, progress)))
    cut = partial(cut_into_tiers, block_draws=blocks.block, threshold=cut_threshold(shape))
    order, reliability = standings(run, hierarchy, nodes, ladder.score, cut)
    fields: dict[str, Any] = _of_the_whole(run, ladder) | order | {"hierarchy": hierarchy}
    fields["statistics"]["reliability"] = reliability
    return Answer.model_validate(plain(fields | {"shape": shape}))


def find_answer_on(run: Run, chronicle: Chronicle, on: float, stored: Answer | None) -> Answer:
    """With drift. A ``stored`` answer for another date lends all that no date changes."""
    if stored:
        fields, hierarchy = stored.to_json(), stored.hierarchy
    else:
        fields, hierarchy = _of_the_whole(run, chronicle.draws), hierarchy_of(run)
        changed = fields["time"]["changed"]
        fields["time"] |= history(chronicle, changed)
        if changed and not hierarchy.found:
            hierarchy = hierarchy_in_a_stretch(run) or hierarchy
    nodes = chronicle.presence.on(on)
    score = chronicle.draws.scores(nodes, int(chronicle.steps.of(on)))
    order, reliability = standings(
        run, hierarchy, nodes, score, partial(cut_by_scores, score=score)
    )
    fields["statistics"]["reliability"], fields["time"]["on"] = reliability, chronicle.when(on)
    return Answer.model_validate(plain(fields | order | {"hierarchy": hierarchy, "shape": None}))


def _of_the_whole(run: Run, ladder: LadderDraws) -> dict[str, Any]:
    """What rests on all the contests, whoever is ranked."""
    counts, change = run.network.counts, change_in(run)
    return {
        "statistics": statistics(counts),
        **trait_effects(run, ladder),
        "checks": checks_json(
            predictive_checks(run.network.contests, ladder, run.config.sampler.seed)
        ),
        "between_equals": between_equals(ladder),
        "covariate_gaps": covariate_gaps(ladder, run.rows, run.network.covariates),
        **({"time": change} if change else {}),
    }


def with_new_shape(
    answer: Answer, run: Run, jobs: int, progress: Callable[[int, int], None]
) -> Answer:
    shape = plain(find_shape(run, jobs, progress, answer.shape))
    return Answer.model_validate(answer.to_json() | {"shape": shape})


def statistics(counts: Counts) -> dict[str, float]:
    """NaN where a statistic is undefined, or too costly."""
    rng = np.random.default_rng(0)
    return {
        "landau_h": dominance.landau_h(counts),
        "landau_p": dominance.landau_p(counts, rng),
        "steepness": dominance.steepness(counts),
        "steepness_corrected": dominance.steepness(counts, corrected=True),
        "dci": dominance.directional_consistency(counts),
        "ttri": dominance.triangle_transitivity(counts),
        "ttri_p": dominance.triangle_p(counts, rng),
        "unknown_dyads": dominance.unknown_dyads(counts),
    }
