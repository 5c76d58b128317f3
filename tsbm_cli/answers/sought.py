"""The answer of a run whose score says who is chosen."""

from functools import partial
from typing import Any, cast

import numpy as np

from tsbm_cli.answers.answer import RankedAnswer
from tsbm_cli.answers.hierarchy import LEVEL, Finding, Hierarchy
from tsbm_cli.answers.standings import communities_of, of_any_score, standings
from tsbm_cli.engine.draws import LadderDraws
from tsbm_cli.engine.summaries.choices import judge_choices
from tsbm_cli.engine.summaries.cut import cut_by_scores
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.text.strict_json import plain


def find_answer_of_choices(run: StoredRun) -> RankedAnswer:
    draws, nodes = cast(LadderDraws, run.draws("ladder")), np.arange(run.network.n_nodes)
    community = communities_of(run)
    test = judge_choices(
        run.network.counts, 0 * nodes if community is None else community, np.random.default_rng(0)
    )
    otherwise: Finding = "none" if test.is_telling else "too_few_data"
    hierarchy = Hierarchy.of("hierarchy" if test.p_value <= LEVEL else otherwise, test.p_value)
    order, reliability = standings(
        run, hierarchy, nodes, draws.score, partial(cut_by_scores, score=draws.score)
    )
    fields: dict[str, Any] = (
        of_any_score(run, draws) | order | {"hierarchy": hierarchy, "shape": None}
    )
    fields["statistics"] |= {"reliability": reliability, "reciprocity": test.reciprocity}
    fields["statistics"]["reciprocity_expected"] = test.reciprocity_expected
    return RankedAnswer.model_validate(plain(fields | {"rarely_seen": []}))
