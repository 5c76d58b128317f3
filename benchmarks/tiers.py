"""Free tiers: whether ``tsbm rank`` finds their number, tells them from a ladder, and converges."""

import argparse
from collections import Counter
from itertools import product

import numpy as np

import tsbm_cli
from benchmarks.measuring import HERDS, header, on_all_cores, real_herds, row, warm_cache
from tests.answers.herds import play
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec, Prior
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.cut import cut_into_tiers
from tsbm_cli.engine.summaries.partition import adjusted_rand_index
from tsbm_cli.reading.network import Network

SHAPES = {
    "normal": lambda rng, n: rng.normal(0, 1.5, n),
    "even": lambda rng, n: np.linspace(0, 5, n),
    "skewed": lambda rng, n: rng.exponential(1.5, n),
    "heavy-tailed": lambda rng, n: rng.standard_t(3, n),
}
SIZES, CONTESTS = (10, 20, 40, 80, 200, 500), (20, 100)  # nodes, and contests of each
EVEN = ModelSpec("sst", Prior(tau0="auto"), "conditioned", "auto")
VERDICTS = ("tiers", "ladder", None)


def answer(data, seed: int = 1) -> dict:
    if isinstance(data, Counts):
        data = Network(tuple(map(str, range(data.n_nodes))), data)
    return tsbm_cli.rank(data, seed=seed, jobs=1).to_json()


def verdict(found: dict) -> str | None:
    return found["shape"] and found["shape"]["better"]


def true_tiers(number: int) -> list:
    """Whether free and even spacing find the number, their ARIs, and two seeds' verdicts."""
    rng = np.random.default_rng([19, number])
    n_nodes, n_tiers = rng.integers(24, 61), 2 + number // 2 % 5
    gaps = 1.2 + rng.exponential(0.8, n_tiers - 1)
    if number % 2:
        gaps[:] = rng.uniform(1.2, 2.0)
    tier = rng.permutation(n_nodes) % n_tiers
    counts = play(-np.r_[0, np.cumsum(gaps)][tier], rng.integers(5, 11), 0, rng, evenly=True)
    found, scores = answer(counts), []
    order, free = np.transpose([(int(node["node"]), node["tier"] - 1) for node in found["nodes"]])
    even = cut_into_tiers(order, sample(counts, EVEN, SamplerSettings()).draws.block)
    for ours in (free, even):
        scores += [ours.max() + 1 == n_tiers, adjusted_rand_index(ours, tier[order])]
    return [*scores, verdict(found), verdict(answer(counts, seed=2))]


def smooth(shape: str, n_nodes: int, contests: int, number: int) -> list:
    rng = np.random.default_rng([list(SHAPES).index(shape), n_nodes, contests, number])
    return [verdict(answer(play(SHAPES[shape](rng, n_nodes), contests / (n_nodes - 1), 0, rng)))]


def well_measured(number: int) -> list:
    rng = np.random.default_rng([20, number])
    score = SHAPES["normal"](rng, rng.integers(24, 61))
    counts = play(score, rng.integers(5, 11), 0, rng, evenly=True)
    return [verdict(answer(counts, seed)) for seed in (1, 2)]


def real(name: str) -> tuple:
    found = answer(HERDS / "matrices" / f"{name}.csv")
    stuck = [model for model, summary in found["models"].items() if not summary["converged"]]
    seconds = sum(summary["sampling_seconds"] for summary in found["models"].values())
    return verdict(found) if found["hierarchy"]["found"] else "no hierarchy", stuck, seconds


def show_verdicts(title: str, verdicts: list) -> None:
    times = Counter(seeds[0] for seeds in verdicts)
    opposite = sum({"tiers", "ladder"} <= set(seeds) for seeds in verdicts)
    shares = (f"{times[name] / len(verdicts):.0%}" for name in VERDICTS)
    row(title, len(verdicts), *shares, opposite if len(verdicts[0]) > 1 else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", default=["tiers", "smooth", "herds"])
    parser.add_argument("--herds", type=int, default=40, help="of true tiers")
    parser.add_argument("--ladders", type=int, default=1, help="of each shape, size and density")
    options = parser.parse_args()
    warm_cache()
    columns = "Truth", "Networks", "Tiers", "Ladder", "Cannot tell", "Opposite by seed"
    if "tiers" in options.parts:
        found = on_all_cores(true_tiers, range(options.herds))
        means = np.mean([each[:4] for each in found], axis=0)
        header("Spacing", "Right number of tiers", "Adjusted Rand index")
        for spacing, (right, ari) in zip(("free", "even"), means.reshape(2, 2), strict=True):
            row(spacing, f"{right:.0%}", f"{ari:.3f}")
        header(*columns)
        show_verdicts("Tiers", [each[4:] for each in found])
    if "smooth" in options.parts:
        header(*columns)
        show_verdicts(
            "Normal, well measured", on_all_cores(well_measured, range(options.herds // 2))
        )
        for shape in SHAPES:
            cases = product([shape], SIZES, CONTESTS, range(options.ladders))
            show_verdicts(shape.capitalize(), on_all_cores(smooth, *zip(*cases, strict=True)))
    if "herds" in options.parts:
        names = list(real_herds())
        verdicts, stuck, seconds = zip(*on_all_cores(real, names), strict=True)
        header("Real herds", "Number")
        for name, times in Counter(verdicts).most_common():
            row(name or "cannot tell", times)
        row("Converged", stuck.count([]))
        row(f"Most CPU seconds ({names[np.argmax(seconds)]})", f"{max(seconds):.0f}")
        for name, models in zip(names, stuck, strict=True):
            if models:
                row(f"Not converged: {name}", ", ".join(models))


if __name__ == "__main__":
    main()
