"""Contests drawn from given scores, written from the model and sharing no engine code."""

import numpy as np
import pytest
from scipy.special import expit, gammaln, log_softmax, logit

from tests import helpers
from tests.engine.samplers import joint
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import Terms
from tsbm_cli.engine.summaries.convergence import diagnose


class World:
    """The likelihood's own parameters from their prior, and contests given them."""

    def __init__(self, spec, score, rng):
        self.spec, self.score, n = spec, score, len(score)
        self.rho = rng.random() if spec.repeats == "auto" else spec.repeats
        if not spec.terms:
            weight = (1 / max(self.rho, 1e-7) - 1) * expit(np.subtract.outer(score, score))
            wins = joint.urn_wins(weight, rng.poisson(1.2, weight.shape) * 2, rng)
            self.contests = Contests.of(Counts.from_matrix(wins))
            counts = self.contests.counts
            self.fit = joint.log_likelihood_with_repeats(weight, counts, self.rho, False)
            return
        self.log_tie, self.advantage, self.beta = rng.normal(-1, 2), rng.normal(), rng.normal()
        edge = np.triu(rng.normal(0, np.pi * np.sqrt(self.rho / (1 - self.rho) / 3), (n, n)), 1)
        self.edge, size = edge - edge.T, 3 * n
        first = rng.integers(n, size=size)
        second = (first + rng.integers(1, n, size)) % n
        times, home, x = rng.integers(1, 5, size), rng.random(size) < 0.7, rng.normal(0, 3, size)
        self.scale = np.sqrt(np.average(x**2, weights=times))
        lead = score[first] - score[second] + self.edge[first, second]
        lead += self.advantage * home + self.beta * x / self.scale
        logs = log_softmax(np.column_stack([lead / 2, np.full(size, self.log_tie), -lead / 2]), 1)
        results = rng.multinomial(times, np.exp(logs))
        self.contests = Contests.build(n, first, second, results, (), home, None, x[:, None])
        self.fit = (results * logs - gammaln(results + 1)).sum() + gammaln(times + 1).sum()

    def put_into(self, part, rng):
        """With an approximation that is arbitrary, since any must do."""
        state = part.snapshot() | {"repeat_log_odds": logit(self.rho)}
        if not self.spec.terms:
            return part.restore(state)
        state["row_weight"] *= rng.uniform(0.3, 2, len(state["row_weight"]))
        state["dyad_pull"] += rng.normal(0, 0.5, len(state["dyad_pull"]))
        part.restore(state | {"log_tie": self.log_tie, "coefficient": [self.advantage, self.beta]})
        part.set_edges(self.score, self._edges())

    def features(self):
        values = {"repeats": self.rho, "fit": self.fit}
        if self.spec.terms:
            values |= _of_terms(self.log_tie, self.advantage, self.beta, self._edges(), self.rho)
        return values

    def features_after(self, batch, part, score):
        rho = batch.repeats[-1] if self.spec.repeats else 0.0
        values = {"repeats": rho, "fit": batch.log_likelihood[-1]}
        if self.spec.terms:
            terms = np.log(batch.tie[-1]), batch.advantage[-1], batch.covariate[-1, 0] * self.scale
            values |= _of_terms(*terms, part.edges(score), rho)
        return values

    def _edges(self):
        rows, starts = self.contests, self.contests.dyad_starts[:-1]
        return self.edge[tuple(np.sort([rows.first[starts], rows.second[starts]], axis=0))]


def _of_terms(log_tie, advantage, beta, edges, rho):
    size = np.log(np.mean(edges**2) * (1 - rho) / rho) if rho else 0.0
    values = {"tie": log_tie, "tie size": (log_tie + 1) ** 2, "edges": size}
    return values | {"advantage": advantage**2, "beta": beta**2, "product": advantage * beta}


def z_scores(changes, keys):
    """Of the mean change in each feature that a move changes at all."""
    return {
        (name, key): column.mean() / column.std() * np.sqrt(len(rows))
        for name, rows in changes.items()
        for key, column in zip(keys, np.transpose(rows), strict=True)
        if np.abs(column).max() > 1e-3
    }


def oracle_cases(tiers=False):
    cases = (case for case in helpers.oracle_cases("rows") if "drift" not in case["terms"])
    return [case for case in cases if ("concentration" in case["terms"]) == tiers]


def case_id(case):
    return "-".join(case["terms"])


def oracle_problem(case):
    first, second, result, home, _, x = np.transpose(case["rows"])
    contests = Contests.build(
        4, first, second, result[:, None] == [1, 0.5, 0], (), home, None, x[:, None]
    )
    used = case["terms"]
    return contests, Terms("ties" in used, "advantage" in used, int("covariate" in used))


def assert_matches(case, draws):
    """Probabilities within 0.015, and means within 4 Monte Carlo errors, theirs and ours."""
    exact, position = case["posterior"], draws.position
    above = (position[:, :, None] < position[:, None, :]).mean(axis=0)
    np.testing.assert_allclose(above, exact["p_above"], atol=0.015)
    for name in exact.keys() - {"p_above", "effective_draws"}:
        values = np.log(draws.tie) if name == "log_tie" else getattr(draws, name).ravel()
        ours = diagnose({name: values.reshape(draws.chain.max() + 1, -1)}).ess[name]
        error = values.std() * np.sqrt(1 / ours + 1 / exact["effective_draws"])
        assert values.mean() == pytest.approx(exact[name], abs=4 * error), name
