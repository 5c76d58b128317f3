"""The appendix's fits under a weak, the default and a strong prior: results and convergence."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.summaries.convergence import diagnose
from tsbm_cli.engine.summaries.partition import variation_of_information
from tsbm_cli.reading.network import Network
from tsbm_cli.reproduce.applications import fit_rows
from tsbm_cli.reproduce.fits import Fits
from tsbm_cli.reproduce.published import beside, published
from tsbm_cli.reproduce.recipe import PRIOR_SETTINGS
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.simulation.outcome import Row
from tsbm_cli.simulation.tasks import list_cases

_KEYS = ("network", "setting", "model")


def sensitivity(fits: Fits, network: str) -> list[Row]:
    """``network`` is ``simulated``, or a dataset."""
    ours = []
    for setting, run, truth in _runs(fits, network):
        for row in fit_rows(run, fits.comparison(run)):
            vi = None if truth is None else variation_of_information(run.tier(row["model"]), truth)
            ours.append(row | {"network": network, "setting": setting, "vi": vi})
    return beside(ours, published("sensitivity"), _KEYS)


def convergence(fits: Fits, network: str) -> list[Row]:
    """The larger R-hat of the two ordered models, and that of the DC-SBM."""
    ours = []
    for setting, run, _ in _runs(fits, network):
        rhats = {
            model: run.summary(model)["rhat"]
            | diagnose(_traces(cast(Draws, run.draws(model)))).rhat
            for model in run.models
        }
        for name, models in (("ordered", ("sst", "wst")), ("dcsbm", ["dcsbm"])):
            largest = {
                f"rhat_{trace}": np.array([rhats[m][trace] for m in models], dtype=float).max()
                for trace in rhats["dcsbm"]
            }
            ours.append({"network": network, "setting": setting, "model": name, **largest})
    return beside(ours, published("convergence"), _KEYS)


def _runs(fits: Fits, name: str) -> Iterator[tuple[str, StoredRun, Ints | None]]:
    """Each prior setting with its run, and the true blocks if there are any."""
    if name == "simulated":
        design = fits.recipe.sensitivity_design()
        contests, truth = list_cases(design)[0].draw(design)
        counts = contests.counts
        labels = tuple(str(node + 1) for node in range(counts.n_nodes))
        network, blocks = Network(labels, counts, source="a simulated network"), truth.block
    else:
        network, blocks = fits.network(name), None
    for setting in PRIOR_SETTINGS:
        config = fits.recipe.sensitivity_run(name, setting)
        yield setting, fits.run(config, network, fits.recipe.sensitivity_doublings), blocks


def _traces(draws: Draws) -> dict[str, Floats]:
    """Scalars free of the blocks' labels, with a row for each chain."""
    assert draws.eta is not None and draws.kappa is not None
    volume, direction = np.empty((2, len(draws)))
    for draw, block in enumerate(draws.block):
        share = np.bincount(block) / len(block)
        volume[draw] = share @ draws.matrix(draws.kappa, draw) @ share
        direction[draw] = share @ np.abs(draws.matrix(draws.psi, draw)) @ share
    traces = {"eta": draws.eta.std(axis=1), "volume": volume, "direction": direction}
    return {name: trace.reshape(draws.chain.max() + 1, -1) for name, trace in traces.items()}
