"""R's stored objects and their vectors. They are parsed, and never run."""

import warnings
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.engine.arrays import Floats
from tsbm_cli.errors import InputError
from tsbm_cli.parallel.process import allow_pandas
from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.arrow_tables import unreadable
from tsbm_cli.reading.formats.grid import check_shape
from tsbm_cli.reading.limits import MAX_CELLS

_LATIN1 = 4  # a flag of R's strings


def parse(raw: bytes, log: Log) -> Any:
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


def pairlist(link: Any) -> dict[str, Any]:
    """The items of a pairlist, by name."""
    items = {}
    while link is not None and link.info.type.name == "LIST":
        if link.tag is not None:
            items[_text(resolved(link.tag).value) or ""] = resolved(link.value[0])
        link = link.value[1]
    return items


def resolved(value: Any) -> Any:
    return value.referenced_object or value


def attributes(value: Any) -> dict[str, Any]:
    return pairlist(value.attributes)


def _text(string: Any) -> str | None:
    if string.value is None:
        return None
    return str(string.value.decode("latin-1" if string.info.gp & _LATIN1 else "utf-8", "replace"))


def texts(vector: Any) -> list[str]:
    is_text = vector is not None and vector.info.type.name == "STR"
    return [_text(string) or "" for string in vector.value] if is_text else []


def column(vector: Any) -> pa.ChunkedArray:
    about, kind = attributes(vector), vector.info.type.name
    if kind == "STR":
        return pa.chunked_array([pa.array(map(_text, vector.value), pa.string())])
    classes = texts(about.get("class"))
    if "POSIXlt" in classes:
        return _calendar_days(dict(zip(texts(about["names"]), vector.value, strict=True)))
    if kind not in ("INT", "REAL", "LGL"):
        return unreadable(len(vector.value))
    if "integer64" in classes:  # kept in the bits of doubles
        whole = np.ma.getdata(vector.value).astype(np.float64).view(np.int64)
        return pa.chunked_array([pa.array(whole, mask=whole == np.iinfo(np.int64).min)])
    values: Floats = np.ma.filled(np.ma.asarray(vector.value, float), np.nan)
    missing = ~np.isfinite(values)
    if "POSIXct" in classes:  # With no zone of its own, it is taken as UTC.
        zone = "".join(texts(about.get("tzone"))[:1]) or "UTC"
        seconds = np.where(missing, 0, values).astype(np.int64)
        stamps = pa.array(seconds, pa.timestamp("s", zone), mask=missing)
        return pa.chunked_array([pc.local_timestamp(stamps).cast(pa.date32())])
    if "levels" in about or "Date" in classes:
        whole = np.where(missing, 1, values) // 1
        number = pa.array(whole.astype(np.int32) - ("levels" in about), mask=missing)
        levels = pa.array(texts(about.get("levels")), pa.string())
        return pa.chunked_array(
            [levels.take(number) if "levels" in about else number.cast(pa.date32())]
        )
    if kind == "LGL" and "dim" not in about:
        return pa.chunked_array([pa.array(values > 0, mask=missing)])
    return pa.chunked_array([pa.array(values, mask=missing)])


def _calendar_days(fields: dict[str, Any]) -> pa.ChunkedArray:
    year, month, day = (np.ma.asarray(resolved(fields[x]).value) for x in ("year", "mon", "mday"))
    months = ((year - 70) * 12 + month).filled(0).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day.filled(1).astype(np.int64) - 1)
    return pa.chunked_array([pa.array(days, mask=np.ma.getmaskarray(year))])


def items(value: Any) -> dict[str, Any]:
    """Those of a named list."""
    return dict(
        zip(texts(attributes(value).get("names")), map(resolved, value.value), strict=False)
    )
