"""Whether moves between periods, and the effects of traits, are reported truly."""

import argparse
import tempfile

import numpy as np
from scipy import stats

from benchmarks.measuring import HERDS, header, on_all_cores, row, tsbm, warm_cache
from tests.answers.herds import ladder_draws, moves_between, play
from tsbm_cli.engine.summaries.scores import davids_score

EFFECTS = np.array([1.0, 0.0])  # in log-odds for one standard deviation
REAL = {
    "Chimpanzees by year": ("dated/chimpanzees.csv", "--period", "year"),
    "Vervets by quarter": ("dated/vervets.csv", "--period", "quarter"),
    "Lizards with traits": ("traits/lizards.csv", "--traits", HERDS / "traits/lizard_traits.csv"),
}


def moves(number: int, swap: bool) -> float:
    """The share of nodes said to move; or with a swap, whether both of its nodes are."""
    rng = np.random.default_rng([number, swap])
    score, rho = np.sort(rng.normal(0, 2, 10))[::-1], (0, 0.3)[number % 2]
    later = score[[8, 1, 2, 3, 4, 5, 6, 7, 0, 9]] if swap else score
    change = moves_between(score, later, 8, rho, rng)
    if swap:
        return change.lower[0] > 0 and change.upper[8] < 0
    return np.mean((change.lower > 0) | (change.upper < 0))


def coverage(number: int) -> list[bool]:
    rng = np.random.default_rng(number)
    n_nodes = (12, 20, 35)[number % 3]
    traits = stats.zscore(rng.normal(size=(n_nodes, len(EFFECTS))), ddof=1)
    score = traits @ EFFECTS + rng.normal(0, 1.5, n_nodes)
    counts = play(score, (1.0, 4.0)[number % 2], 0.4, rng)
    lower, upper = np.quantile(ladder_draws(counts, traits).effect, [0.025, 0.975], axis=0)
    # David's scores are not log-odds, so they get the scale that suits the true scores best.
    davids = davids_score(counts)
    davids *= score.std() / davids.std()
    fits = [stats.linregress(trait, davids) for trait in traits.T]
    reach = stats.t.ppf(0.975, n_nodes - 2)
    theirs = [abs(f.slope - true) < reach * f.stderr for f, true in zip(fits, EFFECTS, strict=True)]
    return [*((lower < EFFECTS) & (upper > EFFECTS)), *theirs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=100)
    size = parser.parse_args().replicates
    warm_cache()
    header("Ten animals, 8 meetings a dyad", "rho 0", "rho 0.3")
    for swap, title in enumerate(["Nothing changes: nodes said to move", "A swap: both found"]):
        found = np.reshape(on_all_cores(moves, range(size), [swap] * size), (-1, 2))
        row(title, *(f"{share:.1%}" for share in found.mean(axis=0)))
    header(f"Coverage in {3 * size} herds", *(f"Effect {effect:g}" for effect in EFFECTS))
    covered = np.mean(on_all_cores(coverage, range(3 * size)), axis=0).reshape(2, -1)
    for title, shares in zip(("The ladder", "David's scores, regressed"), covered, strict=True):
        row(title, *(f"{share:.1%}" for share in shares))
    if HERDS.exists():
        header("Data", "Seconds")
        for title, (path, *flags) in REAL.items():
            with tempfile.TemporaryDirectory() as folder:
                row(title, f"{tsbm('rank', HERDS / path, *flags, '--out', folder).seconds:.0f}")


if __name__ == "__main__":
    main()
