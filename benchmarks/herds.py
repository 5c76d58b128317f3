"""Whether the defaults converge, and agree over seeds, on simulated herds and real ones."""

import argparse
from itertools import product

import numpy as np
from scipy.special import expit

from benchmarks.measuring import header, on_all_cores, real_herds, row, warm_cache
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import BLOCK_MODELS, ModelSpec
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings

# Animals and interactions.
SIZES = [(4, 12), (6, 3000), (10, 100), (12, 20_000), (20, 60), (25, 2000), (40, 30_000)]
SIZES += [(50, 400), (100, 1000), (100, 20_000)]
AGREEMENT = 0.25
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


def fit(counts: Counts, model: str, seed: int) -> tuple[bool, float, float]:
    """Whether it converged, its CPU seconds, and its mean K."""
    found = sample(counts, ModelSpec(model), SamplerSettings(seed=seed))
    return found.convergence.converged, found.sampling_seconds, found.draws.n_blocks.mean()


def survey(title: str, herds: dict[str, Counts], n_seeds: int) -> None:
    cases = list(product(herds, BLOCK_MODELS))
    jobs = [(herds[name], model, seed + 1) for name, model in cases for seed in range(n_seeds)]
    found = np.reshape(on_all_cores(fit, *zip(*jobs, strict=True)), (len(cases), n_seeds, 3))
    converged, seconds, gap = (
        found[..., 0].all(axis=1),
        found[..., 1],
        np.ptp(found[..., 2], axis=1),
    )
    slowest, widest = (" ".join(cases[x.argmax()]) for x in (seconds.max(axis=1), gap))
    row(
        title,
        n_seeds,
        f"{found[..., 0].sum():,.0f} of {len(jobs):,}",
        f"{seconds.max():.0f} ({slowest})",
        f"{gap.max():.2f} ({widest})" if n_seeds > 1 else "",
    )
    for case in np.flatnonzero(~converged | (gap > AGREEMENT)):
        row(" ".join(cases[case]), "", found[case, :, 0].sum(), "", found[case, :, 2].round(2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=12)
    n_seeds = parser.parse_args().seeds
    warm_cache()
    print(f"Any fit that did not converge, or whose seeds differ by over {AGREEMENT}, gets a row.")
    header("Herds", "Seeds", "Converged", "Most CPU seconds", "Widest range of mean K")
    simulated = {
        f"{size[0]} x {size[1]:,} {ladder}": herd(*size, STEEPNESS[ladder])
        for size, ladder in product(SIZES, STEEPNESS)
    }
    survey("Simulated", simulated, n_seeds)
    real = real_herds()
    densest = sorted(
        real, key=lambda name: -real[name].n_interactions / real[name].n_observed_dyads
    )
    survey("Real, most interactions a dyad", {name: real[name] for name in densest[:20]}, n_seeds)
    survey("Real, the rest", {name: real[name] for name in densest[20:]}, 1)


if __name__ == "__main__":
    main()
