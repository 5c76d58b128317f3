"""The series folder.

series.json    format version, how the file is split, and the answer once every part is fitted
parts/*/       a run of ``tsbm rank`` for each part
"""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tsbm_cli.analysis.ranking import RankedRun, answered
from tsbm_cli.errors import InputError
from tsbm_cli.runs.files import read_json, reading, write_json
from tsbm_cli.runs.manifest import FORMAT_VERSION
from tsbm_cli.runs.run import load_run
from tsbm_cli.version import __version__

MANIFEST = "series.json"
PARTS = "parts"


@dataclass(frozen=True, eq=False)
class Series:
    """The parts of one file, each ranked alone."""

    path: Path
    name: str
    by: str | None
    period: str | None
    parts: list[dict[str, Any]]  # key, group, period, sizes, and its folder if it has a run
    moves: list[dict[str, Any]]
    runs: dict[str, RankedRun]  # by key

    def __repr__(self) -> str:
        return f"Series({str(self.path)!r}, {len(self.parts)} parts)"

    def to_json(self) -> dict[str, Any]:
        """What ``tsbm rank --json`` prints."""
        parts = [
            {key: value for key, value in part.items() if key != "folder"}
            | (self.runs[part["key"]].to_json() if part["folder"] else _without_data())
            for part in self.parts
        ]
        split = {"by": self.by, "period": self.period}
        return {"run": str(self.path), **split, "parts": parts, "moves": self.moves}


def part_folder(key: str) -> str:
    """A key is the user's text. Its folder keeps a few safe letters of it, and a hash of it all."""
    letters = re.sub(r"[^a-z0-9]+", "-", key.lower())[:30].strip("-")
    digest = hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()[:8]
    return f"{letters or 'part'}-{digest}"


def is_series(folder: Path) -> bool:
    try:
        document = read_json(folder / MANIFEST)
    except InputError:
        return False
    return isinstance(document, dict) and {"format_version", "tsbm_version"} <= document.keys()


def series_version(folder: Path) -> int:
    """The format version that it was begun in, which says what rank's defaults then were."""
    with reading(folder / MANIFEST):
        return int(read_json(folder / MANIFEST)["format_version"])


def write_series(
    folder: Path, settings: dict[str, Any], found: dict[str, Any] | None, afresh: bool = False
) -> None:
    version = FORMAT_VERSION if afresh or not is_series(folder) else series_version(folder)
    versions = {"format_version": version, "tsbm_version": __version__}
    write_json(folder / MANIFEST, versions | {"settings": settings, "found": found})


def read_series(folder: Path) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """Its settings, and what was found, if it is finished."""
    document = read_json(folder / MANIFEST)
    with reading(folder / MANIFEST):
        if document["format_version"] > FORMAT_VERSION:
            raise InputError(f"{folder}: a later tsbm wrote this series. Upgrade tsbm to open it.")
        return dict(document["settings"]), document["found"]


def load_series(folder: Path) -> Series:
    settings, found = read_series(folder)
    if found is None:
        raise InputError(f"{folder}: this series is unfinished. Run its tsbm rank command again.")
    with reading(folder / MANIFEST):
        keys = [part["key"] for part in found["parts"] if part["folder"]]
        runs = {key: answered(load_run(folder / PARTS / part_folder(key))) for key in keys}
        split = settings["by"], settings["period"]
        return Series(folder, found["name"], *split, found["parts"], found["moves"], runs)


def _without_data() -> dict[str, Any]:
    hierarchy = {"found": False, "finding": "too_few_data", "evidence": None, "p_value": None}
    hierarchy |= {"ordered": False, "one_sided_p": None}
    lists = ("tiers", "nodes", "components", "traits")
    return {"run": None, "hierarchy": hierarchy, "statistics": {}, "models": {}} | {
        key: [] for key in lists
    }
