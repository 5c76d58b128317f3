"""What a user waits for on the sheep network: help, the first compile, a fit, a second core."""

import statistics
import tempfile

from benchmarks.measuring import config, fit, header, rate, row, tsbm, warm_cache

SHEEP = config("sheep")
REPEATS = 3


def two_cores_against_one() -> float:
    """Timed in pairs, since a shared machine's speed drifts."""
    flags = ("--model", "sst", "--set", "sampler.chains=2", "--set", "sampler.iterations=50000")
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
    with tempfile.TemporaryDirectory() as empty:
        first = fit(SHEEP, NUMBA_CACHE_DIR=empty)[0].seconds
    row("Compiling: the first fit less a later one", f"{first - costs[0].seconds:.0f} s", "45")
    share = two_cores_against_one()
    row("Two chains of 50,000 sweeps: two cores against one", f"{share:.0%}", "60%")


if __name__ == "__main__":
    main()
