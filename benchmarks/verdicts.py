"""What plain ``tsbm loo`` takes to reach a verdict on the paper's networks, under both settings."""

import json
import tempfile
from pathlib import Path

from benchmarks.measuring import NETWORKS, config, header, row, tsbm, warm_cache

SETTINGS = {"The paper's": (), "Learned": ("--set=repeats=auto", "--set=prior.tau0=auto")}


def main() -> None:
    warm_cache()
    header("Network", "Settings", "Fit, s", "Loo, s", "Refitted", "Unsure", "Error", "Verdict")
    for network in NETWORKS:
        for name, flags in SETTINGS.items():
            with tempfile.TemporaryDirectory() as folder:
                fitting = tsbm("fit", config(network), *flags, "--out", Path(folder, "run"))
                scoring = tsbm("loo", Path(folder, "run"), "--json")
            found = json.loads(scoring.output)
            scores = found["models"].values()
            counts = (sum(score[key] for score in scores) for key in ("n_bridged", "n_unreliable"))
            error = max(score["monte_carlo_se"] or 0 for score in scores)
            seconds = f"{fitting.seconds:.0f}", f"{scoring.seconds:.0f}"
            row(network, name, *seconds, *counts, f"{error:.1f}", found["verdict"].split(". ")[0])


if __name__ == "__main__":
    main()
