"""Wall time and peak memory of ``tsbm check`` on long lists, start-up included."""

import argparse
import datetime
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import header, row, tsbm

TARGET_SECONDS, TARGET_MEGABYTES, TARGET_GROWTH = 10, 1000, 13
SELECTION = ("data.keep.league=first,second", "data.since=2001-03", "data.until=2018")
# The header, the row and the settings of each form. Ragged rows take the slower parser.
FORMS = {
    "edge list": ("winner,loser,count", "n{a},n{b},{count}", ()),
    "events from R": ('"","winner","loser","time"', '"{row}","n{a}","n{b}",{row}.5', ()),
    "ragged events": ("winner;loser;note", "n{a};n{b}{note}", ()),
    "results, a filter and dates": (
        "date,league,home,away,result",
        "{time:%d/%m/%Y %H:%M},{league},n{a},n{b},{result}",
        SELECTION,
    ),
}


def write(path: Path, form: str, n_rows: int) -> None:
    """A random list with 20 rows a node, written in pieces to keep this process small."""
    titles, line, _ = FORMS[form]
    rng = np.random.default_rng(1)
    n_nodes = max(n_rows // 20, 2)
    opening, step = datetime.datetime(2000, 1, 1), datetime.timedelta(days=7300) / n_rows
    with path.open("w") as file:
        print(titles, file=file)
        for start in range(0, n_rows, 10_000):
            draws = rng.integers([n_nodes, n_nodes, 5, 3], size=(min(10_000, n_rows - start), 4))
            for number, (a, b, count, league) in enumerate(draws.tolist(), start + 1):
                cells = {
                    "count": count + 1,
                    "note": "" if count else ";chase",
                    "time": opening + number * step,
                    "league": ("first", "second", "cup")[league],
                    "result": "HHDAA"[count],
                }
                print(line.format(row=number, a=a, b=b, **cells), file=file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[200_000, 2_000_000])
    sizes = parser.parse_args().rows
    print(
        f"Target: at most {TARGET_SECONDS} s and {TARGET_MEGABYTES:,} MB, and at most "
        f"{TARGET_GROWTH} times the time of a tenth of the rows"
    )
    header("File", "Rows", "Seconds", "Peak MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "list.csv")
        for form, (*_, settings) in FORMS.items():
            for n_rows in sizes:
                write(path, form, n_rows)
                cost = tsbm("check", path, *(f"--set={setting}" for setting in settings))
                row(form, f"{n_rows:,}", f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}")


if __name__ == "__main__":
    main()
