"""The quick test for change."""

import numpy as np

from tests.engine.timeline import logs
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.timeline.change import detect_change


def p_values(make_path, n_logs, numbered=False, **options):
    found = []
    for rng in map(np.random.default_rng, range(n_logs)):
        winner, loser, day = logs.play(rng, make_path(rng, 24, 10), 400, **options)
        time = np.arange(1.0, len(day) + 1) if numbered else day
        found.append(detect_change(logs.contests_of((winner, loser, time), 10)).p_value)
    return np.array(found)


def test_bouts_settled_pairs_and_turnover_are_no_change():
    for numbered in (False, True):
        found = p_values(logs.still, 150, numbered, rho=0.4, bout=4, stay=0.7)
        # Of 150 even p-values, these bounds are passed less than once in 200 times.
        assert (found <= 0.01).sum() <= 5 and 55 <= (found <= 0.5).sum() <= 95


def test_takeovers_are_found():
    assert (p_values(logs.taken_over, 20, rho=0.2, bout=2) <= 0.01).sum() >= 17


def test_a_change_of_host_is_no_change_of_order():
    rng, day = np.random.default_rng(1), np.arange(2.0, 602)
    a = rng.integers(1, 6, len(day))
    host, guest = np.where(day < 300, 0, a), np.where(day < 300, a, 0)
    results = np.eye(3, dtype=int)[2 * (rng.random(len(day)) > 0.8)]
    hosted = Contests.build(6, host, guest, results, at_home=day > 0, time=day)
    assert not detect_change(hosted).changed
    assert detect_change(hosted.changed(at_home=day < 0)).changed


def test_pairs_that_met_on_one_day_or_on_no_known_day_show_nothing():
    results = [[1, 0, 0], [0, 0, 1], [1, 0, 0]]
    for time in ([5, 5, 9], [np.nan] * 3):
        contests = Contests.build(3, [0, 0, 1], [1, 1, 2], results, time=time)
        assert detect_change(contests) == (1.0, 0)
