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
SAMPLE = """
import numpy as np
from tsbm_cli.engine import numba_internals
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.methods import load_method
from tsbm_cli.engine.samplers.settings import SamplerSettings

contests = Contests.build(3, [0, 1, 0], [1, 2, 2], [(3, 0, 1), (4, 0, 0), (2, 0, 1)])
spec = ModelSpec("ladder", volume="conditioned", repeats="auto")
chain = load_method(contests, spec, SamplerSettings()).make_chain(0, np.random.default_rng(0), True)
print(numba_internals.IS_TRIED, *chain.advance(np.ones(10_000, bool)).score.mean(axis=0))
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


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again_on_an_untried_numba(package, suffix):
    (package / "engine" / "caller.py").write_text(CALLER)
    (package / "engine" / "callee.py").write_text(CALLEE.format(1))
    run(UNTRIED + USE, package.parent)
    (path,) = (package.parent / "kernels").rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:40])
    assert run(UNTRIED + USE, package.parent)[1] == "2"
    assert len(path.read_bytes()) > 40


@pytest.mark.slow
def test_a_sampler_gives_the_same_scores_without_the_private_names_of_numba(package):
    is_tried, *plain = run(UNTRIED + SAMPLE, package.parent)
    _, *usual = subprocess.check_output([sys.executable, "-c", SAMPLE], text=True).split()
    assert is_tried == "False"
    # Rounding can part the chains. Their Monte Carlo error is about 0.015.
    assert [*map(float, plain)] == pytest.approx([*map(float, usual)], abs=0.08)
    assert float(plain[0]) - float(plain[2]) > 0.3
