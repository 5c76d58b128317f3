"""Forecasts of dated logs, against tuned Elo and kickscore. Needs the ``bench`` extra.

A log is cut at 70, 76, 82, 88 and 94% of its rows, never inside a day. Each method is fitted to all
before a cut, and forecasts up to the next. A peer is tuned on the first 70% in two ways, and for
each table it gets the way that does better there. We tune nothing.
"""

import argparse
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks import dated_rankers, logs
from benchmarks.measuring import header, on_all_cores, row
from tsbm_cli.engine.model.spec import ModelSpec, Terms
from tsbm_cli.engine.predictive.pairs import fixture_chances
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.timeline.bouts import bout_size, one_row_a_bout
from tsbm_cli.engine.timeline.steps import choose_unit

PEERS = {"Elo": dated_rankers.tuned_elos, "kickscore": dated_rankers.tuned_kickscores}
# A mean needs fewer draws than the default gives an interval.
SETTINGS = SamplerSettings(chains=2, iterations=600, burn_in=100)


def our_loss(log: logs.Log) -> float:
    total, cuts = 0.0, logs.cut_points(log)
    for start, stop in pairwise(cuts):
        past, test = log.part(0, start), log.part(start, stop)
        contests, n_nodes = past.contests(past.n_nodes), max(past.n_nodes, test.n_nodes)
        contests = one_row_a_bout(contests, bout_size(contests))
        terms = Terms(contests.n_ties > 0, bool(past.at_home.any()))
        spec = ModelSpec("ladder", repeats="auto", terms=terms, drift=choose_unit(past.day, True))
        fixtures = contests.fixtures(
            test.first, test.second, n_nodes=n_nodes, at_home=test.at_home, time=test.day
        )
        chances = fixture_chances(sample(contests, spec, SETTINGS).draws, contests, fixtures)
        total += logs.log_loss(chances, test)
    return total / (cuts[-1] - cuts[0])


def losses(path: Path) -> dict[str, float]:
    """The mean for a contest."""
    cuts = logs.cut_points(log := logs.read_log(path))
    return {"ours": our_loss(log)} | {
        f"{peer} {how}": dated_rankers.forward_loss(forecast, log, cuts) / (cuts[-1] - cuts[0])
        for peer, tuned in PEERS.items()
        for how, forecast in tuned(log.part(0, cuts[0])).items()
    }


def show(names: list[str], found: list[dict[str, float]]) -> None:
    columns = {method: np.array([each[method] for each in found]) for method in found[0]}
    ways = ([method for method in columns if method.startswith(peer)] for peer in PEERS)
    best = [min(methods, key=lambda method: np.log(columns[method]).mean()) for methods in ways]
    ratios = np.transpose([columns["ours"] / columns[method] for method in best])
    header("Log", "Our log loss", *(f"Against {method}" for method in best))
    for name, ours, against in zip(names, columns["ours"], ratios, strict=True):
        row(name, f"{ours:.4f}", *(f"{ratio:.4f}" for ratio in against))
    row("Geometric mean", "", *(f"{ratio:.4f}" for ratio in np.exp(np.log(ratios).mean(axis=0))))


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    if not (logs.animal_logs() and logs.sports_logs()):
        print(f"No logs in {logs.CONTESTS}: set TSBM_CONTESTS. The forward test is skipped.")
        return
    for paths in (logs.animal_logs(), logs.sports_logs()):
        dated_rankers.check_against_kickscore(logs.read_log(paths[0]))
        show([path.stem for path in paths], on_all_cores(losses, paths))


if __name__ == "__main__":
    main()
