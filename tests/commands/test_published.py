"""Published fits by maximum likelihood, which have no pair edge."""

import numpy as np
import pytest
from scipy.special import softmax

import tsbm_cli
from tests.helpers import HERDS

CONTESTS = HERDS.parent / "contests"
pytestmark = pytest.mark.skipif(not CONTESTS.is_dir(), reason=f"the data are not in {CONTESTS}")


def assert_well_inside(published, draws):
    """In the middle half of the posterior."""
    lower, upper = np.quantile(draws, [0.25, 0.75], axis=0)
    assert np.all((lower < published) & (published < upper))


def test_davidsons_puddings(tmp_path):
    run = tsbm_cli.fit(CONTESTS / "pudding.csv", models="ladder", ties=True, out=tmp_path / "run")
    draws = run.draws("ladder")
    assert_well_inside(0.7468, draws.tie)
    worth = softmax(draws.score, axis=1)[:, np.argsort(run.network.labels)]
    # The prior draws six close worths together, so these are only inside their 90% intervals.
    lower, upper = np.quantile(worth, [0.05, 0.95], axis=0)
    published = [0.139, 0.173, 0.162, 0.165, 0.159, 0.202]
    assert np.all((lower < published) & (published < upper))


def test_agrestis_baseball_season(tmp_path):
    answer = tsbm_cli.rank(CONTESTS / "baseball_1987.csv", repeats=0, out=tmp_path / "run")
    assert_well_inside(0.3023, answer.draws("ladder").advantage)
    order = ["Milwaukee", "Detroit", "Toronto", "New York", "Boston", "Cleveland", "Baltimore"]
    assert [node["node"] for node in answer.to_json()["nodes"]] == order
