"""The parts that a series already has: which may be replaced or removed, and which must stay."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from tsbm_cli.config.models import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.networks.parts import Part, Parts
from tsbm_cli.networks.tables.labels import natural_key
from tsbm_cli.ranking.series.folder import part_folder, read_series
from tsbm_cli.ranking.series.parts import PartTask
from tsbm_cli.ranking.watcher import Watcher
from tsbm_cli.runs.folder import is_run, remove_run
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.manifest import SERIES, read_manifest
from tsbm_cli.runs.outputs import PARTS
from tsbm_cli.runs.run import load_run
from tsbm_cli.text.wording import plural, some

# The keys of ``data`` that say which records are ranked. The others say how to read them.
_SOURCE = {"path", "dataset", "sheet", "relation", "keep", "drop", "since", "until"}


class StoredPart(NamedTuple):
    key: str
    path: Path
    data: DataConfig | None  # None if it holds no finished fit


def stored_parts(folder: Path) -> list[StoredPart]:
    """A run that was put among them by hand is not one of them."""
    found = read_series(folder)[1] if SERIES.marks(folder) else None
    keys = {part["folder"]: part["key"] for part in (found["parts"] if found else ())}
    parts = []
    for path in filter(is_run, sorted((folder / PARTS).glob("*-" + "[0-9a-f]" * 8))):
        data = None
        with locked(path), suppress(InputError):
            manifest = read_manifest(path)
            if manifest.config.name != path.name:
                continue
            data = manifest.config.data if manifest.finished else None
        parts.append(StoredPart(keys.get(path.name, path.name), path, data))
    return parts


def with_stored_fits(split: Parts, folder: Path | None, watcher: Watcher) -> Parts:
    """A file that cannot be read now stays in the series with the data of its stored fit."""
    parts = list(split.parts)
    for unread in split.unread:
        fate = "was left out"
        with suppress(InputError):
            if folder:
                stored = load_run(folder / PARTS / part_folder(unread.key))
                parts.append(Part(unread.key, None, stored.network))
                fate = "cannot be read now, so its stored fit is kept"
        watcher.warn(f"{unread.file} {fate}. {unread.error}")
    return replace(split, parts=tuple(sorted(parts, key=lambda part: natural_key(part.key))))


def refuse_another_source(
    folder: Path,
    stored: Sequence[StoredPart],
    tasks: Sequence[PartTask],
    missing: Sequence[PartTask],
    data: DataConfig,
) -> None:
    """A finished part is replaced or removed only for newer data from where its own came."""
    unchanged = _names(tasks) - _names(missing)
    lost = [part for part in stored if part.data and part.path.name not in unchanged]
    causes = [cause for part in lost if part.data and (cause := _other_source(part.data, data))]
    # Data in memory have no name, so only an unchanged part shows that they are the same.
    if lost and not (causes or unchanged or data.path or data.dataset):
        causes = ["none of its parts is in these data"]
    if causes:
        raise InputError(
            f"{folder} holds a series of other data: {causes[0]}. Going on would replace or "
            f"remove {some((part.key for part in lost), 8)}. Choose another folder with --out, or "
            "replace the series with --overwrite."
        )


def remove_others(
    stored: Sequence[StoredPart], tasks: Sequence[PartTask], watcher: Watcher
) -> None:
    """The runs of parts that the data no longer have."""
    wanted = _names(tasks)
    gone = [part for part in stored if part.path.name not in wanted]
    for part in gone:
        remove_run(part.path)
    if gone:
        watcher.warn(
            f"Removed {plural(len(gone), 'stored ranking')} that the data no longer have: "
            f"{', '.join(part.key for part in gone)}."
        )


def _names(tasks: Sequence[PartTask]) -> set[str]:
    return {task.config.output_path.name for task in tasks}


def _other_source(before: DataConfig, now: DataConfig) -> str:
    def source(data: DataConfig) -> dict[str, Any]:
        path = data.path and str(Path(data.path).resolve())
        return data.model_dump(mode="json", include=_SOURCE) | {"path": path}

    old, new = source(before), source(now)
    return "; ".join(
        f"data.{key} was {old[key]} and is now {new[key]}" for key in old if old[key] != new[key]
    )
