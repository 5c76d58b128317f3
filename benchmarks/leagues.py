"""Draws, an advantage and a covariate: coverage, false alarms, and convergence on steep herds."""

import argparse
from itertools import product

import numpy as np

from benchmarks.measuring import header, on_all_cores, real_herds, row
from tests.answers.herds import play, season, true_ranks
from tsbm_cli.answers.hierarchy import find_hierarchy
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.leagues import League
from tsbm_cli.engine.model.spec import ModelSpec, Prior, Terms
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.ranks import ranks

LEAGUES = list(product((10, 20), (2, 6), (0.0, 0.1)))  # teams, meetings a dyad, rho
EQUALS = list(product((6, 12, 30), (1, 4, 40), (0.0, 0.3)))
UNEQUAL_HOSTS = {
    "Advantage 1, with draws": League(0.7, 1.0, hosting=3.0),
    "Advantage 2.5": League(None, 2.5, hosting=3.0),
    "Advantage 1, with draws and a covariate": League(2.0, 1.0, 1.5, hosting=3.0),
}
MODELS = {"ladder": "Ladder", "sst": "Free tiers"}


def spec(model: str, terms: Terms) -> ModelSpec:
    """As ``tsbm rank`` fits it."""
    return ModelSpec(model, Prior(tau0="auto"), "conditioned", "auto", terms=terms, spacing="free")


def covered(model: str, number: int) -> list[float]:
    """The true terms are not drawn from their priors, which would make coverage certain."""
    rng = np.random.default_rng([number, model == "sst"])
    n_nodes, meetings, rho = LEAGUES[number % len(LEAGUES)]
    tie, advantage, effect = rng.uniform((0.3, 0, -0.5), (3, 0.8, 0.5))
    score = rng.normal(0, 0.8, n_nodes) if model == "ladder" else 1.2 * (np.arange(n_nodes) % 3)
    contests = season(score, meetings, rho, League(tie, advantage, effect, hosting=1.0), rng)
    found = sample(contests, spec(model, Terms(True, True, 1)), SamplerSettings(brief=True))
    draws = found.draws
    lower, upper = np.quantile([draws.advantage, draws.tie, *draws.covariate.T], [0.025, 0.975], 1)
    terms = (lower <= (advantage, tie, effect)) & ((advantage, tie, effect) <= upper)
    _, lower, upper = ranks(draws.position)
    held = np.mean((lower <= true_ranks(score)) & (true_ranks(score) <= upper))
    return [*terms, held if model == "ladder" else np.nan, found.convergence.converged]


def coverage(replicates: int) -> None:
    header("Truth and fit", "Leagues", "Advantage", "Tie", "Covariate", "Ranks", "Converged")
    for model, title in MODELS.items():
        shares = np.mean(on_all_cores(covered, [model] * replicates, range(replicates)), axis=0)
        row(title, replicates, *("" if np.isnan(x) else f"{x:.1%}" for x in shares))


def alarms_among_equals(league: League, number: int) -> tuple[bool, bool]:
    n_nodes, meetings, rho = EQUALS[number % len(EQUALS)]
    contests = season(np.zeros(n_nodes), meetings, rho, league, np.random.default_rng(number))
    return find_hierarchy(contests).found, find_hierarchy(contests.counts).found


def is_ordered(n_nodes: int, number: int) -> bool:
    meetings, rng = (3, 20, 1000)[number % 3], np.random.default_rng([n_nodes, number])
    return find_hierarchy(play(np.zeros(n_nodes), meetings, 0, rng)).ordered


def alarms(replicates: int) -> None:
    header("Equal teams, unequal hosting", "Leagues", "Called a hierarchy", "By the wins alone")
    for title, league in UNEQUAL_HOSTS.items():
        found = on_all_cores(alarms_among_equals, [league] * replicates, range(replicates))
        row(title, replicates, *(f"{x:.1%}" for x in np.mean(found, axis=0)))
    header("Fair coins: nodes", "Fields", "Shown an order")
    for n_nodes in range(2, 6):
        found = on_all_cores(is_ordered, [n_nodes] * replicates, range(replicates))
        row(n_nodes, replicates, f"{np.mean(found):.1%}")


def with_one_tie(counts: Counts, model: str) -> tuple[bool, float]:
    """Between a pair that met, taken at random, and so seldom between equals."""
    wins = Contests.of(counts)
    results = wins.results.copy()
    results[np.random.default_rng(len(wins)).integers(len(wins)), 1] = 1
    settings = SamplerSettings(for_order=True)
    found = sample(wins.changed(results=results), spec(model, Terms(ties=True)), settings)
    return found.convergence.converged, found.sampling_seconds


def herds(replicates: int) -> None:
    real = real_herds()
    header("With one draw added", "Converged", "Median CPU seconds", "Most", "Not converged")
    for model, title in MODELS.items():
        found = on_all_cores(with_one_tie, real.values(), [model] * len(real))
        converged, seconds = np.transpose(found)
        failed = ", ".join(name for name, done in zip(real, converged, strict=True) if not done)
        slowest = f"{seconds.max():.0f} ({list(real)[seconds.argmax()]})"
        row(
            title,
            f"{converged.sum():.0f} of {len(real)}",
            f"{np.median(seconds):.1f}",
            slowest,
            failed,
        )


def main() -> None:
    parts = {part.__name__: part for part in (coverage, alarms, herds)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--replicates", type=int, default=720)
    options = parser.parse_args()
    for part in options.parts:
        parts[part](options.replicates)


if __name__ == "__main__":
    main()
