"""The figures, tables and page of a run or study, with a list of them, so that only what tsbm wrote
is ever removed."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from tsbm_cli.runs.files import remove, replacing, write_text
from tsbm_cli.runs.lock import locked

PAGE = "report.html"
_LIST = ".outputs"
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


class Outputs:
    """The caller holds the folder's lock."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def add_figure(self, name: str, by_suffix: Mapping[str, bytes]) -> None:
        for suffix, content in by_suffix.items():
            with replacing(self.claim(f"figures/{name}.{suffix}")) as scratch:
                scratch.write_bytes(content)

    def add_table(self, name: str, text: str) -> None:
        write_text(self.claim(f"tables/{name}"), text)

    def add_page(self, text: str) -> Path:
        write_text(self._folder / PAGE, text)
        return self._folder / PAGE

    def claim(self, name: str) -> Path:
        """List a file before it is written, so that a crash leaves none unlisted."""
        if name not in (listed := self._listed()):
            write_text(self._folder / _LIST, "".join(f"{x}\n" for x in sorted({*listed, name})))
        return self._folder / name

    def remove_all(self) -> None:
        for name in self._listed():
            remove(self._folder / name)
        for name in (PAGE, _LIST):
            remove(self._folder / name)
        for name in _FOLDERS:
            with suppress(OSError):  # it holds the user's own files, or is not there
                (self._folder / name).rmdir()

    def _listed(self) -> set[str]:
        """Only files that are there count, so the list cannot point outside the folder."""
        paths = (path for name in _FOLDERS for path in (self._folder / name).glob("*"))
        present = {f"{path.parent.name}/{path.name}" for path in paths if path.is_file()}
        try:
            text = (self._folder / _LIST).read_text(encoding="utf-8", errors="replace")
        except OSError:
            return set(filter(_UNLISTED.fullmatch, present))
        return present.intersection(text.splitlines())


@contextmanager
def writing_outputs(folder: Path) -> Iterator[Outputs]:
    with locked(folder):
        yield Outputs(folder)
