"""Draws the README's picture: ranks through time in a simulated troop with two takeovers."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import ROOT, tsbm
from tests.engine.timeline import logs

# Each animal's true score at the start of some years, between which it is there.
LIVES = {
    "Alder": {0: 4.0, 2: 4.5, 3: 0.5, 5: -1.5},
    "Birch": {0: -0.5, 1.5: 1.0, 3: 4.5, 5: 4.5, 6: 0.5, 8: -0.5},
    "Cedar": {2: -3.0, 4: -0.5, 6: 4.5, 8: 5.0},
    "Damson": {0: 1.5, 8: 1.0},
    "Elm": {0: -1.5, 8: -2.0},
    "Fir": {0: -3.5, 8: -3.5},
    "Gorse": {4.5: -4.0, 8: 2.0},
}


def main() -> None:
    years, rng = np.arange(96) / 12, np.random.default_rng(1)
    path = np.transpose([np.interp(years, list(x), list(x.values())) for x in LIVES.values()])
    there = np.transpose([(min(x) <= years) & (years <= max(x)) for x in LIVES.values()])
    winner, loser, day = logs.play(rng, path, 9000, rho=0.01)
    kept = there[logs.MONTHS.of(day), winner] & there[logs.MONTHS.of(day), loser]
    with tempfile.TemporaryDirectory() as folder:
        log = winner[kept], loser[kept], day[kept]
        data = logs.write_log(Path(folder, "troop.csv"), log, list(LIVES))
        tsbm("rank", data, "--drift", "--out", run := Path(folder, "run"))
        shutil.copy(run / "figures" / "paths.png", ROOT / "docs/images/ranks-through-time.png")


if __name__ == "__main__":
    main()
