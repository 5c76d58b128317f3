"""Small simulated data for a first try of ``tsbm rank``: fights, friendships, citations and
races."""

import datetime
import os
from pathlib import Path

import numpy as np
from scipy.special import expit

from tsbm_cli.engine.model.noise import draw_noise
from tsbm_cli.errors import InputError
from tsbm_cli.runs.files import write_text

FIGHTS, TRAITS = "fights.csv", "traits.csv"
FRIENDS, PUPILS, CITATIONS = "friends.csv", "pupils.csv", "citations.csv"
RACES, NEXT_RACE = "races.csv", "next-race.csv"
_NAMES = ["Alder", "Birch", "Cedar", "Damson", "Elm", "Fir", "Gorse", "Hazel", "Ivy", "Juniper"]
_NAMES += ["Larch", "Maple", "Oak", "Pine"]
_YEARS = (2024, 2025)
_MEETINGS = 4.0  # of a pair in a year
_LOG_ODDS_A_KILO = 0.3
_PHI = 3.0  # pairs repeat their outcomes, with rho = 1 / (1 + phi)


def write_example(folder: Path) -> None:
    """Mass matters and sex does not. After the first year, the top and the next-to-last swap."""
    _refuse_taken(folder, FIGHTS, TRAITS)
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


def write_class(folder: Path) -> None:
    """Three groups of friends, which follow the pupils' clubs. Older pupils are sought more."""
    _refuse_taken(folder, FRIENDS, PUPILS)
    rng, group = np.random.default_rng(1), np.repeat([0, 1, 2], [14, 12, 10])
    names = [f"P{number:02}" for number in rng.permutation(len(group)) + 1]
    age = rng.normal(14, 0.6, len(group)).round(1)
    score = 1.3 * age + rng.normal(0, 0.6, len(group))
    club = np.where(rng.random(len(group)) < 0.85, group, rng.integers(3, size=len(group)))
    friends, pupils = [], []
    for pupil, name in enumerate(names):
        appeal = score + 3.2 * (group == group[pupil]) + rng.gumbel(size=len(group))
        named = [names[other] for other in np.argsort(-appeal) if other != pupil][
            : rng.integers(4, 7)
        ]
        friends.append(",".join([name, *named, *[""] * (6 - len(named))]) + "\n")
        pupils.append(f"{name},{age[pupil]},{('choir', 'football', 'chess')[club[pupil]]}\n")
    header = ",".join(["pupil", *(f"friend{number}" for number in range(1, 7))]) + "\n"
    write_text(folder / FRIENDS, "".join([header, *sorted(friends)]))
    write_text(folder / PUPILS, "".join(["pupil,age,club\n", *sorted(pupils)]))


def write_citations(folder: Path) -> None:
    """Journals of unequal size, so that the most cited is not the highest."""
    _refuse_taken(folder, CITATIONS)
    rng, size = np.random.default_rng(1), len(_NAMES)
    score, papers = rng.normal(0, 1, size), rng.lognormal(0, 0.6, size)
    cited = rng.poisson(12 * np.outer(papers, papers) * expit(score - score[:, None]))
    rows = (
        f"{_NAMES[a]} Review,{_NAMES[b]} Review,{count}\n"
        for (a, b), count in np.ndenumerate(cited)
        if count and a != b
    )
    write_text(folder / CITATIONS, "".join(["citing,cited,citations\n", *rows]))


def write_races(folder: Path) -> None:
    """Three tiers of drivers. Ten start each race, and now and then one does not finish."""
    _refuse_taken(folder, RACES, NEXT_RACE)
    rng, rows = np.random.default_rng(1), []
    score = rng.permutation(np.repeat([2.0, 0.0, -2.0], [3, 6, 5]))
    for race in range(1, 41):
        date, field = (
            datetime.date(2025, 3, 2) + datetime.timedelta(7 * race),
            rng.permutation(len(_NAMES))[:10],
        )
        performance = score[field] + draw_noise(0.6, len(field), rng)
        for place, at in enumerate(np.argsort(-performance), 1):
            result = place if performance[at] > -4.5 else "DNF"
            rows.append(f"{date},{race},{_NAMES[field[at]]},{result}\n")
    write_text(folder / RACES, "".join(["date,race,driver,place\n", *rows]))
    write_text(folder / NEXT_RACE, "".join(["race,driver\n", *(f"41,{x}\n" for x in _NAMES[:6])]))


def _refuse_taken(folder: Path, *names: str) -> None:
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder / taken[0]} is already there, so it is left alone. Name another folder, as "
            "in: tsbm example first-try"
        )
