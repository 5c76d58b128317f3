"""The peer: graph-tool's RankedBlockState. Runs under a Python that has graph-tool.

Reads {"n_nodes", "edges", "chains", "seconds", "steps"} as JSON. A step names one of its samplers
and how many sweeps a call makes. Prints each chain's number of blocks after each round of the
steps, and the CPU seconds spent.
"""

import json
import sys
import time

import graph_tool
import numpy as np
from graph_tool.all import RankedBlockState


def main() -> None:
    job = json.load(sys.stdin)
    graph_tool.openmp_set_num_threads(1)
    graph = graph_tool.Graph(directed=True)
    graph.add_vertex(job["n_nodes"])
    weight = graph.new_edge_property("int")
    graph.add_edge_list(job["edges"], eprops=[weight])
    traces, began = [], time.process_time()
    for chain in range(job["chains"]):
        graph_tool.seed_rng(chain + 1)
        np.random.seed(chain + 1)
        state = RankedBlockState(graph, eweight=weight)
        traces.append([])
        while time.process_time() - began < (chain + 1) * job["seconds"]:
            for method, sweeps in job["steps"]:
                getattr(state, method)(niter=sweeps)
            traces[-1].append(int(state.get_nonempty_B()))
    json.dump({"traces": traces, "seconds": time.process_time() - began}, sys.stdout)


if __name__ == "__main__":
    main()
