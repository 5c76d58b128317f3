"""What repeats cost a sweep, and whether the models with them converge and fit."""

import argparse
import time
from dataclasses import replace

import numpy as np

from benchmarks.measuring import (
    NETWORKS,
    header,
    on_all_cores,
    real_herds,
    real_network,
    row,
    warm_cache,
)
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import BLOCK_MODELS, ModelSpec, Prior
from tsbm_cli.engine.predictive.checks import predictive_checks
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.methods import load_method
from tsbm_cli.engine.samplers.settings import SamplerSettings

LEARNED = Prior(tau0="auto")
SPECS = {
    "Ladder with repeats": ModelSpec("ladder", LEARNED, "conditioned", "auto"),
    "SST with repeats, conditioned": ModelSpec("sst", LEARNED, "conditioned", "auto"),
    "SST with repeats, Poisson": ModelSpec("sst", LEARNED, "poisson", "auto"),
}


def is_scored(counts: Counts) -> bool:
    return 10 <= counts.n_nodes <= 60 and counts.n_interactions >= 100


def sweep_ratios(network: str) -> list[float]:
    """With repeats over without, timed in turns since a shared machine's speed drifts."""
    counts, ratios = real_network(network), []
    specs = [ModelSpec(m, volume=v) for v in ("poisson", "conditioned") for m in BLOCK_MODELS]
    for spec in [*specs, ModelSpec("ladder", volume="conditioned")]:
        chains = [
            load_method(counts, each, SamplerSettings()).make_chain(
                1, np.random.default_rng(1), True
            )
            for each in (replace(spec, repeats="auto"), spec)
        ]
        seconds = np.zeros((6, 2))
        for turn, side in np.ndindex(seconds.shape):
            began = time.thread_time()
            chains[side].advance(np.zeros(60, bool))
            seconds[turn, side] = time.thread_time() - began
        ratios.append(np.median(seconds[1:, 0] / seconds[1:, 1]))
    return ratios


def fit(counts: Counts, spec: ModelSpec) -> tuple[bool, float, bool]:
    """Whether it converged, its CPU seconds, and whether it fails the two_way check."""
    found = sample(counts, spec, SamplerSettings())
    fails = is_scored(counts) and predictive_checks(counts, found.draws).by_name["two_way"].flagged
    return found.convergence.converged, found.sampling_seconds, fails


def survey(networks: dict[str, Counts], specs: dict[str, ModelSpec]) -> None:
    header("Model", "Converged", "Most CPU seconds", "Fail `two_way`", "Not converged")
    scored = sum(map(is_scored, networks.values()))
    for title, spec in specs.items():
        found = on_all_cores(fit, networks.values(), [spec] * len(networks))
        converged, seconds, fails = np.transpose(found)
        stuck = ", ".join(name for name, ok in zip(networks, converged, strict=True) if not ok)
        share = f"{fails.sum():.0f} of {scored} ({fails.sum() / scored:.0%})"
        row(
            title, f"{converged.sum():.0f} of {len(networks)}", f"{seconds.max():.0f}", share, stuck
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=["sweeps", "herds", "networks"])
    only = parser.parse_args().only
    warm_cache()
    if "sweeps" in only:
        print("The cost of a sweep with repeats over one without: Poisson, then conditioned.")
        header("Network", *[*BLOCK_MODELS.values()] * 2, "Ladder")
        for network, ratios in zip(NETWORKS, on_all_cores(sweep_ratios, NETWORKS), strict=True):
            row(network, *(f"{ratio:.2f}" for ratio in ratios))
    if "networks" in only:
        survey({name: real_network(name) for name in NETWORKS}, SPECS)
    if "herds" in only:
        survey(real_herds(), SPECS)


if __name__ == "__main__":
    main()
