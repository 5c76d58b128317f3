"""The Plan of one run: from a config, a data file, data in memory, or an earlier run."""

from dataclasses import replace
from pathlib import Path

from tsbm_cli.errors import InputError
from tsbm_cli.plans.configs import RANKED, beside, config_of
from tsbm_cli.plans.request import Request
from tsbm_cli.plans.settling import check_dates, only_dated, planned, with_traits_and_groups
from tsbm_cli.reading.frames import read_object
from tsbm_cli.reading.reader import load_network
from tsbm_cli.reading.traits import Survey, traits_from_frame
from tsbm_cli.runs.folder import is_run
from tsbm_cli.runs.manifest import MANIFEST, SERIES, Manifest, read_manifest
from tsbm_cli.runs.network_tables import read_network
from tsbm_cli.runs.plan import Plan
from tsbm_cli.runs.traits import design_traits, read_traits
from tsbm_cli.text.wording import quoted


def make_plan(request: Request) -> Plan:
    if request.scheduler is not None:
        raise InputError("--scheduler runs the parts of a series. Add --by or --period.")
    if request.names_folder:
        plan = _from_run(request, request.data)
        check_dates(plan.config, request)
        return plan
    config = config_of(request)
    check_dates(config, request)
    if request.path:
        network = load_network(config.data, bool(config.drift))
    else:
        network = read_object(request.data, request.labels, config.data, bool(config.drift))
        network = only_dated(network) if config.drift else network
    return planned(request, config, *with_traits_and_groups(request, config, network))


def _from_run(request: Request, folder: Path) -> Plan:
    """It goes on as it was, unless it lacks the order or the drift that is asked for. It then
    lends its data to a new run beside it."""
    if SERIES.marks(folder):
        raise InputError(
            f"{folder}: this folder holds a series of runs. See it with tsbm rank "
            f"{quoted(folder)}, or give the folder of one of its runs."
        )
    if not is_run(folder):
        raise InputError(
            f"{folder}: this folder is not a run: it has no sound {MANIFEST}. "
            "Give a data file, a YAML config, or a folder that tsbm fit wrote."
        )
    stored = _stored_plan(request, folder, read_manifest(folder))
    lacks_order = request.defaults.aim == "order" and stored.aim != "order"
    if lacks_order or (request.drift and not stored.config.drift):
        return _with_data_of(request, stored)
    if request.settings or request.overrides:
        raise InputError(
            f"{folder}: a run goes on with its own settings. To change them, give the config or "
            "data file instead."
        )
    if request.traits is not None:
        network = stored.network
        given = traits_from_frame(request.traits, network.labels, survey=Survey.of(network))
        group = network.closed_group if stored.config.pair_terms else None
        stored = replace(stored, design=design_traits(given, group=group))
    if request.communities is None:
        return stored
    return stored.changed(communities=request.communities)


def _stored_plan(request: Request, folder: Path, manifest: Manifest) -> Plan:
    config = manifest.config.model_copy(update={"output": str(folder)})
    try:
        network = read_network(folder, manifest)
        return Plan(config, network, read_traits(folder, manifest.traits_checksum), manifest.aim)
    except InputError:
        if manifest.status != "starting":
            raise
    # It was stopped before its data were stored.
    network = load_network(config.data, bool(config.drift))
    plan = planned(request, config, *with_traits_and_groups(request, config, network))
    return replace(plan, aim=manifest.aim)


def _with_data_of(request: Request, stored: Plan) -> Plan:
    settings, suffix = request.settings, RANKED
    if stored.aim == "order":
        kept = ("repeats", "ties", "advantage", "standing")
        settings, suffix = (*(f"{x}={getattr(stored.config, x)}" for x in kept), *settings), ""
    config = config_of(replace(request, data=None, settings=settings))
    if config.data.model_fields_set - {"traits"}:
        raise InputError(
            f"{stored.folder}: a run's data are already read. To read anew, give their file."
        )
    given = {key: getattr(config.data, key) for key in config.data.model_fields_set}
    own = {"name": stored.config.name, "data": stored.config.data.model_copy(update=given)}
    if "output" not in request.overrides:
        own["output"] = beside(stored.folder, f"{suffix}-drift" if config.drift else suffix)
    config = config.model_copy(update=own)
    network = only_dated(stored.network) if config.drift else stored.network
    return planned(request, config, *with_traits_and_groups(request, config, network))
