"""A run's paths as it stores them: relative to itself, so that it can be moved and shared."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tsbm_cli.config.models import FitConfig, home_expanded


def stored_config(config: FitConfig, folder: Path, **options: Any) -> dict[str, Any]:
    document = config.model_dump(mode="json", **options)
    _change_paths(document, lambda path: _relative(Path(path), folder))
    return document | ({"output": "."} if config.output else {})


def restored_config(document: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The paths of format version 1 are absolute, and stay as they are."""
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
