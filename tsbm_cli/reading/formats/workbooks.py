"""From an xlsx, xls or ods workbook to a grid."""

import datetime
import io
import re
import zipfile
import zlib
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from tsbm_cli.config.validation import suggest
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import Grid, build_grid, clean
from tsbm_cli.reading.formats.safe_xml import parse_xml
from tsbm_cli.reading.formats.sheet_errors import (
    Errors,
    check_extent,
    column_number,
    ods_errors,
    xls_errors,
    xlsx_errors,
)
from tsbm_cli.reading.limits import MAX_BYTES
from tsbm_cli.text.wording import some

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>')

_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ParseError),
    *(KeyError, NotImplementedError, EOFError, OSError, UnicodeError),
)


def read_workbook(raw: bytes, wanted: str | None, log: Log) -> Grid:
    try:
        is_zip = raw.startswith(b"PK")
        errors = _inspect_archive(raw, log) if is_zip else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        name = _choose_sheet(book, wanted, log)
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        check_extent(last_row + 1, last_column + 1, log)
        values = sheet.to_python(skip_empty_area=False)
        if is_zip:
            wrong, from_1904 = errors.get(name, {}), _counts_from_1904(raw)
        else:
            wrong, from_1904 = xls_errors(raw, name, log)
    except BaseException as error:
        # A damaged file can make Calamine panic, with a class that cannot be imported.
        if not (isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException"):
            raise
        raise log.refusal(
            f"not a workbook that can be read ({error}). If it is damaged or has a password, "
            "save it again as xlsx or CSV. If it is a zip archive, unpack it."
        ) from None
    if len(book.sheet_names) > 1:
        log.source += f", sheet {name}"
    for (row, column), text in wrong.items():
        # An error in the last row or column lies outside what Calamine takes to be filled.
        check_extent(max(row, len(values)), column, log)
        values += [[] for _ in range(row - len(values))]
        values[row - 1] += [""] * (column - len(values[row - 1]))
        values[row - 1][column - 1] = text
    grid = build_grid(([_as_text(value) for value in row] for row in values), log, ".")
    return replace(grid, day_zero=datetime.date(1904, 1, 1).toordinal() if from_1904 else None)


def _counts_from_1904(raw: bytes) -> bool:
    book = zipfile.Path(io.BytesIO(raw), "xl/workbook.xml")
    return book.exists() and bool(re.search(rb"date1904=[\"'](1|true)", book.read_bytes()))


def _as_text(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _choose_sheet(book: CalamineWorkbook, wanted: str | None, log: Log) -> str:
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted:
        known = {str(number): name for number, name in enumerate(names, 1)}
        known |= {clean(name).casefold(): name for name in names}
        if (key := clean(wanted).casefold()) not in known:
            raise log.refusal(
                f"there is no sheet {wanted}.{suggest(wanted, names)} "
                f"The sheets are {some(names, 20)}."
            )
        return known[key]
    filled = names if len(names) == 1 else [name for name in names if _is_filled(book, name)]
    if not filled:
        raise log.refusal("every sheet is empty.")
    if len(filled) > 1:
        raise log.question(
            f"several sheets are filled: {some(filled, 20)}. Choose one in data.sheet.",
            [{"sheet": name} for name in filled],
        )
    return filled[0]


def _is_filled(book: CalamineWorkbook, name: str) -> bool:
    sheet = book.get_sheet_by_name(name)
    return bool(sheet.height) and any(str(v).strip() for row in sheet.iter_rows() for v in row)


def _inspect_archive(raw: bytes, log: Log) -> dict[str, Errors]:
    """Check sizes before Calamine allocates, and find the error cells that it reads as blank."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise log.refusal(f"unpacked, it is larger than the limit of {MAX_BYTES:,} bytes.")
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise log.refusal("it has a password. Save a copy without one.")
        if "content.xml" in archive.namelist():
            return ods_errors(archive.read("content.xml"), log)
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        links = parse_xml(archive.read("xl/_rels/workbook.xml.rels"), log)
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        errors = {}
        for sheet in parse_xml(archive.read("xl/workbook.xml"), log).iterfind(".//{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            target = targets[link]
            xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
            _check_extent(xml, log)
            errors[sheet.get("name", "")] = xlsx_errors(xml)
        return errors


def _check_extent(xml: bytes, log: Log) -> None:
    height, letters = 0, set()
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2][:12]))
    check_extent(height, max(map(column_number, letters), default=0), log)
