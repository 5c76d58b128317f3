"""UCINET's DL files: a full matrix, an edge list or a node list."""

import re
from collections.abc import Hashable, Iterator
from itertools import compress, product

import numpy as np

from tsbm_cli.reading.assembly import TWO_MODES, Log, check_size
from tsbm_cli.reading.formats.graphs import Edge, graph_grid, undirected
from tsbm_cli.reading.formats.grid import Grid, check_shape

_SECTION = re.compile(r"(?i)\b((?:(?:row|col|column|matrix|level) +)?labels|data) *:")
_EMBEDDED = re.compile(r"(?i)\b(row +|col +|column +)?labels *=? *embedded *:?")


def read(text: bytes, log: Log) -> Grid:
    declared = re.search(rb"(?i)\bn[rc]?[\s=]*(\d{1,12})", text[:1000])
    if declared and not re.search(rb"(?i)format[\s=]*(edge|node|el|nl)", text[:1_000_000]):
        check_shape(int(declared[1]), int(declared[1]), log)
    content, embedded = _EMBEDDED.subn("", text.decode())
    head, *rest = _SECTION.split(content)
    sections = {
        name.lower().split()[0]: body for name, body in zip(rest[::2], rest[1::2], strict=True)
    }
    settings = dict(re.findall(r"\b(n|nr|nc|nm|format)\b[\s=]*(\w+)", head.lower()))
    size = settings.get("n") or settings.get("nr", "")
    if "data" not in sections or not re.fullmatch("[0-9]{1,12}", size):
        raise log.refusal("a DL file needs N, the number of nodes, and a DATA: section.")
    if settings.get("nc", size) != size:
        raise log.refusal(f"its matrix is not square. {TWO_MODES}")
    n_relations = (
        int(settings["nm"]) if re.fullmatch("[1-9][0-9]{0,3}", settings.get("nm", "")) else 1
    )
    relations = _words(sections.get("level") or sections.get("matrix", ""))
    if len(relations) != n_relations:
        lines_of_names = (sections.get("level") or sections.get("matrix", "")).strip().split("\n")
        relations = (
            lines_of_names
            if len(lines_of_names) == n_relations
            else [str(k + 1) for k in range(n_relations)]
        )
    marks = [{"relation": name} if n_relations > 1 else {} for name in relations]
    check_size(int(size), log)
    names = _words(sections.get("labels") or sections.get("row", ""))
    top = _words(sections.get("column") or sections.get("col", ""))
    names = names or top
    if names and (len(names) != int(size) or sorted(top or names) != sorted(names)):
        raise log.refusal(f"N is {size}, but the rows and columns do not have that many labels.")
    kind = settings.get("format", "fullmatrix")
    if kind in ("fullmatrix", "fm"):
        no_diagonal = bool(re.search(r"diagonal[\s=]*absent", head.lower()))
        return _matrix(
            _words(sections["data"]), int(size), names, top, embedded, no_diagonal, marks, log
        )
    if kind in ("upperhalf", "lowerhalf", "uh", "lh"):
        raise undirected("half matrix", log)
    if kind not in ("edgelist1", "el1", "nodelist1", "nl1"):
        raise log.refusal(f"the DL format {kind} is not read. Use fullmatrix or edgelist1.")
    lines = [words for line in sections["data"].split("\n") if (words := _words(line))]
    if embedded:
        lines = _spelt_alike(lines, names)
    # A line with only "!" ends a relation.
    level = np.cumsum([words == ["!"] for words in lines]).clip(max=n_relations - 1)
    edges = [
        (source, target, {**found, **mark})
        for k, mark in enumerate(marks)
        for source, target, found in _listed(
            list(compress(lines, level == k)), kind.startswith("e"), log
        )
    ]
    labels: dict[Hashable, str]
    if embedded:
        labels = dict.fromkeys([*names, *(end for edge in edges for end in edge[:2])], "")
    else:
        labels = {str(n + 1): names[n] if names else "" for n in range(int(size))}
    return graph_grid(labels, edges, log)


def _spelt_alike(lines: list[list[str]], names: list[str]) -> list[list[str]]:
    """DL ignores the case of labels, so each takes its first spelling."""
    first = {name.casefold(): name for name in names}
    return [[first.setdefault(word.casefold(), word) for word in line] for line in lines]


def _words(text: str) -> list[str]:
    if '"' not in text:
        return text.replace(",", " ").split()
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^\s,]+)', text)]


def _listed(lines: list[list[str]], weighted: bool, log: Log) -> Iterator[Edge]:
    for number, (source, *rest) in enumerate(lines, 1):
        if not weighted:
            yield from ((source, target, {}) for target in rest)
        elif len(rest) > 2:
            raise log.refusal("an edge has two nodes and at most one weight.", f"edge {number}")
        elif rest:
            yield source, rest[0], {"weight": rest[1]} if rest[1:] else {}


def _matrix(
    cells: list[str],
    size: int,
    names: list[str],
    top: list[str],
    embedded: int,
    no_diagonal: bool,
    marks: list[dict[str, str]],
    log: Log,
) -> Grid:
    width, edges = size - no_diagonal, []
    length, every = (
        size * width + 2 * size * bool(embedded),
        [cell for cell in cells if cell != "!"],
    )
    if len(every) != length * len(marks):
        raise log.refusal(f"N is {size}, but the matrix has {len(every):,} cells.")
    for k, mark in enumerate(marks):
        cells = every[k * length : (k + 1) * length]
        if embedded:
            top, cells = cells[:size], cells[size:]
            names = cells[:: width + 1]
            del cells[:: width + 1]
            (top,) = _spelt_alike([top], names)
        names = names or [str(node + 1) for node in range(size)]
        places = (p for p in product(names, top or names) if not (no_diagonal and p[0] == p[1]))
        edges += [
            (source, target, {"weight": value} | mark)
            for (source, target), value in zip(places, cells, strict=False)
            if value != "0" and source != target
        ]
    if len(set(names)) < size:
        raise log.refusal("several nodes have the same label. Give each its own.")
    return graph_grid(dict.fromkeys(names, ""), edges, log)
