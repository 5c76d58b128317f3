"""R's ``.RData`` and ``.rds``: matrices, tables and data frames. They are parsed, and never run."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.config.data import DataConfig
from tsbm_cli.engine.arrays import Floats
from tsbm_cli.errors import InputError
from tsbm_cli.parallel.process import allow_pandas
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.arrow_tables import table_grid, unreadable
from tsbm_cli.reading.formats.containers import check_slow_size, choose_object
from tsbm_cli.reading.formats.grid import Grid, check_shape
from tsbm_cli.reading.limits import MAX_CELLS

_LATIN1 = 4  # a flag of R's strings
_DEEPEST = 3  # lists within lists that are searched


def read_r(raw: bytes, data: DataConfig, log: Log) -> Grid:
    check_slow_size(len(raw), log)
    root = _parse(raw, log)
    named = _pairs(root) if raw.startswith(b"RD") else {"": root}
    found = dict(table for name, x in named.items() for table in _tables(name, x))
    wanted = "matrix or data frame. Save an igraph or network object as its edge list"
    table = choose_object(found, wanted, data, log)
    try:
        return (_matrix if "dim" in _attributes(table) else _frame)(table, log)
    except InputError:
        raise
    except (pa.ArrowException, IndexError, TypeError, KeyError, ValueError) as error:
        raise log.refusal(f"its table cannot be read ({error}). Save it as CSV.") from None


def _parse(raw: bytes, log: Log) -> Any:
    allow_pandas()
    try:
        from rdata import parser
    except ImportError:
        raise log.refusal(
            "reading R's files needs the rdata package. Install it with: pip install rdata"
        ) from None
    room = [MAX_CELLS]

    def within_limit(build: Any) -> Any:
        """A few bytes can stand for a sequence of any length."""

        def checked(state: Any) -> Any:
            room[0] -= int(state.value[0])
            check_shape((MAX_CELLS - room[0]) // 10, 10, log)
            return build(state)

        return checked

    builders = {
        name: within_limit(build) if name.startswith(b"compact") else build
        for name, build in parser.DEFAULT_ALTREP_MAP.items()
    }
    try:
        with warnings.catch_warnings(action="ignore"):
            return parser.parse_data(raw, altrep_constructor_dict=builders).object
    except InputError:
        raise
    except Exception as error:  # rdata raises many kinds for a damaged file
        raise log.refusal(f"not an R file that can be read ({error or 'it is damaged'}).") from None


def _pairs(link: Any) -> dict[str, Any]:
    """The items of a pairlist, by name."""
    items = {}
    while link is not None and link.info.type.name == "LIST":
        if link.tag is not None:
            items[_text(_resolved(link.tag).value) or ""] = _resolved(link.value[0])
        link = link.value[1]
    return items


def _resolved(value: Any) -> Any:
    return value.referenced_object or value


def _attributes(value: Any) -> dict[str, Any]:
    return _pairs(value.attributes)


def _text(string: Any) -> str | None:
    if string.value is None:
        return None
    return str(string.value.decode("latin-1" if string.info.gp & _LATIN1 else "utf-8", "replace"))


def _texts(vector: Any) -> list[str]:
    is_text = vector is not None and vector.info.type.name == "STR"
    return [_text(string) or "" for string in vector.value] if is_text else []


def _tables(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    about = _attributes(value)
    classes = _texts(about.get("class"))
    if "data.frame" in classes or ("dim" in about and len(about["dim"].value) == 2):
        yield name, value
    elif (
        value.info.type.name == "VEC"
        and not {"igraph", "network"} & {*classes}
        and depth < _DEEPEST
    ):
        names = _texts(about.get("names"))
        for at, item in enumerate(value.value):
            own = names[at] if names and names[at] else str(at + 1)
            yield from _tables(f"{name}.{own}".lstrip("."), _resolved(item), depth + 1)


def _column(vector: Any) -> pa.ChunkedArray:
    about, kind = _attributes(vector), vector.info.type.name
    if kind == "STR":
        return pa.chunked_array([pa.array(map(_text, vector.value), pa.string())])
    classes = _texts(about.get("class"))
    if "POSIXlt" in classes:
        return _calendar_days(dict(zip(_texts(about["names"]), vector.value, strict=True)))
    if kind not in ("INT", "REAL", "LGL"):
        return unreadable(len(vector.value))
    if "integer64" in classes:  # kept in the bits of doubles
        whole = np.ma.getdata(vector.value).astype(np.float64).view(np.int64)
        return pa.chunked_array([pa.array(whole, mask=whole == np.iinfo(np.int64).min)])
    values: Floats = np.ma.filled(np.ma.asarray(vector.value, float), np.nan)
    missing = ~np.isfinite(values)
    if "POSIXct" in classes:  # With no zone of its own, it is taken as UTC.
        zone = "".join(_texts(about.get("tzone"))[:1]) or "UTC"
        seconds = np.where(missing, 0, values).astype(np.int64)
        stamps = pa.array(seconds, pa.timestamp("s", zone), mask=missing)
        return pa.chunked_array([pc.local_timestamp(stamps).cast(pa.date32())])
    if "levels" in about or "Date" in classes:
        whole = np.where(missing, 1, values) // 1
        number = pa.array(whole.astype(np.int32) - ("levels" in about), mask=missing)
        levels = pa.array(_texts(about.get("levels")), pa.string())
        return pa.chunked_array(
            [levels.take(number) if "levels" in about else number.cast(pa.date32())]
        )
    if kind == "LGL" and "dim" not in about:
        return pa.chunked_array([pa.array(values > 0, mask=missing)])
    return pa.chunked_array([pa.array(values, mask=missing)])


def _calendar_days(fields: dict[str, Any]) -> pa.ChunkedArray:
    year, month, day = (np.ma.asarray(_resolved(fields[x]).value) for x in ("year", "mon", "mday"))
    months = ((year - 70) * 12 + month).filled(0).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day.filled(1).astype(np.int64) - 1)
    return pa.chunked_array([pa.array(days, mask=np.ma.getmaskarray(year))])


def _frame(frame: Any, log: Log) -> Grid:
    about, names = _attributes(frame), []
    columns: list[pa.ChunkedArray] = []
    for name, vector in zip(_texts(about["names"]), map(_resolved, frame.value), strict=True):
        inner = _attributes(vector)
        if "data.frame" in _texts(inner.get("class")):  # as in BradleyTerry2
            names += [f"{name}.{own}" for own in _texts(inner["names"])]
            columns += map(_column, vector.value)
        elif "dim" not in inner:
            names.append(name)
            columns.append(_column(vector))
    labels = _texts(about.get("row.names"))
    if not all(re.fullmatch(r"[\d.]+", label) for label in labels) or {*labels} & {*names}:
        names, columns = ["", *names], [pa.chunked_array([labels]), *columns]
    return table_grid(names, columns, log, first_row=1)


def _matrix(matrix: Any, log: Log) -> Grid:
    about = _attributes(matrix)
    height, width = map(int, about["dim"].value)
    check_shape(height, width, log)
    cells = _column(matrix)
    columns = [cells.slice(at * height, height) for at in range(width)]
    side, top = map(_texts, about["dimnames"].value) if "dimnames" in about else ([], [])
    if height != width and not side:  # an edge list
        grid = table_grid(top or [""] * width, columns, log, first_row=1)
        return grid if top else replace(grid.part(slice(1, None)), headed=False)
    side = side or top or [str(node + 1) for node in range(height)]
    roles = _texts(_attributes(about["dimnames"]).get("names")) if "dimnames" in about else []
    corner = "\\".join(roles) if any(roles) else ""
    return table_grid([corner, *(top or side)], [pa.chunked_array([side]), *columns], log, 1)
