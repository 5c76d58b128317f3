"""Matrices as NumPy, SciPy and MATLAB store them. Nothing is unpickled."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tsbm_cli.config.data import DataConfig
from tsbm_cli.errors import InputError
from tsbm_cli.reading.arrays import matrix_interactions
from tsbm_cli.reading.assembly import Interactions, Log, check_size
from tsbm_cli.reading.formats.containers import choose_object, too_large
from tsbm_cli.reading.formats.grid import check_shape
from tsbm_cli.reading.limits import MAX_BYTES, MAX_DEPTH

_COMPRESSED = 15  # the type of a packed element in a MAT-file
_SPARSE_PARTS = {"data", "shape", "format", "indices", "indptr", "row", "col", "coords"}


def read_numpy(raw: bytes, data: DataConfig, log: Log) -> Interactions:
    """Nodes are numbered from 0, unless an array of texts names them."""
    try:
        arrays = _numpy_arrays(raw, log)
        if any(x is None for x in arrays.values()):
            arrays = {name: x for name, x in arrays.items() if x is not None}
            if not arrays:
                raise log.refusal(
                    "it holds pickled objects, which are never loaded. Save numbers and texts "
                    "alone, as scipy.sparse.save_npz does."
                )
            log.notes.append("Its pickled objects were not loaded.")
        for prefix in [name.removesuffix("shape") for name in arrays if name.endswith("shape")]:
            if f"{prefix}data" in arrays:
                parts = {
                    x.removeprefix(prefix): arrays.pop(x)
                    for x in [*arrays]
                    if x.removeprefix(prefix) in _SPARSE_PARTS
                }
                arrays[prefix.rstrip("_.") or "matrix"] = _sparse(parts, log)
    except InputError:
        raise
    except (
        ValueError,
        KeyError,
        TypeError,
        OSError,
        EOFError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise log.refusal(f"not a NumPy file that can be read ({error}).") from None
    return _read(arrays, 0, data, log)


def _numpy_arrays(raw: bytes, log: Log) -> dict[str, Any]:
    if not raw.startswith(b"PK"):
        return {"matrix": _array(raw)}
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise too_large(log)
        return {x.removesuffix(".npy"): _array(archive.read(x)) for x in archive.namelist()}


def _array(raw: bytes) -> Any:
    """None for pickled objects."""
    file, form = io.BytesIO(raw), np.lib.format
    read_header = (
        form.read_array_header_1_0
        if form.read_magic(file) == (1, 0)
        else form.read_array_header_2_0
    )
    shape, _, kind = read_header(file)
    if kind.hasobject:
        return None
    if np.prod(shape, dtype=float) * kind.itemsize > len(raw):
        raise ValueError("it is shorter than its arrays")
    return np.load(io.BytesIO(raw), allow_pickle=False)


def _sparse(arrays: dict[str, Any], log: Log) -> Any:
    from scipy import sparse

    shape = tuple(map(int, arrays["shape"]))
    check_size(max(shape), log)
    form = str(arrays.get("format", np.array("csr")).astype(str))
    if form == "coo":
        places = arrays.pop("coords") if "coords" in arrays else (arrays["row"], arrays["col"])
        return sparse.coo_array((arrays["data"], tuple(places)), shape)
    if form not in ("csr", "csc"):
        raise log.refusal(f"its sparse format is {form}. Save the matrix after .tocsr().")
    build = sparse.csr_array if form == "csr" else sparse.csc_array
    matrix = build((arrays["data"], arrays["indices"], arrays["indptr"]), shape)
    matrix.check_format(full_check=True)
    return matrix


def read_matlab(raw: bytes, data: DataConfig, log: Log) -> Interactions:
    """Nodes are numbered from 1, unless a cell array of texts names them."""
    from scipy.io import loadmat, whosmat

    if raw.startswith(b"MATLAB 7.3"):
        raise log.refusal("this is a MAT-file of version 7.3. Save it again with the option -v7.")
    try:
        _check_unpacked_size(raw, log)
        for _, shape, kind in whosmat(io.BytesIO(raw)):
            check_size(max(shape), log) if kind == "sparse" else check_shape(
                int(np.prod(shape)), 1, log
            )
        arrays = dict(_flattened(loadmat(io.BytesIO(raw), simplify_cells=True)))
    except InputError:
        raise
    except Exception as error:  # SciPy raises many kinds for a damaged file
        raise log.refusal(f"not a MAT-file that can be read ({error}).") from None
    return _read(arrays, 1, data, log)


def _check_unpacked_size(raw: bytes, log: Log) -> None:
    order, at, room = "<" if raw[126:128] == b"IM" else ">", 128, MAX_BYTES
    while at + 8 <= len(raw):
        kind, size = struct.unpack_from(f"{order}II", raw, at)
        if kind == _COMPRESSED:
            room -= len(zlib.decompressobj().decompress(raw[at + 8 : at + 8 + size], room + 1))
            if room < 0:
                raise too_large(log)
        at += 8 + size


def _flattened(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict) and prefix.count(".") < MAX_DEPTH:
            yield from _flattened(value, f"{prefix}{name}.")
        elif hasattr(value, "shape"):
            yield prefix + name, value


def _read(arrays: Mapping[str, Any], first: int, data: DataConfig, log: Log) -> Interactions:
    tables = {k: x for k, x in arrays.items() if len(x.shape) == 2 and x.dtype.kind in "biuf"}
    square = {name: x for name, x in tables.items() if x.shape[0] == x.shape[1] > 1}
    matrix = choose_object(square or tables, "matrix of numbers", data, log)
    if not hasattr(matrix, "tocoo"):
        check_shape(matrix.shape[0], matrix.shape[1], log)
    size = matrix.shape[0]
    texts = [x.tolist() for x in arrays.values() if x.shape == (size,) and x.dtype.kind in "UO"]
    names = [x for x in texts if all(isinstance(y, str) for y in x) and len({*x}) == size]
    labels = [x.strip() for x in names[0]] if len(names) == 1 else range(first, first + size)
    if len(names) != 1:
        log.notes.append(f"It has no labels, so its nodes are numbered from {first}.")
    return matrix_interactions(matrix, labels, log, data.weights)
