"""A small simulated log of fights, with the animals' traits, for a first try of ``tsbm rank``."""

import datetime
import os
from pathlib import Path

import numpy as np
from scipy.special import expit

from tsbm_cli.errors import InputError
from tsbm_cli.runs.files import write_text

FIGHTS, TRAITS = "fights.csv", "traits.csv"
_NAMES = [
    "Alder",
    "Birch",
    "Cedar",
    "Damson",
    "Elm",
    "Fir",
    "Gorse",
    "Hazel",
    "Ivy",
    "Juniper",
    "Larch",
    "Maple",
    "Oak",
    "Pine",
]
_YEARS = (2024, 2025)
_MEETINGS = 4.0  # of a pair in a year
_LOG_ODDS_A_KILO = 0.3
_PHI = 3.0  # pairs repeat their outcomes, with rho = 1 / (1 + phi)


def write_example(folder: Path) -> None:
    """Mass matters and sex does not. After the first year, the top and the next-to-last swap."""
    if taken := [name for name in (FIGHTS, TRAITS) if os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder / taken[0]} is already there, so it is left alone. Name another folder, as "
            "in: tsbm example first-try"
        )
    rng, size = np.random.default_rng(1), len(_NAMES)
    mass, sex = rng.normal(50, 7, size).round(1), rng.choice(["female", "male"], size)
    score = _LOG_ODDS_A_KILO * mass + rng.normal(0, 0.6, size)
    fights = []
    for year in _YEARS:
        for a, b in zip(*np.triu_indices(size, 1), strict=True):
            chance = rng.beta(_PHI * expit(score[a] - score[b]), _PHI * expit(score[b] - score[a]))
            for day in rng.integers(365, size=rng.poisson(_MEETINGS)).tolist():
                winner, loser = (a, b) if rng.random() < chance else (b, a)
                date = datetime.date(year, 1, 1) + datetime.timedelta(day)
                fights.append(f"{date},{_NAMES[winner]},{_NAMES[loser]}\n")
        swapped = score.argsort()[[1, -1]]
        score[swapped] = score[swapped[::-1]]
    traits = (f"{name},{kilos},{own}\n" for name, kilos, own in zip(_NAMES, mass, sex, strict=True))
    write_text(folder / FIGHTS, "".join(["date,winner,loser\n", *sorted(fights)]))
    write_text(folder / TRAITS, "".join(["animal,mass,sex\n", *traits]))
