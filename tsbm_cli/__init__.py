"""Ordered tiers, with their uncertainty, in directed count networks.

The names in ``__all__`` are the public API. They load on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import Any

from tsbm_cli.version import __version__ as __version__

_HOMES = {
    "InputError": "tsbm_cli.errors",
    "Network": "tsbm_cli.networks.network",
    "Run": "tsbm_cli.objects",
    "Series": "tsbm_cli.objects",
    "compare": "tsbm_cli.api",
    "fit": "tsbm_cli.api",
    "forecast": "tsbm_cli.analysis.forecasting",
    "load_run": "tsbm_cli.objects",
    "predict": "tsbm_cli.analysis.predicting",
    "predict_all": "tsbm_cli.analysis.predicting",
    "rank": "tsbm_cli.api",
    "read_network": "tsbm_cli.api",
    "report": "tsbm_cli.api",
}
_NAMES_AT_HOME = {"Run": "ShownRun", "Series": "ShownSeries"}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), _NAMES_AT_HOME.get(name, name))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
