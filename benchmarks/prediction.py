"""Held-out log loss on real herds, against tuned peers. Needs the ``bench`` extra.

There are two tasks: a pair's next interaction (interactions are held out) and an unseen dyad (whole
dyads are, and each weighs 1). Every method gets the same folds. A peer chooses its own setting, its
temperature and any weight of the pair's record by the same task within the training data.
"""

import argparse
from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from benchmarks import rankers
from benchmarks.measuring import header, on_all_cores, real_herds, row
from benchmarks.repeats import is_scored
from tsbm_cli.engine.counts import Counts, Dyads
from tsbm_cli.engine.model.spec import MODEL_TITLES, ModelSpec, Prior
from tsbm_cli.engine.predictive.dyads import select, with_records
from tsbm_cli.engine.predictive.kfold import assign_folds
from tsbm_cli.engine.predictive.pairs import pair_chances
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings

TASKS = ("Next interaction", "Unseen dyad")
FOLDS = 5
SLOPES = np.geomspace(0.05, 40, 48)
# How many of the pair's own interactions a peer's forecast is worth.
WORTHS = np.array([*np.geomspace(0.1, 100, 13), 1e9])
REFERENCE, SHRUNK = "Bradley-Terry", "Bradley-Terry, shrunk to the pair's record"
PEERS = {REFERENCE: rankers.bradley_terry, "SpringRank": rankers.spring_rank, "Elo": rankers.elo}


def splits(counts: Counts, task: str, seed: int) -> Iterator[tuple[Counts, Dyads]]:
    """Training data, and the held-out dyads with the weight of each side's wins."""
    if task == TASKS[1]:
        fold = assign_folds(len(counts.met.a), FOLDS, seed)
        for number in range(FOLDS):
            a, b, won, lost = select(counts.met, np.flatnonzero(fold == number))
            shares = won / (won + lost), lost / (won + lost)
            yield counts.hiding(np.column_stack([a, b])), Dyads(a, b, *shares)
        return
    edge = np.repeat(np.arange(len(counts.count)), counts.count)
    fold = assign_folds(len(edge), FOLDS, seed)
    for number in range(FOLDS):
        held = np.bincount(edge[fold == number], minlength=len(counts.count))
        ends = counts.n_nodes, counts.winner, counts.loser
        yield Counts.build(*ends, counts.count - held), Counts.build(*ends, held).met


def log_loss(p_win: np.ndarray, test: Dyads) -> np.ndarray:
    p_win = np.clip(p_win, 1e-12, 1 - 1e-12)
    return -(np.log(p_win) @ test.a_wins + np.log1p(-p_win) @ test.b_wins)


def losses_of_peers(training: Counts, test: Dyads) -> dict[str, np.ndarray]:
    """For every choice of each peer's settings."""
    chances = {}
    for name, ranker in PEERS.items():
        score = ranker(training)
        chances[name] = expit(SLOPES[:, None, None] * (score[:, test.a] - score[:, test.b]))
    _, _, won, lost = with_records(training, test.a, test.b)
    worth = WORTHS[:, None, None, None] if (won + lost).any() else 1.0
    chances[SHRUNK] = (worth * chances[REFERENCE] + won) / (worth + won + lost)
    return {name: log_loss(chance, test) for name, chance in chances.items()}


def score_herd(counts: Counts, task: str, models: list[str], seed: int) -> dict[str, float]:
    totals: dict[str, float] = {"unconverged": 0}
    for training, test in splits(counts, task, seed):
        inner = [losses_of_peers(*split) for split in splits(training, task, seed + 1)]
        found = {
            name: loss.flat[np.argmin(sum(np.broadcast_to(x[name], loss.shape) for x in inner))]
            for name, loss in losses_of_peers(training, test).items()
        }
        for model in models:
            spec = ModelSpec(model, Prior(tau0="auto"), "conditioned", "auto")
            posterior = sample(training, spec, SamplerSettings(seed=seed, brief=True))
            chances = pair_chances(posterior.draws, with_records(training, test.a, test.b))
            found[f"{MODEL_TITLES[model]} with repeats"] = log_loss(chances.p_win, test)
            totals["unconverged"] += not posterior.convergence.converged
        totals |= {name: totals.get(name, 0.0) + loss for name, loss in found.items()}
    return totals


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", choices=MODEL_TITLES, default=["ladder"])
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    herds = list(filter(is_scored, real_herds().values()))
    rankers.check_against_libraries(herds[0])
    print(f"Geometric means over {len(herds)} herds, with 95% intervals. Lower is better.")
    header("Task", "Method", f"Against {REFERENCE}", "Against it shrunk", "Unconverged refits")
    for task in TASKS:
        shared = ([value] * len(herds) for value in (task, options.models, options.seed))
        found = on_all_cores(score_herd, herds, *shared)
        unconverged = sum(herd.pop("unconverged") for herd in found)
        for method in found[0]:
            cells = []
            for other in (REFERENCE, SHRUNK):
                logs = np.log([herd[method] / herd[other] for herd in found])
                ends = np.exp(
                    logs.mean() + np.array([0, -1.96, 1.96]) * logs.std() / len(logs) ** 0.5
                )
                cells.append("{:.3f} ({:.3f} to {:.3f})".format(*ends) if logs.any() else "1")
            row(task, method, *cells, unconverged if "repeats" in method else "")


if __name__ == "__main__":
    main()
