"""Labels: their order, and the ways in which R respells them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import repeat

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsbm_cli.engine.arrays import Ints
from tsbm_cli.text.wording import NUMBER, natural_key

SPREADSHEET_ERROR = r"#(n/a|name\?|\w+(/0)?!)"
_DIGITS = 20  # to which numbers are padded


def natural_order(labels: Sequence[str]) -> Ints:
    """As ``natural_key`` sorts, but all at once. No label may hold a line break."""
    parts = NUMBER.split("\n".join(labels))
    if max(map(len, parts[1::2]), default=0) >= _DIGITS:
        return np.array(sorted(range(len(labels)), key=lambda at: natural_key(labels[at])))
    parts[1::2] = map(str.zfill, parts[1::2], repeat(_DIGITS))
    keys = pa.table({"key": "".join(parts).casefold().split("\n"), "label": labels})
    return np.asarray(
        pc.sort_indices(keys, [(name, "ascending") for name in keys.column_names]), int
    )


def match_headings(headings: Sequence[str], labels: Sequence[str]) -> dict[int, int]:
    """For each heading that names a row, that row. Exact spellings are matched first."""
    matched: dict[int, int] = {}
    for spell in (str, _as_r_would, _loosely):
        taken = set(matched.values())
        rows = [(spell(label), row) for row, label in enumerate(labels) if row not in taken]
        columns = [(spell(text), at) for at, text in enumerate(headings) if at not in matched]
        times = Counter(key for key, _ in rows) + Counter(key for key, _ in columns)
        row_of = dict(rows)
        matched |= {
            at: row_of[key]
            for key, at in columns
            if key and key in row_of and (spell is str or times[key] == 2)
        }
    return matched


def are_positions(labels: list[str]) -> bool:
    """Whether these are the labels that R or pandas give to a table that has none."""
    bare = [re.sub(r"^(V|X|Column ?)|[\[\],]", "", label) for label in labels]
    return any(bare == [str(n + first) for n in range(len(labels))] for first in (0, 1))


def _as_r_would(label: str) -> str:
    """R's ``make.names``."""
    if label in ("NA", "TRUE", "FALSE", "NULL", "NaN", "Inf", "if", "in", "for", "next", "break"):
        return f"{label}."
    prefix = "X" if label and not re.match(r"[^\W\d_]|\.(?!\d)", label) else ""
    return prefix + re.sub(r"\W", ".", label)


def _loosely(label: str) -> str:
    return re.sub(r"^x(?=\d)", "", re.sub(r"[\W_]", "", label.casefold()))
