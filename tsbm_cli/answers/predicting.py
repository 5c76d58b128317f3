"""Predictions for pairs of nodes, from a finished run."""

import difflib
from collections.abc import Sequence
from typing import Any
from unicodedata import normalize

import numpy as np
import pyarrow as pa

from tsbm_cli.engine.contests import TIES
from tsbm_cli.engine.predictive.dyads import with_records
from tsbm_cli.engine.predictive.edges import results_of
from tsbm_cli.engine.predictive.pairs import pair_chances
from tsbm_cli.errors import InputError
from tsbm_cli.runs.run import RunOrPath, StoredRun, choose_models, loaded
from tsbm_cli.runs.timeline import read_time, steps_of

MAX_NODES_FOR_ALL_PAIRS = 2_000


def predict(
    run: RunOrPath, a: str | int, b: str | int, models: Sequence[str] | None = None, on: Any = None
) -> dict[str, Any]:
    """The chances that node ``a`` beats and outranks ``b``, as ``tsbm predict --json`` gives them.

    ``run`` is a run or its folder. Nodes are given by label, never by position. With drift,
    ``on`` is the date, by default the last.
    """
    run = loaded(run)
    time = time_of(run, on)
    first, second = _find_node(run, str(a)), _find_node(run, str(b))
    if first == second:
        raise InputError(f"{str(a)!r} was given twice. Give two different names.")
    counts, contests = run.network.counts, run.contests
    pair = with_records(counts, np.array([first]), np.array([second]))
    observed = not (counts.unobserved == sorted([first, second])).all(axis=1).any()
    chances = {
        model: pair_chances(run.draws(model), pair, contests, time)._asdict()
        for model in _models(run, models)
    }
    return {
        "run": str(run.path),
        "a": run.network.labels[first],
        "b": run.network.labels[second],
        "a_wins": int(pair.a_wins[0]) if observed else None,
        "b_wins": int(pair.b_wins[0]) if observed else None,
        "draws": int(results_of(run.network.contests, pair.a, pair.b)[0, TIES])
        if observed
        else None,
        "connected": bool(run.rows.component[first] == run.rows.component[second]),
        "models": {
            model: {name: float(values[0]) for name, values in columns.items()}
            | {"converged": run.summary(model)["converged"]}
            for model, columns in chances.items()
        },
    }


def predict_all(run: RunOrPath, models: Sequence[str] | None = None, on: Any = None) -> pa.Table:
    """``predict`` for every pair, as an Arrow table with a row for each model and dyad."""
    run = loaded(run)
    time = time_of(run, on)
    counts, n_nodes = run.network.counts, run.network.n_nodes
    if n_nodes > MAX_NODES_FOR_ALL_PAIRS:
        raise InputError(
            f"{run.path}: {n_nodes:,} nodes make {n_nodes * (n_nodes - 1) // 2:,} pairs, too many "
            f"for one table (the limit is {MAX_NODES_FOR_ALL_PAIRS:,} nodes). "
            "Name the pair that you need: tsbm predict RUN A B"
        )
    dyads = with_records(counts, *np.triu_indices(n_nodes, 1))
    a, b, a_wins, b_wins = dyads
    unobserved = np.isin(a * n_nodes + b, counts.unobserved @ [n_nodes, 1])
    labels = pa.array(run.network.labels, pa.string())
    pairs = {"node_a": labels.take(a), "node_b": labels.take(b)}
    records = {
        "a_wins": pa.array(a_wins, mask=unobserved),
        "b_wins": pa.array(b_wins, mask=unobserved),
        "connected": run.rows.component[a] == run.rows.component[b],
    }
    contests, tables = run.contests, []
    ties = pa.array(results_of(run.network.contests, a, b)[:, TIES], mask=unobserved)
    for model in _models(run, models):
        chances = pair_chances(run.draws(model), dyads, contests, time)._asdict()
        of_ties = {"p_draw": chances.pop("p_draw"), "draws": ties}  # the others keep their places
        named = {"model": pa.repeat(model, len(a))}
        tables.append(pa.table(named | pairs | chances | records | of_ties))
    return pa.concat_tables(tables)


def unconverged_warnings(run: StoredRun, models: Sequence[str] | None) -> list[str]:
    return [
        f"The fit of {run.spec(model).title} did not converge, so its chances are rough."
        for model in _models(run, models)
        if not run.summary(model)["converged"]
    ]


def time_of(run: StoredRun, on: Any) -> float | None:
    if on is None:
        return None
    steps_of(run.config, run.network)  # which a run with one order refuses
    return read_time(run.network, on)


def near_names(name: str, labels: Sequence[str], cutoff: float = 0.5) -> list[str]:
    by_lower_case: dict[str, list[str]] = {}
    for label in labels:
        by_lower_case.setdefault(label.casefold(), []).append(label)
    near = difflib.get_close_matches(name.strip().casefold(), by_lower_case, n=3, cutoff=cutoff)
    return [label for key in near for label in by_lower_case[key]]


def _models(run: StoredRun, models: Sequence[str] | None) -> list[str]:
    wanted = [models] if isinstance(models, str) else models
    return [model for _, model in choose_models([run], wanted)]


def _find_node(run: StoredRun, name: str) -> int:
    labels = run.network.labels
    # Terminals and files may spell an accent in different ways.
    for spelling in (name, normalize("NFC", name), normalize("NFD", name)):
        if spelling in labels:
            return labels.index(spelling)
    if near := near_names(name, labels):
        advice = f"Did you mean {' or '.join(map(repr, near))}?"
    else:
        advice = f"Its names include {', '.join(map(repr, labels[:5]))}."
    raise InputError(f"{run.path}: no one is named {name!r}. {advice}")
