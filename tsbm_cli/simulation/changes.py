"""What differs between two study configs, counting only what changes the results."""

from dataclasses import asdict
from typing import Any

from tsbm_cli.config.study import AXES, StudyConfig
from tsbm_cli.runs.manifest import changed_keys


def describe_changes(before: StudyConfig, after: StudyConfig) -> list[str]:
    """A line for each key that changed; none if the two are the same study."""
    return changed_keys(_settings(before), _settings(after))


def _settings(config: StudyConfig) -> dict[str, Any]:
    """Dotted keys, with defaults filled in and lists sorted."""
    grid = config.grid
    sampler = asdict(config.sampler.to_settings())
    return {
        "models": _listed(config.models),
        "volume": config.volume,
        "repeats": config.repeats,
        **{f"prior.{key}": value for key, value in config.prior},
        **{f"sampler.{key}": "auto" if value is None else value for key, value in sampler.items()},
        **{f"grid.{key}": value for key, value in grid},
        "grid.generators": _listed(grid.generators),
        **{f"grid.{axis}": _axis(config, axis) for axis in AXES},
    }


def _axis(config: StudyConfig, axis: str) -> str:
    by_generator = {
        generator: _listed(values)
        for generator in sorted(config.grid.generators)
        if (values := config.grid.axes(generator)[axis]) != (None,)
    }
    if len(set(by_generator.values())) > 1:
        return " and ".join(f"{values} for {name}" for name, values in by_generator.items())
    return next(iter(by_generator.values()), "unused")


def _listed(values: tuple[Any, ...]) -> str:
    return f"[{', '.join(map(str, sorted(values)))}]"
