"""Run a model's chains to a fixed length or until they converge."""

import json
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tsbm_cli.engine.arrays import Bools, Floats, Snapshot
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.counts import Counts
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.model.spec import ModelSpec
from tsbm_cli.engine.samplers.history import History, section
from tsbm_cli.engine.samplers.methods import compile_sampler, load_method
from tsbm_cli.engine.samplers.sampler import Chain, Sampled
from tsbm_cli.engine.samplers.schedule import FIRST_PAUSE, Schedule, Scheduler
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.samplers.threads import Stopped, take_turns
from tsbm_cli.engine.summaries.convergence import Convergence, diagnose

__all__ = ["Posterior", "Sampling", "Stopped", "sample"]

# Kernels cannot be interrupted, so they run in batches of about this long. The draws do not
# depend on the batching.
_BATCH_SECONDS = 0.08
_STRUGGLING_ESS, _STILL_STRUGGLING_ESS = 120, 200
_TUNING = 2**20  # keys its random stream apart from any chain's


@dataclass(frozen=True)
class Posterior:
    draws: ModelDraws
    convergence: Convergence
    iterations: int
    burn_in: int
    thin: int
    sampling_seconds: float
    plan: Snapshot  # that the chains were tuned to


def sample(
    data: Counts | Contests,
    spec: ModelSpec,
    settings: SamplerSettings,
    jobs: int = 1,
    stop: threading.Event | None = None,
) -> Posterior:
    return Sampling(data, spec, settings).run(jobs, stop=stop)


class Sampling:
    """The chains of one model. ``arrays`` is a consistent checkpoint at any moment."""

    def __init__(self, data: Counts | Contests, spec: ModelSpec, settings: SamplerSettings) -> None:
        self.n_nodes, self.spec, self.settings = data.n_nodes, spec, settings
        self.method = load_method(data, spec, settings)
        self.contests, size = Contests.of(data), self.method.draw_size or data.n_nodes
        pace = self.method.sweep_cost, self.method.least_cap, self.method.first_length
        self._scheduler = Scheduler(settings, size, *pace)
        self.schedule = self._scheduler.first()
        self.histories = [History()] * settings.chains
        self.plan: Snapshot = {}
        self._traced = (*self.spec.traces, *self.method.more_traces)
        self._live: dict[int, tuple[Chain, Generator]] = {}
        self._tuning_seconds, self._outlook = 0.0, 0.0
        self._batch_sizes = [1] * settings.chains

    def run(
        self,
        jobs: int = 1,
        tick: Callable[[], None] = lambda: None,
        stop: threading.Event | None = None,
    ) -> Posterior:
        while True:
            self._fill(jobs, tick, stop)
            convergence = self._diagnose()
            longer = None if convergence.converged else self._scheduler.longer(self.schedule)
            if longer is None:
                return self._finish(convergence)
            self._outlook = self.schedule.iterations * convergence.shortfall
            self._reschedule(longer)

    def ever_longer(self, jobs: Callable[[], int], stop: threading.Event) -> Iterator[ModelDraws]:
        """The draws at each length that the schedule allows, for a caller with its own test.
        ``jobs`` says how many cores the next stretch may use."""
        while True:
            self._fill(jobs(), lambda: None, stop)
            yield self._draws()
            if not (longer := self._scheduler.longer(self.schedule)):
                return
            self._reschedule(longer)

    def _fill(self, jobs: int, tick: Callable[[], None], stop: threading.Event | None) -> None:
        """Run the chains to the schedule's length."""
        take_turns([self._compile], 1, tick, stop)
        while True:
            pause = self._next_pause()
            goal = pause or self.schedule.iterations
            steps = [partial(self._advance, number, goal) for number in range(self.settings.chains)]
            take_turns(steps, jobs, tick, stop)
            if not pause:
                return
            self._tune(pause, tick, stop)

    @property
    def likely_iterations(self) -> int:
        """A guess at the chains' final length, from the last check of convergence."""
        return max(self.schedule.iterations, int(min(self._outlook, self._scheduler.cap)))

    def extend_to(self, iterations: int) -> None:
        self._reschedule(self._scheduler.extended(self.schedule, iterations))

    def arrays(self, with_draws: bool = True) -> Iterator[tuple[str, NDArray[Any]]]:
        yield "schedule", np.array(json.dumps(asdict(self.schedule)))
        yield "tuning_seconds", np.array(self._tuning_seconds)
        yield from ((f"plan.{key}", array) for key, array in self.plan.items())
        for number, history in enumerate(self.histories):
            for key, array in history.to_arrays(with_draws).items():
                yield f"{number}.{key}", array

    def restore(self, arrays: Snapshot, draws: ModelDraws | None = None) -> None:
        """Go on from ``arrays``. Pass the draws if they were left out of it."""
        schedule = Schedule(**json.loads(str(arrays["schedule"])))
        self.plan = section(arrays, "plan.")
        self._tuning_seconds = float(arrays["tuning_seconds"])
        for number in range(self.settings.chains):
            history = History.from_arrays(section(arrays, f"{number}."), self.spec.kind.draws)
            if draws is not None:
                history = replace(
                    history, draws=(draws.take(np.flatnonzero(draws.chain == number)),)
                )
            self.histories[number] = history
            if history.traces:  # chains that were stored with fewer traces stay so
                self._traced = self._traced[: history.traces[0].shape[1]]
        self._reschedule(schedule)

    def _reschedule(self, schedule: Schedule) -> None:
        self.schedule = schedule
        for number, history in enumerate(self.histories):
            self.histories[number] = history.pruned(schedule)

    def _next_pause(self) -> int | None:
        if self.method.tune is None:
            return None
        sweeps = max(history.sweeps for history in self.histories)
        return self._scheduler.next_pause(self.schedule, sweeps)

    def _tune(self, pause: int, tick: Callable[[], None], stop: threading.Event | None) -> None:
        """At the first pause, and at a later one if the chains are far from converging."""
        tune, since, made = self.method.tune, self.schedule.tuned_at, []
        assert tune is not None
        struggling = pause > FIRST_PAUSE and self._is_struggling(max(since, FIRST_PAUSE))

        def plan() -> bool:
            began = time.thread_time()
            seed = np.random.SeedSequence(self.settings.seed, spawn_key=(_TUNING, pause))
            found = tune(self.histories, self.plan, struggling, np.random.default_rng(seed))
            if found is not None:
                made.append((found, self._tuning_seconds + time.thread_time() - began))
            return False

        if struggling or pause == FIRST_PAUSE:
            take_turns([plan], 1, tick, stop)
        if not made:
            self.schedule = replace(self.schedule, paused_at=pause)
            return
        schedule = self._scheduler.tuned(self.schedule, pause)
        histories = [history.pruned(schedule) for history in self.histories]
        # In one statement, so that an interrupt cannot save a plan under the old schedule.
        (self.plan, self._tuning_seconds), self.schedule, self.histories = (
            made[0],
            schedule,
            histories,
        )
        for number, (chain, _) in self._live.items():
            chain.restore(histories[number].state | self.plan)

    def _is_struggling(self, since: int) -> bool:
        """A new plan discards the sweeps so far. The chains have seen far more under a first one,
        so a second pays sooner."""
        least = _STILL_STRUGGLING_ESS if since > FIRST_PAUSE else _STRUGGLING_ESS
        return min(diagnose(self._traces(slice(since, None))).ess.values()) < least

    def _traces(self, sweeps: slice | Bools) -> dict[str, Floats]:
        """By name, with a row for each chain."""
        traces = np.stack([np.concatenate(history.traces)[sweeps] for history in self.histories])
        return dict(zip(self._traced, np.moveaxis(traces, 2, 0), strict=True))

    def _compile(self) -> bool:
        compile_sampler(self.spec, self.settings)
        return False

    def _open(self, number: int) -> tuple[Chain, Generator]:
        if number not in self._live:
            seed = np.random.SeedSequence(self.settings.seed, spawn_key=(number,))
            rng = np.random.default_rng(seed)
            history = self.histories[number]
            chain = self.method.make_chain(number, rng, not history.sweeps)
            if history.sweeps:
                chain.restore(history.state | self.plan)
                rng.bit_generator.state = history.generator
            self._live[number] = chain, rng
        return self._live[number]

    def _advance(self, number: int, goal: int) -> bool:
        """Run one batch of a chain. Returns whether it has more to do."""
        history = self.histories[number]
        size = min(self._batch_sizes[number], goal - history.sweeps)
        if size <= 0:
            return False
        began = time.thread_time()
        chain, rng = self._open(number)
        if chain.warm():
            self.histories[number] = History(seconds=history.seconds + time.thread_time() - began)
            return True
        sweep = history.sweeps + 1 + np.arange(size)
        keep = self.schedule.keeps(sweep)
        batch = chain.advance(keep)
        kept = (self.method.collect(batch, number, sweep, keep),) if keep.any() else ()
        traces = np.column_stack([getattr(batch, name) for name in self._traced])
        seconds = time.thread_time() - began
        self.histories[number] = History(
            history.sweeps + size,
            history.seconds + seconds,
            chain.snapshot(),
            dict(rng.bit_generator.state),
            (*history.traces, traces),
            history.draws + kept,
        )
        affordable = int(size * _BATCH_SECONDS / max(seconds, 1e-6))
        self._batch_sizes[number] = min(max(affordable, 1), 8 * self._batch_sizes[number])
        return True

    def _diagnose(self) -> Convergence:
        sweep = 1 + np.arange(self.schedule.iterations)
        few = self._scheduler.keeps_few
        used = sweep > self.schedule.burn_in if few else self.schedule.keeps(sweep)
        traces = self._traces(used)
        decisive = self.method.must_converge(Sampled(traces, self._draws_by_chain, few))
        others = tuple(name for name in traces if name not in decisive)
        return replace(diagnose(traces | decisive), only_unstuck=others)

    def _draws_by_chain(self) -> list[ModelDraws]:
        return [self._joined(history.draws) for history in self.histories]

    def _draws(self) -> ModelDraws:
        return self._joined([part for history in self.histories for part in history.draws])

    def _joined(self, parts: Sequence[ModelDraws]) -> ModelDraws:
        return ModelDraws.concatenate(parts).given(self.contests, self.spec)

    def _finish(self, convergence: Convergence) -> Posterior:
        self._live.clear()
        schedule = self.schedule
        return Posterior(
            self._draws(),
            convergence,
            schedule.iterations,
            schedule.burn_in,
            schedule.thin,
            self._tuning_seconds + sum(history.seconds for history in self.histories),
            self.plan,
        )
