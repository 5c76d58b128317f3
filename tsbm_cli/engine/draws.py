"""Posterior draws in memory."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from tsbm_cli.engine.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Draws:
    """S draws on n nodes, chain after chain. Chains and blocks count from 0; block 0 is on top.

    Every model is stored in one form. For i in block k and j in block l, the dyad's total
    is Poisson(eta_i eta_j kappa_kl), and i wins each with probability expit(psi_kl). So
    kappa is symmetric, psi is antisymmetric, and lambda_kl = kappa_kl expit(psi_kl).

    ``kappa`` and ``psi`` hold each draw's K x K matrix row by row, one draw after another;
    ``cells`` finds a block pair in them. With conditioned volume, ``eta`` and ``kappa``
    are None.
    """

    chain: Ints  # (S,)
    sweep: Ints  # (S,), from 1, burn-in included
    n_blocks: Ints  # (S,)
    log_likelihood: Floats  # (S,), with its constants
    block: Ints  # (S, n), int16
    eta: Floats | None  # (S, n)
    kappa: Floats | None
    psi: Floats

    def __len__(self) -> int:
        return len(self.chain)

    @cached_property
    def offsets(self) -> Ints:
        """Draw s has the entries ``offsets[s]:offsets[s + 1]`` of ``kappa`` and ``psi``."""
        return np.concatenate([[0], np.cumsum(self.n_blocks.astype(np.int64) ** 2)])

    def cells(self, i: Ints, j: Ints) -> Ints:
        """Indexes into ``kappa`` and ``psi`` for the node pairs (i, j), with shape (S, pairs)."""
        width = self.n_blocks.astype(np.int64)[:, None]
        return self.offsets[:-1, None] + self.block[:, i] * width + self.block[:, j]

    def cell_positions(self) -> tuple[Ints, Ints, Ints]:
        """The draw, row and column of every entry of ``kappa`` and ``psi``."""
        draw = np.repeat(np.arange(len(self)), np.diff(self.offsets))
        row, column = np.divmod(np.arange(len(draw)) - self.offsets[draw], self.n_blocks[draw])
        return draw, row, column

    def matrix(self, values: Floats, draw: int) -> Floats:
        """One draw's K x K matrix from ``kappa`` or ``psi``."""
        width = int(self.n_blocks[draw])
        return values[self.offsets[draw] : self.offsets[draw + 1]].reshape(width, width)

    def take(self, index: Ints) -> "Draws":
        """The draws at these positions."""
        sizes = np.diff(self.offsets)[index]
        starts = self.offsets[index] - (np.cumsum(sizes) - sizes)
        cells = np.repeat(starts, sizes) + np.arange(sizes.sum())
        return Draws(
            chain=self.chain[index],
            sweep=self.sweep[index],
            n_blocks=self.n_blocks[index],
            log_likelihood=self.log_likelihood[index],
            block=self.block[index],
            eta=None if self.eta is None else self.eta[index],
            kappa=None if self.kappa is None else self.kappa[cells],
            psi=self.psi[cells],
        )

    def thinned(self, at_most: int) -> "Draws":
        """Evenly spaced draws, no more than ``at_most`` of them."""
        if len(self) <= at_most:
            return self
        return self.take(np.linspace(0, len(self) - 1, at_most).astype(np.int64))

    @classmethod
    def concatenate(cls, parts: Sequence["Draws"]) -> "Draws":
        def join(name: str) -> Any:
            arrays = [getattr(part, name) for part in parts]
            return None if arrays[0] is None else np.concatenate(arrays)

        return cls(**{field.name: join(field.name) for field in fields(cls)})
