import numpy as np
import pytest

from tests.engine.predictive.made_draws import made_draws
from tsbm_cli.engine.counts import Dyads
from tsbm_cli.engine.predictive.pairs import pair_chances


def test_chances_average_over_partitions():
    """Node 0 is above at odds 9 in half the draws, level in 30%, below at odds 1/3 in 20%."""
    steep, mild = ([[0, np.log(odds)], [-np.log(odds), 0]] for odds in (9, 3))
    draws = made_draws(
        [[0, 1]] * 50 + [[0, 0]] * 30 + [[1, 0]] * 20, [steep] * 50 + [[[0]]] * 30 + [mild] * 20
    )
    pairs = Dyads(*np.array([[0, 1], [1, 0], [0, 0], [0, 0]]))
    forward, backward = np.transpose(pair_chances(draws, pairs))
    assert forward == pytest.approx([0.65, 0.25, 0.9, 0.5, 0.3, 0.2, 0])
    assert backward == pytest.approx([0.35, 0.1, 0.75, 0.2, 0.3, 0.5, 0])
