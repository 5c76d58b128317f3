"""How long ``tsbm rank --drift`` takes, report included, and how that grows with the rows."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import logs
from benchmarks.measuring import header, row, tsbm
from tests.engine.timeline import logs as simulated


def measure(path: Path, quietly: bool = False) -> None:
    with tempfile.TemporaryDirectory() as folder:
        cost = tsbm("rank", path, "--drift", "--json", "--out", Path(folder, "run"))
    answer = json.loads(cost.output)
    fit = answer["models"]["ladder"]
    times = f"{cost.seconds:.0f}", f"{fit['sampling_seconds']:.0f}", f"{cost.megabytes:,.0f}"
    if not quietly:
        row(path.stem, answer["time"]["step"], fit["iterations"], fit["converged"], *times)


def simulate(folder: Path, n_nodes: int, n_rows: int) -> Path:
    rng = np.random.default_rng(1)
    log = simulated.play(rng, simulated.drifting(rng, 60, n_nodes, 1.0, 1.0, 15.0), n_rows, 0.05)
    return simulated.write_log(folder / f"{n_rows} rows among {n_nodes} nodes.csv", log)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="logs, or simulated. By default all but atp.")
    names = parser.parse_args().names
    real = [*logs.animal_logs(), *logs.sports_logs(), *[logs.CONTESTS / "atp.csv"] * bool(names)]
    with tempfile.TemporaryDirectory() as folder:
        measure(simulate(Path(folder), 6, 200), quietly=True)  # to compile
        header("Log", "Step", "Sweeps", "Converged", "Seconds", "CPU seconds sampling", "MB")
        for path in real:
            if not names or path.stem in names:
                measure(path)
        if not names or "simulated" in names:
            for size in ((20, 3_000), (20, 30_000), (200, 30_000)):
                measure(simulate(Path(folder), *size))


if __name__ == "__main__":
    main()
