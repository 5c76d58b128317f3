"""Text as Windows programs save it: UTF-16, or UTF-8 with stray bytes."""

import codecs
import re

# What errors="surrogateescape" leaves for a byte that is not UTF-8.
STRAY_BYTE = re.compile("[\udc80-\udcff]")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(raw: bytes) -> str | None:
    """The name of the encoding, if it is UTF-16 or UTF-32."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # UTF-16 with no mark: the high byte of each digit and delimiter is zero.
    even, odd = raw[0:1000:2].count(0), raw[1:1000:2].count(0)
    if max(even, odd) > max(min(len(raw), 1000) / 8, 10 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def strays_as_cp1252(text: str) -> str:
    return STRAY_BYTE.sub(
        lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text
    )
