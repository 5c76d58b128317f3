"""The answer of a run whose score says who is chosen."""

from functools import partial
from typing import Any, cast

import numpy as np

from tsbm_cli.answers.answer import RankedAnswer
from tsbm_cli.answers.hierarchy import LEVEL, Finding, Hierarchy
from tsbm_cli.answers.standings import communities_of, of_any_score, standings
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.draws import LadderDraws, PairDraws
from tsbm_cli.engine.summaries.choices import judge_choices
from tsbm_cli.engine.summaries.cut import cut_by_scores
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.runs.summaries import interval
from tsbm_cli.text.strict_json import plain

_STRETCHES = 3  # of a number, as strata
_SMALLEST_STRATA = 3  # nodes, on average
_FOR_TRAITS = 0.2  # of the level, where a gap between traits can show a hierarchy too


def find_answer_of_choices(run: StoredRun) -> RankedAnswer:
    draws, nodes = cast(LadderDraws, run.draws("ladder")), np.arange(run.network.n_nodes)
    fields: dict[str, Any] = of_any_score(run, draws) | _pair_terms(run, draws)
    test = judge_choices(run.network.counts, _strata(run, draws), np.random.default_rng(0))
    p_value = test.p_value
    if run.config.pair_terms and fields["traits_p_value"] is not None:
        p_value = min(p_value / (1 - _FOR_TRAITS), fields["traits_p_value"] / _FOR_TRAITS, 1.0)
    otherwise: Finding = "none" if test.is_telling else "too_few_data"
    hierarchy = Hierarchy.of("hierarchy" if p_value <= LEVEL else otherwise, p_value)
    cut = partial(_cut_each_group, score=draws.score, group=run.component)
    order, reliability = standings(run, hierarchy, nodes, draws.score, cut)
    fields |= order | {"hierarchy": hierarchy, "shape": None, "rarely_seen": []}
    fields["statistics"] |= {"reliability": reliability, "reciprocity": test.reciprocity}
    fields["statistics"]["reciprocity_expected"] = test.reciprocity_expected
    if run.network.groups:
        group = dict(zip(run.network.labels, run.network.groups, strict=True))
        fields["component_names"] = [group[labels[0]] for labels in order["components"]]
    return RankedAnswer.model_validate(plain(fields))


def _pair_terms(run: StoredRun, draws: LadderDraws) -> dict[str, Any]:
    if not isinstance(draws, PairDraws):
        return {}
    assert draws.returned is not None and draws.p_return is not None
    columns = () if draws.homophily is None else draws.homophily.T
    return {
        "homophily": [
            {"trait": x.trait, "sd": x.scale} | interval(values / (x.scale or 1))
            for x, values in zip(run.plan.likenesses, columns, strict=True)
        ],
        "returned": interval(draws.returned) | {"chance": interval(draws.p_return)},
    }


def _strata(run: StoredRun, draws: LadderDraws) -> Ints:
    """Within which the test redraws the choices: the communities of each closed group, divided by
    the traits whose homophily is clear, the clearest first."""
    community = communities_of(run)
    strata = run.component if community is None else community
    if not isinstance(draws, PairDraws) or draws.homophily is None:
        return strata
    clarity = abs(draws.homophily.mean(axis=0)) / draws.homophily.std(axis=0)
    for at in np.argsort(-clarity)[: np.sum(clarity > 2)]:
        level = np.nan_to_num(run.plan.likenesses[at].rounded(_STRETCHES).values, nan=np.inf)
        finer = np.unique(np.column_stack([strata, level]), axis=0, return_inverse=True)[1].ravel()
        if (finer.max() + 1) * _SMALLEST_STRATA <= len(finer):
            strata = finer
    return strata


def _cut_each_group(order: Ints, score: Floats, group: Ints) -> Ints:
    """``order`` has one group after another."""
    groups = np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
    return np.concatenate([cut_by_scores(own, score) for own in groups])
