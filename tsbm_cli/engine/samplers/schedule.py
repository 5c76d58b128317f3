"""Which sweeps a chain runs and keeps. Everything is counted in sweeps, so a seed repeats."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tsbm_cli.engine.arrays import Bools, Ints
from tsbm_cli.engine.samplers.settings import SamplerSettings

_FIRST_LENGTH = 800  # sweeps after burn-in, before convergence is first checked
_BRIEF_LENGTH, _LARGE_LENGTH = 200, 500
_MANY_NODES, _SLOW_SWEEP = 500, 10_000  # above these nodes or microseconds, a network is large
FIRST_PAUSE = 100
_PAUSES = (FIRST_PAUSE, 1_000, 2_700, 7_500, 20_000)  # sweeps at which the chains may be tuned
_GROWTH = 1.4
_DRAWS = 1000  # kept draws a chain, unless that would pass _NODE_DRAWS
_FEWER_DRAWS = 400  # for rank on a large network, where they cost time to store and to summarise
_NODE_DRAWS = 5_000_000
_CHAIN_MICROSECONDS = 6e7  # sets the cap, through a cost estimated from counts
_CAP_RANGE = (2_000, 200_000)


@dataclass(frozen=True)
class Schedule:
    """Sweeps count from 1. A longer schedule keeps no old sweep that a shorter one dropped."""

    iterations: int
    burn_in: int
    thin: int
    origin: int  # kept sweeps are this far past a multiple of thin
    automatic: bool  # whether it may still grow
    paused_at: int = 0  # the last pause that was dealt with
    tuned_at: int = 0  # no sweep up to here is ever kept

    def keeps(self, sweep: Ints) -> Bools:
        return (sweep > self.burn_in) & ((sweep - self.origin) % self.thin == 0)


@dataclass(frozen=True)
class Scheduler:
    settings: SamplerSettings
    n_nodes: int
    sweep_cost: float
    least_cap: int = 0
    first_length: int = 0

    @property
    def cap(self) -> int:
        """The most sweeps that ``iterations: auto`` gives a chain."""
        affordable = np.clip(_CHAIN_MICROSECONDS / self.sweep_cost, *_CAP_RANGE)
        return self.settings.max_iterations or max(int(round(affordable, -3)), self.least_cap)

    @property
    def keeps_few(self) -> bool:
        """Whether the network is so large that the kept draws are too few for diagnostics."""
        return self.settings.thin is None and _NODE_DRAWS // self.n_nodes < _DRAWS

    @property
    def _is_large(self) -> bool:
        return self.n_nodes > _MANY_NODES or self.sweep_cost > _SLOW_SWEEP

    @property
    def _draws(self) -> int:
        most = _DRAWS
        if self.settings.for_order and self._is_large:
            most = _FEWER_DRAWS // (1 + self.keeps_few)
        return min(max(_NODE_DRAWS // self.n_nodes, 25), most)

    def first(self) -> Schedule:
        settings, length, parts = self.settings, _FIRST_LENGTH, 5  # burn-in is the first part
        automatic = settings.iterations is None
        if settings.brief and automatic:
            length, parts = _BRIEF_LENGTH, 3  # which just reaches the first pause
        elif self.first_length:
            length = self.first_length
        elif settings.for_order and self._is_large:
            length = _LARGE_LENGTH
        length = max(length, 100 * (settings.thin or 1))
        burn_in = length // (parts - 1) if settings.burn_in is None else settings.burn_in
        iterations = settings.iterations or burn_in + length
        if automatic and settings.max_iterations:
            iterations = min(iterations, settings.max_iterations)
        if settings.burn_in is None:
            burn_in = max(min(iterations // parts, iterations - (settings.thin or 1)), 0)
        fixed_burn_in = settings.burn_in is not None or not automatic
        origin = burn_in if fixed_burn_in else 0
        return self._thinned(Schedule(iterations, burn_in, 1, origin, automatic))

    def longer(self, schedule: Schedule) -> Schedule | None:
        """The next try of ``iterations: auto``, or None at the cap."""
        if not schedule.automatic or schedule.iterations >= self.cap:
            return None
        since = schedule.tuned_at if schedule.tuned_at > FIRST_PAUSE else 0
        iterations = since + int(round((schedule.iterations - since) * _GROWTH, -1))
        iterations, burn_in = min(iterations, self.cap), schedule.burn_in
        if self.settings.burn_in is None:
            burn_in = max(iterations // 5, burn_in)
        return self._thinned(replace(schedule, iterations=iterations, burn_in=burn_in))

    def next_pause(self, schedule: Schedule, sweeps: int) -> int | None:
        """Chains are tuned only within burn-in, or where an automatic one can still grow to."""
        grows = schedule.automatic and self.settings.burn_in is None
        last = max(schedule.burn_in, min(schedule.iterations, self.cap // 3) * grows)
        due = (pause for pause in _PAUSES if schedule.paused_at < pause and sweeps <= pause <= last)
        return next(due, None)

    def tuned(self, schedule: Schedule, pause: int) -> Schedule:
        """All the sweeps so far become burn-in."""
        schedule = replace(schedule, paused_at=pause, tuned_at=pause)
        if pause <= schedule.burn_in:
            return schedule
        iterations = min(pause + max(_FIRST_LENGTH, 100 * (self.settings.thin or 1)), self.cap)
        return self._thinned(replace(schedule, iterations=iterations, burn_in=pause, thin=1))

    def extended(self, schedule: Schedule, iterations: int) -> Schedule:
        return self._thinned(replace(schedule, iterations=iterations, automatic=False))

    def _thinned(self, schedule: Schedule) -> Schedule:
        """Automatic thinning is a power of two, so that later draws are among the earlier."""
        power = round(math.log2((schedule.iterations - schedule.burn_in) / self._draws))
        return replace(schedule, thin=self.settings.thin or max(2 ** max(power, 0), schedule.thin))
