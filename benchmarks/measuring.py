"""What the benchmarks share: timing the real program, and printing Markdown tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
LEARNING = ("--set", "volume=conditioned", "--set", "repeats=auto", "--set", "prior.tau0=auto")
NETWORKS = ("sheep", "hyenas", "goats", "journals", "macaques", "high_school")


# The DomArchive's matrices and dated logs. They are not ours to hand out.
HERDS = Path(os.environ.get("TSBM_HERDS", ROOT.parent / "shared" / "herds"))
EVENTS = Path(os.environ.get("TSBM_EVENTS", HERDS.parent / "events"))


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


def real_herds() -> dict[str, Any]:
    """Each herd's counts, by name. Exits if they are not here."""
    from tsbm_cli import read_network

    paths = sorted((HERDS / "matrices").glob("*.csv"))
    if not paths:
        print(
            f"No herds in {HERDS / 'matrices'}: set TSBM_HERDS. The rest of this part is skipped."
        )
        sys.exit(0)
    return {path.stem: read_network(path).counts for path in paths}


def real_events() -> dict[str, dict[str, str]]:
    """The files of races, ballots and teams, with any settings. Exits if they are not here."""
    names = sorted(path.name for path in EVENTS.glob("*.*") if path.suffix != ".md")
    if not names:
        print(f"No events in {EVENTS}: set TSBM_EVENTS. This part is skipped.")
        sys.exit(0)
    return {name: {"unlisted": "below"} if name.endswith(".toi") else {} for name in names}


def real_network(name: str) -> Any:
    from tsbm_cli import read_network

    return read_network(config(name)).counts


def on_all_cores(function: Callable[..., Any], *arguments: Iterable[Any]) -> list[Any]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(function, *arguments))


def config(name: str) -> Path:
    return ROOT / "configs" / f"{name}.yaml"


def warm_cache() -> None:
    models = ("--model", "ladder", "--model", "sst", "--model", "dcsbm")
    fit(config("demo"), *models, *LEARNING, "--set", "sampler.iterations=600")


def rate(summary: dict[str, Any]) -> float:
    """Effective draws of the number of blocks per CPU second, burn-in included."""
    return summary["ess"]["n_blocks"] / summary["sampling_seconds"]


def header(*titles: str) -> None:
    print()
    row(*titles)
    row("---", *["--:"] * (len(titles) - 1))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
