"""The optional list of nodes, which adds those that met no one."""

from collections.abc import Sequence
from pathlib import Path

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading import headings
from tsbm_cli.reading.assembly import Interactions, Log, check_size
from tsbm_cli.reading.formats.files import open_table
from tsbm_cli.reading.formats.grid import clean
from tsbm_cli.reading.tables.lists import count_titles, without_comments
from tsbm_cli.text.wording import natural_key, plural, some


def add_nodes(read: Interactions, data: DataConfig, in_order: bool, log: Log) -> Interactions:
    """``in_order`` sorts the new nodes in among the others; otherwise they come last."""
    known = set(read.labels)
    if isinstance(data.nodes, str):
        listed = _read_file(Path(data.nodes), known, data.encoding, log)
    else:
        listed = [clean(label) for label in data.nodes or ()]
    if unlisted := known.difference(listed):
        log.warnings.append(
            f"data.nodes lacks {plural(len(unlisted), 'node')} of the data, kept all the same: "
            f"{some(label for label in read.labels if label in unlisted)}. Check their spelling."
        )
    return with_nodes(read, listed, in_order, log)


def with_nodes(read: Interactions, listed: Sequence[str], in_order: bool, log: Log) -> Interactions:
    known = set(read.labels)
    new = [label for label in dict.fromkeys(listed) if label and label not in known]
    if not new:
        return read
    check_size(len(known) + len(new), log)
    log.notes.append(f"Added {plural(len(new), 'node')} that met no one ({some(new)}).")
    labels = [*read.labels, *new]
    return read.relabelled(read.labels, sorted(labels, key=natural_key) if in_order else labels)


def _read_file(path: Path, known: set[str], encoding: str | None, main_log: Log) -> Sequence[str]:
    """The column that has most of the known labels."""
    log = Log(path.name, warnings=main_log.warnings)
    grid = open_table(path, DataConfig(encoding=encoding), log)
    if not any(label.startswith("#") for label in known):
        grid, _ = without_comments(grid, log)
    grid = grid.trimmed()
    if not grid.height:
        raise log.refusal("the file is empty.")
    grid = grid.part(slice(count_titles(grid), None))
    columns = [grid.texts(grid.cells[:, column]) for column in range(grid.width)]
    labels = max(columns, key=lambda column: (len(known.intersection(column)), bool(column[0])))
    is_heading = labels[0] in ("x", "V1") or any(map(headings.is_known, grid.row(0)))
    return labels[1:] if is_heading and labels[0] not in known else labels
