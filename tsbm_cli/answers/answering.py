"""Working out the answer of a finished run whose aim is one order."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np
from scipy.special import expit, softmax

from tsbm_cli.answers.answer import RankedAnswer
from tsbm_cli.answers.chronicle import Chronicle, change_in, hierarchy_in_a_stretch, history
from tsbm_cli.answers.findings import checks_json
from tsbm_cli.answers.hierarchy import LEVEL, Hierarchy, hierarchy_of
from tsbm_cli.answers.shape import cut_threshold, find_shape
from tsbm_cli.answers.standings import of_any_score, standings
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import Draws, LadderDraws, ModelDraws
from tsbm_cli.engine.predictive.checks import predictive_checks
from tsbm_cli.engine.summaries import follow_ups
from tsbm_cli.engine.summaries.against_order import against_order, expected_against_order
from tsbm_cli.engine.summaries.cut import cut_by_scores, cut_into_tiers
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.summaries import interval, records
from tsbm_cli.text.strict_json import plain

_MOST_TARGETED = 200_000  # edges


def find_answer(
    run: StoredRun,
    jobs: int,
    ordered: Callable[[RankedAnswer], None],
) -> RankedAnswer:
    """``ordered`` gets the nodes and their tiers, in an answer that lacks most else, as soon as
    they are known."""
    ladder, hierarchy = cast(LadderDraws, run.draws("ladder")), hierarchy_of(run)
    shape = find_shape(run, jobs) if hierarchy.found and not run.design else None
    cut = partial(cut_by_scores, score=ladder.score)
    if not run.cuts_by_scores:
        blocks = cast(Draws, run.draws("sst")).block
        cut = partial(cut_into_tiers, block_draws=blocks, threshold=cut_threshold(shape))
    order, reliability = standings(
        run, hierarchy, np.arange(run.network.n_nodes), ladder.score, cut
    )
    known = {key: order[key] for key in ("nodes", "tiers", "components")}
    ordered(RankedAnswer.model_construct(hierarchy=hierarchy, **known))
    fields: dict[str, Any] = _of_the_whole(run, ladder) | {"hierarchy": hierarchy}
    fields["statistics"]["reliability"] = reliability
    fields["steepness"] = interval(follow_ups.steepness(ladder.score))
    fields |= _follow_ups(run, ladder, hierarchy, reliability)
    if shape and shape.better == "tiers" and len(order["tiers"]) == 1:
        # Levels that no node can be placed in are no finding.
        shape = shape.model_copy(update={"better": None})
    return RankedAnswer.model_validate(plain(fields | {"shape": shape}) | order)


def _follow_ups(
    run: StoredRun, ladder: LadderDraws, hierarchy: Hierarchy, reliability: float
) -> dict[str, Any]:
    if run.rows.orders:  # These rest on pairs that met apart.
        return {}
    counts, rng = run.network.counts, np.random.default_rng(0)
    expected = {"expected": expected_against_order(counts, rng)}
    more = follow_ups.reliability_with_more(counts, ladder, reliability, rng).round(4)
    fields: dict[str, Any] = {
        "against_order": interval(against_order(counts, ladder.score)) | expected,
        "effort": records({"times": follow_ups.TIMES, "reliability": more.tolist()}),
    }
    if run.network.words.is_contest and len(counts.count) <= _MOST_TARGETED:
        distance, p_value = follow_ups.targeting(counts, ladder.score, rng)
        pattern = "bullying" if distance > 0 else "close_competitors"
        is_clear = hierarchy.found and p_value <= LEVEL
        fields["targeting"] = {"pattern": pattern if is_clear else None, "p_value": p_value}
    return fields


def find_answer_on(
    run: StoredRun, chronicle: Chronicle, on: float, stored: RankedAnswer | None
) -> RankedAnswer:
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
    fields["steepness"] = interval(follow_ups.steepness(score))
    return RankedAnswer.model_validate(
        plain(fields | {"hierarchy": hierarchy, "shape": None}) | order
    )


def _of_the_whole(run: StoredRun, ladder: LadderDraws) -> dict[str, Any]:
    """What rests on all the contests, whoever is ranked."""
    checks = predictive_checks(run.contests, ladder, run.config.sampler.seed)
    change = change_in(run)
    return of_any_score(run, ladder) | {
        "checks": checks_json(checks),
        "between_equals": between_equals(ladder),
        "covariate_gaps": covariate_gaps(ladder, run.rows, run.network.covariates),
        **({"time": change} if change else {}),
    }


def between_equals(draws: ModelDraws) -> dict[str, Any] | None:
    """The chance of each result, where the first side has any advantage."""
    if draws.tie is None and draws.advantage is None:
        return None
    lead = np.zeros(len(draws)) if draws.advantage is None else draws.advantage
    log_tie = np.full(len(draws), -np.inf) if draws.tie is None else np.log(draws.tie)
    first, tie, second = softmax([lead / 2, log_tie, -lead / 2], axis=0)
    return {"first": interval(first), "draw": interval(tie), "second": interval(second)}


def covariate_gaps(
    draws: ModelDraws, rows: Contests, names: tuple[str, ...]
) -> list[dict[str, Any]]:
    """A typical gap between the sides in each covariate, and the chance that it gives."""
    if draws.covariate is None:
        return []
    gaps = np.sqrt(np.average(rows.covariates**2, axis=0, weights=rows.results.sum(axis=1)))
    return [
        {"name": name, "gap": gap, "p_win": interval(expit(effect * gap))}
        for name, gap, effect in zip(names, gaps, draws.covariate.T, strict=True)
    ]
