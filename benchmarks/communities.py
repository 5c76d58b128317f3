"""Communities and the sought score: false alarms, accuracy against peers, and intervals."""

import csv
import json
import random
import subprocess
import sys
import tempfile
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import igraph
import numpy as np
from scipy.stats import spearmanr
from sklearn.metrics import adjusted_mutual_info_score as agreement

import tsbm_cli
from benchmarks.measuring import HERDS, header, on_all_cores, row, tsbm
from benchmarks.peer import PYTHON, peer_is_installed
from tests.answers.choosers import choose, meet, network
from tests.answers.herds import true_ranks
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.communities.finding import Found, communities_in
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.convergence import diagnose

NULLS = ("uneven activity", "bursts", "nominations", "returned nominations")
PLANTED = {  # sizes, the share of meetings inside, and meetings a node
    "clear": ([30] * 4, 0.75, 12),
    "faint": ([40] * 3, 0.6, 12),
    "many small": ([8] * 20, 0.65, 10),
    "very unequal": ([100, 30, 12, 8], 0.75, 12),
}
KNOWN = {"blogs": "leaning", "faculty_friends": "school", "law_advice": "office"}
KNOWN |= {"hiring_cs": "region"}
PEERS = ("Leiden", "Louvain", "graph-tool, planted", "graph-tool, general")


def fitted(counts: Counts, sweeps: int | None = None) -> Any:
    spec = ModelSpec("communities", volume="conditioned")
    return sample(counts, spec, SamplerSettings(iterations=sweeps, for_order=True))


def ours(counts: Counts, sweeps: int | None = None) -> Found:
    return communities_in(Contests.of(counts), None, fitted(counts, sweeps).draws.block)


def claims(kind: str, number: int) -> bool:
    rng, size = np.random.default_rng([NULLS.index(kind), number]), (25, 50, 100)[number % 3]
    one = np.zeros(size, int)
    if "nominations" in kind:
        counts = choose(rng.normal(0, 0.8, size), one, 1, rng, returned=0.5 * ("returned" in kind))
    else:
        counts = meet(one, 1, 8, rng, 0.8 * (kind == "bursts"))
    return bool(ours(counts, 1500).community.any())


def graph_tool(jobs: list[dict[str, Any]]) -> Any:
    command = [PYTHON, str(Path(__file__).with_name("block_states.py"))]
    done = subprocess.run(command, input=json.dumps(jobs), capture_output=True, text=True)
    done.check_returncode()
    return json.loads(done.stdout)


def compared(counts: Counts, truth: Any) -> tuple[list[float], Any]:
    """Our agreement and each peer's on the counts and on 0/1; and our chances beside the facts."""
    random.seed(1)
    found, edges = ours(counts), np.column_stack([counts.winner, counts.loser])
    scores = np.full((2, len(PEERS)), np.nan)
    for form, weight in enumerate((counts.count, np.ones_like(counts.count))):
        graph, weights = igraph.Graph(counts.n_nodes, edges.tolist()), weight.tolist()
        leiden = partial(graph.community_leiden, "modularity", n_iterations=20)
        parts = [
            max((way(weights=weights) for _ in range(10)), key=lambda x: x.modularity).membership
            for way in (leiden, graph.community_multilevel)
        ]
        if peer_is_installed() and (form or weight.max() > 1):
            job = {"n_nodes": counts.n_nodes, "edges": np.repeat(edges, weight, axis=0).tolist()}
            parts += graph_tool([job])[0]
        scores[form, : len(parts)] = [agreement(truth, part) for part in parts]
    groups = np.unique(found.community)
    stands_for = np.array([np.bincount(truth[found.community == k]).argmax() for k in groups])
    facts = np.column_stack([found.chance, stands_for[found.community] == truth])
    return [agreement(truth, found.community), *scores.ravel()], facts[: len(facts) * groups.any()]


def planted(kind: str, bursts: float, number: int) -> tuple[list[float], Any]:
    sizes, inside, degree = PLANTED[kind]
    group = np.repeat(np.arange(len(sizes)), sizes)
    rng = np.random.default_rng([list(PLANTED).index(kind), number])
    return compared(meet(group, inside, degree, rng, bursts), group)


def agreements(title: str, scores: Any) -> None:
    """Each peer gets its better form, with hindsight."""
    mean = np.atleast_2d(scores).mean(axis=0)
    row(title, *(f"{x:.3f}" for x in (mean[0], *np.fmax(*mean[1:].reshape(2, -1)))))


def sought(spread: float, affinity: float, number: int) -> list[float]:
    rng, size = np.random.default_rng([number, int(affinity)]), (30, 60)[number % 2]
    score = rng.normal(0, spread, size)
    counts = choose(score, np.arange(size) % 3, affinity, rng, bursts=0.5 * (number % 4 > 1))
    answer = tsbm_cli.rank(network(counts), jobs=1).to_json()
    if not spread:
        return [answer["hierarchy"]["found"]]
    nodes = sorted(answer["nodes"], key=lambda node: int(node["node"][1:]))
    mean, low, high = (
        np.array([x[k] for x in nodes]) for k in ("score", "rank_lower", "rank_upper")
    )
    graph = igraph.Graph(size, np.column_stack([counts.loser, counts.winner]).tolist(), True)
    orders = mean, graph.indegree(), counts.wins, graph.pagerank()
    orders += (graph.pagerank(weights=counts.count.tolist()),)
    covered = np.mean((low <= true_ranks(score)) & (true_ranks(score) <= high))
    # Ties are broken at random, since mid-ranks would flatter an order that has many.
    lots = 1e-9 * rng.random((20, size))
    return [covered, *(np.mean([spearmanr(x + lot, score)[0] for lot in lots]) for x in orders)]


def alarms() -> None:
    header("No communities", "Networks", "Claimed")
    for kind in NULLS:
        row(kind, 50, sum(on_all_cores(partial(claims, kind), range(50))))


def simulated() -> None:
    header("Planted", "Ours", *PEERS)
    facts = []
    for kind, bursts in product(PLANTED, (0, 0.7)):
        scores, chances = zip(*on_all_cores(partial(planted, kind, bursts), range(4)), strict=True)
        agreements(f"{kind}, {'counts' if bursts else '0/1'}", scores)
        facts += chances
    header("Stated chance", "Nodes", "Its mean", "Right")
    chance, right = np.vstack(facts).T
    for low, high in ((0, 0.6), (0.6, 0.8), (0.8, 0.95), (0.95, 1)):
        own = (low < chance) & (chance <= high)
        row(f"{low} to {high}", own.sum(), f"{chance[own].mean():.2f}", f"{right[own].mean():.2f}")


def scores() -> None:
    header("Communities", "False hierarchy", "Coverage", "Ours", "In-degree", "PageRank")
    for affinity in (1, 12):
        claimed = np.mean(on_all_cores(partial(sought, 0, affinity), range(60)))
        means = np.mean(on_all_cores(partial(sought, 0.8, affinity), range(24)), axis=0)
        best = (f"{x:.3f}" for x in (means[1], means[2:4].max(), means[4:].max()))
        row("none" if affinity == 1 else "three", f"{claimed:.1%}", f"{means[0]:.1%}", *best)


def real() -> None:
    folder = HERDS.parent / "networks"
    if not folder.is_dir():
        return print(f"No networks in {folder}, so they are skipped.")
    read = {name: tsbm_cli.read_network(folder / f"{name}.csv", edge="names") for name in KNOWN}
    header("Known groups", "Ours", *PEERS)
    for name, column in KNOWN.items():
        with (folder / f"{name}_nodes.csv").open(encoding="utf-8") as file:
            group = {line["node"]: line[column] for line in csv.DictReader(file)}
        truth = np.unique([group[x] for x in read[name].labels], return_inverse=True)[1]
        agreements(f"{name}, {column}", compared(read[name].counts, truth)[0])
    header("Network", "Converged", "Effective draws a CPU second", "graph-tool's")
    for name, counts in ((name, found.counts) for name, found in read.items()):
        posterior, theirs = fitted(counts), np.nan
        if peer_is_installed():
            edges = np.column_stack([counts.winner, counts.loser]).tolist()
            (traces,) = graph_tool([{"n_nodes": counts.n_nodes, "edges": edges, "seconds": 2}])
            sizes = [diagnose({"x": np.array([x])}).ess["x"] if np.ptp(x) else 1 for x in traces]
            theirs = sum(sizes) / 8
        rate = posterior.convergence.ess["inside"] / posterior.sampling_seconds
        row(name, posterior.convergence.converged, f"{rate:.0f}", f"{theirs:.0f}")


def scale() -> None:
    """A hundred equal communities, with 70% of the nominations inside."""
    header("Nodes", "Edges", "Seconds", "MB", "Converged", "Communities", "Agreement")
    for size in (10_000, 100_000):
        rng = np.random.default_rng(size)
        chooser, chosen = np.arange(10 * size) // 10, rng.integers(size, size=10 * size)
        chosen = np.where(rng.random(10 * size) < 0.7, chosen // 100 * 100 + chooser % 100, chosen)
        with tempfile.TemporaryDirectory() as folder:
            rows, path = np.column_stack([chooser, chosen]), Path(folder, "named.csv")
            np.savetxt(path, rows, "%d", ",", header="from,to", comments="")
            cost = tsbm("rank", path, "--edge", "names", "--out", Path(folder, "run"), "--json")
        answer = json.loads(cost.output)
        pairs = np.array([(int(x["node"]) % 100, x["community"]) for x in answer["nodes"]])
        converged = all(model["converged"] for model in answer["models"].values())
        spent = f"{size:,}", f"{len(rows):,}", f"{cost.seconds:.0f}", f"{cost.megabytes:,.0f}"
        row(*spent, converged, len(answer["communities"]), f"{agreement(*pairs.T):.2f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (alarms, simulated, scores, real, scale)}
    for name in sys.argv[1:] or parts:
        parts[name]()
