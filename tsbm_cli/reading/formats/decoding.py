"""From bytes to UTF-8 with LF line ends."""

import math
import re

from charset_normalizer import from_bytes

from tsbm_cli.reading.assembly import Log

_USUAL = ["utf_8", "utf_16", "utf_32", "cp1252"]  # the last is Excel's Western CSV
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 100_000


def decode(raw: bytes, encoding: str | None, log: Log) -> bytes:
    # With a sample of one byte, no encoding is judged by its letters: the first that fits is taken.
    found = from_bytes(
        raw,
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        cp_isolation=[encoding] if encoding else _USUAL,
        preemptive_behaviour=False,
        enable_fallback=False,
    ).best()
    text = "\0" if found is None else str(found)
    if "\0" in text or len(_CONTROL.findall(text, 0, _SAMPLE)) > min(len(text), _SAMPLE) / 50:
        raise log.refusal(
            f"not valid {encoding or 'UTF-8, UTF-16 or Western'} text. If it is text, name its "
            "encoding with --set data.encoding=NAME. If it is a binary file, save it as CSV, xlsx "
            "or Parquet."
        )
    if found and found.encoding == "cp1252" and not encoding:
        log.notes.append("The text is not UTF-8, and was read as Western European (cp1252).")
    # Old Windows programs end a file with Ctrl-Z.
    utf8 = text.lstrip("\ufeff").rstrip("\x1a").encode(errors="replace")
    if b"\r" not in utf8:
        return utf8
    return utf8.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
