import numpy as np
import pytest

import tsbm_cli
from tests.answers.herds import WITHOUT_ORDER, play, season, without_order
from tests.helpers import ROOT, slow_unless, tsbm, tsbm_json
from tsbm_cli.answers.comparing import compare_runs
from tsbm_cli.answers.hierarchy import find_hierarchy
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.leagues import League
from tsbm_cli.engine.summaries import dominance
from tsbm_cli.runs.run import loaded
from tsbm_cli.views.comparison import verdict

VERDICTS = ROOT / "tests" / "answers" / "verdicts"


@pytest.mark.parametrize(
    "kind", slow_unless(lambda x: x == next(iter(WITHOUT_ORDER)), WITHOUT_ORDER)
)
def test_networks_without_order_are_seldom_called_a_hierarchy(kind):
    rng = np.random.default_rng(1)
    designs = [(n_nodes, meetings) for n_nodes in (5, 9, 20) for meetings in (0.7, 8.0)]
    found = [find_hierarchy(without_order(kind, *design, rng)).found for design in designs * 30]
    assert np.mean(found) <= 0.05


@pytest.mark.slow
def test_large_networks_keep_the_level_and_find_a_faint_ladder():
    rng = np.random.default_rng(2)
    nulls = [find_hierarchy(without_order("settled by a coin", 450, 0.01, rng)) for _ in range(20)]
    assert sum(null.found for null in nulls) <= 2
    assert 0.3 < np.mean([null.p_value for null in nulls]) < 0.7
    assert find_hierarchy(play(rng.normal(0, 0.5, 450), 0.05, 0, rng)).evidence == "very strong"


def test_sparse_ladders_are_found_more_often_than_by_the_classic_tests():
    rng = np.random.default_rng(3)
    herds = [play(rng.normal(0, 2, 15), 0.6, 0.5, rng) for _ in range(40)]
    ours = sum(find_hierarchy(counts).found for counts in herds)
    for test in (dominance.landau_p, dominance.triangle_p):
        assert ours > sum(test(counts, rng) < 0.05 for counts in herds) + 4


@pytest.mark.parametrize(
    ("wins", "finding", "p_value"),
    [
        ([[0, 1], [0, 0]], "too_few_data", 1.0),
        ([[0, 500], [0, 0]], "too_few_data", 1.0),
        ([[0, 1, 0], [0, 0, 1], [1, 0, 0]], "too_few_data", 1.0),
        (np.triu(np.ones((5, 5))), "too_few_data", 120 / 2**10),
        (np.triu(np.ones((6, 6))), "hierarchy", 720 / 2**15),
        (np.full((5, 5), 30), "none", 1.0),
    ],
)
def test_tiny_networks_get_the_exact_p_value(wins, finding, p_value):
    found = find_hierarchy(Counts.from_matrix(wins))
    assert (found.finding, found.p_value) == (finding, pytest.approx(p_value))


@pytest.mark.parametrize("rho", [0, 0.3])
@pytest.mark.slow
def test_equal_teams_with_unequal_hosting_are_seldom_called_a_hierarchy(rho):
    rng = np.random.default_rng(4)
    league = League(tie=0.7, advantage=1.5, hosting=3.0)
    seasons = [season(np.zeros(16), 4, rho, league, rng) for _ in range(60)]
    assert np.mean([find_hierarchy(contests).found for contests in seasons]) <= 0.05
    assert all(find_hierarchy(contests.counts).found for contests in seasons[:5])


def by_length(score, rng):
    """Long answers win, and each node has its own usual length."""
    a, b = (np.repeat(side, 40) for side in np.triu_indices(len(score), 1))
    usual = np.linspace(2, -2, len(score))
    x = usual[a] - usual[b] + rng.normal(size=len(a))
    won = rng.logistic(size=len(a)) < score[a] - score[b] + 0.7 * x
    results = np.column_stack([won, 0 * won, ~won])
    return Contests.build(len(score), a, b, results, covariates=x[:, None])


@pytest.mark.slow
def test_a_covariate_that_follows_the_nodes_neither_makes_nor_hides_a_hierarchy():
    rng = np.random.default_rng(5)
    assert np.mean([find_hierarchy(by_length(np.zeros(12), rng)).found for _ in range(40)]) <= 0.05
    assert all(find_hierarchy(by_length(np.linspace(2, -2, 12), rng)).found for _ in range(5))


def test_the_data_cannot_say_where_the_winners_always_host():
    a, b = np.triu_indices(8, 1)
    contests = Contests.build(8, a, b, [[3, 0, 0]] * len(a), at_home=[True] * len(a))
    found = find_hierarchy(contests)
    assert (found.finding, found.ordered) == ("too_few_data", False)


def test_ties_leave_the_p_value_of_the_wins():
    contests = season(np.linspace(0.3, -0.3, 9), 5, 0, League(tie=1.0), np.random.default_rng(6))
    assert contests.n_ties and find_hierarchy(contests) == find_hierarchy(contests.counts)


@pytest.mark.parametrize(
    ("wins", "ordered"),
    [
        ([[0, 700, 850, 930], [300, 0, 700, 850], [150, 300, 0, 700], [70, 150, 300, 0]], True),
        ([[0, 5200], [4800, 0]], True),
        ([[0, 9], [0, 0]], True),
        ([[0, 5], [0, 0]], False),
        ([[0, 50, 0], [0, 0, 50], [50, 0, 0]], False),
    ],
)
def test_a_small_field_is_ordered_when_it_is_too_one_sided_for_coins(wins, ordered):
    found = find_hierarchy(Counts.from_matrix(wins))
    assert not found.found and found.ordered == found.to_json()["ordered"] == ordered
    assert found.finding == "too_few_data" or not ordered


@pytest.mark.slow
def test_small_fields_of_fair_coins_are_seldom_ordered():
    rng = np.random.default_rng(7)
    fields = [play(np.zeros(n), m, 0, rng) for n in (2, 3, 4, 5) for m in (3, 20, 1000) * 12]
    assert np.mean([find_hierarchy(counts).ordered for counts in fields]) <= 0.05


def verdicts(name, seeds=(1,), **settings):
    runs = [tsbm_cli.fit(VERDICTS / f"{name}.csv", seed=seed, **settings) for seed in seeds]
    return {verdict(compare_runs([loaded(run)])) for run in runs}


@pytest.mark.parametrize(
    ("name", "volume"), [("coins_between_groups", "poisson"), ("coins", "conditioned")]
)
def test_loo_finds_no_hierarchy_and_no_best_model_in_coin_flips(name, volume):
    (words,) = verdicts(name, volume=volume)
    assert "There is a hierarchy" not in words and "does not show that any model" in words


@pytest.mark.slow
def test_a_close_call_has_one_verdict_whatever_the_seed():
    assert len(verdicts("close_call", seeds=(1, 2, 3))) == 1


def test_a_perfect_line_gets_no_claim_about_distances():
    (words,) = verdicts("line", volume="conditioned")
    assert "There is a hierarchy" in words and "distance" not in words


@pytest.mark.slow
def test_fit_owns_up_to_repeats_and_names_a_command_that_works(tmp_path):
    data = VERDICTS / "settled_at_random.csv"
    printed = " ".join(
        tsbm("fit", data, "--set=repeats=0", "--out", "run", cwd=tmp_path).stdout.split()
    )
    assert "SST: a hierarchy" not in printed and "no sign of a hierarchy" in printed
    assert "too many and too sure" in printed and printed.endswith("tsbm rank run")
    answer = tsbm_json("rank", "run", cwd=tmp_path)
    assert (answer["run"], len(answer["tiers"])) == ("run-rank", 1)


def test_fit_does_not_see_repeats_where_there_are_none():
    run = tsbm_cli.fit(ROOT / "configs" / "demo.yaml", sampler={"iterations": 300}, out=None)
    assert not any(run.summary(model)["ignores_repeats"] for model in run.models)
