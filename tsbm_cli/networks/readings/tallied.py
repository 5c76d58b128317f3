"""A list's contests, each with the row that it came from."""

from dataclasses import dataclass, replace

import numpy as np

from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.networks.assembly import Circumstances, Interactions
from tsbm_cli.networks.readings.reading import Tally
from tsbm_cli.networks.tables.dates import Dates
from tsbm_cli.networks.tables.table import ListTable


@dataclass(frozen=True, eq=False)
class Tallied:
    table: ListTable  # the rows that were selected
    labels: list[str]  # in natural order
    nodes: Ints  # the two sides of each contest
    row: Ints  # of the table, for each contest
    tally: Tally  # for each contest
    dates: Dates | None  # for each row
    circumstances: Circumstances  # for each contest

    def take(self, chosen: Ints | Bools) -> "Tallied":
        nodes, row, tally = self.nodes[chosen], self.row[chosen], self.tally.take(chosen)
        around = self.circumstances.take(chosen)
        return replace(self, nodes=nodes, row=row, tally=tally, circumstances=around)

    def interactions(self, chosen: Ints | None = None) -> Interactions:
        """Of all the contests; or of some, among only the nodes that they have."""
        labels, nodes, tally, around = self.labels, self.nodes, self.tally, self.circumstances
        if chosen is not None:
            seen, position = np.unique(nodes[chosen], return_inverse=True)
            labels = [labels[node] for node in seen]
            nodes, tally, around = position.reshape(-1, 2), tally.take(chosen), around.take(chosen)
        missing = np.vstack([nodes[tally.unknown[:, 0]], nodes[tally.unknown[:, 1], ::-1]])
        results = np.column_stack([tally.wins[:, 0], tally.draws, tally.wins[:, 1]])
        return Interactions(labels, nodes[:, 0], nodes[:, 1], results, missing, around)
