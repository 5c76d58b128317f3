"""``run.json``: what a run is, and whether it is finished."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from tsbm_cli.config.loading import validate
from tsbm_cli.config.models import FitConfig
from tsbm_cli.errors import InputError
from tsbm_cli.runs.files import read_json, reading, write_json
from tsbm_cli.runs.stored_paths import restored_config, stored_config
from tsbm_cli.version import __version__

# Version 1 lacks some keys and columns, and opens with their defaults. Version 2 has only the wins.
FORMAT_VERSION = 3
MANIFEST = "run.json"


@dataclass(frozen=True)
class Extension:
    """An ``--extend`` under way. Its targets are fixed first, so that a resume adds no more."""

    sweeps: int
    targets: dict[str, int]


@dataclass(frozen=True)
class Manifest:
    config: FitConfig
    data_checksum: str
    status: str = "starting"  # then running, then finished
    extension: Extension | None = None
    reading: dict[str, Any] = field(default_factory=dict)  # the network's source and notes
    tsbm_version: str = __version__
    command: str = "fit"  # or rank
    traits_checksum: str | None = None
    contests_checksum: str | None = None
    format_version: int = FORMAT_VERSION  # a run keeps the one that it was begun in

    @property
    def finished(self) -> bool:
        return self.status == "finished"


def write_manifest(folder: Path, manifest: Manifest) -> None:
    document = asdict(manifest) | {"config": stored_config(manifest.config, folder)}
    write_json(folder / MANIFEST, {"format_version": manifest.format_version} | document)


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    with reading(path):
        found, exists = path.is_file(), folder.exists()
    if not found:
        cause = f"not a run: it has no {MANIFEST}" if exists else "no such folder"
        raise InputError(
            f"{folder}: {cause}. Give the folder that tsbm fit wrote, as in runs/demo."
        )
    document = read_json(path)
    with reading(path):
        if document["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path}: this run has format version {document['format_version']}, and tsbm "
                f"{__version__} reads up to version {FORMAT_VERSION}. Upgrade tsbm to open it."
            )
        extension = document["extension"]
        return Manifest(
            config=validate(FitConfig, restored_config(document["config"], folder), str(path)),
            data_checksum=document["data_checksum"],
            status=document["status"],
            extension=Extension(**extension) if extension else None,
            reading=document["reading"],
            tsbm_version=document["tsbm_version"],
            command=document.get("command", "fit"),
            traits_checksum=document.get("traits_checksum"),
            contests_checksum=document.get("contests_checksum"),
            format_version=document["format_version"],
        )


def changed_keys(before: dict[str, Any], now: dict[str, Any], prefix: str = "") -> list[str]:
    """Each difference between two dumped configs, in words."""
    changes = []
    for key, value in now.items():
        old = before.get(key)
        if isinstance(value, dict) and isinstance(old, dict):
            changes += changed_keys(old, value, f"{prefix}{key}.")
        elif value != old:
            changes.append(f"{prefix}{key} was {old} and is now {value}")
    return changes
