import numpy as np
import pytest

from tsbm_cli.engine.summaries.partition import credible_ball

TIER = np.array([0, 0, 1, 1])
# With their distances from TIER, in bits.
MERGED = [0, 0, 0, 0]  # 1
SPLIT = [0, 1, 2, 2]  # 0.5
MIXED = [0, 1, 1, 2]  # 1.5
CROSSED = [0, 1, 0, 1]  # 2


def test_the_ball_leaves_out_the_farthest_twentieth():
    draws = np.array([TIER] * 80 + [SPLIT] * 8 + [MERGED] * 5 + [MIXED] * 2 + [CROSSED] * 5)
    ball = credible_ball(TIER, draws)
    assert ball.radius == pytest.approx(1.5)
    assert (ball.coarsest.block.tolist(), ball.coarsest.n_blocks) == (MERGED, 1)
    assert ball.coarsest.distance == pytest.approx(1)
    assert (ball.finest.block.tolist(), ball.finest.n_blocks) == (MIXED, 3)
    assert ball.farthest.block.tolist() == MIXED


def test_one_more_distant_draw_widens_it():
    ball = credible_ball(TIER, np.array([TIER] * 94 + [CROSSED] * 6))
    assert ball.radius == pytest.approx(2)


def test_a_certain_partition_is_its_own_ball():
    ball = credible_ball(TIER, np.array([TIER] * 10))
    assert ball.radius == 0
    assert ball.coarsest.block.tolist() == ball.finest.block.tolist() == TIER.tolist()
