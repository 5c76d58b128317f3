"""What the traits explain of the ladder's scores."""

from typing import Any

import numpy as np

from tsbm_cli.engine.draws import LadderDraws
from tsbm_cli.runs.run import Run
from tsbm_cli.runs.summaries import interval


def trait_effects(run: Run, ladder: LadderDraws) -> dict[str, Any]:
    """Each effect, in log-odds for a unit of its trait or against its reference level."""
    design = run.traits
    if design is None or ladder.effect is None:
        return {"traits": [], "explained": None}
    effects = [
        {"trait": term.trait, "level": term.level}
        | interval(effect / term.scale)
        | {"reference": term.reference, "sd": term.scale if term.level is None else None}
        for term, effect in zip(design.terms, ladder.effect.T, strict=True)
    ]
    covariance = design.values.T @ design.values / len(design.values)
    explained = np.sum(ladder.effect @ covariance * ladder.effect, axis=1)
    return {"traits": effects, "explained": interval(explained / (explained + ladder.spread**2))}
