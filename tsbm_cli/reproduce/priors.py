"""What the priors imply before any data: block sizes, and the supports of psi at K = 3."""

from functools import cache

import numpy as np
from scipy.spatial import ConvexHull

from tsbm_cli.engine.model.generators import draw_ordered_partition
from tsbm_cli.reproduce.fits import Fits
from tsbm_cli.reproduce.published import beside, published
from tsbm_cli.simulation.outcome import Row

N_NODES = 100
CONCENTRATIONS = (0.1, 0.25, 0.5, 1.0, 2.0, 5.0)

# Each support within the unit cube: its rule, and its vertices (psi_12, psi_23, psi_13).
SUPPORTS = {
    "WST": ("x, y, z ≥ 0", list(np.ndindex(2, 2, 2))),
    "Full SST": ("z ≥ max(x, y)", [(0, 0, 0), (0, 0, 1), (1, 0, 1), (0, 1, 1), (1, 1, 1)]),
    "Toeplitz SST": ("x = y ≤ z", [(0, 0, 0), (0, 0, 1), (1, 1, 1)]),
    "LST": ("z = x + y", [(0, 0, 0), (1, 0, 1), (0, 1, 1)]),
}


def prior_sizes(fits: Fits) -> list[Row]:
    draws, seed = fits.recipe.config.prior_draws, fits.recipe.sampler.seed
    return [_sizes(concentration, draws, seed) for concentration in CONCENTRATIONS]


def partition_prior(fits: Fits) -> list[Row]:
    return beside(prior_sizes(fits), published("partition_prior"), ["concentration"])


@cache
def _sizes(concentration: float, n_draws: int, seed: int) -> Row:
    rng = np.random.default_rng(seed)
    sizes = (
        np.bincount(draw_ordered_partition(N_NODES, concentration, rng)) for _ in range(n_draws)
    )
    n_blocks, top, bottom = np.mean([(len(size), size[0], size[-1]) for size in sizes], axis=0)
    return {
        "concentration": concentration,
        "n_blocks_mean": n_blocks,
        "n_blocks_crp": (concentration / (concentration + np.arange(N_NODES))).sum(),
        "top_size": top,
        "bottom_size": bottom,
    }


def geometry() -> list[Row]:
    ours = []
    for name, (_, vertices) in SUPPORTS.items():
        if len(vertices) == 3:
            sides = np.subtract(vertices[1:], vertices[0])
            kind, size = "area", np.linalg.norm(np.cross(*sides)) / 2
        else:
            kind, size = "volume", ConvexHull(vertices).volume
        ours.append({"support": name, "kind": kind, "size": size})
    return beside(ours, published("geometry"), ["support"])
