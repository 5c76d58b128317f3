"""What an answer says of races, ballots and teams."""

from collections.abc import Iterator

import numpy as np
import scipy

from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.result import Result
from tsbm_cli.engine.model.spec import (
    EFFECT_SD,
    LOG_SHAPE_SD,
    LOG_TIE_MEAN,
    LOG_TIE_SD,
    SHAPE_BOUNDS,
)
from tsbm_cli.text.wording import listed, plural, some
from tsbm_cli.views.lines import Line

_SETS_NAMED = 3


def team_lines(ranking: Ranking) -> Iterator[Line]:
    words = ranking.words
    if effect := ranking.run.summary("ladder").get("team_size"):
        mean, lower, upper = (
            scipy.special.expit(np.log(2) * effect[key]) for key in ("mean", "lower", "upper")
        )
        text = (
            f"Between equal {words.nodes}, a side that is twice as large wins {mean:.0%} "
            f"({100 * lower:.0f} to {100 * upper:.0f}) of the time. The ranks allow for that."
        )
        yield Line("team_size", text)
    if together := ranking.answer.always_together:
        named = "; ".join(listed([some([x]) for x in own[:5]]) for own in together[:_SETS_NAMED])
        if len(together) > _SETS_NAMED:
            named += f"; and {plural(len(together) - _SETS_NAMED, 'more set')}"
        text = (
            f"Some {words.nodes} always played together, so the results cannot tell them apart: "
            f"{named}."
        )
        yield Line("always_together", text, weakens=True)


def model_sentences(result: Result, estimates: bool) -> Iterator[str]:
    """For the methods paragraph."""
    words, summary, orders = result.words, result.run.summary("ladder"), result.run.rows.orders
    assert orders

    def found(estimate: dict[str, float]) -> str:
        mean, lower, upper = (f"{estimate[key]:z.2g}" for key in ("mean", "lower", "upper"))
        return f" (posterior mean {mean}, 95% interval {lower} to {upper})" if estimates else ""

    side = f"its {words.nodes}' mean score" if orders.has_teams else "its score"
    yield (
        "We fitted a Bayesian Thurstonian model (Thurstone 1927) to the order of each "
        f"{words.edge}, in which each {'side' if orders.has_teams else words.node} performs at "
        f"{side} plus independent noise."
    )
    if shape := summary.get("noise_shape"):
        yield (
            f"The noise was generalised logistic, with a shape{found(shape)} whose logarithm had a "
            f"normal prior (SD {LOG_SHAPE_SD:g}) between the shapes {SHAPE_BOUNDS[0]:g} and "
            f"{SHAPE_BOUNDS[1]:g}, and a scale that makes small differences in score log-odds."
        )
    else:
        yield "The noise was logistic, with a scale that makes small differences in score log-odds."
    if orders.trails.any():
        yield "Those without a place counted as behind all who had one, in no order."
    if width := summary.get("tie_width"):
        yield (
            "Neighbours tied with a chance that fell exponentially with the gap in performance, "
            f"over a width{found(width)} whose logarithm had a normal prior (mean "
            f"{LOG_TIE_MEAN:g}, SD {LOG_TIE_SD:g})."
        )
    if effect := summary.get("team_size"):
        yield (
            f"Performance rose linearly with the logarithm of a side's size{found(effect)}, with a "
            f"normal prior (SD {EFFECT_SD:g})."
        )
