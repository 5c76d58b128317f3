"""The config of ``tsbm paper``. ``configs/paper.yaml`` shows its keys."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from tsbm_cli.config.fields import Section, Text, Whole, as_list
from tsbm_cli.config.models import PriorConfig, SamplerConfig, Sweeps
from tsbm_cli.config.study import GridConfig


class PaperConfig(Section):
    name: Text = "paper"
    output: Text = "results"
    datasets: Annotated[tuple[Text, ...], BeforeValidator(as_list)]
    prior: PriorConfig = PriorConfig()
    sampler: SamplerConfig = SamplerConfig()
    paper_sampler: SamplerConfig
    grid: GridConfig
    sanity: GridConfig
    misspecified: GridConfig
    sensitivity: GridConfig
    grid_iterations: Sweeps = "auto"
    check_iterations: Sweeps = "auto"
    prior_draws: Annotated[Whole, Field(ge=1, le=10_000_000)] = 500
