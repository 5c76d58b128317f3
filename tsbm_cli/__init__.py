"""Ordered tiers, with their uncertainty, in directed count networks.

The names in ``__all__`` are the public API. They load on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tsbm_cli.version import __version__ as __version__

if TYPE_CHECKING:
    from tsbm_cli.analysis.forecasting import forecast
    from tsbm_cli.analysis.predicting import predict, predict_all
    from tsbm_cli.api import compare, fit, rank, read_network, report
    from tsbm_cli.errors import InputError
    from tsbm_cli.networks.network import Network
    from tsbm_cli.objects import Run, Series, load_run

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

__all__ = ["InputError", "Network", "Run", "Series", "compare", "fit", "forecast", "load_run"]
__all__ += ["predict", "predict_all", "rank", "read_network", "report"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
