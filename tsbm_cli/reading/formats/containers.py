"""The bytes of a file, within the size limit."""

import io
import lzma
import re
import zlib
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from tsbm_cli.config.data import DataConfig
from tsbm_cli.config.validation import suggest
from tsbm_cli.errors import InputError
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.limits import MAX_BYTES, MAX_SLOW_BYTES
from tsbm_cli.text.wording import some

_PACKINGS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}


def read_bytes(path: Path, log: Log) -> bytes:
    """The file's content, unpacked if it is compressed."""
    try:
        with path.open("rb") as file:
            # A pipe has no size to check first.
            is_large = path.stat().st_size > MAX_BYTES
            raw = b"" if is_large else file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise Log(str(path)).refusal(f"{cause}.{_similar_file(path)}") from None
    if is_large or len(raw) > MAX_BYTES:
        raise log.refusal(f"it is larger than the limit of {MAX_BYTES:,} bytes.")
    packing = next((name for name, start in _PACKINGS.items() if re.match(start, raw)), None)
    return _unpack(raw, packing, log) if packing else raw


def _unpack(raw: bytes, packing: str, log: Log) -> bytes:
    try:
        with import_module(packing).open(io.BytesIO(raw)) as file:
            # Seeking measures the content without keeping it.
            if file.seek(MAX_BYTES + 1) > MAX_BYTES:
                raise too_large(log)
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise log.refusal(f"a damaged {packing} file ({error}).") from None


def _similar_file(path: Path) -> str:
    try:
        if path.exists():
            return ""
        return suggest(path.name, (other.name for other in path.parent.iterdir()))
    except (OSError, ValueError):
        return ""


def too_large(log: Log) -> InputError:
    return log.refusal(f"unpacked, it is larger than the limit of {MAX_BYTES:,} bytes.")


def check_slow_size(n_bytes: int, log: Log) -> None:
    if n_bytes > MAX_SLOW_BYTES:
        raise log.refusal(
            f"unpacked, it is larger than the limit of {MAX_SLOW_BYTES:,} bytes for this format. "
            "Save its edges as CSV or Parquet."
        )


def choose_object(found: Mapping[str, Any], wanted: str, data: DataConfig, log: Log) -> Any:
    """The one that a file holds, or the one that ``data.relation`` names."""
    if not found:
        raise log.refusal(f"it holds no {wanted}.")
    name = data.sheet or data.relation
    if name and name in found:
        log.settings["relation" if name == data.relation else "sheet"] = name
        return found[name]
    if len(found) == 1 and not data.sheet:
        return next(iter(found.values()))
    key = "sheet" if data.sheet else "relation"
    raise log.question(
        f"it holds {some(found, 12)}. Choose one in data.{key}.", [{key: name} for name in found]
    )
