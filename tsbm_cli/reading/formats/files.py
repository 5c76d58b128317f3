"""Telling a file's format. Its first bytes say what it is, since names often lie."""

import re
from importlib import import_module
from pathlib import Path

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading.assembly import Interactions, Log
from tsbm_cli.reading.formats.containers import check_slow_size, read_bytes
from tsbm_cli.reading.formats.decoding import decode
from tsbm_cli.reading.formats.delimited import read_delimited
from tsbm_cli.reading.formats.grid import Grid

_COMMENTS = rb"\s*(?:[#%;][^\n]*\n\s*)*+"
# How each format starts, and the module with its read(text, log), imported only when it is needed.
_TEXT_FORMATS = (
    (rb"(#[^\n]*\n\s*)*?# *data type *: *(soc|soi|toc|toi|cat|wmd)\s", "preflib"),
    (rb"(#[^\n]*\n\s*)*+\d+: \{?\d+ *,", "preflib"),
    (rb"% *(asym|sym|bip)\s", "konect"),
    (rb"\s*<(.*?<)?(\w+:)?graphml[\s>]", "graphml"),
    (rb"\s*<(.*?<)?(\w+:)?gexf[\s>]", "gexf"),
    (_COMMENTS + rb"((creator|version)\s[^\n]*\n\s*)*graph\s*\[", "gml"),
    (_COMMENTS + rb"\*(network|vertices)\s", "pajek"),
    (rb"([^\n]*\n){1,9}\*vertices +\d", "pajek"),  # below a title
    (rb"\s*dl[\s,]+(n[rcm]?\s*=?\s*\d|format\b)", "ucinet"),
    (_COMMENTS + rb'(\{[^}"]*\}\s*)?\[\s*\w+\s*"[^\n]*"\s*\]', "pgn"),
    (_COMMENTS + rb"[^\s,]+ [^\s,]+ \{('[^\n]*)?\}\n", "edge_lists"),
    (rb'\s*(\[\s*[\[{\]]|\{\s*["}])', "json_records"),
)
_QUICK = ("konect", "preflib", "pgn", "json_records")
_BINARY_FORMATS = (
    (rb"(?i:(\xef\xbb\xbf)?%%matrixmarket)", "matrix_market", "read"),
    (rb"RD[XAB][23]\n|[XB]\n\0*[\x02\x03]\0|A\r?\n[23]\r?\n\d{5,}\r?\n", "r_data", "read_r"),
    (rb"\x93NUMPY|PK\x03\x04.{26}[^/\0]{1,200}?\.npy", "stored_arrays", "read_numpy"),
    (rb"MATLAB [57]\.\d MAT-file", "stored_arrays", "read_matlab"),
)
_NOT_READ = {
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": "Stata's files are not read. In Stata, save the "
    "data as CSV with: export delimited using edges.csv",
    rb"\$FL[23]@": "SPSS's files are not read. Save the data as CSV or xlsx.",
    rb"\x80[\x02-\x05]": "a pickle is never loaded, since it can run code. Save the data as CSV "
    "or GraphML.",
}
_DOCUMENT = re.compile(rb"\s*(<[?!a-zA-Z]+[\s>]|%PDF|\{\\rtf)")


def open_file(path: Path, data: DataConfig, log: Log, fallback: str = " ") -> Grid | Interactions:
    """``fallback`` is the delimiter of a text in which no other shows."""
    raw = read_bytes(path, log)
    for start, module, function in _BINARY_FORMATS:
        if re.match(start, raw, re.DOTALL):
            return getattr(import_module(f"{__package__}.{module}"), function)(raw, data, log)
    for start, advice in _NOT_READ.items():
        if re.match(start, raw, re.DOTALL):
            raise log.refusal(advice)
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from tsbm_cli.reading.formats.workbooks import read_workbook

        return read_workbook(raw, data.sheet, log)
    if data.sheet:
        raise log.refusal("only a workbook has sheets. Remove the sheet from the settings.")
    if raw.startswith(b"PAR1") and b"\0" in raw[:1000]:
        from tsbm_cli.reading.formats.parquet import read_parquet

        return read_parquet(raw, log)
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](iso-8859-\d|windows-125[0-8])[\"']", raw, re.I)
    text = decode(raw, data.encoding or (declared[1].decode() if declared else None), log)
    del raw
    for start, module in _TEXT_FORMATS:
        if re.match(start, text[:20_000], re.IGNORECASE | re.DOTALL):
            if module not in _QUICK:
                check_slow_size(len(text), log)
            read = import_module(f"{__package__}.{module}").read
            return read(text, log, data) if module == "json_records" else read(text, log)
    if _DOCUMENT.match(text[:200]):
        raise log.refusal("a document, not a table. Save its data as CSV or xlsx.")
    return read_delimited(text, data.delimiter, log, fallback)


def open_table(path: Path, data: DataConfig, log: Log) -> Grid:
    """A table about nodes. Spaces do not divide its cells, since one name a line may have them."""
    content = open_file(path, data, log, fallback="\t")
    if not isinstance(content, Grid):
        raise log.refusal("this is a matrix, but a table with a row for each node is needed.")
    return content
