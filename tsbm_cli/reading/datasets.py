"""The paper's six networks: where to find them, and how to fetch them."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from tsbm_cli.config.validation import suggest
from tsbm_cli.errors import InputError

ADDRESS = (
    "https://raw.githubusercontent.com/laposanti/Reproducibility-support-for-Transitive-SBMs/"
    "c3371dc909d19b6b5c043b826f567eb41e700dee/data/"
)
_CHECKOUT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Dataset:
    file: str
    remote: str  # its path under the address
    layout: str
    sha256: str


DATASETS = {
    "sheep": Dataset(
        "sheep.csv",
        "moreno_sheep/edges.csv",
        "edges",
        "574a9fe82a5234f9757d661f4c62188cb4ab7788cf0bf8d6c119c2cba93ae4e1",
    ),
    "hyenas": Dataset(
        "hyenas.csv",
        "Strauss_2019b/edges.csv",
        "events",
        "d270d09367dd0b395e811778bec7092d03ebd2ec7cfa2f35dc589402534975fa",
    ),
    "goats": Dataset(
        "goats.csv",
        "mountain_goats/adjacency_matrix.csv",
        "matrix",
        "b01772959a17ac9d5483e7087baccebeff54c1a770a9f3c2a75676426ceb5f9a",
    ),
    "journals": Dataset(
        "journals.csv",
        "citations_data/adjacency_matrix.csv",
        "matrix",
        "20a94bdc482b41455d949e2859eee43d679f80bb57f5caf799e65c304667f9e6",
    ),
    "macaques": Dataset(
        "macaques.tsv",
        "macaques_data/edge_list.tsv",
        "edges",
        "93d81eaf23211d5ee82061804217b25dd1bd00cf1baf7c97c8b743bd89d9607f",
    ),
    "high_school": Dataset(
        "high_school.csv",
        "high_school/edges.csv",
        "edges",
        "966c8749c043f2b84a39423af8b1208fcf72c3e67ce427d05a2a66bfbfeb5ed0",
    ),
}


def find_dataset(name: str) -> Path | None:
    """A copy on this machine, if there is one. Never downloads."""
    dataset = _registered(name)
    for folder in _folders():
        path = folder / dataset.file
        # A user's own sheep.csv is not the paper's.
        if path.is_file() and _checksum(path) == dataset.sha256:
            return path
    return None


def fetch_dataset(name: str) -> Path:
    """A copy on this machine, downloaded to the user's cache if there is none."""
    if path := find_dataset(name):
        return path
    import pooch

    dataset = DATASETS[name]
    address = f"{(os.environ.get('TSBM_DATA_URL') or ADDRESS).rstrip('/')}/{dataset.remote}"
    try:
        return Path(
            pooch.retrieve(
                address,
                f"sha256:{dataset.sha256}",
                fname=dataset.file,
                path=_cache(),
                downloader=pooch.HTTPDownloader(timeout=20),
            )
        )
    except (OSError, ValueError) as error:
        cause = "has another checksum" if "SHA256" in str(error) else "failed"
        altered = [folder / dataset.file for folder in _folders()]
        others = "".join(
            f"\n{path} was passed over: its checksum differs. To read it, use data.path."
            for path in altered
            if path.is_file()
        )
        raise InputError(
            f"The dataset {name} is not on this machine, and its download {cause}. Get\n"
            f"  {address}\n"
            f"and save it as data/{dataset.file}, or as {dataset.file} in the folder that "
            f"$TSBM_DATA names.{others}"
        ) from None


def _registered(name: str) -> Dataset:
    if name not in DATASETS:
        raise InputError(
            f"data.dataset: there is no dataset {name}.{suggest(name, DATASETS)} "
            f"The datasets are {', '.join(DATASETS)}. For a file of your own, use data.path."
        )
    return DATASETS[name]


def _folders() -> list[Path]:
    named = [Path(folder).expanduser()] if (folder := os.environ.get("TSBM_DATA")) else []
    # An installed package has no checkout around it, but may be run from one.
    roots = [Path.cwd(), *([_CHECKOUT] if (_CHECKOUT / "pyproject.toml").is_file() else [])]
    beside = [root.parent / "shared" / "data" for root in roots]
    return list(dict.fromkeys([*named, *(root / "data" for root in roots), *beside, _cache()]))


def _cache() -> Path:
    return user_cache_path("tsbm") / "datasets"


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
