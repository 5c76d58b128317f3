"""What the collapsed sampler's kernels take, and how it is built."""

import math
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import gammaln, log_ndtr

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.model.directions.registry import PRIORS
from tsbm_cli.engine.model.records import MODEL, ROW, TABLE_SIZE, Model, new_record
from tsbm_cli.engine.model.spec import AUTO, ModelSpec


class Graph(NamedTuple):
    """Each node's dyads, in compressed rows."""

    start: Ints  # node i has the rows start[i]:start[i + 1] of links
    links: Ints  # other node, wins over it, losses to it
    degree: Ints  # interactions of each node
    hidden_start: Ints
    hidden: Ints  # the other node of each unobserved dyad


class Nodes(NamedTuple):
    block: Ints  # labels, as in Blocks
    eta: Floats
    members: Ints  # the group that is being moved comes first
    side: Ints  # for sequential allocation; all 0 between moves
    visits: Floats  # the chance that a collapsed scan updates the node
    moves: Floats  # for tuning: how often it was updated, and how much came of that


_PLACES = (2 * ROW[0],)

Scratch: TypeAlias = Any
SCRATCH = np.dtype(
    [
        # Places for a group: the K blocks by label, then the slots for a new one from the top.
        ("log_weights", "f8", _PLACES),
        ("weights", "f8", _PLACES),
        ("place_mass", "f8", ROW),  # the group's mass in each block; at K, in a new one
        ("rough", "f8", ROW),
        ("refitting", "?"),  # whether the places come with refitted log-odds
        ("slot_scores", "f8", ROW),
        ("record", "f8", (2, ROW[0] + 4)),  # see by_distance, for these two
        ("against", "f8", (2, *ROW)),
        ("by_block", "f8", ROW),
        ("pressure", "f8", ROW),
        ("log_rate", "f8", (2, *ROW, *ROW)),
        ("rate", "f8", (*ROW, *ROW)),
        ("totals", "f8", (*ROW, *ROW)),  # those for which a jump's proposal is made
        ("expected", "f8", (*ROW, *ROW, 2)),  # see weighing_repeats
        ("profile", "i8", (2, *ROW, 2)),  # each half's wins and losses against each block
        ("profile_total", "i8", (2,)),
        ("half_size", "i8", (2,)),
        ("half_degree", "f8", (2,)),
        ("to_half", "i8", (2,)),
        ("inner_seen", "i8", (2, 2)),
        ("inner_expected", "f8", (2, 2)),
        ("log_expected", "f8", (2, 2)),  # of 1 more than that
        ("log_offered", "f8", (2, 2)),  # the same, were the node at hand to join that half
        ("direction_prior", "i8", (*ROW, 2)),
        ("wins", "i8", _PLACES),
        ("losses", "i8", _PLACES),
        ("met", "i8", ROW),
    ],
    align=True,
)


def build_graph(counts: Counts) -> Graph:
    a, b, a_wins, b_wins = counts.met
    owner = np.concatenate([a, b])
    order = np.argsort(owner, kind="stable")
    links = np.empty((len(owner), 3), dtype=np.int32)
    for column, halves in enumerate([(b, a), (a_wins, b_wins), (b_wins, a_wins)]):
        links[:, column] = np.concatenate(halves)[order]
    hidden_owner = counts.unobserved.ravel()
    hidden = counts.unobserved[:, ::-1].ravel()[np.argsort(hidden_owner, kind="stable")]
    return Graph(
        start=_row_starts(owner, counts.n_nodes),
        links=links,
        degree=counts.wins + counts.losses,
        hidden_start=_row_starts(hidden_owner, counts.n_nodes),
        hidden=hidden.astype(np.int32),
    )


def _row_starts(owner: Ints, n_nodes: int) -> Ints:
    return np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=n_nodes))])


def build_nodes(n_nodes: int) -> Nodes:
    block, members = np.zeros(n_nodes, np.int16), np.zeros(n_nodes, np.int32)
    side = np.zeros(n_nodes, np.int8)
    return Nodes(block, np.ones(n_nodes), members, side, np.ones(n_nodes), np.zeros((n_nodes, 2)))


def build_model(spec: ModelSpec) -> Model:
    model, prior, direction = new_record(MODEL), spec.prior, PRIORS[spec.name]
    for name in ("concentration", "mu0", "sigma0", "a_eta", "b_eta", "a_rate"):
        model[name] = getattr(prior, name)
    model["tau0"] = 1.0 if prior.tau0 == AUTO else prior.tau0
    model["has_repeats"] = spec.has_repeats
    model["direction"] = direction.code
    model["by_distance"] = direction.by_distance
    model["ordered"] = spec.ordered
    model["has_volume"] = spec.has_volume
    gaussian = math.log(prior.sigma0 * math.sqrt(2 * math.pi))
    model["log_psi_norm"] = gaussian + log_ndtr(prior.mu0 / prior.sigma0)
    shape = prior.a_rate * np.array([direction.between_shape, 1.0])
    rate = prior.b_rate * np.array([1.0, direction.within_rate])
    model["shape"], model["rate"] = shape, rate
    model["log_norm"] = shape * np.log(rate) - gammaln(shape)
    model["log_gamma"] = [_log_gammas(start) for start in shape]
    model["log_factorial"] = _log_gammas(1.0)
    return model


@lru_cache(8)
def _log_gammas(start: float) -> Floats:
    return gammaln(start + np.arange(TABLE_SIZE))


def log_likelihood_constant(counts: Counts, spec: ModelSpec) -> float:
    """The terms of the log-likelihood that no parameter touches."""
    coins = len(counts.count) if spec.has_repeats else counts.n_interactions
    return counts.log_orderings(by_dyad=not spec.has_volume) - coins * math.log(2.0)
