"""What the benchmarks share: timing the real program, and printing Markdown tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
NETWORKS = ("sheep", "hyenas", "goats", "journals", "macaques", "high_school")


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # at the peak
    output: str


def tsbm(*arguments: object, **environment: str) -> Cost:
    """Run one command in a process of its own, start-up included."""
    command = [sys.executable, "-m", "tsbm_cli", *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=output, stderr=errors, env=os.environ | environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(errors.read())
        unit = 1 if sys.platform == "darwin" else 1024
        return Cost(seconds, usage.ru_maxrss * unit / 1e6, output.read())


def fit(source: object, *flags: object, **environment: str) -> tuple[Cost, dict[str, Any]]:
    """The cost of a fit whose folder is thrown away, and each model's summary."""
    with tempfile.TemporaryDirectory() as folder:
        cost = tsbm("fit", source, "--out", Path(folder, "run"), "--json", *flags, **environment)
    return cost, json.loads(cost.output)["models"]


def config(name: str) -> Path:
    return ROOT / "configs" / f"{name}.yaml"


def warm_cache() -> None:
    fit(config("demo"), "--set", "sampler.iterations=20")


def rate(summary: dict[str, Any]) -> float:
    """Effective draws of the number of blocks per CPU second, burn-in included."""
    return summary["ess"]["n_blocks"] / summary["sampling_seconds"]


def header(*titles: str) -> None:
    print()
    row(*titles)
    row("---", *["--:"] * (len(titles) - 1))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
