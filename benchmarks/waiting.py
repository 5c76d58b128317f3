"""What a user waits for: help, a fit, an answer, the first compile, a second core."""

import json
import statistics
import tempfile
from pathlib import Path

from benchmarks.measuring import (
    LEARNING,
    NETWORKS,
    config,
    fit,
    header,
    rate,
    row,
    tsbm,
    warm_cache,
)

SHEEP = config("sheep")
REPEATS = 3


def two_cores_against_one() -> float:
    """Timed in pairs, since a shared machine's speed drifts."""
    flags = ("--model", "sst", "--set", "sampler.chains=2", "--set", "sampler.iterations=20000")
    return statistics.median(
        fit(SHEEP, *flags, "--jobs", 2)[0].seconds / fit(SHEEP, *flags, "--jobs", 1)[0].seconds
        for _ in range(REPEATS)
    )


def main() -> None:
    header("What", "Measured", "Target")
    row(
        "`tsbm --help`",
        f"{statistics.median(tsbm('--help').seconds for _ in range(9)):.2f} s",
        "0.4",
    )
    warm_cache()
    costs, fits = zip(*(fit(SHEEP, "--seed", seed) for seed in range(1, REPEATS + 1)), strict=True)
    row("`tsbm fit`, slowest of three seeds", f"{max(c.seconds for c in costs):.1f} s", "10")
    row("Its peak memory", f"{max(c.megabytes for c in costs):.0f} MB", "500")
    for model in fits[0]:
        rates = " / ".join(f"{rate(models[model]):,.0f}" for models in fits)
        row(f"Effective draws of K a CPU second, {model}", rates, "150")
    learning = fit(SHEEP, "--model", "ladder", "--model", "sst", *LEARNING)[0]
    row("`tsbm fit` of the ladder and SST, with repeats", f"{learning.seconds:.1f} s", "10")
    with tempfile.TemporaryDirectory() as folder:
        for name in NETWORKS:
            cost = tsbm("rank", config(name), "--out", Path(folder, name), "--json")
            converged = all(x["converged"] for x in json.loads(cost.output)["models"].values())
            time = f"{cost.seconds:.1f} s{'' if converged else ', not converged'}"
            row(f"`tsbm rank` on {name}", time, 12 if name == "sheep" else 45)
        again = tsbm("rank", SHEEP, "--out", Path(folder, "sheep"))
        row("`tsbm rank` on sheep again", f"{again.seconds:.1f} s", "")
        tsbm("example", folder)
        firsts = [
            ("on sheep", [SHEEP], 30),
            ("--drift", [Path(folder, "fights.csv"), "--drift"], 60),
        ]
        for what, words, target in firsts:
            with tempfile.TemporaryDirectory() as cold:
                first = tsbm("rank", *words, "--out", Path(cold, "run"), NUMBA_CACHE_DIR=cold)
            row(f"`tsbm rank` {what}, compiling included", f"{first.seconds:.1f} s", target)
    share = two_cores_against_one()
    row("Two chains of 20,000 sweeps: two cores against one", f"{share:.0%}", "60%")


if __name__ == "__main__":
    main()
