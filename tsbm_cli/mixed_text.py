"""UTF-8 text that was then edited in a Windows program."""

import re

# What errors="surrogateescape" leaves for a byte that is not UTF-8.
STRAY_BYTE = re.compile("[\udc80-\udcff]")


def strays_as_cp1252(text: str) -> str:
    return STRAY_BYTE.sub(
        lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text
    )
