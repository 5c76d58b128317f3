"""Whether the defaults of ``tsbm fit`` find true tiers, converge, and agree over seeds."""

import argparse
from collections import Counter
from itertools import product

import numpy as np
from scipy.special import expit

import tsbm_cli
from benchmarks.measuring import (
    NETWORKS,
    header,
    on_all_cores,
    real_herds,
    real_network,
    row,
    warm_cache,
)
from tests.answers.herds import as_matrix, play
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import AUTO, BLOCK_MODELS, ModelSpec, Prior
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
    found = sample(
        counts, ModelSpec(model, Prior(tau0=AUTO), repeats=AUTO), SamplerSettings(seed=seed)
    )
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


def count_tiers(n_tiers: int, rho: float, number: int) -> list[int]:
    """Under SST and WST, in a herd of 24 whose tiers are 1.5 to 2.5 apart in log-odds."""
    rng = np.random.default_rng([number, n_tiers, int(10 * rho)])
    counts = play(rng.uniform(1.5, 2.5) * (np.arange(24) % n_tiers), rng.uniform(4, 10), rho, rng)
    run = tsbm_cli.fit(as_matrix(counts), models=["sst", "wst"], jobs=1)
    return [len(run.summary(model)["tiers"]) for model in run.models]


def true_tiers(n_herds: int) -> None:
    header("True tiers", "rho", "SST: herds by tiers found", "WST")
    for n_tiers, rho in ((3, 0), (3, 0.3), (3, 0.6), (3, 1), (1, 1)):
        found = on_all_cores(count_tiers, [n_tiers] * n_herds, [rho] * n_herds, range(n_herds))
        row(n_tiers, rho, *(sorted(Counter(x).items()) for x in zip(*found, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--herds", type=int, default=40)
    options = parser.parse_args()
    n_seeds = options.seeds
    warm_cache()
    true_tiers(options.herds)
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
    survey("The paper's networks", {name: real_network(name) for name in NETWORKS}, 1)


if __name__ == "__main__":
    main()
