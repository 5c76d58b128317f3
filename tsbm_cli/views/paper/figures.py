"""The paper's figures, each by its file's name."""

from matplotlib.figure import Figure

from tsbm_cli.engine.model.spec import MODEL_TITLES
from tsbm_cli.reproduce.fits import Fits
from tsbm_cli.reproduce.priors import prior_sizes
from tsbm_cli.simulation.aggregates import group_rows
from tsbm_cli.views.figures.network import network_figure
from tsbm_cli.views.figures.recovery import recovery_figure
from tsbm_cli.views.figures.tier_pairs import forward_share_figure
from tsbm_cli.views.paper.prior_figures import geometry_figure, partition_prior_figure

Figures = dict[str, Figure]


def priors(fits: Fits) -> Figures:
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
