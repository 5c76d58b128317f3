"""Whole fits of sparse networks with planted tiers that differ only in who wins."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import LEARNING, header, row, tsbm, warm_cache
from tsbm_cli.engine.model.generators import Design, simulate
from tsbm_cli.engine.summaries.partition import adjusted_rand_index

TIERS, STEP, DEGREE = 5, 2.0, 40  # STEP: log-odds between neighbouring tiers


CASES = {
    "sst": ("fit", "--model", "sst", "--set=repeats=0", "--set=prior.tau0=0.5"),
    "sst-learned": ("fit", "--model", "sst"),
    "sst-repeats": ("fit", "--model", "sst", *LEARNING),
    "ladder-repeats": ("fit", "--model", "ladder", *LEARNING),
    "rank": ("rank",),
}


def write_network(n_nodes: int, folder: Path):
    design = Design("sst", n_nodes, TIERS, DEGREE / n_nodes, STEP * (TIERS - 1), kappa_cv=0.0)
    counts, truth = simulate(design, seed=1)
    path, rows = folder / "big.csv", np.column_stack([counts.winner, counts.loser, counts.count])
    np.savetxt(path, rows, "%d", ",", header="winner,loser,count", comments="")
    return path, counts, truth


def best_possible(counts, truth) -> float:
    """The ARI of a guess at each node that knows the truth about all else."""
    log_rate, fit = np.log(truth.rate), np.zeros((counts.n_nodes, TIERS))
    np.add.at(fit, counts.winner, counts.count[:, None] * log_rate.T[truth.block[counts.loser]])
    np.add.at(fit, counts.loser, counts.count[:, None] * log_rate[truth.block[counts.winner]])
    return adjusted_rand_index(fit.argmax(axis=1), truth.block)


def measure(n_nodes: int, case: str, folder: Path) -> tuple[float, float]:
    path, counts, truth = write_network(n_nodes, folder)
    command, *flags = CASES[case]
    cost = tsbm(command, path, *flags, "--out", folder / f"{case}-{n_nodes}", "--json")
    document = json.loads(cost.output)
    summaries, recovery = document["models"].values(), ""
    if tiers := document.get("tiers") or document["models"].get("sst", {}).get("tiers"):
        tier = np.zeros(n_nodes, int)
        for rank, labels in enumerate(tiers):
            tier[list(map(int, labels))] = rank
        ari = adjusted_rand_index(tier, truth.block)
        recovery = f"{len(tiers)} tiers, ARI {ari:.2f} of {best_possible(counts, truth):.2f}"
    sweeps = ", ".join(f"{x['iterations']:,}{'' if x['converged'] else '*'}" for x in summaries)
    row(case, f"{n_nodes:,}", f"{cost.seconds:.0f}", f"{cost.megabytes:,.0f}", sweeps, recovery)
    return cost.seconds, cost.megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    options = parser.parse_args()
    warm_cache()
    print("A star marks a fit that did not converge. ARI stands beside the best possible.")
    header("Fit", "Nodes", "Seconds", "MB", "Sweeps", "Recovery")
    with tempfile.TemporaryDirectory() as folder:
        for case in options.cases:
            costs = [measure(n_nodes, case, Path(folder)) for n_nodes in options.nodes]
            if len(costs) > 1:
                ratios = (f"{x:.1f}" for x in np.divide(costs[-1], costs[0]))
                row(case, "last over first", *ratios, "", "")


if __name__ == "__main__":
    main()
