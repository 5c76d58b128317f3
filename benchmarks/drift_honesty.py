"""Ranks through time on simulated logs: whether intervals cover, and how often change is made up.

Each log has 8 to 20 nodes, 12 to 36 months, 300 to 1,500 meetings and rho from 0 to 0.4.
"""

import argparse

import numpy as np

from benchmarks.measuring import header, on_all_cores, row
from tests.engine.timeline import logs
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.driver import sample
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.summaries.course import Course
from tsbm_cli.engine.summaries.moves import find_moves
from tsbm_cli.engine.timeline.bouts import bout_size, one_row_a_bout
from tsbm_cli.engine.timeline.change import detect_change
from tsbm_cli.engine.timeline.presence import Presence

SPEC = ModelSpec("ladder", repeats="auto", drift="month")
PATHS = {
    "The model": lambda rng, steps, n: logs.drifting(
        rng, steps, n, rng.uniform(1, 3), rng.uniform(0.5, 2), steps * rng.uniform(0.1, 0.6)
    ),
    "A random walk": lambda rng, steps, n: logs.walking(rng, steps, n, 2.0, rng.uniform(0.1, 0.6)),
    "Two sudden takeovers": logs.taken_over,
}


def simulate(make_path, seed: int, bouts: bool = False) -> tuple[np.ndarray, Contests]:
    rng = np.random.default_rng(seed)
    path = make_path(rng, rng.integers(12, 37), n_nodes := rng.integers(8, 21))
    design = rng.uniform(0, 0.4), rng.uniform(1, 4) if bouts else 1.0, rng.choice([0.6, 1.0])
    return path, logs.contests_of(logs.play(rng, path, rng.integers(300, 1500), *design), n_nodes)


def fit(contests: Contests) -> tuple[Course, list]:
    """One short chain: a worse estimate of an interval than the default's, and no wider."""
    bouts = one_row_a_bout(contests, bout_size(contests))
    draws = sample(bouts, SPEC, SamplerSettings(chains=1, iterations=1000, burn_in=50)).draws
    course = Course.of(draws, Presence.of(contests).by_step(draws.states.steps), contests.component)
    return course, find_moves(course, draws.states)


def coverage(kind: str, seed: int) -> tuple[float, float, bool]:
    """Of the ranks in all the steps, and in the last; and whether the quick test finds a change."""
    path, contests = simulate(PATHS[kind], seed)
    course, first = fit(contests)[0], int(logs.MONTHS.of(contests.time.min()))
    truth = path[first + course.step, course.node]
    rank = 1 + ((truth > truth[:, None]) & (course.step == course.step[:, None])).sum(axis=1)
    covered = (course.standing.rank_lower <= rank) & (rank <= course.standing.rank_upper)
    last = course.step == course.step[-1]
    return covered.mean(), covered[last].mean(), detect_change(contests).changed


def false_alarm(seed: int) -> tuple[bool, float]:
    """Whether a change is claimed, and the share of nodes said to move."""
    contests = simulate(logs.still, seed, bouts=True)[1]
    if not detect_change(contests).changed:
        return False, 0.0
    course, moves = fit(contests)
    return True, len({course.node[move.before] for move in moves}) / contests.n_nodes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--logs", type=int, default=100)
    size = parser.parse_args().logs
    header("Scores follow", "Ranks covered", "In the last step", "Logs with a change found")
    for kind in PATHS:
        found = np.array(on_all_cores(coverage, [kind] * size, range(size)))
        errors = found.std(axis=0) / np.sqrt(size)
        row(
            kind, *(f"{x:.1%} ± {se:.1%}" for x, se in zip(found.mean(axis=0), errors, strict=True))
        )
    claimed, moved = np.mean(on_all_cores(false_alarm, range(20 * size)), axis=0)
    print(
        f"\nOf {20 * size:,} logs with bouts and no change, a change is claimed in {claimed:.1%},"
    )
    print(f"and {moved:.2%} of their nodes are said to move.")


if __name__ == "__main__":
    main()
