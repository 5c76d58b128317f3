"""Contests have one form, however a file orders and spells them."""

import numpy as np

from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.spec import Terms


def random_rows(rng, size=300):
    first, second = rng.integers(5, size=(2, size))
    details = {"at_home": rng.random(size) < 0.5, "time": rng.choice([1, 2, np.nan], size)}
    details["covariates"] = rng.integers(-1, 2, (size, 1))
    return {"first": first, "second": second, "results": rng.integers(2, size=(size, 3))} | details


def assert_same(one, other):
    for name in ("first", "second", "results", "at_home", "time", "covariates"):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name))


def test_order_and_the_sides_of_a_neutral_row_do_not_matter():
    rng = np.random.default_rng(1)
    rows = random_rows(rng)
    built = Contests.build(5, **rows)
    order = rng.permutation(300)
    other = {name: values[order] for name, values in rows.items()}
    turn = ~other["at_home"]
    other["first"][turn], other["second"][turn] = other["second"][turn], other["first"][turn]
    other["results"][turn] = other["results"][turn, ::-1]
    other["covariates"][turn] *= -1
    assert_same(Contests.build(5, **other), built)
    assert len(built) < 200
    assert built.n_contests == rows["results"][rows["first"] != rows["second"]].sum()


def test_wins_alone_are_the_counts():
    built = Contests.build(5, **random_rows(np.random.default_rng(2)), unobserved=[(3, 1)])
    assert_same(Terms().rows(built), Contests.of(built.counts))
    assert len(built.dyad_starts) - 1 == len(built.counts.met.a) == 9


def test_a_tie_links_two_groups():
    built = Contests.build(4, [0, 2, 1], [1, 3, 2], [(1, 0, 0), (1, 0, 0), (0, 1, 0)])
    assert built.counts.component.any() and not built.component.any()
