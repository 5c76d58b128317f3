"""From the ``data`` section of a config to a Network.

A file is opened and decoded to a grid of text, the table is found in the grid, and the table is
interpreted as a matrix or a list. ``docs/data.md`` gives the rules.
"""

import re
from dataclasses import replace
from pathlib import Path

from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.networks.assembly import Interactions, Log, assemble
from tsbm_cli.networks.containers import binary_grid, read_bytes
from tsbm_cli.networks.datasets import DATASETS, fetch_dataset
from tsbm_cli.networks.decoding import decode
from tsbm_cli.networks.delimited import read_delimited
from tsbm_cli.networks.grid import Grid
from tsbm_cli.networks.lists import read_list
from tsbm_cli.networks.matrices import read_matrix
from tsbm_cli.networks.matrix_frames import find_matrix
from tsbm_cli.networks.matrix_market import BANNER, read_matrix_market
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.node_lists import add_nodes
from tsbm_cli.networks.tables import find_list, konect_table, without_comments

_KONECT = re.compile(rb"% *(asym|sym|bip)\s")


def load_network(data: DataConfig) -> Network:
    if not (data.dataset or data.path):
        raise InputError("The config names no data. Set data.path or data.dataset.")
    path = fetch_dataset(data.dataset) if data.dataset else Path(str(data.path))
    if data.dataset and data.layout == "auto" and not data.count:
        data = data.model_copy(update={"layout": DATASETS[data.dataset].layout})
    log = Log(data.dataset or path.name)
    read, is_list = _read_file(path, data, log)
    if data.nodes:
        read = add_nodes(read, data, is_list, log)
    return assemble(read, log, data.transpose)


def _read_file(path: Path, data: DataConfig, log: Log) -> tuple[Interactions, bool]:
    """The file's interactions, and whether it is a list."""
    content = read_bytes(path, log)
    grid = binary_grid(content, data, log)
    if grid is None:
        content = decode(content, data.encoding, log)
        if content[: len(BANNER)].lower() == BANNER:
            return read_matrix_market(content, log), False
        if konect := _KONECT.match(content):
            return _read_konect(content, konect[1], data, log), True
        if re.match(rb'\s*(<[?!a-zA-Z]+[\s>]|%PDF|\{\\rtf|[\[{]\s*[\[{"])', content[:200]):
            raise log.refusal("a document, not a table. Save its data as CSV or xlsx.")
        grid = read_delimited(content, data.delimiter, log)
    del content
    return _interpret(replace(grid, decimal=data.decimal or grid.decimal), data, log)


def _interpret(grid: Grid, data: DataConfig, log: Log) -> tuple[Interactions, bool]:
    grid, comment = without_comments(grid, log)
    names_columns = data.winner or data.loser or data.count or data.contestants
    may_be_matrix = data.layout in ("auto", "matrix") and not names_columns
    if may_be_matrix and (frame := find_matrix(grid, comment, data, log)):
        return read_matrix(frame, data, log), False
    return read_list(find_list(grid, comment, data, log), data, log), True


def _read_konect(text: bytes, kind: bytes, data: DataConfig, log: Log) -> Interactions:
    if kind != b"asym":
        raise log.refusal(
            f"this KONECT network is {'undirected' if kind == b'sym' else 'bipartite'}, "
            "so it does not say who beat whom."
        )
    grid, _ = without_comments(read_delimited(text, " ", log), log)
    return read_list(konect_table(grid), data, log)
