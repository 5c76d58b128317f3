"""How far the paper's normalisation of eta moves the posterior.

Run from the checkout: python -m benchmarks.rescaling. It needs the sheep network.
"""

import argparse

import numpy as np
from arviz_stats.base import array_stats

from tests.helpers import case_problem, oracle_cases, partition_frequencies, total_variation
from tsbm_cli.config.models import DataConfig
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import BLOCK_MODELS, ModelSpec
from tsbm_cli.engine.samplers.paper.chain import make_chain
from tsbm_cli.engine.samplers.sampler import Batch
from tsbm_cli.reading.reader import load_network


def run(counts: Counts, spec: ModelSpec, rescale: bool, keep: np.ndarray, seed: int) -> Batch:
    start = np.arange(counts.n_nodes) % min(seed**2, counts.n_nodes)
    chain = make_chain(counts, spec, np.random.default_rng(seed), start, rescale)
    chain.advance(np.zeros(2_000, dtype=bool))
    return chain.advance(keep)


def enumerated(sweeps: int) -> None:
    print(f"Total variation from the enumerated posterior, {sweeps:,} sweeps\n")
    print("| Case | Model | `rescale: false` | `rescale: true` |\n|---|---|--:|--:|")
    for case in oracle_cases():
        counts, spec = case_problem(case)
        if spec.has_volume:
            row = [case["name"], BLOCK_MODELS[spec.name]]
            for rescale in (False, True):
                block = run(counts, spec, rescale, np.ones(sweeps, dtype=bool), seed=1).block
                found = partition_frequencies(block, spec.ordered)
                row.append(f"{total_variation(found, case['posterior']):.3f}")
            print(f"| {' | '.join(row)} |", flush=True)


def sheep(sweeps: int) -> None:
    counts = load_network(DataConfig(dataset="sheep")).counts
    print(f"\nPosterior mean K on sheep (Monte Carlo error), 4 chains of {sweeps:,} sweeps\n")
    print("| Model | `rescale: false` | `rescale: true` |\n|---|--:|--:|")
    for model, title in BLOCK_MODELS.items():
        row = [title]
        for rescale in (False, True):
            none = np.zeros(sweeps, dtype=bool)
            chains = [run(counts, ModelSpec(model), rescale, none, seed) for seed in (1, 2, 3, 4)]
            trace = np.array([chain.n_blocks for chain in chains], dtype=float)
            row.append(f"{trace.mean():.2f} ({float(array_stats.mcse(trace)):.2f})")
        print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sweeps", type=int, default=60_000, help="on each enumerated case")
    sweeps = parser.parse_args().sweeps
    enumerated(sweeps)
    sheep(sweeps // 8)
