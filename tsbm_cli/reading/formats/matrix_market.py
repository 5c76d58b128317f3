"""Matrix Market files. Their nodes are numbered from 1."""

import io
import re

from tsbm_cli.config.data import DataConfig
from tsbm_cli.reading.arrays import matrix_interactions
from tsbm_cli.reading.assembly import Interactions, Log, check_size
from tsbm_cli.reading.formats.decoding import decode


def read(raw: bytes, data: DataConfig, log: Log) -> Interactions:
    from scipy.io import mminfo, mmread

    # SciPy would cut a fraction in an integer file down to a whole number.
    banner, _, body = decode(raw, data.encoding, log).partition(b"\n")
    text = b"%%MatrixMarket" + re.sub(
        b"(unsigned-)?integer", b"real", banner.lower().removeprefix(b"%%matrixmarket")
    )
    text += b"\n" + body.rstrip() + b"\n"
    try:
        n_rows, n_columns, n_entries, *_ = mminfo(io.BytesIO(text))
        if n_entries > len(text):
            raise ValueError(f"it declares {n_entries:,} entries, but is too short for them")
        matrix = mmread(io.BytesIO(text))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise log.refusal(f"not a valid Matrix Market file: {str(error).rstrip('.')}.") from None
    check_size(max(n_rows, n_columns), log)
    log.notes.append("It is a Matrix Market file.")
    return matrix_interactions(matrix, range(1, n_rows + 1), log, data.weights)
