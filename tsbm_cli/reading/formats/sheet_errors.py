"""Finding a workbook's error cells, which Calamine reads as blank."""

import io
import re
from xml.etree.ElementTree import Element

from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.grid import check_shape
from tsbm_cli.reading.formats.safe_xml import parse_xml
from tsbm_cli.reading.limits import MAX_SHEET_CELLS

Errors = dict[tuple[int, int], str]  # by row and column, from 1

_ERROR_CELL = re.compile(rb'<(?:\w+:)?c ([^>]*t="e"[^>/]*)>.*?v>([^<]*)<')
_UNCOMPUTED_CELL = re.compile(rb"<c ([^>/]*)><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>")
_ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")


def check_extent(height: int, width: int, log: Log) -> None:
    if height * width > MAX_SHEET_CELLS:
        raise log.refusal(
            f"a sheet reaches row {height:,} and column {width:,}, which is more than the limit of "
            f"{MAX_SHEET_CELLS:,} cells. Delete any stray cell far from the table, or save as CSV."
        )
    check_shape(height, width, log)


def xlsx_errors(xml: bytes) -> Errors:
    found = _ERROR_CELL.findall(xml) if b't="e"' in xml else []
    if b"<f>" in xml:
        formulas = _UNCOMPUTED_CELL.findall(xml)
        found += [(cell, b"#FORMULA!") for cell in formulas if b't="str"' not in cell]
    return {
        (int(place[2]), column_number(place[1])): text.decode(errors="replace")
        for attributes, text in found
        if (place := re.search(rb'r="([A-Z]+)(\d+)"', attributes))
    }


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[:-8:-1]))


def xls_errors(raw: bytes, sheet_name: str, log: Log) -> tuple[Errors, bool]:
    """With whether the workbook counts its days from 1904."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=raw, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        sheet = book.sheet_by_name(sheet_name)
    except Exception as error:  # on a damaged file, xlrd raises errors of any class
        raise log.refusal(
            f"not a workbook that can be read ({error}). Save it again as xlsx or CSV."
        ) from None
    return {
        (row + 1, column + 1): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERR!")
        for row in range(sheet.nrows)
        for column, kind in enumerate(sheet.row_types(row))
        if kind == xlrd.XL_CELL_ERROR
    }, book.datemode == 1


def ods_errors(xml: bytes, log: Log) -> dict[str, Errors]:
    """It also checks the extent of cells that are written once and repeated."""
    if not re.search(rb"formula=|[\"']error[\"']|<!ENTITY|-repeated=.\d{3}", xml):
        return {}
    found: dict[str, Errors] = {}
    for sheet in parse_xml(xml, log).iterfind(".//{*}table"):
        errors = found.setdefault(_attributes(sheet).get("name", ""), {})
        row, last_column = 1, 0
        for line in sheet.iterfind(".//{*}table-row"):
            height, column = _repeats(line, "rows"), 1
            for cell in line:
                width = _repeats(cell, "columns")
                if len(cell) or "value-type" in _attributes(cell):
                    last_column = max(last_column, column + width - 1)
                    check_extent(row + height - 1, last_column, log)
                if text := _ods_error(cell):
                    for down in range(height):
                        errors |= {(row + down, column + at): text for at in range(width)}
                column += width
            row += height
    return found


def _attributes(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _repeats(element: Element, kind: str) -> int:
    times = _attributes(element).get(f"number-{kind}-repeated", "1")
    return int(times) if re.fullmatch("[0-9]{1,12}", times) else 1


def _ods_error(cell: Element) -> str:
    shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext())
    types = [value for key, value in cell.items() if key.endswith("value-type")]
    is_formula = "formula" in _attributes(cell)
    if "error" in types or (is_formula and re.match(r"#[A-Z]|Err:\d", shown)):
        return shown if _ODS_ERROR.fullmatch(shown) else "#ERR!"
    return "#FORMULA!" if is_formula and not (types or shown) else ""
