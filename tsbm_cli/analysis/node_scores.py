"""Each node's score on the ladder, in the forms that people use."""

from typing import Any

import numpy as np

from tsbm_cli.engine.arrays import Floats

# Elo's scale, on which a lead of 400 means odds of ten to one.
MEAN_RATING = 1000
RATING_POINTS = 400 / np.log(10)  # to one unit of log-odds


def score_columns(score: Floats) -> dict[str, list[Any]]:
    """From draws of the scores, with a column for each node. Each draw is centred."""
    centred = score - score.mean(axis=1, keepdims=True)
    mean, (lower, upper) = centred.mean(axis=0), np.quantile(centred, [0.025, 0.975], axis=0)
    on_top = np.bincount(score.argmax(axis=1), minlength=score.shape[1]) / len(score)
    return {
        "score": mean.round(4).tolist(),
        "score_lower": lower.round(4).tolist(),
        "score_upper": upper.round(4).tolist(),
        "rating": (MEAN_RATING + RATING_POINTS * mean.round(4)).round(4).tolist(),
        "p_top": on_top.tolist(),
    }
