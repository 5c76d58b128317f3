"""How well the models and their peers predict who wins in dyads that they never saw.

Every method gets the same folds of each network's dyads. The peers choose their
regularisation and their temperature by cross-validation inside the training
dyads. Our models use their default priors. Needs the ``bench`` extra.
"""

import argparse
import os
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import NamedTuple

import choix
import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import expit, log_expit
from springrank import SpringRank

from tsbm_cli.config.models import DataConfig
from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts, Dyads
from tsbm_cli.engine.model.spec import MODEL_TITLES, ModelSpec
from tsbm_cli.engine.predictive.dyads import choose_dyads, select
from tsbm_cli.engine.predictive.kfold import assign_folds
from tsbm_cli.engine.predictive.pairs import pair_chances
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.scores import bradley_terry
from tsbm_cli.errors import InputError
from tsbm_cli.networks.datasets import DATASETS
from tsbm_cli.networks.reader import load_network

PENALTIES = np.geomspace(1e-3, 30, 10)
INNER_FOLDS = 5

Ranker = Callable[[Counts, float], Floats]


class Forecast(NamedTuple):
    p_win: Floats
    rhat: float = np.nan  # the larger of the two traces'


class Peer(NamedTuple):
    fit: Ranker
    search: Ranker  # the same estimate, for the many fits that tuning takes


def choix_bradley_terry(counts: Counts, penalty: float) -> Floats:
    """The mode under a Gaussian prior. It loops over single interactions, so it is slow."""
    events = np.repeat(np.column_stack([counts.winner, counts.loser]), counts.count, axis=0)
    return choix.opt_pairwise(counts.n_nodes, events.tolist(), alpha=penalty)


def quick_bradley_terry(counts: Counts, penalty: float) -> Floats:
    return bradley_terry(counts, prior_sd=(2 * penalty) ** -0.5)


def spring_rank(counts: Counts, penalty: float) -> Floats:
    matrix = np.zeros((counts.n_nodes, counts.n_nodes))
    matrix[counts.winner, counts.loser] = counts.count
    return SpringRank(alpha=penalty).fit(matrix).ranks


def split(counts: Counts, dyads: Dyads, held_out: Ints) -> tuple[Counts, Dyads]:
    test = select(dyads, held_out)
    return counts.hiding(np.column_stack([test.a, test.b])), test


def tuned_peer(peer: Peer, training: Counts, test: Dyads, seed: int) -> Forecast:
    """P(a wins) = expit(slope (s_a - s_b)), with the penalty and slope that cross-validate best."""
    met = training.met
    fold = assign_folds(len(met.a), INNER_FOLDS, seed)
    inner = [split(training, met, np.flatnonzero(fold == number)) for number in range(INNER_FOLDS)]

    def cross_validate(penalty: float) -> tuple[float, float, float]:
        gap = np.empty(len(met.a))
        for number, (rest, held_out) in enumerate(inner):
            score = peer.search(rest, penalty)
            gap[fold == number] = score[held_out.a] - score[held_out.b]

        def loss(log_slope: float) -> float:
            logit = np.exp(log_slope) * gap
            return -(met.a_wins @ log_expit(logit) + met.b_wins @ log_expit(-logit))

        best = minimize_scalar(loss, bounds=(-5, 6), method="bounded")
        return best.fun, penalty, np.exp(best.x)

    _, penalty, slope = min(map(cross_validate, PENALTIES))
    score = peer.fit(training, penalty)
    return Forecast(expit(slope * (score[test.a] - score[test.b])))


PEERS = {
    "Bradley-Terry": Peer(choix_bradley_terry, quick_bradley_terry),
    "SpringRank": Peer(spring_rank, spring_rank),
}
OURS = {
    f"{title}, {volume}": ModelSpec(model, volume=volume)
    for volume in ("poisson", "conditioned")
    for model, title in MODEL_TITLES.items()
}


def forecast(method: str, training: Counts, test: Dyads, settings: SamplerSettings) -> Forecast:
    if method in PEERS:
        return tuned_peer(PEERS[method], training, test, settings.seed)
    posterior = sample(training, OURS[method], settings)
    p_win = pair_chances(posterior.draws, test.a, test.b).p_win
    return Forecast(p_win, max(posterior.convergence.rhat.values()))


def score(p_win: Floats, dyads: Dyads) -> Floats:
    """Each dyad's log loss, and its correct calls; an even call gets half."""
    p_win = np.clip(p_win, 1e-12, 1 - 1e-12)
    loss = -(dyads.a_wins * np.log(p_win) + dyads.b_wins * np.log1p(-p_win))
    calls_a = np.where(np.abs(p_win - 0.5) < 1e-9, 0.5, p_win > 0.5)
    return np.array([loss, calls_a * dyads.a_wins + (1 - calls_a) * dyads.b_wins])


def per_interaction(values: Floats, dyads: Dyads) -> tuple[float, float]:
    """A mean over interactions, and its standard error with dyads as the independent units."""
    totals = dyads.a_wins + dyads.b_wins
    mean = values.sum() / totals.sum()
    size = (totals > 0).sum()
    return mean, np.sqrt(size / (size - 1) * ((values - mean * totals) ** 2).sum()) / totals.sum()


def print_rows(name: str, dyads: Dyads, forecasts: dict[str, Forecast]) -> None:
    scores = {method: score(made.p_win, dyads) for method, made in forecasts.items()}
    peer = min(PEERS, key=lambda method: scores[method][0].sum())
    for method, made in forecasts.items():
        cells = [name, method]
        for values, reference in zip(scores[method], scores[peer], strict=True):
            gap, se = per_interaction(values - reference, dyads)
            cells.append(f"{per_interaction(values, dyads)[0]:.3f}")
            cells.append("reference" if method == peer else f"{gap:+.3f} ± {se:.3f}")
        cells.append("" if method in PEERS else f"{made.rhat:.2f}")
        print(f"| {' | '.join(cells)} |", flush=True)


def compare_on(name: str, options: argparse.Namespace, pool: ProcessPoolExecutor) -> None:
    counts = load_network(DataConfig(dataset=name)).counts
    # Dyads that never met are held out too, or a hidden dyad would be known to have met.
    dyads = choose_dyads(counts, has_volume=True).dyads
    fold = assign_folds(len(dyads.a), options.folds, options.seed)
    splits = [split(counts, dyads, np.flatnonzero(fold == k)) for k in range(options.folds)]
    settings = SamplerSettings(chains=options.chains, iterations=options.sweeps, seed=options.seed)
    methods = [*PEERS, *OURS]
    futures = {
        (method, number): pool.submit(forecast, method, *splits[number], settings)
        for method, number in product(methods, range(options.folds))
    }
    forecasts = {}
    for method in methods:
        parts = [futures[method, number].result() for number in range(options.folds)]
        p_win = np.empty(len(fold))
        for number, part in enumerate(parts):
            p_win[fold == number] = part.p_win
        forecasts[method] = Forecast(p_win, float(np.max([part.rhat for part in parts])))
    print_rows(name, dyads, forecasts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--datasets", nargs="+", choices=DATASETS, default=list(DATASETS))
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument("--chains", type=int, default=4)
    parser.add_argument("--sweeps", type=int, default=1250, help="a chain, burn-in included")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    print(f"{options.folds} folds; {options.chains} chains of {options.sweeps:,} sweeps a refit.")
    print("Scores are means over held-out interactions. Differences, with paired standard errors,")
    print("are from the peer with the lower log loss.\n")
    print("| Network | Method | Log loss | Difference | Accuracy | Difference | Worst R-hat |")
    print("|---|---|--:|--:|--:|--:|--:|", flush=True)
    with ProcessPoolExecutor(options.jobs) as pool:
        for name in options.datasets:
            try:
                compare_on(name, options, pool)
            except InputError as error:
                sys.exit(str(error))


if __name__ == "__main__":
    main()
