"""How a run treats time: one order for all of it, or scores that drift. It is chosen once, here."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tsbm_cli.config.models import FitConfig
from tsbm_cli.engine.model.spec import AUTO
from tsbm_cli.engine.timeline.bouts import bout_size
from tsbm_cli.engine.timeline.steps import TimeSteps
from tsbm_cli.errors import InputError
from tsbm_cli.networks.network import Network
from tsbm_cli.runs import timeline
from tsbm_cli.text.wording import plural, quoted

_MANY_STEPS = 1_000


class Timing:
    """One order for all time."""

    models: tuple[str, ...] = ("ladder", "sst")  # that rank fits
    suffix = ""  # of rank's folder
    needs_times = False  # so that the reader asks about unclear dates

    def check(self, on: Any, period: str | None = None) -> None:
        if on is not None:
            raise InputError("--on gives the ranks on a date, which takes --drift. Add that.")

    def usable(self, network: Network) -> Network:
        """Of data that were read with no need of their times."""
        return network

    def settled(self, config: FitConfig, network: Network) -> FitConfig:
        """One order needs no bouts, since ``repeats`` allows for them."""
        return config.model_copy(update={"bout": 1.0})

    def cost(self, network: Network) -> str:
        """A warning, if the fit will be slow for a reason that the user can change."""
        return ""

    def time_to_rank_on(self, network: Network, given: Any) -> float | None:
        return None

    def steps(self, network: Network, run: Path) -> TimeSteps:
        raise InputError(
            f"{run}: this run has one order for all time, so a date changes nothing. Leave out "
            f"--on, or for ranks on a date: tsbm rank {quoted(run)} --drift"
        )


@dataclass(frozen=True)
class Drifting(Timing):
    step: Any
    models, suffix, needs_times = ("ladder",), "-drift", True

    def check(self, on: Any, period: str | None = None) -> None:
        if period:
            raise InputError(
                "--period ranks each period afresh, and --drift follows the ranks through them "
                f"all. Give one. To drift in steps of a {period}: --drift --set drift={period}"
            )

    def usable(self, network: Network) -> Network:
        return timeline.only_dated(network)

    def settled(self, config: FitConfig, network: Network) -> FitConfig:
        step = timeline.choose_step(self.step, network)
        bout = bout_size(network.contests) if config.bout == AUTO else config.bout
        return config.model_copy(update={"drift": step, "bout": bout})

    def cost(self, network: Network) -> str:
        if (n_steps := self.steps(network, Path()).count) < _MANY_STEPS:
            return ""
        cells = sum(np.subtract(*timeline.presence_of(network).spans()[::-1]).clip(0) + 1)
        cells *= n_steps / (np.ptp(np.asarray(network.contests.time)) + 1)
        minutes = max((0.004 * len(network.contests) + 0.0005 * cells) / 60, 1)
        return (
            f"drift={self.step} makes {n_steps:,} steps, and about {cells:,.0f} scores to work "
            f"out. That will take about {plural(round(minutes), 'minute')} or more, and much "
            "memory. A longer step, such as --set drift=auto, is quicker and seldom changes the "
            "answer."
        )

    def time_to_rank_on(self, network: Network, given: Any) -> float:
        return timeline.time_to_rank_on(network, given)

    def steps(self, network: Network, run: Path) -> TimeSteps:
        assert network.contests.time is not None
        return TimeSteps.over(network.contests.time, self.step)


def timing_of(config: FitConfig) -> Timing:
    return Drifting(config.drift) if config.drift else Timing()
