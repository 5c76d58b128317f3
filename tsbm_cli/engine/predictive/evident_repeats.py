"""Whether pairs repeat their outcomes more than a fit's blocks or scores explain."""

from dataclasses import replace

import numpy as np

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.predictive.dyads import DyadSample, choose_dyads
from tsbm_cli.engine.predictive.edges import results_of, seen
from tsbm_cli.engine.predictive.pointwise import log_likelihoods

_DRAWS, _DYADS = 12, 3_000
_RHO = (0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 0.95)
# Without repeats a draw is as good as the truth, and twice the gain is at most chi-square(1).
_CLEAR_GAIN = 4.0


def shows_repeats(data: Counts | Contests, draws: ModelDraws) -> bool:
    """Whether some rho clearly raises the likelihood of typical draws, all else being held."""
    if Contests.of(data).orders:
        return False
    rows = seen(draws, data)
    if not np.any(results_of(rows, rows.first, rows.second) > 1):
        return False
    draws = draws.thinned(_DRAWS)
    if draws.repeats is not None:  # Its rates are of fresh contests, so only who wins is judged.
        draws = replace(draws.with_volume_times(None), repeats=None)  # type: ignore[type-var]
    # Who wins may repeat, though totals do not.
    for form in [draws, *[draws.with_volume_times(None)] * draws.has_volume]:
        sample = choose_dyads(rows, form.has_volume, at_most=_DYADS)
        best = np.max([_fit(_with_repeats(form, rho), sample, rows) for rho in _RHO], axis=0)
        # In a subsample, one dyad stands for many, and its noise with it.
        if np.mean(best - _fit(form, sample, rows)) > _CLEAR_GAIN * sample.weight.max():
            return True
    return False


def _with_repeats(draws: ModelDraws, rho: float) -> ModelDraws:
    """Expecting as many interactions as before."""
    repeating = replace(draws, repeats=np.full(len(draws), rho))  # type: ignore[type-var]
    return repeating.with_volume_times((rho - 1) * np.log1p(-rho) / rho)


def _fit(draws: ModelDraws, sample: DyadSample, rows: Contests) -> Floats:
    return sample.weight @ np.concatenate(list(log_likelihoods(draws, sample.dyads, rows)))
