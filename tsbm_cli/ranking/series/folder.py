"""The series folder.

series.json    format version, how the file is split, and the answer once every part is fitted
parts/*/       a run of ``tsbm rank`` for each part
"""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_origin

from tsbm_cli.errors import InputError
from tsbm_cli.ranking.answer import Answer
from tsbm_cli.ranking.result import Ranking, answered
from tsbm_cli.runs.files import reading
from tsbm_cli.runs.manifest import SERIES, format_of
from tsbm_cli.runs.outputs import PARTS
from tsbm_cli.runs.run import load_run


@dataclass(frozen=True, eq=False)
class Series:
    """The parts of one file, each ranked alone."""

    path: Path
    name: str
    by: str | None
    period: str | None
    parts: list[dict[str, Any]]  # key, group, period, sizes, and its folder if it has a run
    moves: list[dict[str, Any]]
    runs: dict[str, Ranking]  # by key
    unread: list[dict[str, str]] | None = None  # of a folder: each file that was not read, and why

    @property
    def source(self) -> dict[str, Any]:
        """What a report of it is drawn from."""
        return {"parts": self.parts, "runs": {key: x.source for key, x in self.runs.items()}}

    def to_json(self) -> dict[str, Any]:
        """What ``tsbm rank --json`` prints."""
        parts = [
            {key: value for key, value in part.items() if key != "folder"}
            | (self.runs[part["key"]].to_json() if part["folder"] else _without_data())
            for part in self.parts
        ]
        split = {"by": self.by, "period": self.period}
        unread = {} if self.unread is None else {"unread": self.unread}
        return {"run": str(self.path), **split, "parts": parts, "moves": self.moves, **unread}


def part_folder(key: str) -> str:
    """A key is the user's text. Its folder keeps a few safe letters of it, and a hash of it all."""
    letters = re.sub(r"[^a-z0-9]+", "-", key.lower())[:30].strip("-")
    digest = hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()[:8]
    return f"{letters or 'part'}-{digest}"


def write_series(
    folder: Path, settings: dict[str, Any], found: dict[str, Any] | None, afresh: bool = False
) -> None:
    version = SERIES.version if afresh else format_of(folder)
    SERIES.write(folder, {"format_version": version, "settings": settings, "found": found})


def read_series(folder: Path) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """Its settings, and what was found, if it is finished."""
    document = SERIES.read(folder)
    with reading(folder / SERIES.name):
        return dict(document["settings"]), document["found"]


def load_series(folder: Path) -> Series:
    settings, found = read_series(folder)
    if found is None:
        raise InputError(f"{folder}: this series is unfinished. Run its tsbm rank command again.")
    with reading(folder / SERIES.name):
        keys = [part["key"] for part in found["parts"] if part["folder"]]
        runs = {key: answered(load_run(folder / PARTS / part_folder(key))) for key in keys}
        split = settings["by"], settings["period"]
        return Series(
            folder, found["name"], *split, found["parts"], found["moves"], runs, found.get("unread")
        )


def _without_data() -> dict[str, Any]:
    hierarchy = {"found": False, "finding": "too_few_data", "evidence": None, "p_value": None}
    hierarchy |= {"ordered": False, "one_sided_p": None}
    lists: dict[str, Any] = {
        key: [] if get_origin(field.annotation) in (list, tuple) else None
        for key, field in Answer.model_fields.items()
    }
    return {"run": None, **lists, "hierarchy": hierarchy} | {
        key: {} for key in ("statistics", "checks", "models")
    }
