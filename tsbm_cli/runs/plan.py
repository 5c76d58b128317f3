"""A Plan: all that a run is to be, with nothing left to decide."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal

from tsbm_cli.config.models import FitConfig
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.likeness import Likeness, usable
from tsbm_cli.engine.model.spec import AUTO, ModelSpec
from tsbm_cli.engine.samplers.settings import SamplerSettings
from tsbm_cli.engine.timeline.bouts import one_row_a_bout
from tsbm_cli.reading.network import Network
from tsbm_cli.runs.traits import TraitDesign, likenesses_of, with_traits

# What the answer is about: one order of the nodes, or each model for its own sake.
Aim = Literal["order", "models"]
# In any other key, ``auto`` is for the sampler: a parameter to learn, or chains to lengthen.
_DECIDED = ("ties", "advantage", "drift", "bout", "standing", "communities", "pair_terms")


@dataclass(frozen=True, eq=False)
class Plan:
    config: FitConfig
    network: Network
    design: TraitDesign | None = None
    aim: Aim = "models"

    def __post_init__(self) -> None:
        if undecided := [key for key in _DECIDED if getattr(self.config, key) == AUTO]:
            raise ValueError(f"a plan cannot leave {undecided[0]} to auto")

    @property
    def folder(self) -> Path:
        return self.config.output_path

    @cached_property
    def contests(self) -> Contests:
        """Those that the models are given."""
        return one_row_a_bout(self.network.contests, float(self.config.bout))

    @property
    def settings(self) -> SamplerSettings:
        return replace(self.config.sampler.to_settings(), for_order=self.aim == "order")

    @property
    def weighs_shape_first(self) -> bool:
        """Whether free tiers are left out, unless the Bayes factor leaves room for them."""
        config = self.config
        is_plain = config.standing == "exchange" and not config.drift
        return self.aim == "order" and is_plain and "sst" not in config.models

    def with_free_tiers(self) -> "Plan":
        return self.changed(models=tuple(dict.fromkeys(["ladder", "sst", *self.config.models])))

    def spec(self, model: str) -> ModelSpec:
        spec = with_traits(self.config.spec(model), self.design)
        if not self.config.pair_terms:
            return spec
        return replace(spec, group=self.network.closed_group, likenesses=self.likenesses)

    @cached_property
    def likenesses(self) -> tuple[Likeness, ...]:
        if not self.design:
            return ()
        known = self.design.as_read or self.network.attributes
        chose = self.network.counts.losses > 0
        return usable(self.network.closed_group, likenesses_of(self.design, known), chose)

    def changed(self, **keys: object) -> "Plan":
        return replace(self, config=self.config.model_copy(update=keys))
