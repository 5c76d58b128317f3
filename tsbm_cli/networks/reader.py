"""From the ``data`` section of a config to a Network."""

import csv
from pathlib import Path

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.networks.assembly import Interactions, Log, assemble
from tsbm_cli.networks.datasets import DATASETS, fetch_dataset
from tsbm_cli.networks.network import Network


def load_network(data: DataConfig) -> Network:
    if not (data.dataset or data.path):
        raise InputError("The config names no data. Set data.path or data.dataset.")
    path = fetch_dataset(data.dataset) if data.dataset else Path(str(data.path))
    layout = DATASETS[data.dataset].layout if data.dataset else data.layout
    log = Log(data.dataset or path.name)
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
        rows = list(csv.reader(lines)) if "," in lines[0] else [line.split() for line in lines]
        if layout == "matrix" or (layout == "auto" and not rows[0][0]):
            labels = [row[0] for row in rows[1:]]
            matrix = np.array([row[1:] for row in rows[1:]], dtype=np.int64)
            winner, loser = np.nonzero(matrix)
            count = matrix[winner, loser]
        else:
            rows = rows[1:] if rows[0][0].lstrip("# ") in ("source", "winner") else rows
            names = {label for row in rows for label in row[:2]}
            labels = sorted(names, key=lambda label: (len(label), label))
            index = {label: i for i, label in enumerate(labels)}
            winner, loser = np.array([[index[row[0]], index[row[1]]] for row in rows]).T
            count = np.array([1 if layout == "events" or len(r) < 3 else int(r[2]) for r in rows])
    except (OSError, ValueError, IndexError) as error:
        raise log.refusal(str(error)) from None
    read = Interactions(labels, winner, loser, count, np.empty((0, 2), dtype=np.int64))
    return assemble(read, log, data.transpose)
