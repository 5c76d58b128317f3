"""The authors' own draws for the sheep, scored and summarised by our code."""

import csv
from functools import cache

import numpy as np
import pytest

from tests.helpers import HERDS
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import Draws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.predictive.psis import leave_one_out
from tsbm_cli.engine.summaries import minimum_vi
from tsbm_cli.engine.summaries.cycles import cycle_diagnostics
from tsbm_cli.engine.summaries.partition import distances
from tsbm_cli.engine.summaries.summary import count_blocks, violation
from tsbm_cli.engine.summaries.tiers import estimate_tiers
from tsbm_cli.reproduce.published import published

AUTHORS = HERDS.parent / "authors"
pytestmark = pytest.mark.skipif(
    not AUTHORS.is_dir(), reason=f"the authors' results are not in {AUTHORS}"
)
both_models = pytest.mark.parametrize("model", ["wst", "dcsbm"])


@pytest.fixture(scope="module")
def sheep(real_network):
    network = real_network("sheep")
    assert network.labels == tuple(map(str, range(28)))  # the order of their nodes
    return network.counts


def without_first_row(counts):
    """As the authors fitted the sheep: the file's first row is the one win of 0 over 1."""
    kept = (counts.winner != 0) | (counts.loser != 1)
    return Counts.build(counts.n_nodes, counts.winner, counts.loser, counts.count * kept)


def printed(table, model):
    (row,) = (row for row in published(table) if (row["dataset"], row["model"]) == ("sheep", model))
    return row


def their_summary(model):
    with (AUTHORS / "all_results.csv").open(encoding="utf-8") as file:
        rows = {(row["dataset"], row["fit_model"].lower()): row for row in csv.DictReader(file)}
    return rows["moreno_sheep", model]


@cache
def their_draws(model):
    """In our form: blocks count from 0, kappa is symmetric and psi is antisymmetric."""
    stored = pytest.importorskip("rdata").read_rds(AUTHORS / f"sheep_{model}.rds")
    if model == "wst":
        eta, kappa = stored["eta"], stored["kappa"]
        psi = [np.triu(matrix) - np.triu(matrix).T for matrix in stored["psi"]]
    else:
        eta, kappa = stored["theta"], [rate + rate.T for rate in stored["lambda"]]
        psi = [np.log(rate / rate.T) for rate in stored["lambda"]]
    return Draws(
        chain=np.zeros(len(psi), int),
        sweep=np.arange(len(psi)) + 1,
        n_blocks=np.array([len(matrix) for matrix in psi]),
        log_likelihood=np.full(len(psi), np.nan),
        block=np.asarray(stored["z"], np.int16) - 1,
        eta=np.asarray(eta),
        kappa=np.concatenate(kappa, axis=None),
        psi=np.concatenate(psi, axis=None),
    )


def least_lower_bound(block):
    """The draw that minimises Wade and Ghahramani's lower bound on the expected VI."""
    together = block[:, :, None] == block[:, None, :]
    overlap = (together * together.mean(axis=0)).sum(axis=2)
    bound = (np.log(together.sum(axis=2)) - 2 * np.log(overlap)).sum(axis=1)
    return block[bound.argmin()].astype(np.int64)


@both_models
def test_their_draws_give_table_4s_looic(sheep, model):
    counts = without_first_row(sheep)
    assert (sheep.n_interactions, counts.n_interactions) == (658, 657)
    looic = leave_one_out(counts, their_draws(model)).looic
    assert looic == pytest.approx(printed("table4", model)["looic"], abs=0.5)


@both_models
def test_their_draws_give_their_posterior_of_k(model):
    ours, theirs = count_blocks(their_draws(model).n_blocks), their_summary(model)
    assert ours.mean == pytest.approx(float(theirs["K_mean"]), abs=0.005)
    assert (ours.lower, ours.upper) == (int(theirs["K_lo"]), int(theirs["K_hi"]))


@both_models
def test_their_k_counts_the_blocks_of_least_vi_among_all_partitions(model):
    block = their_draws(model).block
    tier = minimum_vi.improve(block[minimum_vi.best_draw(block)], block)
    assert tier.max() + 1 == int(their_summary(model)["K_hat"])
    assert tier.max() + 1 == printed("table4", model)["n_tiers"]


@both_models
def test_their_violations_and_cycles_are_those_of_another_estimate(sheep, model):
    """Table 4 counts them on all 658 interactions. Its order of the DC-SBM's blocks is not ours."""
    tier, table4 = least_lower_bound(their_draws(model).block), printed("table4", model)
    assert violation(sheep, tier).cross == table4["cross"]
    if model == "wst":
        assert violation(sheep, tier).backward == table4["backward"]
    cycles = cycle_diagnostics(sheep.between_blocks(tier))._asdict()
    assert cycles.items() <= printed("cycles", model).items()


@pytest.mark.parametrize(("model", "documented"), [("wst", (5, 25, 443)), ("dcsbm", (6, 31, 467))])
def test_our_estimate_is_nearer_to_their_draws_and_has_other_counts(sheep, model, documented):
    """The tiers, backward wins and wins between tiers that ``docs/paper.md`` gives."""
    draws = their_draws(model)
    ours = estimate_tiers(without_first_row(sheep), ModelSpec(model), draws)
    theirs = least_lower_bound(draws.block)
    assert distances(ours, draws.block).mean() < distances(theirs, draws.block).mean()
    backward, cross, _ = violation(sheep, ours)
    assert (ours.max() + 1, backward, cross) == documented
