"""From bytes in any encoding to UTF-8 with LF line ends."""

import codecs
import re

from tsbm_cli.networks.assembly import Log
from tsbm_cli.text.encodings import STRAY_BYTE, strays_as_cp1252, wide_encoding
from tsbm_cli.text.wording import some

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_FOREIGN_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_FOREIGN_CELL = re.compile(rb"[\x80-\xff][@-{}-\xff]*")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_SAMPLE = 100_000


def decode(raw: bytes, encoding: str | None, log: Log) -> bytes:
    encoding = encoding or wide_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise log.refusal(
                f"not valid {encoding} text, at byte {getattr(error, 'start', 0):,}. "
                "Save it as UTF-8, or name its encoding with --set data.encoding=NAME."
            ) from None
        text = _decode_by_guess(raw, log)
    if "\0" in text or len(_CONTROL.findall(text, 0, _SAMPLE)) > min(len(text), _SAMPLE) / 50:
        raise log.refusal(
            "a binary file of a kind that tsbm does not read. Save it as CSV, xlsx or Parquet."
        )
    # Old Windows programs end a file with Ctrl-Z.
    utf8 = text.lstrip("\ufeff").rstrip("\x1a").encode(errors="replace")
    if b"\r" not in utf8:
        return utf8
    return utf8.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _decode_by_guess(raw: bytes, log: Log) -> str:
    text = raw.decode(errors="surrogateescape")
    first = STRAY_BYTE.search(text)
    start = max(0, first.start() - 50) if first else 0
    near = text[start : start + _SAMPLE].encode(errors="surrogateescape")
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(near)))
    stray = [word for word in words if not _is_utf8(word)]
    earlier = not text[:start].isascii()
    if raw.startswith(codecs.BOM_UTF8) or earlier or 2 * len(stray) <= len(words):
        encoding, name, words = "cp1252", "UTF-8 mixed with cp1252", stray
        text = strays_as_cp1252(text)
    else:
        encoding = name = _code_page(
            words, b" ".join(_FOREIGN_CELL.findall(near)), old_mac=b"\n" not in raw
        )
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:  # Latin-1 keeps different bytes different
            encoding = name = "latin-1"
            text = raw.decode(encoding)
    if examples := some(filter(None, (w.decode(encoding, "replace").strip() for w in words))):
        log.warnings.append(
            f"The text is not UTF-8, and was read as {name}: {examples}. "
            "If that is misspelt, use --set data.encoding=NAME."
        )
    return text


def _is_utf8(word: bytes) -> bool:
    return word.decode(errors="ignore").encode() == word


def _code_page(words: list[bytes], sample: bytes, old_mac: bool) -> str:
    # Statistical detectors fail on a few Latin names, but wrong pages give symbols mid-word.
    pages = ["mac-roman", "cp1252", "cp1250"] if old_mac else ["cp1252", "mac-roman", "cp1250"]
    scores = [sum(_plausible(w.decode(page, "replace"), page) for w in words) for page in pages]
    letters = b"".join(words)
    high = sum(byte > 127 for byte in letters)
    if high > 3 and high > len(letters) * (0.7 if 2 * max(scores) > len(words) else 0.45):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return pages[scores.index(max(scores))]


def _plausible(text: str, page: str) -> float:
    words = text.replace("’", " ").split()
    if not all(w.isalpha() and (w[1:] == w[1:].lower() or w.isupper()) for w in words):
        return 0
    western = all(letter.isascii() or "À" <= letter <= "ÿ" for letter in "".join(words))
    return 1 if western else 0.9 if page != "mac-roman" else 0
