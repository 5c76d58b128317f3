import numpy as np
import pytest

from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.predictive.comparison import compare
from tsbm_cli.engine.predictive.dyads import choose_dyads
from tsbm_cli.engine.predictive.pointwise import Pointwise


def scored(*elpd, unobserved=()):
    sample = choose_dyads(Counts.from_matrix(np.ones((3, 3)), unobserved), True)
    return Pointwise(sample, np.array(elpd, dtype=float))


def test_differences_are_paired():
    scores = compare(
        {"steady": scored(-2, -12, -23), "best": scored(-1, -11, -21), "odd": scored(-9, -9, -20)}
    )
    assert list(scores) == ["best", "steady", "odd"]
    assert scores["best"][:5] == pytest.approx((-33, 300**0.5, 66, 0, 0))
    assert scores["steady"][3:5] == pytest.approx((-4, 1))
    assert scores["odd"][3:5] == pytest.approx((-5, 91**0.5))
    assert [score.ties_best for score in scores.values()] == [True, False, True]


def test_one_dyad_cannot_separate_models():
    hidden = [(0, 1), (0, 2)]
    scores = compare({"a": scored(-1, unobserved=hidden), "b": scored(-9, unobserved=hidden)})
    assert scores["b"].ties_best


def test_different_dyads_are_refused():
    with pytest.raises(ValueError, match="different dyads"):
        compare({"a": scored(-1, -1, unobserved=[0, 1]), "b": scored(-1, -1, unobserved=[0, 2])})
