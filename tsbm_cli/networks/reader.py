"""From the ``data`` section of a config to a Network.

``formats`` turns a file into a grid of text, ``tables`` finds the table in the grid, and
``readings`` says who beat whom in it. ``docs/data.md`` gives the rules.
"""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.networks.assembly import Interactions, Log, NoSuchColumn, Question, assemble
from tsbm_cli.networks.datasets import DATASETS, fetch_dataset
from tsbm_cli.networks.formats.files import open_file
from tsbm_cli.networks.formats.graphs import attribute_columns
from tsbm_cli.networks.formats.grid import Grid
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.node_lists import add_nodes, with_nodes
from tsbm_cli.networks.presence import with_presence
from tsbm_cli.networks.readings.advice import with_advice
from tsbm_cli.networks.readings.lists import Division, read_list
from tsbm_cli.networks.readings.matrix import read_matrix, say_meaning, with_meaning
from tsbm_cli.networks.readings.names import renamed
from tsbm_cli.networks.readings.tallied import Tallied
from tsbm_cli.networks.tables.dates import DAY_ZERO
from tsbm_cli.networks.tables.lists import find_list, without_comments
from tsbm_cli.networks.tables.matrix_frames import find_matrix
from tsbm_cli.networks.tables.nominations import find_nominations
from tsbm_cli.networks.tables.repairs import read_aliases

Content = Grid | Interactions
_UNDIVIDED = Division()
# The reading pins these.
_ROLES = ("winner", "loser", "contestants", "count", "scores", "outcomes", "relation")


def load_network(data: DataConfig, dated: bool = False) -> Network:
    """``dated`` says that each row needs its time, so that a doubt about it becomes a question."""
    return interpret(*open_data(data), Division(timed=dated))[0]


def open_data(data: DataConfig) -> tuple[Content, DataConfig, Log]:
    """What the file holds, and the config with a registered dataset's layout."""
    if not (data.dataset or data.path):
        raise InputError("The config names no data. Set data.path or data.dataset.")
    path = fetch_dataset(data.dataset) if data.dataset else Path(str(data.path))
    if data.dataset and data.layout == "auto" and not data.count:
        data = data.model_copy(update={"layout": DATASETS[data.dataset].layout})

    def opened(data: DataConfig) -> tuple[Content, DataConfig, Log]:
        log = Log(data.dataset or path.name)
        return open_file(path, data, log), data, log

    try:
        return opened(data)
    except Question as question:  # of which sheet
        raise with_advice(question, data, lambda changed: _read(*opened(changed))[0]) from None


def interpret(
    content: Content, data: DataConfig, log: Log, division: Division = _UNDIVIDED
) -> tuple[Network, Tallied | None]:
    """The network, and its contests if it came from a list."""
    log.sides_given = bool(data.contestants or (data.winner and data.loser))
    if data.aliases:
        data = data.model_copy(update={"aliases": read_aliases(data)})

    def attempt(data: DataConfig) -> tuple[Network, Tallied | None]:
        return _read(content, data, deepcopy(log), division)

    try:
        return attempt(data)
    except Question as question:
        raise with_advice(question, data, lambda changed: attempt(changed)[0]) from None


def _read(
    content: Content, data: DataConfig, log: Log, division: Division = _UNDIVIDED
) -> tuple[Network, Tallied | None]:
    found = _read_grid(content, data, division, log) if isinstance(content, Grid) else content
    aliases = data.aliases if isinstance(data.aliases, dict) else {}
    if isinstance(found, Tallied):
        contests, read = found, found.interactions()
    else:
        _check_matrix_keys(data, division, log)
        if found is content:
            say_meaning(None, data, log)
            found = with_meaning(found, log)
        names = renamed(found.labels, aliases, log)
        contests, read = None, found.relabelled(names, list(dict.fromkeys(names)))
    declared = content.nodes if isinstance(content, Grid) else {}
    listed = declared or (contests.table.nodes if contests else ())
    if listed and not log.left_out:
        read = with_nodes(read, [aliases.get(node, node) for node in listed], True, log)
    if data.nodes:
        read = add_nodes(read, data, contests is not None, log)
    given = data.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    given = {key: value for key, value in given.items() if key not in _ROLES}
    log.settings = given | log.settings
    if data.dataset and DATASETS[data.dataset].is_contests:
        log.meaning = log.meaning._replace(assumed=False)
    network = assemble(read, log, data.transpose, apart=bool(division.by))
    described = {aliases.get(node, node): found for node, found in declared.items()}
    network = replace(network, attributes=attribute_columns(described, network.labels))
    if data.presence and network.contests.time is not None:
        network = with_presence(network, data)
    return network, contests


def _read_grid(
    grid: Grid, data: DataConfig, division: Division, log: Log
) -> Interactions | Tallied:
    grid, comment = without_comments(replace(grid, decimal=data.decimal or grid.decimal), log)
    if grid.headed and data.header == "auto":
        data = data.model_copy(update={"header": True})
    if grid.events and data.layout == "auto" and not data.count:
        data = data.model_copy(update={"layout": "events"})
    names_columns = data.winner or data.loser or data.count or data.contestants or data.scores
    if data.epoch:
        grid = replace(grid, day_zero=DAY_ZERO[data.epoch])
    if not names_columns and (table := find_nominations(grid, data, division.by, log)):
        return read_list(table, data.model_copy(update={"layout": "events"}), division, log)
    may_be_matrix = data.layout in ("auto", "matrix") and not names_columns
    if may_be_matrix and (frame := find_matrix(grid, comment, data, log)):
        return read_matrix(frame, data, log)
    return read_list(find_list(grid, comment, data, log), data, division, log)


def _check_matrix_keys(data: DataConfig, division: Division, log: Log) -> None:
    if division != _UNDIVIDED:
        raise NoSuchColumn(
            f"{log.source}: a matrix cannot be divided by group or period, nor followed through "
            "time. Give a list with a row for each contest, and its group or date. Or for --by, "
            "give each node's group in --traits."
        )
    selecting = {*data.list_keys} - {"winner", "loser", "count", "contestants"}
    if data.relation and "relation" not in log.settings:
        selecting.add("relation")
    if selecting:
        raise log.refusal(f"a matrix has no rows to select or score. Remove data.{min(selecting)}.")
