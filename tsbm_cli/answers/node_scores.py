"""Each node's score on the ladder, in the forms that people use."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import expit

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.summaries.ranks import central_interval

# Elo's scale, on which a lead of 400 means odds of ten to one.
MEAN_RATING = 1000
RATING_POINTS = 400 / np.log(10)  # to one unit of log-odds


def score_columns(score: Floats, groups: Sequence[Ints]) -> dict[str, list[Any]]:
    """From draws of the scores, with a column for each node. Each draw is centred. One node is
    on top in each of the ``groups``."""
    centred = score - score.mean(axis=1, keepdims=True)
    mean, (lower, upper) = centred.mean(axis=0), central_interval(centred)
    del centred
    tops = [own[score[:, own].argmax(axis=1)] for own in groups]
    on_top = np.bincount(np.concatenate(tops), minlength=score.shape[1]) / len(score)
    return {
        "score": mean.round(4).tolist(),
        "score_lower": lower.round(4).tolist(),
        "score_upper": upper.round(4).tolist(),
        "rating": (MEAN_RATING + RATING_POINTS * mean.round(4)).round(4).tolist(),
        "p_top": on_top.tolist(),
    }


def win_chances(score: Floats, component: Ints) -> Floats:
    """That each node wins a decided contest with each other, from their scores alone. It is NaN
    on the diagonal, and between groups that never met."""
    chances = np.array([expit(own[:, None] - score).mean(axis=0) for own in score.T])
    np.fill_diagonal(chances, np.nan)
    return np.where(component[:, None] == component, chances, np.nan)
