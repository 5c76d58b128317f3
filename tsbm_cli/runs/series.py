"""The folder of a series, and which of the parts in it may be replaced or removed.

series.json    format version, how the file is split, and what was found once every part is fitted
parts/*/       a run for each part
"""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tsbm_cli.config.loading import validate
from tsbm_cli.config.models import DataConfig, FitConfig
from tsbm_cli.errors import InputError
from tsbm_cli.runs import migrate
from tsbm_cli.runs.derived import STAMP, keep_json_if_outdated
from tsbm_cli.runs.files import reading
from tsbm_cli.runs.folder import is_run, require_empty
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.manifest import SERIES, changed_keys, read_manifest
from tsbm_cli.runs.outputs import PARTS
from tsbm_cli.text.wording import quoted, some

# The keys of ``data`` that say which records are ranked. The others say how to read them.
_SOURCE = {"path", "dataset", "sheet", "relation", "keep", "drop", "since", "until"}


class StoredPart(NamedTuple):
    key: str
    path: Path
    data: DataConfig | None  # None if it holds no finished fit


def part_path(series: Path, key: str) -> Path:
    """A key is the user's text. Its folder keeps a few safe letters of it, and a hash of it all."""
    letters = re.sub(r"[^a-z0-9]+", "-", key.lower())[:30].strip("-")
    digest = hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()[:8]
    return series / PARTS / f"{letters or 'part'}-{digest}"


def series_settings(config: FitConfig, by: str | None, period: str | None) -> dict[str, Any]:
    fitted = config.model_dump(mode="json", exclude={"data", "name", "output"})
    return {"by": by, "period": period} | fitted


def write_series(folder: Path, settings: dict[str, Any], found: dict[str, Any] | None) -> None:
    keep_json_if_outdated(folder / SERIES.name)
    SERIES.write(folder, STAMP | {"settings": settings, "found": found})


def read_series(folder: Path) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """Its settings, and what was found, if it is finished."""
    document = SERIES.read(folder)
    with reading(folder / SERIES.name):
        return dict(document["settings"]), document["found"]


def check_series(folder: Path, settings: dict[str, Any], overwrite: bool) -> None:
    """The folder must be new, or hold a series with these settings."""
    if not SERIES.marks(folder):
        require_empty(folder, "series")
    elif not overwrite:
        stored = migrate.series_settings(read_series(folder)[0])
        split = stored.pop("by", None), stored.pop("period", None)
        config = validate(FitConfig, stored, str(folder / SERIES.name))
        if changes := changed_keys(series_settings(config, *split), settings):
            raise InputError(
                f"{folder} holds a series with other settings: {'; '.join(changes)}. See it as it "
                f"is with tsbm rank {quoted(folder)}, choose another folder with --out, or start "
                "again with --overwrite."
            )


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


def refuse_another_source(
    folder: Path, stored: Sequence[StoredPart], unchanged: set[Path], data: DataConfig
) -> None:
    """A finished part is replaced or removed only for newer data from where its own came."""
    lost = [part for part in stored if part.data and part.path not in unchanged]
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


def _other_source(before: DataConfig, now: DataConfig) -> str:
    def source(data: DataConfig) -> dict[str, Any]:
        path = data.path and str(Path(data.path).resolve())
        return data.model_dump(mode="json", include=_SOURCE) | {"path": path}

    old, new = source(before), source(now)
    return "; ".join(
        f"data.{key} was {old[key]} and is now {new[key]}" for key in old if old[key] != new[key]
    )
