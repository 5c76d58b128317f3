"""The data as read, stored in the run so that it stands alone."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.counts import Counts
from tsbm_cli.errors import InputError
from tsbm_cli.networks.network import Network
from tsbm_cli.runs.files import read_table, reading, write_table
from tsbm_cli.runs.manifest import Manifest

NODES, EDGES, UNOBSERVED = NETWORK_FILES = "nodes.parquet", "network.parquet", "unobserved.parquet"


def label_array(labels: Sequence[str]) -> pa.Array:
    return pa.array(labels, pa.string())


def write_network(folder: Path, network: Network) -> None:
    counts, labels = network.counts, label_array(network.labels)
    edges = {"winner": labels.take(counts.winner), "loser": labels.take(counts.loser)}
    first, second = counts.unobserved.T
    tables = {
        NODES: {"node": labels, "wins": counts.wins, "losses": counts.losses},
        EDGES: edges | {"count": counts.count},
        UNOBSERVED: {"node_a": labels.take(first), "node_b": labels.take(second)},
    }
    for name, columns in tables.items():
        write_table(folder / name, pa.table(columns))


def read_network(folder: Path, manifest: Manifest) -> Network:
    labels = read_table(folder / NODES, ["node"]).column(0).combine_chunks()
    edges, hidden = read_table(folder / EDGES), read_table(folder / UNOBSERVED)

    def positions(column: pa.ChunkedArray) -> Ints:
        return pc.index_in(column, labels).fill_null(-1).to_numpy()

    with reading(folder / EDGES):
        counts = Counts.build(
            len(labels),
            positions(edges["winner"]),
            positions(edges["loser"]),
            edges["count"].to_numpy(),
            np.column_stack([positions(hidden["node_a"]), positions(hidden["node_b"])]),
        )
        notes, warnings = manifest.reading["notes"], manifest.reading["warnings"]
        source = manifest.reading["source"]
    network = Network(tuple(labels.to_pylist()), counts, source, tuple(notes), tuple(warnings))
    if network.checksum != manifest.data_checksum:
        raise InputError(f"{folder / EDGES}: damaged: it is not the data that was fitted.")
    return network
