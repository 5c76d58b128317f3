"""Whether the defaults converge on a simulated spread of what ecologists bring."""

import time
from itertools import product

import numpy as np
from scipy.special import expit

from benchmarks.measuring import header, row
from tsbm_cli.cores import count_jobs
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import BLOCK_MODELS, ModelSpec
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings

# Animals and interactions.
SIZES = [(4, 12), (6, 3000), (10, 100), (12, 20_000), (20, 60), (25, 2000), (40, 30_000)]
SIZES += [(50, 400), (100, 1000), (100, 20_000)]
STEEPNESS = {"shallow": 3.0, "nearly linear": 30.0}  # log-odds of the top against the bottom


def herd(n_animals: int, n_interactions: int, steepness: float) -> Counts:
    """A Bradley-Terry ladder with uneven activity: no model here is true of it."""
    rng = np.random.default_rng([n_animals, n_interactions])
    strength = np.linspace(steepness, 0, n_animals)
    activity = rng.gamma(3.0, size=n_animals)
    weight = np.outer(activity, activity) * expit(np.subtract.outer(strength, strength))
    np.fill_diagonal(weight, 0)
    wins = rng.multinomial(n_interactions, weight.ravel() / weight.sum())
    return Counts.from_matrix(wins.reshape(weight.shape))


def main() -> None:
    sample(herd(4, 12, 1.0), ModelSpec("sst"), SamplerSettings(iterations=2))
    print("Sweeps a chain, and wall seconds. A star marks a fit that did not converge.")
    header("Animals", "Interactions", "Ladder", *BLOCK_MODELS.values())
    for (n_animals, n_interactions), ladder in product(SIZES, STEEPNESS):
        counts, cells = herd(n_animals, n_interactions, STEEPNESS[ladder]), []
        for model in BLOCK_MODELS:
            began = time.perf_counter()
            found = sample(counts, ModelSpec(model), SamplerSettings(), count_jobs(None))
            star = "" if found.convergence.converged else "*"
            cells.append(f"{found.iterations:,}{star} ({time.perf_counter() - began:.1f} s)")
        row(n_animals, f"{n_interactions:,}", ladder, *cells)


if __name__ == "__main__":
    main()
