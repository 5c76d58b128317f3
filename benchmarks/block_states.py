"""The peer for communities: graph-tool's planted and general block models, under its own Python.

Reads a list of {"n_nodes", "edges"} as JSON. Prints, for each, the best of three searches of each
model. Where a job has "seconds", it prints instead what ``communities.inside`` traces, for four
chains that each start from a search and then run that long.
"""

import json
import sys
import time
from typing import Any

import graph_tool
import numpy as np
from graph_tool.all import BlockState, PPBlockState, minimize_blockmodel_dl


def graph_of(job: dict[str, Any], directed: bool) -> Any:
    graph = graph_tool.Graph(directed=directed)
    graph.add_vertex(job["n_nodes"])
    graph.add_edge_list(job["edges"])
    return graph


def partitions(job: dict[str, Any]) -> list[list[int]]:
    found = []
    for state, directed in ((PPBlockState, False), (BlockState, True)):
        tries = [minimize_blockmodel_dl(graph_of(job, directed), state=state) for _ in range(3)]
        found.append(min(tries, key=lambda x: x.entropy()).get_blocks().a.tolist())
    return found


def traces(job: dict[str, Any]) -> list[list[float]]:
    graph, (a, b), found = graph_of(job, False), np.transpose(job["edges"]), []
    for _ in range(4):
        state, trace = minimize_blockmodel_dl(graph, state=PPBlockState), []
        end = time.process_time() + job["seconds"]
        while time.process_time() < end:
            state.mcmc_sweep(niter=5)
            state.multiflip_mcmc_sweep(niter=1)
            trace.append(float(np.mean(state.get_blocks().a[a] == state.get_blocks().a[b])))
        found.append(trace)
    return found


if __name__ == "__main__":
    graph_tool.openmp_set_num_threads(1)
    graph_tool.seed_rng(1)
    np.random.seed(1)
    jobs = json.load(sys.stdin)
    json.dump([(traces if "seconds" in job else partitions)(job) for job in jobs], sys.stdout)
