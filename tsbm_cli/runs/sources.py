"""What ``fit`` was pointed at: a config, a data file, data in memory, or a run to go on with."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tsbm_cli.config.loading import load_fit_config
from tsbm_cli.config.models import DataConfig, FitConfig
from tsbm_cli.engine.model.spec import AUTO
from tsbm_cli.errors import InputError
from tsbm_cli.networks.arrays import from_array
from tsbm_cli.networks.frames import from_object
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.reader import load_network
from tsbm_cli.networks.traits import load_traits
from tsbm_cli.runs.folder import is_run
from tsbm_cli.runs.manifest import FIRST_WITH_VERBS, MANIFEST, SERIES, format_of, read_manifest
from tsbm_cli.runs.network_tables import read_network
from tsbm_cli.runs.terms import settled
from tsbm_cli.runs.timing import timing_of
from tsbm_cli.runs.traits import TraitDesign, design_of_meetings, design_traits, read_traits


def open_source(
    source: Path, settings: Sequence[str], overrides: Mapping[str, Any]
) -> tuple[FitConfig, Network]:
    if not is_run(source):
        if SERIES.marks(source):
            raise InputError(
                f"{source}: this folder holds a series of runs. To see it again or resume it, "
                "repeat the tsbm rank command that made it. Or give the folder of one of its runs."
            )
        if os.path.isdir(source):  # noqa: PTH112 (Path.is_dir raises on some names)
            raise InputError(
                f"{source}: this folder is not a run: it has no sound {MANIFEST}. "
                "Give a data file, a YAML config, or a folder that tsbm fit wrote."
            )
        config = with_defaults_of_fit(load_fit_config(source, settings, overrides))
        network = read_data(config)
        return settled(config, network), network
    if settings or overrides:
        raise InputError(
            f"{source}: a run goes on with its own settings. To change them, give tsbm fit the "
            "config or data file instead."
        )
    manifest = read_manifest(source)
    config = manifest.config.model_copy(update={"output": str(source)})
    try:
        return config, read_network(source, manifest)
    except InputError:
        if manifest.status != "starting":
            raise
    # It was stopped before the data were stored.
    return config, read_data(config)


def with_defaults_of_fit(config: FitConfig) -> FitConfig:
    """What the user leaves unset is learned from the data, which the paper's sampler cannot do."""
    if config.sampler.method == "paper":
        return config
    learned: dict[str, Any] = {"repeats": AUTO} | ({"bout": AUTO} if config.drift else {})
    changes = {key: x for key, x in learned.items() if key not in config.model_fields_set}
    if "tau0" not in config.prior.model_fields_set:
        changes["prior"] = config.prior.model_copy(update={"tau0": AUTO})
    return config.model_copy(update=changes)


def read_data(config: FitConfig) -> Network:
    return load_network(config.data, timing_of(config).needs_times)


def read_object(
    source: Any, labels: Iterable[Any] | None, data: DataConfig, dated: bool = False
) -> Network:
    """The network in a data frame, graph or matrix."""
    if not isinstance(source, Network) and (network := from_object(source, data, dated)):
        refuse_labels(labels, "a data frame or graph")
        return network
    if options := data.model_fields_set - {
        "traits",
        *(() if isinstance(source, Network) else ("edge", "weights")),
    }:
        raise InputError(f"{min(options)}: only a file or a table takes this option, not a matrix.")
    if isinstance(source, Network):
        refuse_labels(labels, "a Network")
        return source
    if hasattr(source, "columns"):  # NumPy would drop its labels, and their alignment
        raise InputError("This kind of data frame is not read. Give a pandas, Polars or Arrow one.")
    return from_array(source, labels, data)


def refuse_labels(labels: Iterable[Any] | None, source: str) -> None:
    if labels is not None:
        raise InputError(f"labels: {source} has its own labels, so leave out labels=.")


def open_traits(
    config: FitConfig, network: Network, source: Path | None, overwrite: bool = False
) -> TraitDesign | None:
    """The traits that a config names, if it has a model for them. A run has its own."""
    if source is not None and source == config.output_path and is_run(source):
        manifest = read_manifest(source)
        if manifest.status != "starting":
            return read_traits(source, manifest.traits_checksum)
    if not config.data.traits or not any(part.kind.takes_traits for part in config.parts):
        return design_of_meetings(config, network)
    traits = load_traits(config.data, network.labels, network.attributes)
    return design_traits(traits, pools=pools_traits(config.output_path, overwrite))


def pools_traits(folder: Path, overwrite: bool) -> bool:
    """A folder of an earlier format goes on with a free effect for each level of a category."""
    return overwrite or format_of(folder) >= FIRST_WITH_VERBS
