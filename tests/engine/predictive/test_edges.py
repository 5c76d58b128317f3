"""The likelihood with terms, against a fine grid over the pair's own edge."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from tests.answers.herds import season
from tests.helpers import slow_unless
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.draws import LadderDraws
from tsbm_cli.engine.model.leagues import League
from tsbm_cli.engine.predictive import edges
from tsbm_cli.engine.predictive.checks import predictive_checks
from tsbm_cli.engine.predictive.dyads import choose_dyads, with_records
from tsbm_cli.engine.predictive.evident_repeats import shows_repeats
from tsbm_cli.engine.predictive.pairs import fixture_chances, pair_chances
from tsbm_cli.engine.predictive.pointwise import log_likelihoods
from tsbm_cli.engine.predictive.psis import leave_one_out
from tsbm_cli.engine.predictive.repeats import fresh_contests

ZERO, ONE = np.array([0]), np.array([1])


def ladder(score, size=1, **terms):
    """Draws that are all alike, unless a row of scores is given for each."""
    score = np.tile(np.asarray(score, float), (size, 1))
    size = len(score)
    terms = {key: np.full((size, 1) if key == "covariate" else size, x) for key, x in terms.items()}
    blank = np.zeros(size, int), np.arange(size), np.zeros(size), np.full(size, 2.0)
    return LadderDraws(*blank, score, **terms)


def log_chances(lead, tie):
    odds = np.stack([lead / 2, np.full(np.shape(lead), np.log(tie)), -lead / 2], axis=-1)
    return odds - logsumexp(odds, axis=-1, keepdims=True)


def on_a_grid(leads, results, tie, rho, coming):
    """The log-likelihood without its constant, and the chances in a contest of lead ``coming``."""
    sd = np.pi * np.sqrt(rho / (1 - rho) / 3)
    edge, step = np.linspace(-1, 1, 60_001, retstep=True)
    edge, step = (x * (9 * sd + 45) for x in (edge, step))
    logs = norm.logpdf(edge, 0, sd) + np.log(step)
    for lead, result in zip(leads, results, strict=True):
        logs += log_chances(lead + edge, tie) @ result
    return logsumexp(logs), np.exp(logs - logsumexp(logs)) @ np.exp(log_chances(coming + edge, tie))


@pytest.mark.parametrize("rho", [0.002, 0.2, 0.8, 0.99])
@pytest.mark.parametrize("tie", slow_unless(lambda x: x == 0.7, [0.002, 0.7, 30.0]))
def test_the_edge_is_integrated_out_however_steep_or_one_sided_the_dyad(rho, tie):
    records = [(1, 0, 0), (0, 1, 0), (4, 3, 5), (300, 0, 0), (0, 0, 300), (800, 1, 1), (30, 970, 0)]
    gaps = np.array([0.0, 1.5, -6.0, 25.0])
    draws = ladder(np.column_stack([gaps, 0 * gaps]), tie=tie, repeats=rho)
    for record in records:
        rows = Contests.build(2, [0], [1], [record])
        (found,) = next(edges.dyad_log_likelihoods(draws, rows, ZERO, ONE))
        _, (chances,) = next(edges.outcome_chances(draws, rows, rows.fixtures(ZERO, ONE)))
        for draw, gap in enumerate(gaps):
            exact, coming = on_a_grid([gap], [record], tie, rho, gap)
            assert found[draw] == pytest.approx(exact, abs=2e-4)
            np.testing.assert_allclose(chances[draw], coming, atol=2e-4)


def test_one_edge_serves_all_of_a_pairs_rows_from_either_side():
    results = [(3, 1, 0), (2, 2, 1), (0, 1, 1)]
    sides = {"at_home": [True, True, False], "covariates": [[0.5], [1.0], [-2.0]]}
    rows = Contests.build(3, [0, 2, 2], [2, 0, 0], results, **sides)
    draws = ladder([0.9, 5.0, 0.1], tie=0.6, repeats=0.3, advantage=0.4, covariate=0.7)
    leads = [0.8 + 0.4 + 0.35, 0.8 - 0.4 - 0.7, 0.8 + 1.4]  # of node 0
    own = [results[0], results[1][::-1], results[2][::-1]]
    exact, away = on_a_grid(leads, own, 0.6, 0.3, 0.8 - 0.4 - 0.7 * 3)
    a, b = np.array([0, 2]), np.array([2, 0])
    found = next(edges.dyad_log_likelihoods(draws, rows, a, b))
    np.testing.assert_allclose(found, exact, atol=2e-4)
    fixture = rows.fixtures(b[:1], a[:1], at_home=np.array([True]), covariates=np.array([[3.0]]))
    np.testing.assert_allclose(fixture_chances(draws, rows, fixture)[0], away[::-1], atol=2e-4)
    win, tie, loss = on_a_grid(leads, own, 0.6, 0.3, 0.8)[1]
    chances = pair_chances(draws, with_records(rows.counts, a, b), rows)
    np.testing.assert_allclose(chances.p_win, np.array([win, loss]) / (win + loss), atol=2e-4)
    np.testing.assert_allclose(chances.p_draw, tie, atol=2e-4)


@pytest.fixture(scope="module")
def score():
    return np.linspace(1, -1, 20)


@pytest.fixture(scope="module")
def rows(score):
    return season(score, 6, 0, League(tie=0.8, advantage=0.5), np.random.default_rng(1))


def scored(draws, rows):
    seen = edges.seen(draws, rows)
    return np.vstack(list(log_likelihoods(draws, choose_dyads(seen, False).dyads, seen)))


def test_an_advantage_of_nothing_scores_as_plain_wins_do(score, rows):
    nothing, plain = (leave_one_out(rows, ladder(score, 30, **x)) for x in ({"advantage": 0.0}, {}))
    np.testing.assert_allclose(nothing.elpd, plain.in_order().elpd)


def test_scores_do_not_depend_on_how_much_is_held_at_once(score, rows, monkeypatch):
    draws = ladder(score * np.linspace(0.5, 2, 30)[:, None], tie=0.8, advantage=0.5, repeats=0.2)
    whole = scored(draws, rows)
    assert len(whole) == len(rows.dyad_starts) - 1 > len(rows.counts.met.a)  # some only tied
    monkeypatch.setattr(edges, "_CELLS", 4)
    np.testing.assert_array_equal(scored(draws, rows), whole)


def test_a_newcomer_gets_the_prior(score, rows):
    fixtures = rows.fixtures(np.array([20, 20]), np.array([0, 21]), n_nodes=22)
    chances = fixture_chances(ladder(score, 1000, tie=0.8), rows, fixtures)
    new = np.random.default_rng(0).normal(0, 2 * np.sqrt(1 + 1 / 20), (2, 200_000))
    expected = np.exp(log_chances(np.array([new[0] - 1, new[0] - new[1]]), 0.8)).mean(axis=1)
    np.testing.assert_allclose(chances, expected, atol=0.01)


def test_repeats_are_seen_and_discounted_with_terms(score, rows):
    draws = ladder(score, 12, tie=0.8, advantage=0.5)
    settled = season(score, 6, 0.5, League(tie=0.8, advantage=0.5), np.random.default_rng(1))
    assert shows_repeats(settled, draws) and not shows_repeats(rows, draws)
    few, all_of_them = (replace(draws, repeats=np.full(12, rho)) for rho in (0.5, 1e-7))
    assert fresh_contests(rows, all_of_them) == pytest.approx(rows.n_contests, rel=1e-4)
    assert len(rows.dyad_starts) < fresh_contests(settled, few) < 0.5 * settled.n_contests


def test_the_check_of_draws_finds_nodes_that_draw_too_often(score, rows):
    draws = ladder(score, 200, tie=0.8, advantage=0.5)
    assert not any(check.flagged for check in predictive_checks(rows, draws).by_name.values())
    cautious = ((rows.first < 3) | (rows.second < 3))[:, None]
    drawn = np.where(cautious, rows.results.sum(axis=1, keepdims=True) * [0, 1, 0], rows.results)
    check = predictive_checks(rows.changed(results=drawn), draws).by_name["draws"]
    assert check.observed > check.interval[1]
    assert "draws" not in predictive_checks(rows, ladder(score, 20, advantage=0.5)).by_name


def test_a_newcomer_varies_as_the_nodes_do_when_a_trait_is_a_category():
    rng = np.random.default_rng(0)
    level, means = np.arange(400) % 8, np.r_[0, np.full(7, 3.0)]  # one level stands apart
    traits = np.eye(8)[level, 1:] - 1 / 8
    score = means[level] + rng.normal(size=400)
    size = 4000
    draws = LadderDraws(
        chain=np.zeros(size, int),
        sweep=np.arange(size),
        log_likelihood=np.zeros(size),
        repeats=None,
        score=np.tile(score, (size, 1)),
        spread=np.ones(size),
        effect=np.tile(means[1:], (size, 1)),
    )
    new = draws.with_newcomers(rng.random((size, 1)), traits).score[:, -1]
    assert new.std() == pytest.approx(score.std(), rel=0.1)
