"""From a config file, ``--set`` and flags to a validated config."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any

from tsbm_cli.config.models import FitConfig, folder_name, home_expanded
from tsbm_cli.config.validation import Config, validate
from tsbm_cli.config.yaml_files import parse_yaml, read_yaml
from tsbm_cli.errors import InputError

__all__ = ["load_config", "load_fit_config", "validate"]

_NONE: Mapping[str, Any] = MappingProxyType({})
# From the file's keys and the changes to them, all dotted: further keys to set.
FillIn = Callable[[Mapping[str, Any], Mapping[str, Any]], Mapping[str, Any]]
_CONFIG_SUFFIXES = (".yaml", ".yml")
# Below these keys comes a name of the user's, which may hold dots.
_BY_COLUMN = ("data.keep.", "data.drop.", "data.reverse.", "data.covariates.", "data.aliases.")


def load_config(
    cls: type[Config],
    path: str | Path | None,
    settings: Sequence[str] | None = (),
    overrides: Mapping[str, Any] = _NONE,
    fill_in: FillIn = lambda of_file, changes: _NONE,
) -> Config:
    """A config of any class. ``--set`` strings beat the file; ``overrides`` beat both.

    ``overrides`` maps dotted keys to values. ``name`` defaults to the file's stem.
    """
    mapping = _read(Path(path)) if path else {}
    if path and "name" in cls.model_fields:
        mapping.setdefault("name", _stem(Path(path)))
    return _with_changes(cls, mapping, str(path or ""), settings, overrides, fill_in)


def load_fit_config(
    config_or_data_file: str | Path,
    settings: Sequence[str] | None = (),
    overrides: Mapping[str, Any] = _NONE,
    fill_in: FillIn = lambda of_file, changes: _NONE,
) -> FitConfig:
    """The config in a YAML file, or the default config for a data file.

    Data paths come back absolute. Those in a file are relative to it; those on the command
    line are relative to the working directory.
    """
    path = Path(config_or_data_file)
    if path.suffix.lower() in _CONFIG_SUFFIXES:
        mapping = _read(path)
        if isinstance(data := mapping.get("data"), dict):
            data.update(_absolute_paths(data, path.parent))
            if isinstance(traits := data.get("traits"), str):
                traits = {"path": traits}
            if isinstance(traits, dict):
                data["traits"] = traits | _absolute_paths(traits, path.parent)
    else:
        mapping = {"data": {"path": str(path)}}
    mapping.setdefault("name", _stem(path))
    config = _with_changes(FitConfig, mapping, str(path), settings, overrides, fill_in)
    if not (config.data.path or config.data.dataset):
        raise InputError(
            f"{path}: the config names no data. Add a section such as\ndata:\n  path: my_data.csv"
        )
    data = config.data.model_copy(update=_absolute_paths(dict(config.data), Path()))
    if data.traits:
        traits = data.traits.model_copy(update=_absolute_paths(dict(data.traits), Path()))
        data = data.model_copy(update={"traits": traits})
    return config.model_copy(update={"data": data})


def _read(path: Path) -> dict[str, Any]:
    return _without_nulls(read_yaml(path))


def _without_nulls(mapping: dict[str, Any]) -> dict[str, Any]:
    """A key left empty takes its default. Misspelt keys with a value are still caught."""
    return {
        key: {k: v for k, v in value.items() if v is not None} if isinstance(value, dict) else value
        for key, value in mapping.items()
        if value is not None
    }


def _stem(path: Path) -> str:
    name = (path.name or path.resolve().name).removesuffix(".gz")
    return folder_name(name[4:] if name.startswith("out.") and len(name) > 8 else Path(name).stem)


def _absolute_paths(data: Mapping[str, Any], folder: Path) -> dict[str, str]:
    paths = {}
    for key in ("path", "nodes", "presence", "aliases"):
        if isinstance(text := data.get(key), str) and text:
            # lexists never raises, whatever the text is.
            path = Path(text) if os.path.lexists(folder / text) else home_expanded(text)
            paths[key] = str((folder / path).absolute())
    return paths


def _with_changes(
    cls: type[Config],
    mapping: dict[str, Any],
    source: str,
    settings: Sequence[str] | None,
    overrides: Mapping[str, Any],
    fill_in: FillIn,
) -> Config:
    changes = dict(map(_parse_setting, settings or ())) | dict(overrides)
    for key, other in (("data.path", "data.dataset"), ("data.dataset", "data.path")):
        if changes.get(key) and isinstance(mapping.get("data"), dict) and other not in changes:
            mapping["data"].pop(other.removeprefix("data."), None)
    for key, value in {**changes, **fill_in(_dotted(mapping), _dotted(changes))}.items():
        # A path alone leaves the section's other keys, in whatever order they were given.
        if key == "data.traits" and isinstance(value, str | os.PathLike):
            key = "data.traits.path"
        _assign(mapping, key, value)
    if changes:
        source = f"{source} with the options given" if source else "The options given"
    return validate(cls, mapping, source or "The config")


def _dotted(keys: Mapping[str, Any]) -> dict[str, Any]:
    flat = dict(keys)
    for section in ("prior", "sampler"):
        if isinstance(inner := keys.get(section), dict):
            flat |= {f"{section}.{key}": value for key, value in inner.items()}
    return flat


def _parse_setting(setting: str) -> tuple[str, Any]:
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not (key and equals):
        raise InputError(f"--set {setting}: give a key and a value, as in --set prior.tau0=1.")
    # Only lists, sections, quotes and null need YAML. All else is text, for the key to read.
    is_yaml = text.startswith(("[", "{", '"', "'")) or text in ("", "null")
    return key, parse_yaml(text, f"--set {key}") if is_yaml else text


def _assign(mapping: dict[str, Any], key: str, value: Any) -> None:
    *sections, name = key.split(".", 2 if key.startswith(_BY_COLUMN) else -1)
    for section in sections:
        inner = mapping.get(section, {})
        if not isinstance(inner, dict):
            raise InputError(f"{key}: {section} is not a section, so it has no key to set.")
        mapping[section] = dict(inner)
        mapping = mapping[section]
    if value is None and name in mapping:
        del mapping[name]
    elif value is not None:
        mapping[name] = value
