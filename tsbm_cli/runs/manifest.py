"""Manifests: the file that marks a folder as a run, a series or a study, and what a run's holds."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from tsbm_cli.config.loading import validate
from tsbm_cli.config.models import FitConfig, home_expanded
from tsbm_cli.errors import InputError
from tsbm_cli.runs import migrate
from tsbm_cli.runs.files import read_json, reading, write_json
from tsbm_cli.runs.plan import Aim
from tsbm_cli.version import __version__

FORMAT_VERSION = 5  # ``migrate`` says how the earlier ones differ
# The command that goes on with a run of each aim. It is stored, and named in messages.
COMMANDS: dict[Aim, str] = {"order": "rank", "models": "fit"}


class ManifestFile(NamedTuple):
    kind: str
    version: int  # of the format that is written, and the latest that is read

    @property
    def name(self) -> str:
        return f"{self.kind}.json"

    def marks(self, folder: Path) -> bool:
        """A user's own file of this name does not count."""
        try:
            document = read_json(folder / self.name)
        except InputError:
            return False
        return isinstance(document, dict) and {"format_version", "tsbm_version"} <= document.keys()

    def read(self, folder: Path) -> dict[str, Any]:
        document = read_json(path := folder / self.name)
        with reading(path):
            if document["format_version"] > self.version:
                raise InputError(
                    f"{path}: this {self.kind} has format version {document['format_version']}, "
                    f"and tsbm {__version__} reads up to version {self.version}. Upgrade tsbm to "
                    "open it."
                )
        return dict(document)

    def write(self, folder: Path, document: dict[str, Any]) -> None:
        versions = {"format_version": self.version, "tsbm_version": __version__}
        write_json(folder / self.name, versions | document)


RUN, SERIES = ManifestFile("run", FORMAT_VERSION), ManifestFile("series", FORMAT_VERSION)
STUDY = ManifestFile("study", 2)
MANIFEST = RUN.name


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
    aim: Aim = "models"
    traits_checksum: str | None = None
    contests_checksum: str | None = None

    @property
    def finished(self) -> bool:
        return self.status == "finished"

    @property
    def command(self) -> str:
        return COMMANDS[self.aim]


def write_manifest(folder: Path, manifest: Manifest) -> None:
    document = asdict(manifest) | {"config": stored_config(manifest.config, folder)}
    del document["aim"]
    RUN.write(folder, {"command": manifest.command} | document)


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    with reading(path):
        found, exists = path.is_file(), folder.exists()
    if not found:
        cause = f"not a run: it has no {MANIFEST}" if exists else "no such folder"
        raise InputError(
            f"{folder}: {cause}. Give the folder that tsbm fit wrote, as in runs/demo."
        )
    document = RUN.read(folder)
    with reading(path):
        document = migrate.manifest(document)
        extension = document["extension"]
        return Manifest(
            config=validate(FitConfig, restored_config(document["config"], folder), str(path)),
            data_checksum=document["data_checksum"],
            status=document["status"],
            extension=Extension(**extension) if extension else None,
            reading=document["reading"],
            tsbm_version=document["tsbm_version"],
            aim="order" if document["command"] == COMMANDS["order"] else "models",
            traits_checksum=document["traits_checksum"],
            contests_checksum=document["contests_checksum"],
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


def stored_config(config: FitConfig, folder: Path, **options: Any) -> dict[str, Any]:
    """With paths relative to the run, so that it can be moved and shared."""
    document = config.model_dump(mode="json", **options)
    _change_paths(document, lambda path: _relative(Path(path), folder))
    return document | ({"output": "."} if config.output else {})


def restored_config(document: dict[str, Any], folder: Path) -> dict[str, Any]:
    _change_paths(document, lambda path: os.path.normpath(folder.resolve() / home_expanded(path)))
    return document | ({"output": str(folder)} if document.get("output") == "." else {})


def _change_paths(document: dict[str, Any], change: Callable[[str], str]) -> None:
    data = document["data"]
    places = [(data, key) for key in ("path", "nodes", "presence", "aliases")]
    for section, key in (*places, (data.get("traits") or {}, "path")):
        if isinstance(section.get(key), str):
            section[key] = change(section[key])


def _relative(path: Path, folder: Path) -> str:
    path, folder = path.parent.resolve() / path.name, folder.resolve()
    home = home_expanded("~").resolve()
    # From outside the home folder, the way there would spell out its name.
    if path.is_relative_to(home) and not folder.is_relative_to(home):
        return f"~/{path.relative_to(home).as_posix()}"
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.name
