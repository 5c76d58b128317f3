"""What each target of ``tsbm paper`` builds."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from matplotlib.figure import Figure

from tsbm_cli.engine.model.spec import MODEL_TITLES
from tsbm_cli.reproduce import applications, priors, sensitivity, simulations
from tsbm_cli.reproduce.fits import Fits
from tsbm_cli.reproduce.priors import prior_sizes
from tsbm_cli.simulation.aggregates import group_rows
from tsbm_cli.simulation.outcome import Row
from tsbm_cli.views.figures.network import network_figure
from tsbm_cli.views.figures.recovery import recovery_figure
from tsbm_cli.views.figures.tier_pairs import forward_share_figure
from tsbm_cli.views.paper import application_tables as single
from tsbm_cli.views.paper import simulation_tables as simulated
from tsbm_cli.views.paper.layouts import Layout
from tsbm_cli.views.paper.prior_figures import geometry_figure, partition_prior_figure


class TablePart(NamedTuple):
    name: str
    layout: Layout
    rows: Callable[[Fits], list[Row]]
    datasets: Sequence[str] = ()  # the real networks that it needs
    fitted: bool = True  # whether its numbers depend on the sampler and the prior


Figures = dict[str, Figure]


class FigurePart(NamedTuple):
    name: str
    figures: Callable[[Fits], Figures]
    datasets: Sequence[str] = ()


Part = TablePart | FigurePart


def parts_of(target: str, datasets: Sequence[str]) -> list[Part]:
    """The target's parts, without those on real networks that are not in ``datasets``."""
    targets = _numbered(datasets) | {"appendix": _appendix(datasets)}
    targets["tables"] = [part for parts in targets.values() for part in parts]
    targets["figures"] = _figures(datasets)
    targets["paper"] = targets["tables"] + targets["figures"]
    return targets[target]


def _numbered(datasets: Sequence[str]) -> dict[str, list[Part]]:
    table3: list[Part] = [
        TablePart("table3", single.TABLE3, applications.datasets, datasets, fitted=False)
    ]
    table4: list[Part] = [
        TablePart("table4", single.TABLE4, applications.model_comparison, datasets),
        TablePart("table4_best_models", single.BEST_MODELS, applications.best_models, datasets),
    ]
    return {
        "table1": [
            TablePart("table1", simulated.TABLE1, simulations.recovery),
            TablePart("paired", simulated.PAIRED_IN_SCENARIOS, simulations.paired_in_scenarios),
        ],
        "table2": [TablePart("table2", simulated.TABLE2, simulations.prediction)],
        "table3": table3 if datasets else [],
        "table4": table4 if datasets else [],
    }


def _appendix(datasets: Sequence[str]) -> list[Part]:
    parts: list[Part] = [
        TablePart("geometry", simulated.GEOMETRY, lambda _: priors.geometry(), fitted=False),
        TablePart("partition_prior", simulated.PARTITION_PRIOR, priors.partition_prior, (), False),
        TablePart("sanity", simulated.SANITY, simulations.sanity),
        TablePart("misspecified", simulated.MISSPECIFIED, simulations.misspecified),
    ]
    for network in ("simulated", *{"sheep"}.intersection(datasets)):
        needs = [network] if network in datasets else []
        results = partial(sensitivity.sensitivity, network=network)
        rhats = partial(sensitivity.convergence, network=network)
        parts.append(TablePart(f"sensitivity_{network}", single.SENSITIVITY, results, needs))
        parts.append(TablePart(f"convergence_{network}", single.CONVERGENCE, rhats, needs))
    if datasets:
        parts.append(TablePart("cycles", single.CYCLES, applications.cycles, datasets))
    return [
        *parts,
        TablePart("scenarios", simulated.SCENARIOS, simulations.scenarios),
        TablePart("convergence_study", simulated.STUDY_CONVERGENCE, simulations.study_convergence),
        TablePart("paired_by_signal", simulated.PAIRED_BY_SIGNAL, simulations.paired_by_signal),
        TablePart(
            "paired_by_scenario", simulated.PAIRED_BY_SCENARIO, simulations.paired_by_scenario
        ),
    ]


def _figures(datasets: Sequence[str]) -> list[Part]:
    drawn = {"sheep": tiers, "hyenas": forward_shares, "high_school": forward_shares}
    real = [
        FigurePart(f"the {name} figure", partial(draw, dataset=name), [name])
        for name, draw in drawn.items()
        if name in datasets
    ]
    return [FigurePart("priors", prior_figures), *real, FigurePart("box plots", box_plots)]


def prior_figures(fits: Fits) -> Figures:
    return {
        "partition_prior": partition_prior_figure(prior_sizes(fits)),
        "support_geometry": geometry_figure(),
    }


def box_plots(fits: Fits) -> Figures:
    return {
        f"{measure}_{generator}": recovery_figure(rows, measure)
        for (generator,), rows in group_rows(fits.main_rows(), ["generator"]).items()
        for measure in ("vi", "ari")
    }


def tiers(fits: Fits, dataset: str) -> Figures:
    run = fits.dataset_run(dataset)
    estimates = {MODEL_TITLES[model]: run.tier(model) for model in ("sst", "dcsbm")}
    return {f"{dataset}_tiers": network_figure(run.network.counts, run.network.labels, estimates)}


def forward_shares(fits: Fits, dataset: str) -> Figures:
    run = fits.dataset_run(dataset)
    between = {MODEL_TITLES[m]: run.network.counts.between_blocks(run.tier(m)) for m in run.models}
    return {f"{dataset}_forward_shares": forward_share_figure(between)}
