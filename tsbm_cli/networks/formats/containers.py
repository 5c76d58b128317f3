"""The bytes of a file, within the size limit."""

import gzip
import io
import zlib
from pathlib import Path

from tsbm_cli.config.validation import suggest
from tsbm_cli.networks.assembly import Log
from tsbm_cli.networks.limits import MAX_BYTES


def read_bytes(path: Path, log: Log) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    try:
        with path.open("rb") as file:
            # A pipe has no size to check first.
            too_large = path.stat().st_size > MAX_BYTES
            raw = b"" if too_large else file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise Log(str(path)).refusal(f"{cause}.{_similar_file(path)}") from None
    if too_large or len(raw) > MAX_BYTES:
        raise log.refusal(f"it is larger than the limit of {MAX_BYTES:,} bytes.")
    return _unpack(raw, log) if raw.startswith(b"\x1f\x8b") else raw


def _unpack(raw: bytes, log: Log) -> bytes:
    try:
        with gzip.open(io.BytesIO(raw)) as file:
            # Seeking measures the content without keeping it.
            if file.seek(MAX_BYTES + 1) > MAX_BYTES:
                raise log.refusal(f"unpacked, it is larger than the limit of {MAX_BYTES:,} bytes.")
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error) as error:
        raise log.refusal(f"a damaged gzip file ({error}).") from None


def _similar_file(path: Path) -> str:
    try:
        if path.exists():
            return ""
        return suggest(path.name, (other.name for other in path.parent.iterdir()))
    except (OSError, ValueError):
        return ""
