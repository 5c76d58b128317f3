"""Writing files so that none is ever seen half written."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO
from zipfile import BadZipFile

import pyarrow as pa
import pyarrow.parquet as pq

from tsbm_cli.config.models import home_expanded
from tsbm_cli.errors import InputError
from tsbm_cli.text.strict_json import pieces

_CLOSE_IT = "If it is open in Excel or another program, close it, then run the same command."
_SCRATCH = re.compile(r"\.(.+)\.\d+\.tmp")  # as ``replacing`` names it
_DAMAGE = (
    OSError,
    ValueError,
    LookupError,
    TypeError,
    EOFError,
    RuntimeError,  # zipfile's, for a header that asks for a password or an unknown method
    BadZipFile,
    pa.ArrowException,
)


def typed_path(path: str | os.PathLike[str]) -> Path:
    """A path from Python, where no shell has expanded its ``~``."""
    return Path(path) if os.path.lexists(path) else home_expanded(os.fspath(path))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes ``path`` by rename, if the block succeeds."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        remedy = "Free some space or fix the folder's permissions, then run the same command."
        raise InputError(
            f"{path}: cannot write it ({cause}). What was saved before is intact. "
            + (_CLOSE_IT if _is_held_open(error) else remedy)
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """``replacing``, as an open file: Arrow would take a path with a colon for an address."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        yield file


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        remedy = f" {_CLOSE_IT}" if _is_held_open(error) else ""
        raise InputError(f"{path}: cannot remove it ({error.strerror}).{remedy}") from error


def is_scratch(path: Path) -> bool:
    return _SCRATCH.fullmatch(path.name) is not None


def remove_scratch(folder: Path, of: str = "*") -> None:
    """The half-written files that a killed process left, or only those of one name."""
    for path in filter(is_scratch, folder.glob(f".{of}.*.tmp")):
        remove(path)


def _is_held_open(error: OSError) -> bool:
    """Windows lets no one replace or remove a file that a program such as Excel has open."""
    return getattr(error, "winerror", None) in (5, 32, 33)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_json(path: Path, document: Any) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.writelines(pieces(document))
        file.write("\n")


def write_table(path: Path, table: pa.Table) -> None:
    with writing(path) as file:
        pq.write_table(table, file, write_page_checksum=True)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn a failure to read or make sense of a stored file into an error that names it."""
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(f"{path}: this file is missing, so the folder is damaged.") from error
    except _DAMAGE as error:
        cause = (str(error) or type(error).__name__).splitlines()[0]
        raise InputError(f"{path}: this file is damaged or unreadable ({cause}).") from error


def read_json(path: Path) -> Any:
    with reading(path):
        return json.loads(path.read_text(encoding="utf-8"))


@contextmanager
def open_table(path: Path) -> Iterator[pq.ParquetFile]:
    with (
        reading(path),
        pa.OSFile(os.fsencode(path.absolute())) as file,
        pq.ParquetFile(file, page_checksum_verification=True) as table,
    ):
        yield table


def read_table(path: Path, columns: list[str] | None = None) -> pa.Table:
    with open_table(path) as table:
        return table.read(columns)


def digest(document: Any) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()
