"""``tsbm rank`` on a million contests among 200 nodes, with draws and an advantage."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.measuring import header, row, tsbm
from tsbm_cli.engine.model.generators import Design, simulate_contests
from tsbm_cli.engine.model.leagues import League

LEAGUE = League(tie=0.7, advantage=0.4, hosting=0.5)


def write_results(path: Path, n_nodes: int, n_rows: int) -> int:
    """A row for each contest, in random order. Returns their number, which is about ``n_rows``."""
    meetings = 2 * n_rows / n_nodes / (n_nodes - 1)
    design = Design("ladder", n_nodes, kappa=meetings, spread=1.0, repeats=0.02, league=LEAGUE)
    contests, _ = simulate_contests(design, seed=1)
    cells = np.repeat(np.arange(contests.results.size), contests.results.ravel())
    each, result = np.divmod(np.random.default_rng(1).permutation(cells), 3)
    names = pa.array([f"team {node}" for node in range(n_nodes)])
    sides = {"home": names.take(contests.first[each]), "away": names.take(contests.second[each])}
    pyarrow.csv.write_csv(pa.table(sides | {"home_goals": 2 - result, "away_goals": result}), path)
    return len(cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=200)
    parser.add_argument("--rows", type=int, default=1_000_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path, run = Path(folder, "results.csv"), Path(folder, "run")
        write_results(path, 12, 500)
        tsbm("rank", path, "--out", run)  # which compiles
        n_rows = write_results(path, options.nodes, options.rows)
        cost = tsbm("rank", path, "--out", run, "--overwrite", "--json")
    models = json.loads(cost.output)["models"].values()
    header("Rows", "Nodes", "Seconds", "MB", "CPU seconds of sampling", "Converged")
    sampling = " and ".join(f"{model['sampling_seconds']:.0f}" for model in models)
    converged = all(model["converged"] for model in models)
    size = f"{n_rows:,}", options.nodes
    row(*size, f"{cost.seconds:.0f}", f"{cost.megabytes:,.0f}", sampling, converged)


if __name__ == "__main__":
    main()
