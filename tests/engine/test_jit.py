"""The kernels' cache, and compiling on a Numba that was not tried."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.helpers import ROOT

CALLEE = """
from tsbm_cli.engine.jit import kernel

@kernel
def step(x):
    return x + {}
"""
CALLER = """
from tsbm_cli.engine.callee import step
from tsbm_cli.engine.jit import entry

@entry
def twice(x):
    return step(step(x))
"""
USE = """
from tsbm_cli.engine.caller import twice
from tsbm_cli.engine.jit import is_cached
print(is_cached(twice), twice(0))
"""
UNTRIED = """
import numba
numba.version_info = numba.version_info._replace(short=(9, 9))
"""
TOTAL = """
import numpy as np
from tsbm_cli.engine import numba_internals
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.likelihood import choice, interface
from tsbm_cli.engine.model.spec import ModelSpec

contests = Contests.build(2, [0], [1], [(3, 0, 1)])
part = choice.data_for(contests, ModelSpec("ladder")).start(np.random.default_rng(0), 1.0)
total = numba.njit(lambda likelihood, score: interface.total(likelihood, score))
print(numba_internals.IS_TRIED, total(part.likelihood, np.zeros(2)) / np.log(0.5))
"""


def run(script, folder):
    environment = os.environ | {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    environment["NUMBA_CACHE_DIR"] = str(folder / "kernels")
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


@pytest.fixture
def package(tmp_path):
    return shutil.copytree(ROOT / "tsbm_cli", tmp_path / "tsbm_cli")


def test_editing_a_callee_invalidates_the_cache(package):
    (package / "engine" / "caller.py").write_text(CALLER)
    (package / "engine" / "callee.py").write_text(CALLEE.format(1))
    assert [run(USE, package.parent) for _ in range(2)] == [["False", "2"], ["True", "2"]]
    (package / "engine" / "callee.py").write_text(CALLEE.format(5))
    assert run(USE, package.parent) == ["False", "10"]


@pytest.mark.slow
def test_an_untried_numba_compiles_in_the_plain_way(package):
    is_tried, halves = run(UNTRIED + TOTAL, package.parent)
    assert (is_tried, float(halves)) == ("False", pytest.approx(4))
