"""Wall time of ``tsbm loo``, ``tsbm loo --kfold`` and ``tsbm report``, start-up included."""

import argparse
import shutil
import statistics
import tempfile
from pathlib import Path

from benchmarks.measuring import config, header, row, tsbm


def time_on_fresh_copy(run: Path, command: str, *flags: object) -> float:
    """Commands store their results in the run, so none may see another's."""
    with tempfile.TemporaryDirectory() as folder:
        return tsbm(command, shutil.copytree(run, Path(folder, run.name)), *flags).seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--config", default=config("sheep"))
    parser.add_argument("--folds", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=3, help="of loo and report")
    parser.add_argument("--set", action="append", default=[], help="as for tsbm fit")
    options = parser.parse_args()
    cases = [
        (["loo"], options.repeats, 3),
        (["loo", "--kfold", options.folds], 1, 60),
        (["report"], options.repeats, 10),
    ]
    with tempfile.TemporaryDirectory() as folder:
        run = Path(folder, "run")
        tsbm("fit", options.config, "--out", run, *(f"--set={item}" for item in options.set))
        header("Command", "Runs", "Median seconds", "Target")
        for command, repeats, target in cases:
            seconds = statistics.median(time_on_fresh_copy(run, *command) for _ in range(repeats))
            row(f"`tsbm {' '.join(map(str, command))}`", repeats, f"{seconds:.1f}", target)


if __name__ == "__main__":
    main()
