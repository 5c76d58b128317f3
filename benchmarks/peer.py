"""Effective draws of K a CPU second, against graph-tool."""

import argparse
import json
import os
import subprocess
from pathlib import Path

import numpy as np

from benchmarks.measuring import (
    NETWORKS,
    config,
    fit,
    header,
    on_all_cores,
    rate,
    real_network,
    row,
    warm_cache,
)
from benchmarks.mixing import measure_defaults
from tsbm_cli.engine.model.spec import BLOCK_MODELS
from tsbm_cli.engine.summaries.convergence import diagnose

# graph-tool comes from the system's packages, so it runs under the system's Python.
PYTHON = os.environ.get("GRAPH_TOOL_PYTHON", "/usr/bin/python3")
SCRIPT = Path(__file__).with_name("ranked_block_state.py")
CHAINS, SECONDS = 4, 5  # of CPU time, for each chain of each form
# A call from Python costs as much as several sweeps, so most forms make many in each.
FORMS = {
    "merge-split": [("multiflip_mcmc_sweep", 1)],
    "merge-split, 20 a call": [("multiflip_mcmc_sweep", 20)],
    "single moves, 50 a call": [("mcmc_sweep", 50)],
    "both": [("mcmc_sweep", 50), ("multiflip_mcmc_sweep", 5)],
}


def peer_is_installed() -> bool:
    try:
        return not subprocess.run(
            [PYTHON, "-c", "import graph_tool"], capture_output=True
        ).returncode
    except OSError:
        return False


def peer(network: str) -> tuple[float, str]:
    """Its best rate, and the form that gave it."""
    return max((peer_rate(network, steps), form) for form, steps in FORMS.items())


def peer_rate(network: str, steps: list[tuple[str, int]]) -> float:
    """Its rate, with each chain's own ESS added up as if the chains agreed. They seldom do, and a
    pooled ESS is then a lottery. As in ours, the first fifth is burn-in."""
    counts = real_network(network)
    edges = np.column_stack([counts.winner, counts.loser, counts.count]).tolist()
    job = {
        "n_nodes": counts.n_nodes,
        "edges": edges,
        "chains": CHAINS,
        "seconds": SECONDS,
        "steps": steps,
    }
    done = subprocess.run(
        [PYTHON, SCRIPT], input=json.dumps(job), capture_output=True, text=True, check=True
    )
    found = json.loads(done.stdout)
    traces = [np.array(trace, float)[None, len(trace) // 5 :] for trace in found["traces"]]
    # A chain that never moves is one draw, not a perfect sample.
    sizes = [diagnose({"K": trace}).ess["K"] if np.ptp(trace) else 1.0 for trace in traces]
    return sum(sizes) / found["seconds"]


def free_tiers(network: str) -> list[float]:
    """Its rate for each of three seeds, under ``fit``'s own rule for stopping."""
    keys = ("prior.spacing=free", "volume=conditioned", "repeats=auto")
    flags = ("--model=sst", *(f"--set={key}" for key in keys))
    return [rate(fit(config(network), *flags, "--seed", seed)[1]["sst"]) for seed in (1, 2, 3)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", nargs="+", default=NETWORKS)
    parser.add_argument("--free-only", action="store_true", help="skip the paper's models")
    options = parser.parse_args()
    networks = options.networks
    warm_cache()
    peers = {}
    if peer_is_installed():
        header("Network", "graph-tool's rate", "Its best form")
        for network, (best, form) in zip(networks, on_all_cores(peer, networks), strict=True):
            peers[network] = best
            row(network, f"{best:.3g}", form)
    else:
        print(f"graph-tool is not installed for {PYTHON}, so its columns are empty.")
        print("On Debian: apt install python3-graph-tool. Or set GRAPH_TOOL_PYTHON.")
    print("\nEffective draws of K a CPU second. Ours is the median over seeds.")
    header("Network", "Free tiers", "graph-tool", "Ratio", "Ratio, by seed")
    for network in networks:
        rates, theirs = free_tiers(network), peers.get(network, np.nan)
        by_seed = ", ".join(f"{x / theirs:.0f}" for x in rates)
        ours = np.median(rates)
        row(network, f"{ours:.0f}", f"{theirs:.3g}", f"{ours / theirs:.0f}", by_seed)
    if options.free_only:
        return
    fits = measure_defaults(networks)
    header("Network", "Our slowest", "Its rate", "graph-tool", "Ratio", "Ratio, by seed")
    for network in networks:
        rates = {model: sorted(map(rate, fits[network, model])) for model in BLOCK_MODELS}
        model = min(rates, key=lambda name: np.median(rates[name]))
        ours, cells = np.median(rates[model]), ["", "", ""]
        if theirs := peers.get(network):
            by_seed = ", ".join(f"{x / theirs:.3g}" for x in rates[model])
            cells = [f"{theirs:.3g}", f"{ours / theirs:.3g}", by_seed]
        row(network, model, f"{ours:.3g}", *cells)


if __name__ == "__main__":
    main()
