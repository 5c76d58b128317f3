from itertools import permutations

import numpy as np
import pytest

from tsbm_cli.engine.summaries.cycles import Cycles, cycle_diagnostics

CASES = {
    "one block": ([[7]], Cycles(1, False, 0, 0, 0.0, 0)),
    "a tie": ([[0, 2], [2, 0]], Cycles(2, False, 0, 0, 0.0, 1)),
    "a ladder with upsets": ([[9, 5, 5], [1, 9, 5], [4, 1, 9]], Cycles(3, False, 0, 1, 0.0, 0)),
    "rock, paper, scissors": ([[0, 2, 0], [1, 0, 9], [1, 0, 0]], Cycles(3, True, 1, 1, 1.0, 0)),
    "a tie breaks the loop": ([[0, 2, 3], [1, 0, 9], [3, 0, 0]], Cycles(3, False, 0, 1, 0.0, 1)),
    "a loop of four has no cyclic triple": (
        [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0]],
        Cycles(4, True, 0, 4, 0.0, 2),
    ),
    "the last beats the first": (
        [[0, 1, 1, 0], [0, 0, 1, 1], [0, 0, 0, 1], [1, 0, 0, 0]],
        Cycles(4, True, 2, 4, 0.5, 0),
    ),
}


@pytest.mark.parametrize(("between", "expected"), CASES.values(), ids=CASES)
def test_small_cases_in_any_block_order(between, expected):
    for order in permutations(range(len(between))):
        assert cycle_diagnostics(np.array(between)[np.ix_(order, order)]) == expected
