"""Wall time of ``tsbm loo``, ``tsbm loo --kfold`` and ``tsbm report``, start-up included."""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def tsbm(*arguments: object) -> float:
    """Run one command, and return its seconds."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "tsbm_cli", *map(str, arguments), "--quiet"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - began


def time_on_fresh_copy(run: Path, command: str, *flags: object) -> float:
    """Commands store their results in the run, so none may see another's."""
    with tempfile.TemporaryDirectory() as folder:
        return tsbm(command, shutil.copytree(run, Path(folder, run.name)), *flags)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--config", default=ROOT / "configs" / "sheep.yaml")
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
        print("| Command | Runs | Median seconds | Target | Met |\n|---|--:|--:|--:|---|")
        for command, repeats, target in cases:
            seconds = statistics.median(time_on_fresh_copy(run, *command) for _ in range(repeats))
            name, met = " ".join(map(str, command)), "yes" if seconds <= target else "no"
            print(f"| `tsbm {name}` | {repeats} | {seconds:.1f} | {target} | {met} |", flush=True)


if __name__ == "__main__":
    main()
