"""UTF-8 text that was then edited in a Windows program."""

import re

# What errors="surrogateescape" leaves for a byte that is not UTF-8.
STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode_mixed(raw: bytes) -> str:
    """UTF-8 where it is valid, and cp1252 for the other bytes."""
    return STRAY_BYTE.sub(
        lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"),
        raw.decode(errors="surrogateescape"),
    )
