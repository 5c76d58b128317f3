"""Wall time and peak memory of ``tsbm check`` on long lists, start-up included."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import header, row, tsbm

TARGET_SECONDS, TARGET_MEGABYTES = 10, 1000
# The header and the row of each form. The last has ragged rows, which take the slower parser.
FORMS = {
    "edge list": ("winner,loser,count", "n{a},n{b},{count}"),
    "events from R": ('"","winner","loser","time"', '"{row}","n{a}","n{b}",{row}.5'),
    "ragged events": ("winner;loser;note", "n{a};n{b}{note}"),
}


def write(path: Path, form: str, n_rows: int) -> None:
    """A random list with 20 rows a node, written in pieces to keep this process small."""
    titles, line = FORMS[form]
    rng = np.random.default_rng(1)
    n_nodes = max(n_rows // 20, 2)
    with path.open("w") as file:
        print(titles, file=file)
        for start in range(0, n_rows, 10_000):
            draws = rng.integers([n_nodes, n_nodes, 5], size=(min(10_000, n_rows - start), 3))
            for number, (a, b, count) in enumerate(draws.tolist(), start + 1):
                note = "" if count else ";chase"
                print(line.format(row=number, a=a, b=b, count=count + 1, note=note), file=file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[200_000, 2_000_000])
    sizes = parser.parse_args().rows
    print(f"Target: at most {TARGET_SECONDS} s and {TARGET_MEGABYTES:,} MB")
    header("File", "Rows", "Seconds", "Peak MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "list.csv")
        for form in FORMS:
            for n_rows in sizes:
                write(path, form, n_rows)
                cost = tsbm("check", path)
                row(form, f"{n_rows:,}", f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}")


if __name__ == "__main__":
    main()
