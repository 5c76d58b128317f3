"""K-fold scores beside those of long refits from fresh starts, which never saw the held-out dyads.

If burn-in did not forget those dyads, the usual scores would be the higher.
"""

import argparse
import math
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import tsbm_cli
from benchmarks.measuring import NETWORKS, config, header, row
from tsbm_cli.engine.predictive import kfold
from tsbm_cli.engine.predictive.dyads import choose_dyads
from tsbm_cli.parallel.process import count_jobs
from tsbm_cli.runs.run import StoredRun

FOLDS = 10


def compare(run: StoredRun, model: str, sweeps: int, jobs: int) -> list[str]:
    contests, settings = run.network.contests, run.config.sampler.to_settings()
    problem, sample = (contests, run.spec(model)), choose_dyads(contests, True, settings.seed)
    began = time.process_time()
    usual = kfold.k_fold(*problem, settings, sample, FOLDS, jobs, full_fit=run.draws(model))
    seconds, scores = time.process_time() - began, [usual]
    if sweeps:
        with patch.object(kfold, "_is_precise", return_value=False):
            longer = replace(settings, max_iterations=sweeps)
            scores.append(kfold.k_fold(*problem, longer, sample, FOLDS, jobs))
    cells = [f"{x.elpd.sum():,.1f} ± {x.monte_carlo_se:.1f}" for x in scores]
    if sweeps:
        error = math.hypot(*(x.monte_carlo_se for x in scores))
        cells.append(f"{(usual.elpd.sum() - scores[1].elpd.sum()) / error:+.1f}")
    return [f"{seconds:.0f}", str(usual.unconverged_refits), *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", nargs="+", choices=NETWORKS, default=NETWORKS)
    parser.add_argument("--sweeps", type=int, default=6000, help="of a long refit; 0 for none")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    header("Network", "Model", "CPU seconds", "Unconverged", "ELPD", "Long refits", "Gap in errors")
    with tempfile.TemporaryDirectory() as folder:
        for network in options.networks:
            run = tsbm_cli.fit(config(network), out=Path(folder, network), jobs=options.jobs)
            for model in run.models:
                row(network, model, *compare(run, model, options.sweeps, count_jobs(options.jobs)))


if __name__ == "__main__":
    main()
