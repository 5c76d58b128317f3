"""Pajek's ``.net`` files."""

import re
from collections.abc import Hashable

from tsbm_cli.reading.assembly import TWO_MODES, Log, check_size
from tsbm_cli.reading.formats.graphs import UNDIRECTED, Edge, graph_grid
from tsbm_cli.reading.formats.grid import Grid, check_shape
from tsbm_cli.text.wording import some

_ABOUT_NODES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_OPTION = re.compile(r"(?!(nan?|null|none|inf)$)[a-z]+", re.IGNORECASE)


def read(text: bytes, log: Log) -> Grid:
    labels: dict[Hashable, str] = {}
    edges: list[Edge] = []
    matrix: list[str] = []
    section = ""
    relation: dict[str, str] = {}
    is_project = len(re.findall(rb"(?im)^\s*\*network\s", text)) > 1
    network: dict[str, str] = {}
    for number, line in enumerate(text.decode().split("\n"), 1):
        words = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
        if not words or line.lstrip().startswith(("%", "#")):
            continue
        place = f"line {number}"
        if line.lstrip().startswith("*"):
            name = words[0].lower().partition(":")[0]
            # A project file goes on with facts about the nodes, each under its own *Vertices.
            section = section if name == "*vertices" and section in _ABOUT_NODES else name
            # A bare number after it only counts the lines.
            relation = {"relation": words[-1].rpartition(":")[2]} if ":" in line else {**network}
            relation |= UNDIRECTED if section.startswith("*edges") else {}
            if section == "*vertices":
                if labels and words[1:2] != [str(len(labels))]:
                    raise log.refusal(
                        "its networks have different vertices. Save each alone.", place
                    )
                labels = labels or _numbered(words[1:], place, log)
            elif section == "*network" and is_project:
                network = {"relation": " ".join(words[1:])}
            elif section == "*matrix":
                if is_project:
                    raise log.refusal("save each of its matrices alone.", place)
                check_shape(len(labels), len(labels), log)
        elif section == "*vertices" and words[0] in labels:
            label = words[1] if len(words) > 1 else ""
            if labels[words[0]] not in ("", label):
                raise log.refusal("its networks have different vertices. Save each alone.", place)
            labels[words[0]] = label
        elif section in ("*arcs", "*edges") and len(words) > 1:
            own = {"relation": words.pop(0)[:-1]} if words[0].endswith(":") and words[2:] else {}
            # Drawing options, such as "c Blue", may stand where the weight does.
            weight = words[2] if len(words) > 2 and not _OPTION.fullmatch(words[2]) else "1"
            edges.append((words[0], words[1], {"weight": weight} | relation | own))
        elif section in ("*arcslist", "*edgeslist"):
            edges += [(words[0], target, relation) for target in words[1:]]
        elif section == "*matrix":
            matrix += words
        elif section in ("*vertices", "*arcs"):
            raise log.refusal(f"not a line that belongs under {section}.", place)
        elif labels and section not in _ABOUT_NODES:
            raise log.refusal(f"{some([section])} is not read. List the arcs under *Arcs.", place)
    if matrix and len(matrix) != len(labels) ** 2:
        raise log.refusal(f"the matrix has {len(matrix):,} cells, for {len(labels):,} vertices.")
    edges += [
        (str(at // len(labels) + 1), str(at % len(labels) + 1), {"weight": value})
        for at, value in enumerate(matrix)
        if value != "0"
    ]
    return graph_grid(labels, edges, log)


def _numbered(sizes: list[str], place: str, log: Log) -> dict[Hashable, str]:
    if len(sizes) > 1 and sizes[1].strip("0"):
        raise log.refusal(f"this network has two modes. {TWO_MODES}", place)
    if not (sizes and re.fullmatch("[0-9]{1,12}", sizes[0])):
        raise log.refusal("*Vertices must be followed by their number.", place)
    check_size(int(sizes[0]), log)
    return {str(node): "" for node in range(1, int(sizes[0]) + 1)}
