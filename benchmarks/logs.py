"""The dated logs of the forward test, in their files' own order, which Elo needs."""

import csv
import os
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.measuring import HERDS
from tsbm_cli.engine.contests import FIRST_WINS, SECOND_WINS, TIES, Contests

CONTESTS = Path(os.environ.get("TSBM_CONTESTS", HERDS.parent / "contests"))
CUTS = (0.70, 0.76, 0.82, 0.88, 0.94)
# The sides, and the scores or the result.
SPORTS = {
    "epl": ("home", "away", "home_goals", "away_goals"),
    "internationals": ("home_team", "away_team", "home_score", "away_score"),
    "nba": ("home", "away", "home_score", "away_score"),
    "chess_elite": ("white", "black", "result"),
}


class Log(NamedTuple):
    first: np.ndarray
    second: np.ndarray
    result: np.ndarray  # FIRST_WINS, TIES or SECOND_WINS
    at_home: np.ndarray
    day: np.ndarray

    def part(self, start: int, stop: int) -> "Log":
        return Log(*(column[start:stop] for column in self))

    @property
    def n_nodes(self) -> int:
        return int(max(self.first.max(), self.second.max())) + 1

    def contests(self, n_nodes: int) -> Contests:
        results = np.eye(3, dtype=int)[self.result]
        return Contests.build(n_nodes, self.first, self.second, results, (), self.at_home, self.day)


def animal_logs() -> list[Path]:
    return [*sorted(CONTESTS.glob("animals/*.csv")), *sorted(HERDS.glob("dated/*.csv"))]


def sports_logs() -> list[Path]:
    return [path for name in SPORTS if (path := CONTESTS / f"{name}.csv").exists()]


def read_log(path: Path) -> Log:
    """Nodes are numbered as they appear, so that a first part of the log has the first nodes."""
    first, second, *outcome = SPORTS.get(path.stem, ("winner", "loser"))
    with path.open(encoding="utf-8", newline="") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: row["date"])
    rows, number = [row for row in rows if row[first] != row[second]], {}
    sides = [[number.setdefault(row[s], len(number)) for s in (first, second)] for row in rows]
    return Log(
        *np.ascontiguousarray(np.transpose(sides)),
        np.array([_result([row[name] for name in outcome]) for row in rows]),
        np.array([bool(outcome) and row.get("neutral") != "True" for row in rows]),
        np.array([date.fromisoformat(row["date"][:10]).toordinal() for row in rows], float),
    )


def _result(cells: list[str]) -> int:
    if not cells:
        return FIRST_WINS
    ours, theirs = cells if len(cells) == 2 else cells[0].replace("1/2", "0.5").split("-")
    lead = float(ours) - float(theirs)
    return FIRST_WINS if lead > 0 else SECOND_WINS if lead < 0 else TIES


def cut_points(log: Log, shares: tuple[float, ...] = CUTS) -> list[int]:
    """The rows at which each forecast starts, and the end. A cut moves back to its day's start."""
    days = log.day[(np.array(shares) * len(log.day)).astype(int)]
    return sorted({*np.searchsorted(log.day, days).tolist(), len(log.day)} - {0})


def log_loss(chances: np.ndarray, test: Log) -> float:
    """The total, from a row of the three results' chances for each contest."""
    return float(-np.log(np.maximum(chances[np.arange(len(chances)), test.result], 1e-12)).sum())
