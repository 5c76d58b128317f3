"""The data as read, stored in the run so that it stands alone."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.orders import Orders
from tsbm_cli.engine.timeline.presence import Presence
from tsbm_cli.errors import InputError
from tsbm_cli.reading.network import Network
from tsbm_cli.runs.files import read_table, reading, remove, write_table
from tsbm_cli.runs.manifest import Manifest
from tsbm_cli.text.wording import Notice, kind_of

NODES, EDGES, UNOBSERVED = NETWORK_FILES = "nodes.parquet", "network.parquet", "unobserved.parquet"
CONTESTS = "contests.parquet"
ENTRIES = "entries.parquet"  # only for events of three or more, or of teams
PRESENCE = "presence.parquet"  # only with data.presence
ATTRIBUTES = "attributes.parquet"  # only where something is known of the nodes
_RESULTS = ("first_wins", "draws", "second_wins")
# What the manifest keeps of how the data were read.
_UNDERSTOOD = (
    "source",
    "notes",
    "warnings",
    "settings",
    "left_out",
    "roles",
    "covariates",
    "dated",
    "edge",
    "edge_assumed",
)
_PATHS = {"path", "nodes", "presence", "traits", "aliases"}


def label_array(labels: Sequence[str]) -> pa.Array:
    return pa.array(labels, pa.string())


def understood(network: Network) -> dict[str, Any]:
    facts = {name: getattr(network, name) for name in _UNDERSTOOD}
    # The config has the paths, in a form that can be moved and shared.
    facts["settings"] = {k: v for k, v in network.settings.items() if k not in _PATHS}
    return facts | {"warning_kinds": [kind_of(warning) for warning in network.warnings]}


def contests_checksum(network: Network) -> str:
    """SHA-256 of all that the rows say. ``Network.checksum`` sees only the wins."""
    rows = network.contests
    facts = network.checksum, network.roles, network.covariates, network.dated, len(rows)
    digest = hashlib.sha256(json.dumps(facts).encode())
    for values in (rows.first, rows.second, rows.results, rows.at_home, rows.covariates):
        digest.update(np.ascontiguousarray(values, dtype="<f8").data)
    if rows.time is not None:  # NaN has many spellings
        digest.update(np.nan_to_num(rows.time, nan=np.inf).astype("<f8").tobytes())
    if orders := rows.orders:
        for values in (orders.event, orders.place, orders.unplaced, orders.side, orders.node):
            digest.update(values.astype("<i8").tobytes())
    if network.groups:
        digest.update(json.dumps(network.groups).encode())
    if told := network.presence:
        digest.update(np.array([told.node, told.start, told.end], "<f8").tobytes())
    return digest.hexdigest()


def write_network(folder: Path, network: Network) -> None:
    counts, labels = network.counts, label_array(network.labels)
    edges = {"winner": labels.take(counts.winner), "loser": labels.take(counts.loser)}
    (first, second), (wins, losses) = counts.unobserved.T, network.contests.record
    tables = {
        NODES: {"node": labels, "wins": wins, "losses": losses},
        EDGES: edges | {"count": counts.count},
        UNOBSERVED: {"node_a": labels.take(first), "node_b": labels.take(second)},
        CONTESTS: _contest_columns(network.contests, labels),
    }
    if network.groups:
        tables[NODES] = {**tables[NODES], "group": label_array(network.groups)}
    if told := network.presence:
        tables[PRESENCE] = {"node": labels.take(told.node), "from": told.start, "to": told.end}
    if orders := network.contests.orders:
        tables[ENTRIES] = _entry_columns(orders, labels)
    if network.attributes:
        tables[ATTRIBUTES] = dict(network.attributes)
    for name in {ENTRIES, PRESENCE, ATTRIBUTES} - tables.keys():
        remove(folder / name)
    for name, columns in tables.items():
        write_table(folder / name, pa.table(columns))


def _contest_columns(rows: Contests, labels: pa.Array) -> dict[str, Any]:
    columns = {"first": labels.take(rows.first), "second": labels.take(rows.second)}
    columns |= dict(zip(_RESULTS, rows.results.T, strict=True)) | {"at_home": rows.at_home}
    columns |= {} if rows.time is None else {"time": rows.time}
    return columns | {f"covariate_{k}": x for k, x in enumerate(rows.covariates.T, 1)}


def _entry_columns(orders: Orders, labels: pa.Array) -> dict[str, Any]:
    side, event = orders.side, orders.event[orders.side]
    columns = {
        "event": event + 1,
        "side": orders.position[side] + 1,
        "node": labels.take(orders.node),
    }
    columns |= {"place": orders.n_ahead[side] + 1, "unplaced": orders.unplaced[side]}
    return columns | ({} if orders.time is None else {"time": orders.time[event]})


def _read_orders(path: Path, labels: pa.Array) -> Orders:
    table = read_table(path)
    event, position, place = (np.array(table[name]) - 1 for name in ("event", "side", "place"))
    opens = (np.diff(event, prepend=-1) != 0) | (np.diff(position, prepend=-1) != 0)
    level = np.cumsum(place[opens] == position[opens])
    place = level - level[np.arange(len(level)) - position[opens]]
    time = (
        np.array(table["time"])[opens & (position == 0)] if "time" in table.column_names else None
    )
    sides = event[opens], place, np.array(table["unplaced"])[opens]
    node = pc.index_in(table["node"], labels).to_numpy().astype(np.int64)
    return Orders(len(labels), *sides, np.cumsum(opens) - 1, node, time)


def read_network(
    folder: Path, manifest: Manifest, in_memory: tuple[Counts, Contests | None] | None = None
) -> Network:
    nodes = read_table(folder / NODES)
    with reading(folder / NODES):
        labels = nodes["node"].combine_chunks()
        groups = tuple(nodes["group"].to_pylist()) if "group" in nodes.column_names else ()
    counts = in_memory[0] if in_memory else _read_counts(folder, labels)
    with reading(folder / EDGES):
        facts: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in manifest.reading.items()
        }
        kinds = facts.pop("warning_kinds")
        facts["warnings"] = tuple(map(Notice, facts["warnings"], kinds))
        network = Network(tuple(labels.to_pylist()), counts, groups=groups, **facts)
    if (folder / ATTRIBUTES).exists():
        network = replace(network, attributes=read_table(folder / ATTRIBUTES).to_pydict())
    if network.checksum != manifest.data_checksum:
        raise InputError(f"{folder / EDGES}: damaged: it is not the data that was fitted.")
    if manifest.contests_checksum is None:
        return network
    with reading(folder / CONTESTS):
        rows = in_memory[1] if in_memory else _read_contests(folder, manifest, network, labels)
        network = replace(network, rows=rows)
        if (folder / PRESENCE).exists():
            node, *ends = read_table(folder / PRESENCE).columns
            presence = Presence(len(labels), _positions(node, labels), *map(np.array, ends))
            network = replace(network, presence=presence)
        if contests_checksum(network) != manifest.contests_checksum:
            raise ValueError("it is not the data that was fitted")
    return network


def _positions(column: pa.ChunkedArray, labels: pa.Array) -> Ints:
    return pc.index_in(column, labels).fill_null(-1).to_numpy()


def _read_counts(folder: Path, labels: pa.Array) -> Counts:
    edges, hidden = read_table(folder / EDGES), read_table(folder / UNOBSERVED)
    with reading(folder / EDGES):
        return Counts.build(
            len(labels),
            _positions(edges["winner"], labels),
            _positions(edges["loser"], labels),
            edges["count"].to_numpy(),
            np.column_stack([_positions(hidden[name], labels) for name in ("node_a", "node_b")]),
        )


def _read_contests(
    folder: Path, manifest: Manifest, network: Network, labels: pa.Array
) -> Contests:
    table = read_table(folder / CONTESTS)
    covariates = [table[f"covariate_{k + 1}"] for k in range(len(network.covariates))]
    return Contests(
        len(labels),
        first=_positions(table["first"], labels).astype(np.int64),
        second=_positions(table["second"], labels).astype(np.int64),
        results=np.column_stack([table[name] for name in _RESULTS]),
        unobserved=network.counts.unobserved,
        at_home=np.array(table["at_home"]),
        time=np.array(table["time"]) if "time" in table.column_names else None,
        covariates=np.column_stack([np.empty((len(table), 0)), *covariates]),
        orders=_read_orders(folder / ENTRIES, labels) if manifest.config.orders else None,
    )
