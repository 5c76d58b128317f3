"""The figures, tables and page of a run or study, with what they were drawn from. They are listed,
so that only what tsbm wrote is ever removed."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tsbm_cli.errors import InputError
from tsbm_cli.runs.files import read_json, remove, replacing, write_json, write_text
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.manifest import SERIES
from tsbm_cli.text.strict_json import plain

PAGE = "report.html"
PARTS = "parts"  # the folder of a series' runs
DRAWN_FROM = "drawn_from.json"  # written last, so that it marks a whole report
_LIST = ".outputs"
# These come from the draws alone, and are no part of a report.
_ASKED_FOR = {f"tables/{name}.csv" for name in ("predictions", "samples", "sample_draws")}
_FOLDERS = ("figures", "tables")
# Format version 1 kept no list.
_UNLISTED = re.compile(
    r"figures/((sst|wst|dcsbm)-(tiers|forward-share|win-probability|matrices|ranks)"
    r"|n-blocks|traces|checks|comparison|scores"
    r"|(vi|ari)-(prior_)?(sst|wst|dcsbm|cyclic))\.(png|pdf)"
    r"|tables/((nodes|win-probabilities|predictions)\.csv|tiers\.tex"
    r"|(cycles|comparison)\.(csv|tex)"
    r"|(overall|vi-by-volume|scenarios-(prior_)?(sst|wst|dcsbm|cyclic))\.(csv|tex|md))"
)


class Report:
    """A report's files, by their places in the folder. Making one writes nothing."""

    def __init__(self, source: dict[str, Any]) -> None:
        self.source, self.page = source, ""
        self.files: dict[str, bytes] = {}

    def add_figure(self, name: str, by_suffix: Mapping[str, bytes]) -> None:
        self.files |= {f"figures/{name}.{suffix}": x for suffix, x in by_suffix.items()}

    def add_table(self, name: str, text: str) -> None:
        self.files[f"tables/{name}"] = text.encode()

    def write(self, folder: Path) -> Path:
        """In place of any earlier one. Returns the page's path."""
        outputs = Outputs(folder)
        with locked(folder):
            remove(folder / DRAWN_FROM)
            outputs.remove(outputs.listed() - _ASKED_FOR - self.files.keys())
            outputs.claim(*self.files)
            for name, content in self.files.items():
                with replacing(folder / name) as scratch:
                    scratch.write_bytes(content)
            write_text(folder / PAGE, self.page)
            write_json(folder / DRAWN_FROM, self.source)
        return folder / PAGE


def has_report(folder: Path, source: dict[str, Any]) -> bool:
    """Whether a whole report is there, and was drawn from this."""
    with suppress(InputError):
        return (folder / PAGE).exists() and read_json(folder / DRAWN_FROM) == plain(source)
    return False


class Outputs:
    """The caller holds the folder's lock."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def claim(self, *names: str) -> None:
        """List files before they are written, so that a crash leaves none unlisted."""
        write_text(
            self._folder / _LIST, "".join(f"{x}\n" for x in sorted({*self.listed(), *names}))
        )

    def remove_report(self) -> None:
        """Before the answer changes. The report of a series shows those of its parts."""
        self.remove([DRAWN_FROM, PAGE, *self.listed() - _ASKED_FOR])
        whole = self._folder.resolve().parent.parent
        if self._folder.resolve().parent.name == PARTS and SERIES.marks(whole):
            Outputs(whole).remove_all()

    def remove_all(self) -> None:
        """Before the draws change."""
        self.remove_report()
        self.remove([*self.listed(), _LIST])

    def remove(self, names: Iterable[str]) -> None:
        for name in names:
            remove(self._folder / name)
        for name in _FOLDERS:
            with suppress(OSError):  # it holds other files, or is not there
                (self._folder / name).rmdir()

    def listed(self) -> set[str]:
        """Only files that are there count, so the list cannot point outside the folder."""
        paths = (path for name in _FOLDERS for path in (self._folder / name).glob("*"))
        present = {f"{path.parent.name}/{path.name}" for path in paths if path.is_file()}
        try:
            text = (self._folder / _LIST).read_text(encoding="utf-8", errors="replace")
        except OSError:
            return set(filter(_UNLISTED.fullmatch, present))
        return present.intersection(text.splitlines())
