"""The 18 default fits of the six networks, with several seeds: time, convergence, agreement."""

import argparse
from collections import defaultdict

from benchmarks.measuring import NETWORKS, config, fit, header, rate, row, warm_cache


def measure_defaults(networks=NETWORKS, seeds=(1, 2, 3)) -> dict[tuple[str, str], list[dict]]:
    """Prints the tables, and returns the summaries by network and model."""
    fits = defaultdict(list)
    header("Seed", "Seconds for all", "Converged")
    for seed in seeds:
        seconds = converged = 0
        for network in networks:
            cost, models = fit(config(network), "--seed", seed)
            seconds += cost.seconds
            for model, summary in models.items():
                fits[network, model].append(summary)
                converged += summary["converged"]
        row(seed, f"{seconds:.0f}", converged)
    header("Network", "Model", "Mean K, by seed", "Sweeps", "Effective draws a CPU second")
    for (network, model), summaries in fits.items():
        means = ", ".join(f"{summary['n_blocks']['mean']:.2f}" for summary in summaries)
        sweeps = " / ".join(f"{summary['iterations']:,}" for summary in summaries)
        row(network, model, means, sweeps, " / ".join(f"{rate(s):,.0f}" for s in summaries))
    return fits


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    warm_cache()
    measure_defaults(seeds=parser.parse_args().seeds)
