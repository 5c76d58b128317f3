"""Wall times against an earlier commit's, in one run. Needs the git history."""

import argparse
import io
import json
import random
import subprocess
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import pyarrow.parquet as pq

from benchmarks.logs import CONTESTS
from benchmarks.measuring import LEARNING, NETWORKS, ROOT, config, fit, header, rate, row, tsbm
from benchmarks.scale import write_network
from tsbm_cli.reading.datasets import find_dataset

COMMIT = "e8eb87f"


def kfold(folder: Path, code: dict[str, str], options: argparse.Namespace) -> tuple[float, str]:
    tsbm("fit", config("sheep"), "--out", folder / "sheep", **code)
    cost = tsbm("loo", folder / "sheep", "--kfold", 10, "--json", **code)
    stuck = sum(x["unconverged_refits"] for x in json.loads(cost.output)["models"].values())
    return cost.seconds, f"{stuck} unconverged"


def defaults(folder: Path, code: dict[str, str], options: argparse.Namespace) -> tuple[float, str]:
    fits = [fit(config(name), **code) for name in NETWORKS]
    stuck = sum(not summary["converged"] for _, models in fits for summary in models.values())
    return sum(cost.seconds for cost, _ in fits), f"{stuck} unconverged"


def fitted(
    given: list[object], folder: Path, code: dict[str, str], options: argparse.Namespace
) -> tuple[float, str]:
    """With the effective draws a CPU second of the slowest model."""
    cost, models = fit(*given, "--seed", options.seed, **code)
    stuck = "".join(f", {name} unconverged" for name in models if not models[name]["converged"])
    return cost.seconds, f"{min(map(rate, models.values())):.3g} draws{stuck}"


def grid(folder: Path, code: dict[str, str], options: argparse.Namespace) -> tuple[float, str]:
    size = f"grid.replicates={options.replicates}"
    cost = tsbm("simulate", "--grid", "--set", size, "--out", folder / "grid", **code)
    converged = pq.read_table(folder / "grid" / "results.parquet")["converged"].to_pylist()
    return cost.seconds, f"{converged.count(False)} of {len(converged):,} unconverged"


def large(folder: Path, code: dict[str, str], options: argparse.Namespace) -> tuple[float, str]:
    cost, models = fit(write_network(100_000, folder)[0], "--model", "sst", **code)
    star = "" if models["sst"]["converged"] else ", unconverged"
    return cost.seconds, f"{cost.megabytes:,.0f} MB{star}"


def ladder(folder: Path, code: dict[str, str], options: argparse.Namespace) -> tuple[float, str]:
    cost, models = fit(write_network(100_000, folder)[0], "--model", "ladder", *LEARNING, **code)
    star = "" if models["ladder"]["converged"] else ", unconverged"
    return cost.seconds, f"{cost.megabytes:,.0f} MB{star}"


def cold(folder: Path, code: dict[str, str], options: argparse.Namespace) -> tuple[float, str]:
    return rank([config("sheep")], folder, code | {"NUMBA_CACHE_DIR": str(folder / "c")}, options)


def stored(folder: Path, code: dict[str, str], options: argparse.Namespace) -> tuple[float, str]:
    rank([config("sheep")], folder, code, options)
    return rank([config("sheep")], folder, code, options)


def fixtures(folder: Path, code: dict[str, str], options: argparse.Namespace) -> tuple[float, str]:
    """10,000 random pairings in a league with drift."""
    cost = tsbm("rank", CONTESTS / "epl.csv", "--drift", "--out", folder / "run", "--json", **code)
    teams, rng = [x["node"] for x in json.loads(cost.output)["nodes"]], random.Random(1)
    rows = ("{},{}".format(*rng.sample(teams, 2)) for _ in range(10_000))
    (path := folder / "fixtures.csv").write_text("\n".join(["home,away", *rows]), "utf-8")
    cost = tsbm("predict", folder / "run", "--contests", path, "--json", **code)
    return cost.seconds, f"{cost.megabytes:,.0f} MB"


def rank(
    given: list[object], folder: Path, code: dict[str, str], options: argparse.Namespace
) -> tuple[float, str]:
    """With each release's own defaults, report included."""
    cost = tsbm("rank", *given, "--seed", options.seed, "--out", folder / "run", "--json", **code)
    models = json.loads(cost.output)["models"]
    stuck = "".join(f", {name} unconverged" for name in models if not models[name]["converged"])
    return cost.seconds, f"{cost.megabytes:,.0f} MB{stuck}"


CASES = {case.__name__: case for case in (kfold, defaults, grid, large, ladder, cold, stored)}
CASES |= {name: partial(rank, [config(name)]) for name in ("sheep", "journals")}
CASES |= {f"fit-{name}": partial(fitted, [config(name)]) for name in NETWORKS}
CASES["learning"] = partial(
    fitted, [config("journals"), "--set=repeats=auto", "--set=prior.tau0=auto"]
)
for name in ("epl", "internationals", "chess_tcec", "atp"):
    if (path := CONTESTS / f"{name}.csv").exists():
        CASES[name] = partial(rank, [path])
        CASES |= {"fixtures": fixtures} if name == "epl" else {}
        if name in ("internationals", "atp"):
            CASES[f"{name}-drift"] = partial(rank, [path, "--drift"])
for name in ("factory_mail", "blogs"):
    if (path := CONTESTS.parent / "networks" / f"{name}.csv").exists():
        CASES[name] = partial(rank, [path, "--edge", "names"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default=COMMIT)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--replicates", type=int, default=5, help="of the grid")
    parser.add_argument("--seed", type=int, default=1, help="of rank and fit")
    options = parser.parse_args()
    archive = subprocess.check_output(["git", "archive", options.commit, "tsbm_cli"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as earlier:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(earlier, filter="data")
        # The earlier code looks for the datasets beside itself.
        data = {"TSBM_DATA": str(find_dataset("sheep").parent)}
        codes = [
            {"PYTHONPATH": str(path), "PYTHONSAFEPATH": "1"} | data for path in (earlier, ROOT)
        ]
        for code in codes:
            fit(config("demo"), **code)
            log = [
                CONTESTS / "animals" / "pheasant.csv",
                "--drift",
                "--set",
                "sampler.iterations=20",
            ]
            for given in ([config("demo")], [CONTESTS / "pudding.csv"], log):  # to compile
                if given[0].exists():
                    with tempfile.TemporaryDirectory() as folder:
                        rank(given, Path(folder), code, options)
        header("What", f"At {options.commit}", "Now", "Ratio")
        for name in options.cases:
            found = []
            for code in codes:
                with tempfile.TemporaryDirectory() as folder:
                    found.append(CASES[name](Path(folder), code, options))
            cells = (f"{seconds:.1f} s, {note}" for seconds, note in found)
            row(name, *cells, f"{found[1][0] / found[0][0]:.2f}")


if __name__ == "__main__":
    main()
