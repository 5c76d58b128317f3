"""Held-out log loss over wins, draws and losses, on football, chess and preference votes.

Contests are dealt into five folds, the same for every method. The peer chooses its penalty by five
folds within the training data.
"""

import argparse
from collections.abc import Iterator

import numpy as np

from benchmarks import davidson
from benchmarks.leagues import spec
from benchmarks.logs import CONTESTS
from benchmarks.measuring import header, on_all_cores, row
from tsbm_cli import read_network
from tsbm_cli.engine.contests import TIES, Contests
from tsbm_cli.engine.model.spec import Terms
from tsbm_cli.engine.predictive.kfold import assign_folds
from tsbm_cli.engine.predictive.pairs import fixture_chances
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings

FOLDS = 5
LENGTH = {"covariates": {"length": ["left_chars", "right_chars"]}}
CASES = {
    "Premier League, last five seasons": ("epl", {"since": "2016-08-01"}),
    "Elite chess": ("chess_elite", {}),
    "Votes on answers": ("llmfao_crowd", {}),
    "The same, with their length": ("llmfao_crowd", LENGTH),
}


def splits(rows: Contests, seed: int) -> Iterator[tuple[Contests, Contests]]:
    cell = np.repeat(np.arange(rows.results.size), rows.results.ravel())
    fold = assign_folds(len(cell), FOLDS, seed)
    for number in range(FOLDS):
        held = np.bincount(cell[fold == number], minlength=rows.results.size).reshape(-1, 3)
        yield rows.changed(results=rows.results - held), rows.changed(results=held)


def tuned_davidson(training: Contests, test: Contests, seed: int) -> np.ndarray:
    fit = sum(
        np.sum(davidson.forecasts(inner, held) * held.results, axis=(1, 2))
        for inner, held in splits(training, seed + 1)
    )
    return davidson.forecasts(training, test)[np.argmax(fit)]


def losses(training: Contests, test: Contests, terms: Terms, seed: int) -> tuple[np.ndarray, int]:
    """Of each held-out contest, by the ladder, the peer, and the ladder of wins alone."""
    fits = [
        sample(training, spec("ladder", x), SamplerSettings(seed=seed)) for x in (terms, Terms())
    ]
    ours, of_wins = (fixture_chances(fit.draws, training, test) for fit in fits)
    rate = training.n_ties / training.n_contests
    of_wins *= 1 - rate
    of_wins[:, TIES] = rate
    logs = np.array([np.log(ours), tuned_davidson(training, test, seed), np.log(of_wins)])
    unconverged = sum(not fit.convergence.converged for fit in fits)
    return -np.repeat(logs.reshape(3, -1), test.results.ravel(), axis=1), unconverged


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    seed = parser.parse_args().seed
    print(
        "Mean log loss, and in brackets ours less that, with its standard error. Lower is better."
    )
    header("Data", "Contests", "Ours", "Tuned Davidson", "Wins, and a draw rate", "Unconverged")
    for title, (name, options) in CASES.items():
        if not (path := CONTESTS / f"{name}.csv").exists():
            print(f"No {path}: set TSBM_CONTESTS. It is skipped.")
            continue
        network = read_network(path, **options)
        terms = Terms(True, True, len(network.covariates))
        folds = zip(*splits(terms.rows(network.contests), seed), strict=True)
        found = on_all_cores(losses, *folds, [terms] * FOLDS, [seed] * FOLDS)
        ours, *others = np.hstack([each for each, _ in found])
        cells = (
            f"{x.mean():.4f} ({np.mean(ours - x):+.4f} ± {np.std(ours - x) / len(x) ** 0.5:.4f})"
            for x in others
        )
        row(title, f"{len(ours):,}", f"{ours.mean():.4f}", *cells, sum(n for _, n in found))


if __name__ == "__main__":
    main()
