"""School surveys: false gaps, coverage, distinct groups or a continuum, convergence and time."""

import json
import sys
import tempfile
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from sklearn.metrics import adjusted_mutual_info_score as agreement

import tsbm_cli
from benchmarks.communities import ours
from benchmarks.measuring import HERDS, header, on_all_cores, row, tsbm
from tests.answers.choosers import choose, in_a_space, meet, network, school, write_school

SIZES = (17, 21, 24, 27, 29, 32)
SPACES = ("ring", "plane", "friends of friends")
NETWORKS = HERDS.parent / "networks"


def ranked(number: int, communities: bool, **truth: Any) -> dict[str, Any]:
    counts, room, girl, _ = school(SIZES, np.random.default_rng(number), **truth)
    surveyed = replace(network(counts), groups=tuple(map(str, room)))
    traits = pa.table({"pupil": surveyed.labels, "sex": np.where(girl, "girl", "boy")})
    sampler = {"chains": 2, "iterations": 500} if communities else {}
    return tsbm_cli.rank(
        surveyed, traits=traits, communities=communities, sampler=sampler, jobs=1
    ).to_json()


def _estimates(gap: float, returned: float, number: int) -> list[float]:
    answer = ranked(number + int(1e4 * gap), False, gap=gap, returned=returned)
    status, homophily, chance = (
        answer["traits"][0],
        answer["homophily"][0],
        answer["returned"]["chance"],
    )
    held = (
        x["lower"] <= true <= x["upper"]
        for x, true in ((status, gap), (homophily, 1.5), (chance, returned))
    )
    is_clear = status["lower"] > 0 or status["upper"] < 0
    return [
        is_clear,
        *held,
        answer["models"]["ladder"]["converged"],
        status["mean"],
        homophily["mean"],
    ]


def gaps() -> None:
    covered = (f"{name} covered" for name in ("Status", "Homophily", "Returns"))
    header(
        "Gap",
        "Returned",
        "Schools",
        "Gap found",
        *covered,
        "Converged",
        "Mean gap",
        "Mean homophily",
    )
    for gap, returned, n_schools in ((0, 0.3, 200), (0, 0, 60), (0.7, 0.3, 100)):
        found = np.mean(on_all_cores(partial(_estimates, gap, returned), range(n_schools)), axis=0)
        row(
            gap,
            returned,
            n_schools,
            *(f"{x:.1%}" for x in found[:5]),
            *(f"{x:.2f}" for x in found[5:]),
        )


def _hierarchy(kind: str, spread: float, returned: float, number: int) -> bool:
    if kind == "school":
        return bool(ranked(number, True, spread=spread, returned=returned)["hierarchy"]["found"])
    rng, size = np.random.default_rng(number), (25, 50, 100)[number % 3]
    counts = choose(rng.normal(0, spread, size), np.zeros(size), 1, rng, returned=returned)
    answer = tsbm_cli.rank(network(counts), sampler={"chains": 2, "iterations": 300}, jobs=1)
    return bool(answer.to_json()["hierarchy"]["found"])


def hierarchy() -> None:
    header("Data", "Returned", "Tries", "Claimed among equals", "Found with a spread of 0.6")
    for kind, returned, n in (
        ("one class", 0.3, 100),
        ("one class", 0.7, 100),
        ("school", 0.3, 200),
    ):
        shares = (
            np.mean(on_all_cores(partial(_hierarchy, kind, spread, returned), range(tries)))
            for spread, tries in ((0, n), (0.6, 20))
        )
        row(kind, returned, n, *(f"{x:.1%}" for x in shares))


def _distinct(kind: str, number: int) -> bool:
    rng, size = np.random.default_rng([77, number]), (45, 80, 120, 180)[number % 4]
    group = np.arange(size) % (2 + size // 60)
    if kind == "planted, by choices":
        counts = choose(rng.normal(0, 0.5, size), group, 6 * (group.max() + 1), rng, returned=0.3)
    elif kind == "planted, by meetings":
        counts = meet(group, 0.85, 14, rng)
    else:
        counts = in_a_space(kind, size, rng, 4 + number % 3)
    return bool(ours(counts, 300).are_distinct[0])


def distinct() -> None:
    header("Networks", "Called distinct, of 60")
    for kind in (*SPACES, "planted, by choices", "planted, by meetings"):
        row(kind, f"{np.mean(on_all_cores(partial(_distinct, kind), range(60))):.0%}")


def seeds() -> None:
    header("Network", "Converged", "Communities", "Least agreement of three seeds", "Seconds")
    for name in ("blogs", "factory_mail") if NETWORKS.is_dir() else ():
        with tempfile.TemporaryDirectory() as folder:
            command = "rank", NETWORKS / f"{name}.csv", "--edge=names", "--out", folder, "--json"
            costs = [tsbm(*command, "--overwrite", "--seed", seed) for seed in (1, 2, 3)]
        found = [json.loads(cost.output)["models"]["communities"] for cost in costs]
        groups = [[node["community"] for node in x["nodes"]] for x in found]
        least = min(agreement(*pair) for pair in combinations(groups, 2))
        seconds = np.median([cost.seconds for cost in costs])
        row(
            name,
            sum(x["converged"] for x in found),
            [*map(max, groups)],
            f"{least:.2f}",
            f"{seconds:.0f}",
        )


def scale() -> None:
    header("Classes", "Pupils", "Seconds", "MB", "Converged")
    for n_classes in (40, 400):
        with tempfile.TemporaryDirectory() as folder:
            path = write_school(
                Path(folder, "school.csv"), [25] * n_classes, np.random.default_rng(0)
            )
            cost = tsbm("rank", path, "--traits", path, "--out", Path(folder, "run"), "--json")
        converged = all(x["converged"] for x in json.loads(cost.output)["models"].values())
        row(
            n_classes,
            f"{25 * n_classes:,}",
            f"{cost.seconds:.0f}",
            f"{cost.megabytes:,.0f}",
            converged,
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (gaps, hierarchy, distinct, seeds, scale)}
    for name in sys.argv[1:] or parts:
        parts[name]()
