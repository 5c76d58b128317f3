"""Posterior draws in memory: what every model has, and what the blocks or the ladder add."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy

from tsbm_cli.engine.arrays import Floats, Ints
from tsbm_cli.engine.contests import Contests


class ModelDraws(ABC):
    """S draws on n nodes, chain after chain. Analysis that asks only for this fits any model."""

    chain: Ints  # (S,), from 0
    sweep: Ints  # (S,), from 1, burn-in included
    log_likelihood: Floats  # (S,), with its constants
    repeats: Floats | None  # (S,): rho, or None without repeats
    # The terms of the likelihood, each None where it is not in use.
    tie: Floats | None  # (S,)
    advantage: Floats | None  # (S,)
    covariate: Floats | None  # (S, covariates), in log-odds for one of the user's units
    # Those of orders.
    tie_width: Floats | None = None  # (S,): performances this far apart tie with a chance of 1 / e
    team_size: Floats | None = None  # (S,): what a side gains for each unit of its log size
    noise_shape: Floats | None = None  # (S,): 1 is symmetric, and less has a long tail of failures

    def __len__(self) -> int:
        return len(self.chain)

    @property
    @abstractmethod
    def position(self) -> Floats | Ints:
        """(S, n). A smaller number stands higher, and equal numbers share a block."""

    @abstractmethod
    def log_odds(self, a: Ints, b: Ints) -> Floats:
        """That a wins a fresh contest with b, with shape (S, pairs)."""

    def gaps(self, rows: Contests) -> Floats:
        """The first side's score less the second's in each row, with shape (S, rows)."""
        return self.log_odds(rows.first, rows.second)

    def rounded(self, time: Floats | None) -> Floats | None:
        """The same time for all the rows that ``gaps`` cannot tell apart, so that they merge."""
        return None

    @property
    def has_terms(self) -> bool:
        """Whether a pair's own edge stands for repeats, in place of the beta-binomial."""
        return any(x is not None for x in (self.tie, self.advantage, self.covariate))

    def with_newcomers(self, quantile: Floats, traits: Floats | None = None) -> Self:
        """With a node more for each column, at that quantile of each draw's prior for one."""
        raise NotImplementedError

    def meetings(self, a: Ints, b: Ints) -> Floats | None:
        """The expected fresh contests of each pair, or None with conditioned volume."""
        return None

    @property
    def has_volume(self) -> bool:
        return False

    def volume_of(self, draw: int) -> tuple[Ints, Floats, Floats, Floats] | None:
        """One draw's block, eta, kappa and psi, or None with conditioned volume."""
        return None

    def with_volume_times(self, factor: float | None) -> Self:
        """With every rate of meeting scaled, or for None, with conditioned volume."""
        return self

    @property
    def scalars(self) -> dict[str, Any]:
        """The parameters with one number a draw, and the log-likelihood."""
        others = ("chain", "sweep", *self._rows(np.arange(0)))
        columns = ((name, x) for name, x in self.columns().items() if name not in others)
        return {name: x for name, x in columns if x is not None and x.ndim == 1}

    def given(self, contests: Any, spec: Any) -> Self:
        """With anything else that they need to know of the data that they were fitted to."""
        return self

    def shown(self, name: str) -> Any:
        """A parameter as users see it."""
        return getattr(self, name)

    def places(self, over: str, width: int) -> tuple[Ints, dict[str, Ints]]:
        """For each entry of a parameter over this dimension: its draw, and where it is in it."""
        draw, place = np.divmod(np.arange(len(self) * width), width)
        return draw, {over: place}

    def columns(self) -> dict[str, Any]:
        """The arrays by name, from which the constructor makes a copy."""
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    def take(self, index: Ints) -> Self:
        """The draws at these positions."""
        rows = self._rows(index)
        columns = self.columns().items()
        return type(self)(**{k: None if x is None else x[rows.get(k, index)] for k, x in columns})

    def _rows(self, index: Ints) -> dict[str, Ints]:
        """What ``take`` takes of the arrays that do not have a row for each draw."""
        return {}

    def thinned(self, at_most: int) -> Self:
        """Evenly spaced draws, no more than ``at_most`` of them."""
        if len(self) <= at_most:
            return self
        return self.take(np.linspace(0, len(self) - 1, at_most).astype(np.int64))

    @classmethod
    def from_columns(cls, columns: Mapping[str, Any]) -> Self:
        """The parameters that are left out are None."""
        return cls(**{field.name: columns.get(field.name) for field in fields(cls)})  # type: ignore[arg-type]

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        def join(name: str) -> Any:
            arrays = [getattr(part, name) for part in parts]
            return None if arrays[0] is None else np.concatenate(arrays)

        return type(parts[0])(**{name: join(name) for name in parts[0].columns()})


@dataclass(frozen=True, eq=False)
class LadderDraws(ModelDraws):
    """i wins a fresh contest with j with probability expit(score_i - score_j)."""

    chain: Ints
    sweep: Ints
    log_likelihood: Floats
    spread: Floats  # (S,)
    score: Floats  # (S, n)
    repeats: Floats | None = None
    effect: Floats | None = None  # (S, traits), of the standardised traits
    tie: Floats | None = None
    advantage: Floats | None = None
    covariate: Floats | None = None
    tie_width: Floats | None = None
    team_size: Floats | None = None
    noise_shape: Floats | None = None

    @property
    def position(self) -> Floats:
        return -self.score

    def log_odds(self, a: Ints, b: Ints) -> Floats:
        return self.score[:, a] - self.score[:, b]

    def with_newcomers(self, quantile: Floats, traits: Floats | None = None) -> Self:
        """Their traits are unknown, so they vary as the ``traits`` of the fitted nodes do."""
        variance = self.spread**2 * (1 + 1 / self.score.shape[1])
        if traits is not None:
            variance = variance + self.explained_variance(traits)
        new = self.score.mean(axis=1, keepdims=True) + np.sqrt(variance)[
            :, None
        ] * scipy.special.ndtri(quantile)
        return replace(self, score=np.hstack([self.score, new]))

    def explained_variance(self, traits: Floats) -> Floats:
        """For each draw, the variance among nodes of what their centred traits predict."""
        assert self.effect is not None
        return np.sum(self.effect @ (traits.T @ traits / len(traits)) * self.effect, axis=1)

    def shown(self, name: str) -> Any:
        """Only the prior places the mean of the scores, so they are centred."""
        values = super().shown(name)
        return values - values.mean(axis=1, keepdims=True) if name == "score" else values


@dataclass(frozen=True, eq=False)
class PairDraws(LadderDraws):
    """Of the sought score with terms for each pair. The scores are centred in each closed group."""

    homophily: Floats | None = None  # (S, likenesses)
    p_return: Floats | None = None  # (S,): that a choice is returned for that reason alone
    returned: Floats | None = None  # (S,): the same, as a log odds ratio


@dataclass(frozen=True, eq=False)
class Draws(ModelDraws):
    """A block model's draws. Blocks count from 0, which is on top.

    Every block model is stored in one form. For i in block k and j in block l, the dyad's total
    is Poisson(eta_i eta_j kappa_kl), and i wins each with probability expit(psi_kl). So
    kappa is symmetric, psi is antisymmetric, and lambda_kl = kappa_kl expit(psi_kl).

    ``kappa`` and ``psi`` hold each draw's K x K matrix row by row, one draw after another;
    ``cells`` finds a block pair in them. With conditioned volume, ``eta`` and ``kappa``
    are None.
    """

    chain: Ints
    sweep: Ints
    n_blocks: Ints  # (S,)
    log_likelihood: Floats
    block: Ints  # (S, n), int16
    eta: Floats | None  # (S, n)
    kappa: Floats | None
    psi: Floats
    repeats: Floats | None = None
    tau0: Floats | None = None  # (S,), if it is learned
    tie: Floats | None = None
    advantage: Floats | None = None
    covariate: Floats | None = None
    tie_width: Floats | None = None
    team_size: Floats | None = None
    noise_shape: Floats | None = None

    @property
    def position(self) -> Ints:
        return self.block

    @property
    def has_volume(self) -> bool:
        return self.eta is not None

    def log_odds(self, a: Ints, b: Ints) -> Floats:
        return self.psi[self.cells(a, b)]

    def meetings(self, a: Ints, b: Ints) -> Floats | None:
        if self.eta is None or self.kappa is None:
            return None
        return self.eta[:, a] * self.eta[:, b] * self.kappa[self.cells(a, b)]

    def volume_of(self, draw: int) -> tuple[Ints, Floats, Floats, Floats] | None:
        if self.eta is None or self.kappa is None:
            return None
        matrices = self.matrix(self.kappa, draw), self.matrix(self.psi, draw)
        return self.block[draw].astype(np.int64), self.eta[draw], *matrices

    def with_volume_times(self, factor: float | None) -> Self:
        if factor is None or self.kappa is None:
            return replace(self, eta=None, kappa=None)
        return replace(self, kappa=self.kappa * factor)

    def with_newcomers(self, quantile: Floats, traits: Floats | None = None) -> Self:
        """Each joins a block with a chance in proportion to its size, and opens no new one."""
        place = ((1 - quantile) * self.block.shape[1]).astype(np.int64)
        new = np.take_along_axis(np.sort(self.block, axis=1), place, axis=1)
        eta = None if self.eta is None else np.hstack([self.eta, np.ones(new.shape)])
        return replace(self, block=np.hstack([self.block, new]), eta=eta)

    @property
    def rate(self) -> Floats | None:
        """lambda, laid out as kappa is."""
        return None if self.kappa is None else self.kappa * scipy.special.expit(self.psi)

    def shown(self, name: str) -> Any:
        return self.block + 1 if name == "block" else super().shown(name)

    def places(self, over: str, width: int) -> tuple[Ints, dict[str, Ints]]:
        if over != "cell":
            return super().places(over, width)
        draw, row, column = self.cell_positions()
        return draw, {"block_from": row, "block_to": column}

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

    def _rows(self, index: Ints) -> dict[str, Ints]:
        sizes = np.diff(self.offsets)[index]
        starts = self.offsets[index] - (np.cumsum(sizes) - sizes)
        cells = np.repeat(starts, sizes) + np.arange(sizes.sum())
        return {"kappa": cells, "psi": cells}


@dataclass(frozen=True, eq=False)
class CommunityDraws(ModelDraws):
    """Who meets whom. The blocks have no order, and are numbered by their first members."""

    chain: Ints
    sweep: Ints
    n_blocks: Ints
    log_likelihood: Floats
    bursts: Floats  # the q of a bout's log-series size
    block: Ints  # (S, n), int16
    repeats: None = None
    tie: None = None
    advantage: None = None
    covariate: None = None

    @property
    def position(self) -> Ints:
        return np.zeros_like(self.block)

    def log_odds(self, a: Ints, b: Ints) -> Floats:
        return np.zeros((len(self), len(a)))
