"""A request's config, with the defaults of its command filled in, and its folder."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from tsbm_cli.config.fields import as_list, lower_case, model_name, number
from tsbm_cli.config.loading import load_config, load_fit_config
from tsbm_cli.config.models import FitConfig, PriorConfig
from tsbm_cli.engine.model.spec import AUTO
from tsbm_cli.plans.request import Request

RANKED = "-rank"  # ends the name of a folder, so that it lies beside that of a fit
_OF_THE_PAPER = {"repeats": 0, "prior.tau0": PriorConfig().tau0}


def config_of(request: Request, suffix: str = RANKED) -> FitConfig:
    """That of its file, or of none if its data are in memory."""
    given = request.settings, request.overrides, partial(_filled_in, request)
    if request.path is None:
        config = load_config(FitConfig, None, *given)
    else:
        config = load_fit_config(request.path, *given)
    set_here = {*request.overrides, *(x.partition("=")[0].strip() for x in request.settings)}
    if request.defaults.aim == "models" or "output" in set_here:
        return config.model_copy(update={"output": config.output or request.spare_folder})
    # Each of these adds a run to the plain one.
    suffix += "-drift" if config.drift else ""
    suffix += f"-{config.data.edge}" if "data.edge" in request.overrides else ""
    suffix += "-traits" if "data.traits.path" in request.overrides else ""
    return config.model_copy(update={"output": beside(config.output_path, suffix)})


def beside(folder: Path, suffix: str) -> str:
    if folder.name in ("", ".."):
        folder = folder.resolve()
    return str(folder.parent / f"{folder.name}{suffix}")


def _filled_in(
    request: Request, of_file: Mapping[str, Any], changes: Mapping[str, Any]
) -> dict[str, Any]:
    """The keys to set besides the file's own and the changes to them. All are dotted."""
    given = {key: x for key, x in {**of_file, **changes}.items() if x is not None}
    drifts = str(given.get("drift", False)).lower() != "false"
    defaults, forced = dict(request.defaults.keys), dict[str, Any]()
    if lower_case(given.get("sampler.method")) == "paper" and request.defaults.aim == "models":
        defaults = {}  # That sampler learns nothing more than the paper does.
    if request.defaults.aim == "order":
        if request.drift and not drifts:
            forced["drift"], drifts = AUTO, True
        usual = ["ladder"] if drifts else ["ladder", "sst"]
        forced["models"] = list(dict.fromkeys([*usual, *request.added_models]))
        forced["volume"] = changes.get("volume") or "conditioned"
        if _spells_out_the_paper(of_file):  # for its own models, which are not fitted here
            forced |= {key: AUTO for key in _OF_THE_PAPER if key not in changes}
    if drifts:
        defaults["bout"] = AUTO
    return {key: value for key, value in defaults.items() if key not in given} | forced


def _spells_out_the_paper(keys: Mapping[str, Any]) -> bool:
    models = as_list(keys.get("models"))
    if not isinstance(models, list) or "ladder" in map(model_name, models):
        return False
    return all(number(str(keys.get(key))) == value for key, value in _OF_THE_PAPER.items())
