"""Ordered tiers, with their uncertainty, in directed count networks.

The names in ``__all__`` are the public API. They load on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tsbm_cli.version import __version__ as __version__

if TYPE_CHECKING:
    from tsbm_cli.answers.forecasting import forecast
    from tsbm_cli.answers.predicting import predict, predict_all
    from tsbm_cli.api import compare, fit, rank, rank_samples, read_network, report
    from tsbm_cli.errors import InputError
    from tsbm_cli.objects import Run, Series, load_run
    from tsbm_cli.reading.network import Network

_HOMES = {"InputError": "errors", "Network": "reading.network", "forecast": "answers.forecasting"}
_HOMES |= dict.fromkeys(["predict", "predict_all"], "answers.predicting")
_HOMES |= dict.fromkeys(["Run", "Series", "load_run"], "objects")
_HOMES |= dict.fromkeys(["compare", "fit", "rank", "rank_samples", "read_network", "report"], "api")

__all__ = ["InputError", "Network", "Run", "Series", "compare", "fit", "forecast", "load_run"]
__all__ += ["predict", "predict_all", "rank", "rank_samples", "read_network", "report"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
