"""A network with its labels, and the record of how it was read."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tsbm_cli.engine.counts import Counts


@dataclass(frozen=True, eq=False)
class Network:
    """Node i of ``counts`` is called ``labels[i]``."""

    labels: tuple[str, ...]
    counts: Counts
    source: str = ""
    notes: tuple[str, ...] = ()  # what was understood: layout, columns, what was dropped
    warnings: tuple[str, ...] = ()

    @property
    def n_nodes(self) -> int:
        return self.counts.n_nodes

    @property
    def n_interactions(self) -> int:
        return self.counts.n_interactions

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the labels and counts as read, whatever form the file had."""
        digest = hashlib.sha256(json.dumps([self.labels, len(self.counts.count)]).encode())
        counts = self.counts
        for array in (counts.winner, counts.loser, counts.count, counts.unobserved):
            digest.update(np.ascontiguousarray(array, dtype="<i8").tobytes())
        return digest.hexdigest()
