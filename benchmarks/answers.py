"""Whether the answers of ``tsbm rank`` are true: false alarms, power, and the ranks' intervals."""

import argparse
from itertools import product

import numpy as np

import tsbm_cli
from benchmarks import rankers
from benchmarks.measuring import header, on_all_cores, real_herds, row, warm_cache
from tests.answers.herds import (
    WITHOUT_ORDER,
    among_neighbours,
    as_matrix,
    play,
    rank_ladder,
    true_ranks,
    without_order,
)
from tsbm_cli.answers.hierarchy import find_hierarchy
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries import dominance
from tsbm_cli.engine.summaries.scores import davids_score, rank_agreement

SIZES, MEETINGS = (5, 10, 25, 60), (0.5, 8.0)  # nodes, and meetings a dyad
SPARSE = ((10, 1.0), (15, 0.5), (25, 0.25), (40, 0.15))
HERDS = list(product((10, 20, 30), (1.0, 4.0)))
GAPS = (1.5, 2.0, 3.0)  # mean numbers of places between two that meet
SPREAD, TIERS = 2.0, 4


def false_alarms(kind: str, replicates: int) -> np.ndarray:
    rng = np.random.default_rng(WITHOUT_ORDER.index(kind))
    designs = list(product(SIZES, MEETINGS)) * replicates
    found = [find_hierarchy(without_order(kind, *design, rng)).found for design in designs]
    return np.reshape(found, (replicates, len(SIZES), len(MEETINGS)))


def detections(counts: Counts) -> tuple[bool, float, float]:
    rng = np.random.default_rng(1)
    classic = dominance.landau_p(counts, rng), dominance.triangle_p(counts, rng)
    return find_hierarchy(counts).found, *classic


def recovery(truth: str, rho: float, number: int) -> list[float]:
    """Coverage, width, the correlation of three orders with the truth, and convergence."""
    rng = np.random.default_rng([number, int(10 * rho), truth == "tiers"])
    n_nodes, meetings = HERDS[number % len(HERDS)]
    score = rng.normal(0, SPREAD, n_nodes)
    if truth == "tiers":
        score = 1.5 * rng.permutation(np.arange(n_nodes) % TIERS)
    counts = play(score, meetings, rho, rng)
    (mean, lower, upper), converged = rank_ladder(counts)
    # Equals have no order, so their true ranks are dealt among them at random.
    rank = true_ranks(score + 1e-9 * rng.random(n_nodes))
    orders = -mean, davids_score(counts), davids_score(counts, False), *rankers.elo(counts)
    agreement = [rank_agreement(order, score) for order in orders]
    covered = np.mean((lower <= rank) & (rank <= upper))
    return [covered, np.mean(upper - lower + 1) / n_nodes, converged, *agreement]


def neighbours(gap: float, number: int) -> list[float]:
    """Whether an order is found where there is one, and among equals; and how good the ranks are.
    Neighbours are 0.5 to 2 apart in log-odds, and each animal starts 10 or 25 contests."""
    rng = np.random.default_rng([number, int(10 * gap)])
    n_nodes, each, rho = rng.integers(15, 31), rng.choice([10, 25]), rng.choice([0, 0.5])
    score = -np.cumsum(rng.uniform(0.5, 2, n_nodes))
    counts, equals = (among_neighbours(x, gap, each, rho, rng) for x in (score, 0 * score))
    run = tsbm_cli.rank(as_matrix(counts), jobs=1)
    nodes = {node.node: node for node in run.answer.nodes}
    mean, lower, upper = np.transpose([nodes[x].rank_in_group for x in run.network.labels])
    rank = np.array(
        [np.sum(counts.component[: i + 1] == x) for i, x in enumerate(counts.component)]
    )
    covered = np.mean((lower <= rank) & (rank <= upper))
    found = run.answer.hierarchy.found, find_hierarchy(equals).found
    return [*found, covered, rank_agreement(mean, rank)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=60)
    replicates = parser.parse_args().replicates
    warm_cache()
    header("No order", "Networks", "Called a hierarchy", "Sparse", "Dense", *map(str, SIZES))
    found = on_all_cores(false_alarms, WITHOUT_ORDER, [replicates] * len(WITHOUT_ORDER))
    for kind, each in zip(WITHOUT_ORDER, found, strict=True):
        shares = each.mean(), *each.mean(axis=(0, 1)), *each.mean(axis=(0, 2))
        row(kind, each.size, *(f"{share:.1%}" for share in shares))
    header("Nodes", "Meetings a dyad", "Our power", "Landau's, at 5%", "Triangles', at 5%")
    rng = np.random.default_rng(1)
    for n_nodes, meetings in SPARSE:
        rhos = (0, 0.5) * (replicates // 2)
        herds = [play(rng.normal(0, SPREAD, n_nodes), meetings, rho, rng) for rho in rhos]
        ours, *classic = np.transpose(on_all_cores(detections, herds))
        row(n_nodes, meetings, *(f"{x.mean():.0%}" for x in (ours, *np.less(classic, 0.05))))
    header("Mean gap", "Found", "Among equals", "Coverage", "Spearman")
    for gap in GAPS:
        means = np.mean(on_all_cores(neighbours, [gap] * replicates, range(replicates)), axis=0)
        row(gap, *(f"{x:.1%}" for x in means[:3]), f"{means[3]:.3f}")
    header("Truth", "rho", "Coverage", "Width", "Converged", "Ours", "David's score", "Elo")
    for truth, rho in (*product(["ladder"], (0, 0.6, 1)), ("tiers", 0), ("tiers", 0.6)):
        shared = [truth] * replicates, [rho] * replicates
        means = np.mean(on_all_cores(recovery, *shared, range(replicates)), axis=0)
        # Each peer gets its best form, with hindsight.
        agreement = means[3], means[4:6].max(), means[6:].max()
        row(truth, rho, *(f"{x:.1%}" for x in means[:3]), *(f"{x:.3f}" for x in agreement))
    ours, landau, _ = np.transpose(on_all_cores(detections, real_herds().values()))
    header("Real herds", "Number", "Hierarchy found")
    row("All", len(ours), f"{ours.sum():.0f}")
    row("Landau's p < 0.01", np.sum(landau < 0.01), f"{ours[landau < 0.01].sum():.0f}")


if __name__ == "__main__":
    main()
