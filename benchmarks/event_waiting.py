"""How long ``tsbm rank`` takes on real events, and on a million entries in fields of any size."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
from pyarrow import parquet

from benchmarks.measuring import EVENTS, Cost, header, real_events, row, tsbm
from tests.answers.races import as_table
from tsbm_cli.engine.model.races import run_races

SEEDS, NODES = (1, 2, 3), 2_000
SIZES = ((100_000, 10), (100_000, 100), (100_000, 1_000), (1_000_000, 10))  # entries, and a field


def rank(path: Path, *flags: object) -> tuple[Cost, bool]:
    with tempfile.TemporaryDirectory() as folder:
        cost = tsbm("rank", path, "--out", Path(folder, "run"), "--json", *flags)
    return cost, json.loads(cost.output)["models"]["ladder"]["converged"]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    files = real_events()
    rank(EVENTS / "skaters.toc")  # compiles
    header("File", "Seconds with each seed", "Converged")
    for name, settings in files.items():
        flags = [f"--set=data.{key}={value}" for key, value in settings.items()]
        costs, converged = zip(
            *(rank(EVENTS / name, *flags, "--seed", x) for x in SEEDS), strict=True
        )
        row(name, ", ".join(f"{x.seconds:.1f}" for x in costs), all(converged))
    header("Entries", "Field", "Seconds", "MB", "Converged")
    for n_entries, field in SIZES:
        rng = np.random.default_rng(1)
        orders = run_races(rng.normal(0, 1, NODES), n_entries // field, field, rng)
        with tempfile.TemporaryDirectory() as folder:
            parquet.write_table(as_table(orders), path := Path(folder, "races.parquet"))
            short = ["--set=sampler.iterations=100"] * (n_entries == SIZES[-1][0])  # for the memory
            cost, converged = rank(path, *short)
        row(f"{n_entries:,}", field, f"{cost.seconds:.0f}", f"{cost.megabytes:.0f}", converged)


if __name__ == "__main__":
    main()
