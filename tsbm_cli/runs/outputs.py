"""The figures, tables and page of a folder. Each is recorded with its checksum before it appears,
so that tsbm removes or replaces only what it wrote, and can tell when one has been cut short."""

import filecmp
import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from tsbm_cli.errors import InputError
from tsbm_cli.runs import migrate
from tsbm_cli.runs.files import read_json, reading, remove, remove_scratch, replacing, write_text
from tsbm_cli.runs.lock import locked
from tsbm_cli.runs.manifest import SERIES
from tsbm_cli.text.strict_json import dumps, plain

PAGE = "report.html"
PARTS = "parts"  # the folder of a series' runs
DRAWN_FROM = "drawn_from.json"  # written last, so that it marks a whole report
_RECORD = ".outputs"  # a line a file: its name, a tab and its SHA-256
_UNKNOWN = ""  # the checksum of a file that was recorded by its name alone
# These come from the draws alone, and are no part of a report.
_ASKED_FOR = ("predictions.csv", "samples.csv", "sample_draws.csv", "forecast.csv")
_FOLDERS = ("figures", "tables")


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
        source = f"{dumps(self.source)}\n"
        files = self.files | {PAGE: self.page.encode(), DRAWN_FROM: source.encode()}
        with locked(folder):
            outputs = Outputs(folder)
            outputs.remove(outputs.of_report(), successors=files)
            for name, content in files.items():
                with outputs.writing(outputs.free_name(name)) as scratch:
                    scratch.write_bytes(content)
        return outputs.path(PAGE)


class Outputs:
    """The caller holds the lock of a run's folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._checksums = _read_record(folder)

    def path(self, name: str) -> Path:
        """Where this output is, or would be written."""
        return self._folder / self.free_name(name)

    def free_name(self, name: str) -> str:
        """The name itself, or one beside it if a file that is not recorded has it."""
        while name not in self._checksums and _is_taken(self._folder / name):
            name = _marked(name, "tsbm")
        return name

    def displaced(self) -> list[str]:
        """The outputs whose names are taken by other files."""
        return [name.replace(".tsbm.", ".") for name in self._checksums if ".tsbm." in name]

    def of_report(self) -> list[str]:
        """The last written comes first."""
        return [name for name in reversed(self._checksums) if not name.endswith(_ASKED_FOR)]

    def has_report(self, source: dict[str, Any]) -> bool:
        """Whether a whole report is there, as it was written, and was drawn from this."""
        if not all(_is_taken(self._folder / name) for name in self.displaced()):
            return False
        with suppress(InputError):
            is_current = read_json(self.path(DRAWN_FROM)) == plain(source)
            return is_current and all(map(self._is_as_written, self.of_report()))
        return False

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """Yield a scratch path that becomes this file, which must be new, the same or recorded."""
        path = self._folder / name
        remove_scratch(path.parent, path.name)
        with replacing(path) as scratch:
            yield scratch
            if name in self._checksums:
                self._keep_if_edited(name)
            elif _is_taken(path) and not filecmp.cmp(path, scratch, shallow=False):
                raise InputError(
                    f"{path}: tsbm has no record of writing this file, so it is left alone. "
                    "Move it, or choose another folder with --out."
                )
            self._checksums[name].add(checksum := _checksum(scratch))
            with (self._folder / _RECORD).open("a", encoding="utf-8") as record:
                record.write(f"{name}\t{checksum}\n")

    def remove_report(self) -> None:
        """Before the answer changes. The report of a series shows those of its parts."""
        self.remove(self.of_report())
        whole = self._folder.resolve().parent.parent
        if self._folder.resolve().parent.name == PARTS and SERIES.marks(whole):
            Outputs(whole).remove_all()

    def remove_all(self) -> None:
        """Before the draws change."""
        self.remove_report()
        self.remove(f"tables/{name}" for name in _ASKED_FOR)

    def remove(self, names: Iterable[str], successors: Mapping[str, bytes] = {}) -> None:
        """Those of them that are recorded. ``successors`` are about to be written."""
        if not (recorded := [name for name in names if name in self._checksums]):
            return
        for name in recorded:
            self._keep_if_edited(name, successors.get(name, b""))
            remove(self._folder / name)
            del self._checksums[name]
        lines = [f"{name}\t{x}\n" for name, own in self._checksums.items() for x in sorted(own)]
        if lines:
            write_text(self._folder / _RECORD, "".join(lines))
        else:
            remove(self._folder / _RECORD)
        for name in _FOLDERS:
            with suppress(OSError):  # it holds other files, or is not there
                (self._folder / name).rmdir()

    def _is_as_written(self, name: str) -> bool:
        path = self._folder / name
        return path.is_file() and _checksum(path) in self._checksums[name]

    def _keep_if_edited(self, name: str, successor: bytes = b"") -> None:
        """Under another name. A file that is only the start of its successor holds nothing more."""
        path = self._folder / name
        if not path.is_file() or _UNKNOWN in self._checksums[name] or self._is_as_written(name):
            return
        if not successor.startswith(content := path.read_bytes()):
            copies = (self._folder / _marked(name, f"edited-{number}") for number in count(1))
            with replacing(next(x for x in copies if not _is_taken(x))) as scratch:
                scratch.write_bytes(content)


def _read_record(folder: Path) -> defaultdict[str, set[str]]:
    """A name has two checksums while its file is being replaced."""
    checksums: defaultdict[str, set[str]] = defaultdict(set)
    try:
        lines = (folder / _RECORD).read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return checksums
    lines = migrate.record_of_outputs(lines, _ASKED_FOR)
    for name, _, checksum in (line.partition("\t") for line in lines):
        if _is_inside(name):
            checksums[name].add(checksum)
    return checksums


def _is_inside(name: str) -> bool:
    """A folder may come from a colleague, so its record is not trusted to stay within it."""
    *above, last = name.split("/")
    is_plain = last.replace("-", "").replace("_", "").replace(".", "").isalnum()
    return is_plain and above in ([], *([folder] for folder in _FOLDERS))


def _is_taken(path: Path) -> bool:
    return path.is_symlink() or path.exists()


def _marked(name: str, mark: str) -> str:
    path = PurePosixPath(name)
    return str(path.with_suffix(f".{mark}{path.suffix}"))


def _checksum(path: Path) -> str:
    with reading(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
