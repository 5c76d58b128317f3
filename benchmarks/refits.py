"""Whether K-fold's stated Monte Carlo error holds: the same folds are scored with a second seed,
and by refits ten times as long. ``--simulated`` does the latter on herds with an upset."""

import argparse
import math
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy.special import expit

import tsbm_cli
from benchmarks.measuring import NETWORKS, config, header, row
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.spec import AUTO, ModelSpec, Prior
from tsbm_cli.engine.predictive import kfold
from tsbm_cli.engine.predictive.dyads import choose_dyads
from tsbm_cli.engine.predictive.pointwise import Pointwise
from tsbm_cli.engine.samplers.driver import Sampling, sample
from tsbm_cli.engine.samplers.methods import compile_sampler
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.parallel.process import count_jobs

FOLDS, SIMULATED_FOLDS, LONGER = 10, 5, 10
SPECS = [
    *(
        ModelSpec(name, volume=volume)
        for name in ("sst", "wst", "dcsbm")
        for volume in ("poisson", "conditioned")
    ),
    ModelSpec("ladder", volume="conditioned"),
    ModelSpec("sst", Prior(tau0=AUTO), "conditioned", spacing="free"),
]


class Scorer:
    """Scores one model again and again on the folds of its own seed."""

    def __init__(
        self, data: Contests, spec: ModelSpec, settings: SamplerSettings, fit: ModelDraws, jobs: int
    ) -> None:
        self.data, self.spec, self.settings, self.fit, self.jobs = data, spec, settings, fit, jobs
        self.sweeps = 0  # of the last refits, on average
        compile_sampler(spec, settings)

    def score(self, n_folds: int, **changes: int) -> Pointwise:
        dyads, refits = choose_dyads(self.data, self.spec.has_volume, self.settings.seed), []
        folds = kfold.assign_folds(len(dyads), n_folds, self.settings.seed)

        def watched(*arguments: object) -> Sampling:
            refits.append(refit := Sampling(*arguments))
            return refit

        problem = self.data, self.spec, replace(self.settings, **changes), dyads
        with patch.multiple(kfold, assign_folds=lambda *_: folds, Sampling=watched):
            scored = kfold.k_fold(*problem, n_folds, self.jobs, full_fit=self.fit)
        self.sweeps = round(np.mean([refit.schedule.iterations for refit in refits]))
        return scored


def gap(first: Pointwise, second: Pointwise) -> tuple[float, float]:
    error = math.hypot(first.monte_carlo_se, second.monte_carlo_se)
    return first.elpd.sum() - second.elpd.sum(), error


def compare(scorer: Scorer, with_long: bool) -> list[str]:
    began = time.process_time()
    usual = scorer.score(FOLDS)
    seconds, seed, longer = (
        time.process_time() - began,
        scorer.settings.seed,
        LONGER * scorer.sweeps,
    )
    others = [scorer.score(FOLDS, seed=seed + 1)]
    if with_long:
        others.append(scorer.score(FOLDS, seed=seed + 2, iterations=longer))
    return [
        f"{seconds:.1f}",
        f"{usual.n_bridged} / {usual.n_unreliable} / {usual.unconverged_refits}",
        f"{usual.elpd.sum():,.1f} ± {usual.monte_carlo_se:.1f}",
        *("{:+.1f} ± {:.1f}".format(*gap(usual, other)) for other in others),
    ]


def herd(seed: int, n_nodes: int = 16) -> Contests:
    """A ladder on which one of the lowest beats one of the highest 5 to 200 times."""
    rng = np.random.default_rng(seed)
    score = np.sort(rng.normal(0, 1.5, n_nodes))
    matrix = rng.poisson(4 * expit(score[:, None] - score))
    matrix[rng.integers(4), -1 - rng.integers(4)] = round(5 * 40 ** rng.random())
    return Contests.of(Counts.from_matrix(matrix))


def coverage(n_networks: int, jobs: int) -> None:
    header("Herd", "Model", "Volume", "Repeats", "Unsure", "Less the long", "Within 1.96 errors")
    held = 0
    for seed in range(n_networks):
        turn, place = divmod(seed, len(SPECS))
        spec = replace(SPECS[place], repeats=AUTO if turn % 2 else 0.0)
        data, settings = herd(seed), SamplerSettings(seed=seed)
        scorer = Scorer(data, spec, settings, sample(data, spec, settings, jobs).draws, jobs)
        usual = scorer.score(SIMULATED_FOLDS)
        long = scorer.score(SIMULATED_FOLDS, seed=seed + 1, iterations=LONGER * scorer.sweeps)
        off, error = gap(usual, long)[0], usual.monte_carlo_se
        held += abs(off) <= 1.96 * error
        facts = seed, spec.title, spec.volume, spec.repeats, usual.n_unreliable
        row(*map(str, facts), f"{off:+.2f} ± {error:.2f}", f"{held} of {seed + 1}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", nargs="+", choices=NETWORKS, default=NETWORKS)
    parser.add_argument("--no-long", action="store_true", help="only the second seed")
    parser.add_argument("--simulated", type=int, metavar="N", help="herds, in place of networks")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    jobs = count_jobs(options.jobs)
    if options.simulated:
        return coverage(options.simulated, jobs)
    counts, gaps = "Bridged / unsure / unconverged", ("Less a second seed", "Less long refits")
    header("Network", "Model", "CPU seconds", counts, "ELPD", *gaps[: 2 - options.no_long])
    with tempfile.TemporaryDirectory() as folder:
        for network in options.networks:
            run = tsbm_cli.fit(config(network), out=Path(folder, network), jobs=options.jobs)
            settings = run.config.sampler.to_settings()
            for model in run.models:
                problem = run.network.contests, run.spec(model), settings, run.draws(model)
                row(network, model, *compare(Scorer(*problem, jobs), not options.no_long))


if __name__ == "__main__":
    main()
