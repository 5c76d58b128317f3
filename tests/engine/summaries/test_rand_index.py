import itertools

import numpy as np
import pytest

from tsbm_cli.engine.summaries.partition import adjusted_rand_index


def test_a_worked_example():
    # 2 dyads are together in both, of 6 and of 3: (2 - 6 * 3 / 15) / (4.5 - 6 * 3 / 15).
    first, second = np.array([0, 0, 0, 1, 1, 1]), np.array([0, 0, 1, 1, 2, 2])
    assert adjusted_rand_index(first, second) == pytest.approx(8 / 33)
    assert adjusted_rand_index(second, first) == pytest.approx(8 / 33)


@pytest.mark.parametrize("block", [[0, 0, 0], [0, 1, 2], [0, 0, 1, 2]])
def test_a_partition_matches_itself_in_any_order(block):
    block = np.array(block)
    assert adjusted_rand_index(block, block.max() - block) == 1


def test_it_averages_zero_over_all_shuffles():
    first = np.array([0, 0, 1, 1, 1, 2])
    shuffles = itertools.permutations([0, 0, 0, 0, 1, 1])
    indexes = [adjusted_rand_index(first, np.array(second)) for second in shuffles]
    assert np.mean(indexes) == pytest.approx(0, abs=1e-12)
