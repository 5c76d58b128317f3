"""Whole fits of sparse networks with planted tiers that differ only in who wins."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import fit, header, row, warm_cache
from tsbm_cli.engine.model.generators import Design, simulate
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.methods import load_method
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.rand_index import adjusted_rand_index

TIERS, STEP, DEGREE = 5, 2.0, 40  # STEP: log-odds between neighbouring tiers


def sweep_milliseconds(counts, model: str) -> float:
    method = load_method(counts, ModelSpec(model), SamplerSettings())
    chain = method.make_chain(0, np.random.default_rng(1), True)
    began = time.thread_time()
    chain.advance(np.zeros(200, bool))
    return (time.thread_time() - began) / 200 * 1e3


def best_possible(counts, truth) -> float:
    """The ARI of a guess at each node that knows the truth about all else."""
    log_rate, fit = np.log(truth.rate), np.zeros((counts.n_nodes, TIERS))
    np.add.at(fit, counts.winner, counts.count[:, None] * log_rate.T[truth.block[counts.loser]])
    np.add.at(fit, counts.loser, counts.count[:, None] * log_rate[truth.block[counts.winner]])
    return adjusted_rand_index(fit.argmax(axis=1), truth.block)


def measure(n_nodes: int, model: str, folder: Path) -> tuple[float, float, float]:
    design = Design("sst", n_nodes, TIERS, DEGREE / n_nodes, STEP * (TIERS - 1), kappa_cv=0.0)
    counts, truth = simulate(design, seed=1)
    path, rows = folder / "big.csv", np.column_stack([counts.winner, counts.loser, counts.count])
    np.savetxt(path, rows, "%d", ",", header="winner,loser,count", comments="")
    cost, models = fit(path, "--model", model)
    summary, tier = models[model], np.zeros(n_nodes, int)
    for rank, labels in enumerate(summary["tiers"]):
        tier[list(map(int, labels))] = rank
    sweep = sweep_milliseconds(counts, model)
    row(
        f"{n_nodes:,}",
        f"{counts.n_interactions:,}",
        f"{sweep:.1f}",
        f"{cost.seconds:.0f}",
        f"{cost.megabytes:,.0f}",
        f"{summary['iterations']:,}{'' if summary['converged'] else '*'}",
        ", ".join(f"{len(labels):,}" for labels in summary["tiers"]),
        f"{adjusted_rand_index(tier, truth.block):.2f} of {best_possible(counts, truth):.2f}",
    )
    return sweep, cost.seconds, cost.megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--model", default="sst")
    options = parser.parse_args()
    warm_cache()
    print("A star marks a fit that did not converge. ARI stands beside the best possible.")
    header("Nodes", "Interactions", "ms a sweep", "Seconds", "MB", "Sweeps", "Tier sizes", "ARI")
    with tempfile.TemporaryDirectory() as folder:
        costs = [measure(n_nodes, options.model, Path(folder)) for n_nodes in options.nodes]
    row("Last over first", "", *(f"{x:.1f}" for x in np.divide(costs[-1], costs[0])), "", "", "")


if __name__ == "__main__":
    main()
