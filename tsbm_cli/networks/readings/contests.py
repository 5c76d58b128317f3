"""A list's contests, each with the row that it came from."""

from dataclasses import dataclass

import numpy as np

from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.networks.assembly import Interactions
from tsbm_cli.networks.readings.reading import Tally
from tsbm_cli.networks.tables.dates import Dates
from tsbm_cli.networks.tables.table import Table


@dataclass(frozen=True, eq=False)
class Contests:
    table: Table  # the rows that were selected
    labels: list[str]  # in natural order
    nodes: Ints  # the two sides of each contest
    row: Ints  # of the table, for each contest
    tally: Tally  # for each contest
    dates: Dates | None  # for each row, where they were asked for

    def interactions(self, chosen: Ints | None = None) -> Interactions:
        """Of all the contests; or of some, among only the nodes that they have."""
        labels, nodes, tally = self.labels, self.nodes, self.tally
        if chosen is not None:
            seen, position = np.unique(nodes[chosen], return_inverse=True)
            labels = [labels[node] for node in seen]
            nodes, tally = position.reshape(-1, 2), tally.take(chosen)

        def directed(flags: Bools) -> Ints:
            return np.vstack([nodes[flags[:, 0]], nodes[flags[:, 1], ::-1]])

        won = tally.wins > 0
        winner, loser = directed(won).T
        return Interactions(labels, winner, loser, tally.wins.T[won.T], directed(tally.unknown))
