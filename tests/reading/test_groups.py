import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tsbm_cli.engine.counts import Counts
from tsbm_cli.reading.assembly import groups_that_met
from tsbm_cli.reading.frames import from_array


def test_groups_are_scipys_components():
    rng = np.random.default_rng(1)
    for n_edges in (1, 50, 150, 400):
        winner, loser = rng.integers(300, size=(2, n_edges))
        _, label = connected_components(coo_array((winner + 1, (winner, loser)), (300, 300)))
        expected = [np.flatnonzero(label == k).tolist() for k in set(label)]
        found = groups_that_met(Counts.build(300, winner, loser, np.ones(n_edges)))
        assert sorted(map(list, found)) == sorted(group for group in expected if len(group) > 1)


def test_an_array_gets_the_warning_but_not_for_a_node_that_met_no_one():
    matrix = np.zeros((4, 4))
    matrix[0, 1] = 1
    assert from_array(matrix).warnings == ()
    matrix[3, 2] = 1
    assert "2 groups that never met" in from_array(matrix).warnings[0]
