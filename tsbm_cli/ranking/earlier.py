"""Folders of earlier releases. Their data may now be read otherwise, and their answers stay."""

from contextlib import suppress
from pathlib import Path

from tsbm_cli.config.data import DataConfig
from tsbm_cli.config.models import FitConfig
from tsbm_cli.errors import InputError
from tsbm_cli.networks.network import Network
from tsbm_cli.networks.reader import load_network
from tsbm_cli.runs.folder import is_run
from tsbm_cli.runs.manifest import read_manifest
from tsbm_cli.runs.network_tables import EDGES, contests_checksum
from tsbm_cli.text.verbs import BEATS

OLD_SETTINGS = (
    "{} is from an earlier tsbm, so it keeps that one's settings and answer: even tiers, and no "
    "draws or advantage. {} --overwrite for the new answer."
)
UNCHECKED = (
    "This is the answer for the data stored in {}. The file was not compared with them, since it "
    "now raises a question. Settle that, and add --overwrite, for a new answer."
)
READ_OTHERWISE = (
    "This is the answer stored in {} by an earlier tsbm, and it may be wrong or upside down, since "
    "the file now reads otherwise. {} Add --overwrite for the new answer."
)


def reads_otherwise(config: FitConfig, network: Network) -> bool:
    """Whether it is the reader that has changed since the run was stored, and not the file."""
    folder, data = config.output_path, config.data
    if data.edge or not is_run(folder) or not (stored := read_manifest(folder)).finished:
        return False
    is_same = network.checksum == stored.data_checksum and network.edge in (BEATS, "loses-to")
    if is_same and stored.contests_checksum in (None, contests_checksum(network)):
        return False
    places = {"path", "nodes", "presence", "aliases", "traits"}
    if data.model_dump(exclude=places) != stored.config.data.model_dump(exclude=places):
        return False
    with suppress(InputError, ValueError):
        pinned = data.model_dump(exclude_unset=True) | stored.reading.get("settings", {})
        as_then = load_network(DataConfig.model_validate(pinned | {"edge": BEATS}))
        if as_then.checksum == stored.data_checksum and network.checksum != as_then.checksum:
            return True
    with suppress(OSError):
        is_untouched = Path(str(data.path)).stat().st_mtime < (folder / EDGES).stat().st_mtime
        return (data.path == stored.config.data.path and is_untouched) or (
            network.checksum == stored.data_checksum and not is_same
        )
    return False
