"""The config of a fit. ``docs/config.md`` describes every key."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from tsbm_cli.config.data import DataConfig
from tsbm_cli.config.fields import (
    AutoOrNumber,
    ModelName,
    Real,
    Section,
    Text,
    Whole,
    Word,
    as_list,
    lower_case,
    model_name,
)
from tsbm_cli.engine.model.kinds import COMMUNITIES, SOUGHT
from tsbm_cli.engine.model.spec import AUTO, ModelSpec, Prior, Terms
from tsbm_cli.engine.samplers.settings import SamplerSettings

__all__ = ["DataConfig", "ExperimentConfig", "FitConfig", "PriorConfig", "SamplerConfig"]

MAX_SWEEPS = 100_000_000
MAX_NAME_LENGTH = 100
_UNSAFE_IN_FOLDER_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^[. ]|[. ]$')

# By their samplers, what a message calls the models that have no volume part.
_ONLY_WINS = {"ladder": "the ladder", "drift": "the ladder", "tiers": "prior.spacing: free"}
_DEFAULT = Prior()
Positive = Annotated[Real, Field(ge=0.001, le=1000)]
Scale = Annotated[Real, Field(ge=0.001, le=100)]
Sweeps = Annotated[Annotated[int, Field(ge=1, le=MAX_SWEEPS)] | Literal["auto"], AutoOrNumber]
BurnIn = Annotated[Annotated[int, Field(ge=0, le=MAX_SWEEPS)] | Literal["auto"], AutoOrNumber]
Switch = Annotated[bool | Literal["auto"], Word]
Step = (
    Literal["auto", "day", "week", "month", "quarter", "year"]
    | Annotated[float, Field(ge=1e-9, le=1e15)]
)
Correlation = Annotated[Real, Field(ge=0, lt=1)]


def folder_name(text: str) -> str:
    """``text`` made safe as the name of a folder on any system."""
    return _UNSAFE_IN_FOLDER_NAMES.sub("_", text[:MAX_NAME_LENGTH]) or "network"


class PriorConfig(Section):
    spacing: Annotated[Literal["even", "free"], Word] = "even"
    concentration: Positive = _DEFAULT.concentration
    mu0: Annotated[Real, Field(ge=-20, le=20)] = _DEFAULT.mu0
    sigma0: Scale = _DEFAULT.sigma0
    tau0: Annotated[Scale | Literal["auto"], AutoOrNumber] = _DEFAULT.tau0
    a_eta: Positive = _DEFAULT.a_eta
    b_eta: Positive = _DEFAULT.b_eta
    a_rate: Positive = _DEFAULT.a_rate
    b_rate: Positive = _DEFAULT.b_rate

    @model_validator(mode="before")
    @classmethod
    def _free_tiers_learn_their_spread(cls, keys: Any) -> Any:
        is_free = isinstance(keys, dict) and lower_case(keys.get("spacing")) == "free"
        return {"tau0": AUTO} | keys if is_free else keys

    def to_prior(self) -> Prior:
        return Prior(**self.model_dump(exclude={"spacing"}))


class SamplerConfig(Section):
    method: Annotated[Literal["collapsed", "paper"], Word] = "collapsed"
    chains: Annotated[Whole, Field(ge=1, le=256)] = 4
    iterations: Sweeps = "auto"
    max_iterations: Sweeps = "auto"
    burn_in: BurnIn = "auto"
    thin: Sweeps = "auto"
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 1
    rescale: bool | None = None  # true when left out

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.rescale is not None and self.method != "paper":
            raise ValueError("rescale applies only to method: paper. Remove it, or set that method")
        key = "max_iterations" if self.iterations == "auto" else "iterations"
        sweeps = getattr(self, key)
        if sweeps == "auto":
            return self
        if self.burn_in != "auto" and self.burn_in >= sweeps:
            raise ValueError(
                f"burn_in ({self.burn_in}) must be below {key} ({sweeps}), "
                f"which includes it. Raise {key}, or lower burn_in"
            )
        # An automatic burn-in takes at most half of the sweeps.
        burn_in = sweeps // 2 if self.burn_in == "auto" else self.burn_in
        if self.thin != "auto" and self.thin > sweeps - burn_in:
            raise ValueError(
                f"thin ({self.thin}) keeps no draw of the {sweeps - burn_in} sweeps "
                f"after burn-in. Raise {key}, or lower thin"
            )
        return self

    def to_settings(self) -> SamplerSettings:
        given = {key: value for key, value in self if value not in ("auto", None)}
        return SamplerSettings(**given)


class ExperimentConfig(Section):
    """The keys that fits and studies share."""

    name: Text = "network"
    models: Annotated[tuple[ModelName, ...], Field(min_length=1), BeforeValidator(as_list)] = (
        "sst",
        "wst",
        "dcsbm",
    )
    volume: Annotated[Literal["poisson", "conditioned"], Word] = "poisson"
    repeats: Annotated[Correlation | Literal["auto"], AutoOrNumber] = 0.0
    prior: PriorConfig = PriorConfig()
    sampler: SamplerConfig = SamplerConfig()
    output: Text | None = None

    @field_validator("name")
    @classmethod
    def _name_is_a_folder_name(cls, name: str) -> str:
        if name != folder_name(name):
            raise ValueError(f"should be usable as a folder name, such as {folder_name(name)}")
        return name

    @field_validator("models")
    @classmethod
    def _models_differ(cls, models: tuple[str, ...]) -> tuple[str, ...]:
        if len(set(models)) < len(models):
            raise ValueError("should list each model once")
        return models

    @model_validator(mode="before")
    @classmethod
    def _ladder_picks_its_volume(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and "volume" not in keys:
            models = as_list(keys.get("models"))
            if isinstance(models, list | tuple) and list(map(model_name, models)) == ["ladder"]:
                return keys | {"volume": "conditioned"}
        return keys

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        samplers = (part.kind.sampler for part in self.parts)
        only_wins = next((_ONLY_WINS.get(name, name) for name in samplers if name), "")
        if self.sampler.method == "paper":
            unsupported = {
                only_wins: bool(only_wins),
                "repeats": self.repeats != 0,
                "prior.tau0: auto": self.prior.tau0 == AUTO,
                "volume: conditioned": self.volume == "conditioned",
            }
            if what := next((name for name, asked in unsupported.items() if asked), None):
                raise ValueError(
                    f"sampler.method: paper does not support {what}. "
                    "Use --set sampler.method=collapsed"
                )
        if only_wins and self.volume == "poisson":
            raise ValueError(
                f"{only_wins} describes only who wins, so it cannot have volume: poisson, and the "
                "models of a run share one volume. Use --set volume=conditioned"
            )
        return self

    @property
    def terms(self) -> Terms:
        return Terms()

    def spec(self, model: str) -> ModelSpec:
        shared = self.prior.to_prior(), self.volume, self.repeats
        return ModelSpec(model, *shared, terms=self.terms, spacing=self.prior.spacing)

    @property
    def parts(self) -> tuple[ModelSpec, ...]:
        """What is fitted, in order."""
        return tuple(map(self.spec, self.models))

    @property
    def titles(self) -> dict[str, str]:
        return {part.name: part.title for part in self.parts}

    @property
    def output_path(self) -> Path:
        return home_expanded(self.output) if self.output else Path("runs", self.name)


class FitConfig(ExperimentConfig):
    """``FitConfig()`` has no file behind it: that is the config of a network held in memory."""

    data: DataConfig = DataConfig()
    ties: Switch = False
    advantage: Switch = False
    drift: Annotated[Literal[False] | Step, AutoOrNumber] = False
    bout: Annotated[Annotated[Real, Field(ge=1)] | Literal["auto"], AutoOrNumber] = 1.0
    standing: Annotated[Literal["auto", "exchange", "sought"], Word] = "exchange"
    communities: Switch = False
    pair_terms: Switch = False
    orders: bool = False  # which a plan sets from the data
    noise_shape: bool = True
    team_size: bool = True

    @field_validator("drift", mode="wrap")
    @classmethod
    def _drift_is_a_step(cls, value: Any, check: Any) -> Any:
        if (word := str(value).lower()) in ("true", "false"):
            return word == "true" and AUTO
        try:
            return check(value)
        except ValueError:
            raise ValueError(
                "should be false, auto, day, week, month, quarter or year, or with data.time the "
                "width of a step"
            ) from None

    @model_validator(mode="after")
    def _only_the_ladder_drifts(self) -> Self:
        if self.drift and self.models_without("path"):
            raise ValueError("only the ladder can drift, so fit it alone, as with --model ladder")
        return self

    def spec(self, model: str) -> ModelSpec:
        spec = replace(super().spec(model), drift=self.drift or None)
        if model == SOUGHT.stored_as and self.standing == "sought":
            spec = replace(spec, model=SOUGHT.name, pair_terms=self.pair_terms is True)
        if "who won" not in spec.kind.observes:
            return replace(spec, repeats=0.0, terms=Terms())
        return spec

    @property
    def parts(self) -> tuple[ModelSpec, ...]:
        """The communities come first, since the sought score rests on them."""
        return (
            *([self.spec(COMMUNITIES.name)] if self.communities is True else []),
            *super().parts,
        )

    @field_validator("data", mode="before")
    @classmethod
    def _data_is_a_section(cls, value: Any) -> Any:
        if isinstance(value, str):
            raise ValueError(f"should be a section, as in data: {{path: {value}}}")
        return value

    @model_validator(mode="after")
    def _models_take_the_terms(self) -> Self:
        # Data with covariates can be read with no model in mind. A fit asks again.
        if (refusal := self.refusal_of_terms()) and {
            "models",
            "ties",
            "advantage",
        } & self.model_fields_set:
            raise ValueError(refusal)
        return self

    @property
    def terms(self) -> Terms:
        """``auto`` counts as off, until a plan has decided it from the data."""
        if self.orders:
            return Terms(self.ties is True, False, 0, True, self.noise_shape, self.team_size)
        return Terms(self.ties is True, self.advantage is True, len(self.data.covariates or ()))

    def models_without(self, parameter: str) -> list[str]:
        kinds = (self.spec(model).kind for model in self.models)
        return [kind.name for kind in kinds if all(x.name != parameter for x in kind.parameters)]

    def without_terms(self) -> list[str]:
        """The models that know only who won."""
        return self.models_without("tie")

    def refusal_of_terms(self) -> str:
        keys = ("ties", "advantage", "data.covariates")
        asked = [key for key, is_on in zip(keys, self.terms, strict=False) if is_on]
        if not asked or not (unable := self.without_terms()):
            return ""
        free = self.model_copy(update={"prior": PriorConfig(spacing="free")})
        if others := free.without_terms():
            remedy = f"Leave out {', '.join(others)}, as with --model ladder"
        else:
            remedy = "Use --set prior.spacing=free" + (
                " --set volume=conditioned" if self.volume == "poisson" else ""
            )
        return (
            f"only the ladder and free tiers can use {' and '.join(asked)}, and "
            f"{', '.join(unable)} as set cannot. {remedy}"
        )


def home_expanded(text: str) -> Path:
    """A path as people type it, with ``~`` and with Windows backslashes."""
    path = Path(text.replace("\\", "/"))
    try:
        return path.expanduser()
    except RuntimeError:  # "~draft.csv" is no one's home
        return path
