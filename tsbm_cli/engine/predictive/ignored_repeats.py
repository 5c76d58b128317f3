"""Whether a fit without repeats has left some unexplained."""

from dataclasses import replace

import numpy as np

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws, LadderDraws
from tsbm_cli.engine.predictive.dyads import DyadSample, choose_dyads
from tsbm_cli.engine.predictive.pointwise import log_likelihoods

_DRAWS, _DYADS = 12, 3_000
_RHO = (0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 0.95)
# Without repeats a draw is as good as the truth, and twice the gain is at most chi-square(1).
_CLEAR_GAIN = 4.0


def ignores_repeats(counts: Counts, draws: Draws | LadderDraws) -> bool:
    """Whether some rho clearly raises the likelihood of typical draws, all else being held."""
    if draws.repeats is not None or not np.any(counts.count > 1):
        return False
    draws = draws.thinned(_DRAWS)
    forms = [draws]
    if isinstance(draws, Draws) and draws.has_volume:  # who wins may repeat, though totals do not
        forms.append(replace(draws, eta=None, kappa=None))
    for form in forms:
        sample = choose_dyads(counts, form.has_volume, at_most=_DYADS)
        best = np.max([_fit(_with_repeats(form, rho), sample) for rho in _RHO], axis=0)
        # In a subsample, one dyad stands for many, and its noise with it.
        if np.mean(best - _fit(form, sample)) > _CLEAR_GAIN * sample.weight.max():
            return True
    return False


def _with_repeats(draws: Draws | LadderDraws, rho: float) -> Draws | LadderDraws:
    """Expecting as many interactions as before."""
    draws = replace(draws, repeats=np.full(len(draws), rho))
    if isinstance(draws, Draws) and draws.kappa is not None:
        return replace(draws, kappa=draws.kappa * (rho - 1) * np.log1p(-rho) / rho)
    return draws


def _fit(draws: Draws | LadderDraws, sample: DyadSample) -> Floats:
    return sample.weight @ np.concatenate(list(log_likelihoods(draws, sample.dyads)))
