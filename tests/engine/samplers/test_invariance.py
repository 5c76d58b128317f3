"""Every move leaves the posterior invariant.

Parameters drawn with their data are an exact posterior draw given those data. After a valid
move they still are, so no feature of them may shift. Replicates are independent, which gives
the Monte Carlo error exactly.
"""

import numpy as np
import pytest

from tests.engine.samplers import joint
from tests.helpers import slow_unless
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.collapsed.atlas import Atlas, Guide, canonical
from tsbm_cli.engine.samplers.collapsed.mix import choose_mix
from tsbm_cli.engine.samplers.collapsed.regions import Regions
from tsbm_cli.engine.samplers.collapsed.sweep import Mix
from tsbm_cli.engine.summaries.convergence import diagnose

# About 600 features are compared, so 4.5 standard errors is a false alarm once in 250 seeds.
LIMIT = 4.5
# Each sweep also draws the rates, so the empty mix is that move alone.
MOVES = {
    "rates": Mix(),
    "collapsed scan": Mix(collapsed_scans=1),
    "collapsed picks": Mix(collapsed_picks=6),
    "split-merge": Mix(split_merges=6.5),
    "refitted scan": Mix(collapsed_scans=1, collapsed_picks=3, refit_share=1.0),
    "refitted split-merge": Mix(split_merges=6.5, refit_share=1.0),
    "relocate": Mix(order_rounds=1, relocations=3),
    "swap": Mix(order_rounds=1, swaps=6),
    "block scale": Mix(block_scales=1),
    "node scan": Mix(node_scans=2),
    "tau0": Mix(tau0_steps=2),
    "repeats": Mix(repeat_steps=3),
}
LEARNING = joint.PRIOR._replace(tau0="auto")


def moves_of(spec):
    return {
        name: mix
        for name, mix in MOVES.items()
        if (spec.ordered or not mix.order_rounds)
        and (spec.has_volume or not mix.block_scales)
        and (spec.name == "sst" or not mix.refit_share)
        and (spec.learns_tau0 or not mix.tau0_steps)
        and (spec.learns_repeats or not mix.repeat_steps)
    }


def shifts(truth, fitted, moves, replicates, add_jumps=None):
    """For each move and feature, the mean change in standard errors."""
    rng = np.random.default_rng(11)
    stepper = joint.Stepper(fitted, rng)
    changes = {name: [] for name in moves}
    for _ in range(replicates):
        start = joint.draw_parameters(truth, rng)
        counts = joint.draw_counts(truth, start, rng)
        stepper.use(counts)
        if add_jumps:
            add_jumps(stepper.chain, start.block)
        before = joint.features(truth, start) | {"fit": joint.log_likelihood(truth, counts, start)}
        for name, mix in moves.items():
            end, log_likelihood = stepper.step(start, mix, sweeps=8)
            after = joint.features(truth, end) | {"fit": log_likelihood}
            changes[name].append([float(after[key]) - float(before[key]) for key in before])
    return {
        (name, key): column.mean() / column.std() * np.sqrt(replicates)
        for name, rows in changes.items()
        for key, column in zip(before, np.transpose(rows), strict=True)
        if column.any()
    }


def test_the_harness_has_every_move():
    assert {field for mix in MOVES.values() for field in Mix._fields if getattr(mix, field)} == set(
        Mix._fields
    )


@pytest.mark.parametrize(
    "volume", slow_unless(lambda x: x == "conditioned", ["poisson", "conditioned"])
)
@pytest.mark.parametrize("model", slow_unless(lambda x: x == "sst", ["wst", "sst", "dcsbm"]))
def test_each_move_keeps_the_posterior(model, volume):
    spec = ModelSpec(model, joint.PRIOR, volume)
    scores = shifts(spec, spec, moves_of(spec), 3000 if spec.has_volume else 1500)
    assert {key: score for key, score in scores.items() if abs(score) > LIMIT} == {}
    moved = {"collapsed scan": "blocks", "collapsed picks": "blocks", "split-merge": "blocks"}
    moved |= {"refitted scan": "blocks", "refitted split-merge": "blocks"}
    moved |= {"relocate": "top", "swap": "top", "block scale": "eta", "node scan": "together"}
    assert all(item in scores for item in moved.items() if item[0] in moves_of(spec))


@pytest.mark.parametrize(
    ("model", "volume"),
    slow_unless(
        lambda x: "conditioned" in x,
        [("sst", "poisson"), ("sst", "conditioned"), ("dcsbm", "poisson")],
    ),
)
def test_the_moves_of_repeats_and_tau0_keep_the_posterior(model, volume):
    """With repeats, every sweep also redraws the fresh contests."""
    spec = ModelSpec(model, LEARNING, volume, "auto")
    moves = {
        name: mix for name, mix in moves_of(spec).items() if name in ("rates", "tau0", "repeats")
    }
    everything = choose_mix(Counts.from_matrix(np.full((joint.N_NODES,) * 2, 2)), spec)
    scores = shifts(spec, spec, moves | {"all": everything}, 1500)
    assert {key: score for key, score in scores.items() if abs(score) > LIMIT} == {}
    assert ("repeats", "repeats") in scores
    assert (("tau0", "log tau0") in scores) == (model == "sst")


@pytest.mark.slow
@pytest.mark.parametrize("model", ["sst", "wst"])
def test_leaving_places_unscored_keeps_the_posterior(model):
    """As a rule only unlikely places are left out, and so a fault there would not show."""

    def doubt_all(chain, block):
        chain.model["suspicion"] = 3.5

    spec = ModelSpec(model, joint.PRIOR)
    moves = {name: x for name, x in moves_of(spec).items() if x.collapsed_scans or x.split_merges}
    scores = shifts(spec, spec, moves, 1500, doubt_all)
    assert {key: score for key, score in scores.items() if abs(score) > LIMIT} == {}
    assert all((name, "blocks") in scores for name in moves)


def made_up_guides(spec, number):
    return [Guide(0.4 * (k % 3), 1.2 + k % 2) for k in range(number * spec.learns_repeats)]


def atlas_around(chain, block):
    """Every place for node 0 among the others' blocks. Each of them gives this same atlas."""
    spec = chain.spec
    rest = canonical(np.unique(block[1:], return_inverse=True)[1], spec.ordered)
    places = range(rest.max() + 1)
    rows = [[k, *rest] for k in places]
    rows += [[k, *(rest + (rest >= k))] for k in (range(len(places) + 1) if spec.ordered else [0])]
    partitions = np.array([canonical(np.array(row), spec.ordered) for row in rows])
    guides = made_up_guides(spec, len(rows))
    chain.atlas = Atlas(partitions, np.sin(np.arange(len(rows))), guides)


def made_up_regions(chain, block):
    """Uneven ones that overlap, and leave some numbers of blocks out."""
    rng, sizes = np.random.default_rng(3), (1, 2, 2, 3, 3)
    chance = np.array(
        [np.pad(rng.dirichlet([2] * k, joint.N_NODES), ((0, 0), (0, 3 - k))) for k in sizes]
    )
    depth = rng.normal(size=0 if chain.spec.ordered else joint.N_NODES)
    guides = made_up_guides(chain.spec, len(sizes))
    chain.regions = Regions(chance, np.array([0.5, 3.0, 1.0, 2.0, 6.0]), depth, guides)


@pytest.mark.parametrize(
    ("add_jumps", "model", "volume", "repeats"),
    slow_unless(
        lambda x: x[1:] == ("sst", "poisson", "auto"),
        [
            (atlas_around, "sst", "poisson", 0.0),
            (atlas_around, "wst", "poisson", 0.0),
            (atlas_around, "dcsbm", "poisson", 0.0),
            (atlas_around, "sst", "conditioned", "auto"),
            (atlas_around, "wst", "conditioned", 0.3),
            (atlas_around, "dcsbm", "poisson", "auto"),
            (atlas_around, "sst", "poisson", "auto"),
            (made_up_regions, "dcsbm", "poisson", 0.0),
            (made_up_regions, "sst", "conditioned", "auto"),
        ],
    ),
)
def test_jumps_keep_the_posterior(add_jumps, model, volume, repeats):
    spec = ModelSpec(model, joint.PRIOR, volume, repeats)
    scores = shifts(spec, spec, {"jumps": Mix()}, 1200, add_jumps)
    assert {key: score for key, score in scores.items() if abs(score) > LIMIT} == {}
    assert ("jumps", "blocks") in scores


def test_the_harness_notices_a_wrong_prior_on_repeats():
    truth = ModelSpec("sst", joint.PRIOR, "conditioned", 0.7)
    fitted = ModelSpec("sst", joint.PRIOR, "conditioned", "auto")
    assert shifts(truth, fitted, {"repeats": MOVES["repeats"]}, 500)["repeats", "repeats"] < -LIMIT


@pytest.mark.parametrize(
    ("move", "wrong"),
    [("split-merge", {"concentration": 2.2}), ("block scale", {"b_eta": 1.9})],
)
def test_the_harness_notices_a_slightly_wrong_target(move, wrong):
    truth = ModelSpec("sst", joint.PRIOR)
    fitted = ModelSpec("sst", joint.PRIOR._replace(**wrong))
    assert max(map(abs, shifts(truth, fitted, {move: MOVES[move]}, 1500).values())) > LIMIT


@pytest.mark.parametrize("model", ["wst", "sst", "dcsbm"])
@pytest.mark.slow
def test_alternating_sweeps_and_new_data_keeps_the_prior(model):
    """Geweke's (2004) joint-distribution test, of eta, kappa, psi and delta with the partition."""
    spec, rng, length = ModelSpec(model, joint.PRIOR), np.random.default_rng(5), 8000
    stepper = joint.Stepper(spec, rng)
    direct = [joint.features(spec, joint.draw_parameters(spec, rng)) for _ in range(length)]
    state, chained = joint.draw_parameters(spec, rng), []
    for _ in range(length):
        counts = joint.draw_counts(spec, state, rng)
        stepper.use(counts)
        state, _ = stepper.step(state, choose_mix(counts, spec), sweeps=1)
        chained.append(joint.features(spec, state))
    for key in direct[0].keys() - {"log tau0", "repeats"}:
        expected, trace = (
            np.array([row[key] for row in rows], float) for rows in (direct, chained)
        )
        ess = diagnose({key: trace[None]}).ess[key]
        assert ess > 50, key
        error = np.sqrt(expected.var() / length + trace.var() / ess)
        assert abs(trace.mean() - expected.mean()) < LIMIT * error, key
