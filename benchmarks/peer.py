"""Effective draws of K a CPU second, against graph-tool and against the paper's own sampler."""

import argparse
import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.measuring import NETWORKS, config, fit, header, rate, row, warm_cache
from tsbm_cli.config.models import DataConfig
from tsbm_cli.cores import count_jobs
from tsbm_cli.engine.summaries.convergence import diagnose
from tsbm_cli.networks.reader import load_network

# graph-tool comes from the system's packages, so it runs under the system's Python.
PYTHON = os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3")
SCRIPT = Path(__file__).with_name("ranked_block_state.py")
CHAINS, SWEEPS = 4, 5000
PAPER = ("--set", "sampler.method=paper", "--set", "sampler.iterations=2500")


def peer_is_installed() -> bool:
    try:
        return not subprocess.run(
            [PYTHON, "-c", "import graph_tool"], capture_output=True
        ).returncode
    except OSError:
        return False


def peer(network: str) -> dict:
    """Its figures in the form of our summaries. As in ours, the first fifth is burn-in."""
    counts = load_network(DataConfig(dataset=network)).counts
    edges = np.column_stack([counts.winner, counts.loser, counts.count]).tolist()
    job = {"n_nodes": counts.n_nodes, "edges": edges, "chains": CHAINS, "sweeps": SWEEPS}
    done = subprocess.run(
        [PYTHON, SCRIPT], input=json.dumps(job), capture_output=True, text=True, check=True
    )
    found = json.loads(done.stdout)
    figures = diagnose({"n_blocks": np.array(found["traces"], float)[:, SWEEPS // 5 :]})
    return {"rhat": figures.rhat, "ess": figures.ess, "sampling_seconds": found["seconds"]}


def slowest(network: str, *flags: str) -> tuple[str, dict]:
    _, models = fit(config(network), *flags)
    return min(models.items(), key=lambda item: rate(item[1]))


def describe(summary: dict) -> str:
    rhat = summary["rhat"]["n_blocks"]
    return f"{rate(summary):,.3g} ({np.inf if rhat is None else rhat:.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", nargs="+", default=NETWORKS)
    networks = parser.parse_args().networks
    warm_cache()
    peers = {}
    if peer_is_installed():
        with ThreadPoolExecutor(count_jobs(None)) as pool:
            peers = dict(zip(networks, pool.map(peer, networks), strict=True))
    else:
        print(f"graph-tool is not installed for {PYTHON}, so its columns are empty.")
        print("On Debian: apt install python3-graph-tool. Or set GRAPH_TOOL_PYTHON.")
    print("Effective draws of K a CPU second, with the R-hat of K in brackets.")
    header("Network", "Our slowest", "Its rate", "graph-tool", "Ratio", "`method: paper`", "Ratio")
    for network in networks:
        model, ours = slowest(network)
        cells = []
        for other in (peers.get(network), slowest(network, *PAPER)[1]):
            cells += [describe(other), f"{rate(ours) / rate(other):,.0f}"] if other else ["", ""]
        row(network, model, describe(ours), *cells)


if __name__ == "__main__":
    main()
