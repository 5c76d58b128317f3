"""The questions that follow the ranks: false alarms, coverage, and thinned real herds."""

import sys
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import tsbm_cli
from benchmarks.measuring import header, on_all_cores, real_herds, row
from tests.answers.choosers import network
from tests.answers.herds import attack, ladder_draws, play, true_ranks
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.summaries import dominance, follow_ups
from tsbm_cli.engine.summaries.ranks import reliability

HERDS, COPIES = 80, 20
THINNED = 0.6  # meetings a dyad


def claims(pattern: str | None, number: int) -> list[float]:
    """With random traits where there is no pattern, and else with one of a real effect."""
    rng, size = np.random.default_rng([number, len(pattern or "")]), (16, 24, 36)[number % 3]
    score = -np.sort(-rng.normal(0, 2, size))
    herd = network(attack(score, pattern, rng, rho=(0.1, 0.6)[number % 2]), "beats")
    mass = rng.normal(size=size)
    traits = pd.DataFrame({"node": herd.labels, "mass": mass})
    if pattern:
        traits["mass"] = score / 4 + mass * np.sqrt(0.75)  # so that its effect is 1
    else:
        traits["family"] = [f"f{x}" for x in rng.permutation(size) // 3]
    answer = tsbm_cli.rank(herd, traits=traits, jobs=1).to_json()
    effect = answer["traits"][0]
    return [
        answer["targeting"]["pattern"] == pattern,
        any(profile["found"] for profile in answer["profiles"]),
        answer["traits_p_value"] <= 0.025,
        answer["explained"]["mean"],
        effect["lower"] <= bool(pattern) <= effect["upper"],
    ]


def sparse(number: int) -> list[bool]:
    """Whether intervals hold the steepness, and an effect of rank by imputed and by mean ranks."""
    rng, size = np.random.default_rng(number), (15, 30)[number % 2]
    score = rng.normal(0, rng.uniform(1, 3), size)
    drawn = ladder_draws(play(score, THINNED, 0.3 * (number % 4 > 1), rng)).score
    low, high = np.quantile(follow_ups.steepness(drawn), [0.025, 0.975])
    outcome = true_ranks(score) + rng.normal(0, size / 3, size)
    ranks = np.array([true_ranks(x) for x in drawn])
    fits = [stats.linregress(x, outcome) for x in ranks[:: len(ranks) // COPIES][:COPIES]]
    slopes, point = np.array([x.slope for x in fits]), stats.linregress(ranks.mean(0), outcome)
    variance = np.mean([x.stderr**2 for x in fits]) + (1 + 1 / COPIES) * slopes.var(ddof=1)
    width = stats.t.ppf(0.975, size - 2)
    return [
        low <= follow_ups.steepness(score[None])[0] <= high,
        abs(slopes.mean() - 1) <= width * np.sqrt(variance),
        abs(point.slope - 1) <= width * point.stderr,
    ]


def thinned(counts: Counts) -> list[float]:
    """The changes in both steepnesses, and the error of the forecast from a quarter of the data."""
    rng, dyads = np.random.default_rng(0), counts.n_nodes * (counts.n_nodes - 1) / 2
    few, quarter = (
        Counts.build(counts.n_nodes, counts.winner, counts.loser, rng.binomial(counts.count, share))
        for share in (THINNED * dyads / counts.count.sum(), 0.25)
    )
    draws = [ladder_draws(x) for x in (counts, few, quarter)]
    whole, _, part = (reliability(-x.score, np.argsort(-x.score.mean(axis=0))) for x in draws)
    return [
        follow_ups.steepness(draws[1].score).mean() - follow_ups.steepness(draws[0].score).mean(),
        dominance.steepness(few) - dominance.steepness(counts),
        follow_ups.reliability_with_more(quarter, draws[2], part, rng)[1] - whole,
    ]


def patterns() -> None:
    titles = ("Targeting right", "A profile", "Traits claimed", "Explained", "Effect covered")
    header("Pattern", "Herds", *titles)
    for pattern in (None, "close_competitors", "bullying"):
        number = HERDS // 3 if pattern else HERDS
        means = np.mean(on_all_cores(partial(claims, pattern), range(number)), axis=0)
        row(pattern or "none", number, *(f"{x:.1%}" for x in means))


def intervals() -> None:
    header("Sparse herds", "Steepness covered", "Effect, imputed ranks", "Effect, mean ranks")
    row(400, *(f"{x:.1%}" for x in np.mean(on_all_cores(sparse, range(400)), axis=0)))


def thinning() -> None:
    herds = [x for x in real_herds().values() if x.count.sum() > x.n_nodes**2 and x.n_nodes >= 8]
    changes = np.array(on_all_cores(thinned, herds))
    header(f"{len(herds)} herds", "Steepness", "Classical steepness", "Forecast of reliability")
    row("Mean change", *(f"{x:+.3f}" for x in changes.mean(axis=0)))
    row("Mean size", *(f"{x:.3f}" for x in abs(changes).mean(axis=0)))


if __name__ == "__main__":
    for part in sys.argv[1:] or ("patterns", "intervals", "thinning"):
        {"patterns": patterns, "intervals": intervals, "thinning": thinning}[part]()
