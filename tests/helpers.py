"""What tests share: the real CLI and the exact answers."""

import csv
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import tsbm_cli
from tests import forked
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec, Prior
from tsbm_cli.text.wording import kind_of

ROOT = Path(__file__).parent.parent
HERDS = ROOT.parent / "shared" / "herds"
ORACLE = ROOT / "tests" / "oracle"
TSBM = [sys.executable, "-m", "tsbm_cli"]


def tsbm(*args, status=0, cwd=None, **options):
    """Run the CLI in a process of its own, and check its exit status."""
    words = list(map(str, args))
    if forked.IS_POSSIBLE and not options:
        done = forked.run(words, cwd, timeout=600)
    else:
        options |= {"capture_output": True, "encoding": "utf-8", "timeout": 600}
        done = subprocess.run([*TSBM, *words], cwd=cwd, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def tsbm_json(*args, **options):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(tsbm(*args, "--json", **options).stdout, parse_constant=refuse)


def oracle_cases(name="posteriors"):
    return json.loads((ORACLE / f"{name}.json").read_text())


def case_id(case):
    return f"{case['name']}-{case['model']}"


def slow_unless(is_quick, cases):
    """The cases of a long statistical test. ``make test`` runs only those that are quick."""

    def marked(case):
        return pytest.param(*(case if type(case) is tuple else [case]), marks=pytest.mark.slow)

    return [case if is_quick(case) else marked(case) for case in cases]


def case_problem(case):
    counts = Counts.from_matrix(case["counts"], case["unobserved"])
    prior, repeats = Prior(**case["prior"]), case.get("repeats", 0.0)
    return counts, ModelSpec(case["model"], prior, case["volume"], repeats)


def partition_frequencies(block, ordered):
    """The share of the rows of ``block`` in each partition, keyed as the oracle keys them."""
    shares = Counter()
    for row, times in Counter(map(tuple, block.tolist())).items():
        names = sorted(set(row)) if ordered else list(dict.fromkeys(row))
        shares["".join(str(names.index(k) + 1) for k in row)] += times / len(block)
    return shares


def total_variation(first, second):
    return sum(abs(first.get(key, 0) - second.get(key, 0)) for key in {*first, *second}) / 2


def assert_same_draws(first, second):
    for name, values in first.columns().items():
        np.testing.assert_array_equal(values, getattr(second, name))


def write_edges(path, matrix, labels=None):
    """A matrix in which the row beats the column, as a CSV file of winner, loser and count."""
    labels = labels or [f"n{i}" for i in range(len(matrix))]
    rows = [(labels[i], labels[j], matrix[i][j]) for i, j in np.argwhere(matrix)]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("winner", "loser", "count"), *rows])
    return path


def assert_same_run(first, second):
    """Two run folders hold the same draws and summaries, CPU time apart."""
    first, second = tsbm_cli.load_run(first), tsbm_cli.load_run(second)
    assert first.models == second.models
    for model in first.models:
        assert_same_draws(first.draws(model), second.draws(model))
        untimed = {"sampling_seconds": None}
        assert first.summary(model) | untimed == second.summary(model) | untimed


def folder_contents(folder):
    """Every file's bytes by its relative path, but for the lock's."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def doubts(network):
    """Its warnings, but for the assumption of what an edge means."""
    return tuple(warning for warning in network.warnings if kind_of(warning) != "edge")
