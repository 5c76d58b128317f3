"""Whether the answers for races, ballots and teams are true: false alarms, ranks and tiers."""

import argparse
from itertools import product

import numpy as np

import tsbm_cli
from benchmarks.measuring import header, on_all_cores, row
from tests.answers.herds import true_ranks
from tests.answers.races import KINDS, NOISES, as_table, events
from tsbm_cli.answers.hierarchy import find_hierarchy
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.timeline.change import detect_change


def false_alarms(kind: str, number: int) -> tuple[bool, bool]:
    """Of a hierarchy among equals, and of a change in an order that stands still."""
    rng = np.random.default_rng([KINDS.index(kind), number])
    n_nodes, n_events = rng.choice([6, 12, 30]), rng.choice([10, 40, 150])
    equals, steady = (
        Contests.of_orders(events(kind, rng.normal(0, spread, n_nodes), n_events, rng))
        for spread in (0, 1.5)
    )
    return find_hierarchy(equals).found, detect_change(steady).changed


def coverage(kind: str, noise: str, number: int) -> list[float]:
    """With the intervals' width, and whether the chains converged."""
    rng = np.random.default_rng([KINDS.index(kind), list(NOISES).index(noise), number])
    score = rng.normal(0, 1.5, rng.choice([10, 20, 30]))
    orders = events(kind, score, rng.choice([2, 6]) * len(score), rng, noise)
    run = tsbm_cli.rank(as_table(orders), jobs=1)
    found = [(int(x.node[1:]), x.rank_lower, x.rank_upper) for x in run.answer.nodes]
    node, lower, upper = np.transpose(found)
    rank = true_ranks(score[node.astype(int)])
    covered, width = (lower <= rank) & (rank <= upper), (upper - lower + 1) / len(rank)
    return [covered.mean(), width.mean(), run.to_json()["models"]["ladder"]["converged"]]


def tiers(is_tiered: bool, noise: str, number: int) -> list[bool]:
    """Three tiers that are 1.5 apart, or an even ladder of the same height."""
    rng = np.random.default_rng([is_tiered, list(NOISES).index(noise), number])
    size = rng.integers(4, 9)
    score = np.repeat([1.5, 0, -1.5], size) if is_tiered else np.linspace(2, -2, 3 * size)
    found = tsbm_cli.rank(as_table(events("races", score, 25 * size, rng, noise)), jobs=1).to_json()
    better = found["shape"] and found["shape"]["better"]
    return [len(found["tiers"]) == 3, better == "tiers", better == "ladder"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=20)
    numbers = range(parser.parse_args().replicates)

    def means(function: object, *design: object, numbers: range = numbers) -> list[str]:
        cases = zip(*((*design, number) for number in numbers), strict=True)
        return [f"{x:.1%}" for x in np.mean(on_all_cores(function, *cases), axis=0)]

    header("400 sets of", "A hierarchy among equals", "A change in a steady order")
    for kind in KINDS:
        row(kind, *means(false_alarms, kind, numbers=range(400)))
    header("Events", "Noise", "Coverage", "Width", "Converged")
    for kind, noise in (*product(["races"], NOISES), *product(KINDS[1:], ["Plackett-Luce"])):
        row(kind, noise, *means(coverage, kind, noise))
    header("Truth", "Noise", "Three tiers", "Called tiers", "Called a ladder")
    for is_tiered, noise in product((True, False), ("logistic", "Plackett-Luce")):
        row("Tiers" if is_tiered else "A ladder", noise, *means(tiers, is_tiered, noise))


if __name__ == "__main__":
    main()
