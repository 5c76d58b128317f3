"""NetworkX's edge lists, in which each line ends with a dictionary."""

import ast

from tsbm_cli.reading.assembly import Log
from tsbm_cli.reading.formats.graphs import graph_grid
from tsbm_cli.reading.formats.grid import Grid


def read(text: bytes, log: Log) -> Grid:
    edges = []
    for number, line in enumerate(text.decode().split("\n"), 1):
        if not line.strip() or line.startswith("#"):
            continue
        try:
            source, target, facts = line.split(None, 2)
            edges.append(
                (source, target, {str(k): str(x) for k, x in ast.literal_eval(facts).items()})
            )
        except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
            raise log.refusal("not two nodes and a dictionary.", f"line {number}") from None
    return graph_grid({node: node for edge in edges for node in edge[:2]}, edges, log)
