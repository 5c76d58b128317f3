"""Deciding each ``auto`` by the data: the score, the terms, the steps of time and the traits."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from tsbm_cli.config.models import FitConfig
from tsbm_cli.engine.arrays import Ints
from tsbm_cli.engine.contests import FIRST_WINS, SECOND_WINS, Contests
from tsbm_cli.engine.model.spec import AUTO
from tsbm_cli.engine.orders import Orders
from tsbm_cli.engine.summaries.margins import margins_of
from tsbm_cli.engine.summaries.neighbours import telling_places
from tsbm_cli.engine.summaries.order_evidence import DyadTest
from tsbm_cli.engine.timeline.bouts import bout_size
from tsbm_cli.engine.timeline.steps import TimeSteps, choose_unit
from tsbm_cli.errors import InputError
from tsbm_cli.plans.request import Request
from tsbm_cli.reading.closed_groups import grouped_by_trait
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.traits import Survey, Traits, load_traits, traits_from_frame
from tsbm_cli.runs.fitting import changes_from
from tsbm_cli.runs.folder import is_run
from tsbm_cli.runs.manifest import read_manifest
from tsbm_cli.runs.plan import Plan
from tsbm_cli.runs.timeline import when
from tsbm_cli.runs.traits import TraitDesign, design_of_places, design_traits
from tsbm_cli.text.wording import listed, plural
from tsbm_cli.version import __version__

MAX_STEPS = 20_000  # 54 years of days
_COSTLY_TIERS = 5_000  # edges, with each node counted as four
# A side that wins more often than this may be listed first because it won, or start fights because
# it is dominant. An advantage would then swallow the ranks.
_MOST_FIRST_WINS = 0.9


def planned(
    request: Request,
    config: FitConfig,
    network: Network,
    traits: Traits | None,
    nodes: Ints | None = None,
) -> Plan:
    """``nodes`` are the network's rows in ``traits``, if those are of a larger whole."""
    config = _with_time(with_terms(with_meaning(request, config, network), network), network)
    config = _with_pair_terms(config, network, traits)
    group = network.closed_group if config.pair_terms else None
    design = design_traits(traits, nodes, group) if traits else None
    plan = Plan(config, network, design, request.defaults.aim)
    if design:
        return plan
    is_spared = plan.aim == "order" and "sst" not in request.added_models
    plain = replace(plan, config=_without_costly_tiers(config, network)) if is_spared else plan
    design = None if _was_planned(request, plain) else _design_of_meetings(config, network)
    return replace(plan, design=design) if design else plain


def _was_planned(request: Request, plan: Plan) -> bool:
    """Whether this version came to this plan for the run in its folder, and so would again."""
    if not request.overwrite:
        with suppress(InputError):
            stored = read_manifest(plan.folder)
            return stored.tsbm_version == __version__ and not changes_from(stored, plan)
    return False


def _without_costly_tiers(config: FitConfig, network: Network) -> FitConfig:
    """The run takes them up again if the Bayes factor leaves room for tiers."""
    work = 4 * network.n_nodes + (2 if config.terms else 1) * len(network.counts.count)
    if config.prior.spacing != "free" or (work <= _COSTLY_TIERS and not config.orders):
        return config
    return config.model_copy(update={"models": tuple(x for x in config.models if x != "sst")})


def _with_pair_terms(config: FitConfig, network: Network, traits: Traits | None) -> FitConfig:
    is_sought = config.standing == "sought"
    if config.pair_terms is True and not is_sought:
        raise InputError(
            "pair_terms are those of the sought score, as with tsbm rank --edge names."
        )
    if config.pair_terms is False and is_sought and network.groups:
        raise InputError(f"{network.source}: closed groups need pair_terms. Leave that key out.")
    if config.pair_terms != AUTO:
        return config
    is_needed = is_sought and bool(traits or network.groups or network.closed_group.any())
    return config.model_copy(update={"pair_terms": is_needed})


def with_traits_and_groups(
    request: Request, config: FitConfig, network: Network
) -> tuple[Network, Traits | None]:
    """The closed groups may be one of the traits."""
    traits = _traits_of(request, config, network)
    return grouped_by_trait(network, config.data.group, traits.every if traits else {}), traits


def _traits_of(request: Request, config: FitConfig, network: Network) -> Traits | None:
    if request.traits is not None:
        return traits_from_frame(request.traits, network.labels, survey=Survey.of(network))
    if config.data.traits and any(part.kind.takes_traits for part in config.parts):
        return load_traits(config.data, network.labels, network.attributes, Survey.of(network))
    return None


def with_meaning(request: Request, config: FitConfig, network: Network) -> FitConfig:
    """The score and the communities, which the verb decides. The sought score takes the place of
    the ladder and free tiers, beside any models that were added."""
    if request.defaults.aim == "models":
        if (config.communities or config.standing != "exchange") and not request.names_folder:
            raise InputError(
                "Communities and the sought score come from tsbm rank. Use that command."
            )
        return config
    usual, asked = network.words.standing, _communities_asked(request, config)
    standing = usual if config.standing == AUTO else config.standing
    by_default = "sought" in (usual, standing) and not config.drift
    changes: dict[str, Any] = {"standing": standing}
    if standing != "sought" and config.pair_terms == AUTO:
        changes["pair_terms"] = False
    changes["communities"] = by_default if asked is None else asked
    if config.drift and (standing == "sought" or asked):
        way = "Leave out --communities" if asked else "Add --set standing=exchange"
        raise InputError(
            f"{network.source}: --drift follows only the exchange score, and no communities. "
            f"{way}, or rank each period apart with --period year."
        )
    if standing == "sought":
        if any(config.terms) or config.data.covariates:
            raise InputError(
                f"{network.source}: the sought score has no draws, sides or covariates. Leave "
                "them out, give what is known of each node in --traits, or use "
                "--set standing=exchange."
            )
        changes |= {"ties": False, "advantage": False}
        changes["models"] = tuple(
            x for x in config.models if x != "sst" or x in request.added_models
        )
    return config.model_copy(update=changes)


def _communities_asked(request: Request, config: FitConfig) -> bool | None:
    """A run to which they were added keeps them, and one that was made without stays so."""
    if request.communities is not None:
        return request.communities
    if config.communities != AUTO:
        return bool(config.communities)
    if not (request.overwrite or request.is_series) and is_run(config.output_path):
        return read_manifest(config.output_path).config.communities is True
    return None


def with_terms(config: FitConfig, network: Network) -> FitConfig:
    rows, can = network.contests, not config.without_terms()
    if rows.orders:
        return _with_terms_of_orders(config, rows.orders, network.source or "The network")
    config = config.model_copy(update={"orders": False}) if config.orders else config
    if config.advantage is True and not rows.at_home.any():
        raise InputError(
            f"{network.source or 'The network'}: advantage is true, but no contest has a side "
            "that could have it. That takes a list with a column for each side, such as home and "
            "away, and a result. Use --set advantage=false."
        )
    automatic = {"ties": rows.n_ties > 0, "advantage": _has_roles(network)}
    changes = {key: can and on for key, on in automatic.items() if getattr(config, key) == AUTO}
    if len(config.data.covariates or ()) != len(network.covariates):  # it was read beforehand
        named = {name: (name,) for name in network.covariates} or None
        config = config.model_copy(
            update={"data": config.data.model_copy(update={"covariates": named})}
        )
    if refusal := config.refusal_of_terms():
        raise InputError(f"{network.source or 'The network'}: {refusal}.")
    return config.model_copy(update=changes)


def _with_terms_of_orders(config: FitConfig, orders: Orders, source: str) -> FitConfig:
    kind = "teams" if orders.has_teams else "events of three or more"
    if unable := [config.spec(model).title for model in config.without_terms()]:
        raise InputError(
            f"{source}: it holds {kind}, and {listed(unable)} need{'s' * (len(unable) == 1)} pairs "
            "that met one against one. Use tsbm rank, whose ladder and free tiers take such data."
        )
    of_pairs = {
        "advantage": config.advantage is True,
        "repeats": config.repeats not in (0, AUTO),
        "bout": config.bout not in (1, AUTO),
        "communities": config.communities is True,
        "standing: sought": config.standing == "sought",
    }
    if asked := [key for key, is_on in of_pairs.items() if is_on]:
        raise InputError(f"{source}: it holds {kind}, and {asked[0]} needs pairs. Leave that out.")
    counts_ties = config.ties is not False or "ties" not in config.model_fields_set
    return config.model_copy(
        update={"orders": True, "advantage": False, "repeats": 0.0, "bout": 1.0}
        | {"ties": counts_ties and bool(orders.is_tied.any())}
        | {"noise_shape": config.noise_shape and bool(orders.field.max() > 2)}
        | {"team_size": config.team_size and orders.has_unequal_sides}
    )


def _has_roles(network: Network) -> bool:
    hosted = network.contests.results[network.contests.at_home]
    won, lost = int(hosted[:, FIRST_WINS].sum()), int(hosted[:, SECOND_WINS].sum())
    one_sided = max(won, lost) > _MOST_FIRST_WINS * (won + lost)
    return network.roles is not None and len(hosted) > 0 and not one_sided


def check_dates(config: FitConfig, request: Request) -> None:
    if request.on is not None and not config.drift:
        raise InputError("--on gives the ranks on a date, which takes --drift. Add that.")
    if request.period and config.drift:
        raise InputError(
            "--period ranks each period afresh, and --drift follows the ranks through them all. "
            f"Give one. To drift in steps of a {request.period}: "
            f"--drift --set drift={request.period}"
        )


def _with_time(config: FitConfig, network: Network) -> FitConfig:
    """One order for all time needs no bouts, since ``repeats`` allows for them."""
    if not config.drift:
        return config.model_copy(update={"bout": 1.0})
    step = _choose_step(config.drift, network)
    bout = bout_size(network.contests) if config.bout == AUTO else config.bout
    return config.model_copy(update={"drift": step, "bout": bout})


def _choose_step(drift: Any, network: Network) -> Any:
    """The step with ``auto`` decided, if the data allow the drift that is asked for."""
    time, source = network.contests.time, network.source or "The network"
    if time is None or not len(time) or np.isnan(time).any():
        raise InputError(
            f"{source}: drift needs the time of every contest. Give a file that lists them with "
            "their dates, or name a column of rounds with --set data.time=COLUMN, or take the "
            "order of the rows with --set data.time=row."
        )
    unit = choose_unit(time, network.dated) if drift == AUTO else drift
    if isinstance(unit, str) != network.dated:
        wanted = "day, week, month, quarter or year" if network.dated else "a number"
        have = "dates" if network.dated else "numbers"
        raise InputError(f"{source}: its times are {have}, so drift should be auto or {wanted}.")
    if not np.ptp(time):
        raise InputError(
            f"{source}: every contest is at the same time, {when(network, time[0])}, so nothing "
            "can drift. Leave out --drift, or follow the order of the rows with "
            "--set data.time=row."
        )
    if not 1 < (count := TimeSteps.over(time, unit).count) <= MAX_STEPS:
        raise InputError(
            f"{source}: from {when(network, time.min())} to {when(network, time.max())}, "
            f"drift: {unit} makes {plural(count, 'step')}, and should make 2 to {MAX_STEPS:,}. "
            "Use --set drift=auto."
        )
    return unit


def only_dated(network: Network) -> Network:
    """For data that were read with no need of their times."""
    rows = network.contests
    if rows.time is None or not 0 < np.isnan(rows.time).sum() < len(rows):
        return network
    if orders := rows.orders:
        dated = Contests.of_orders(orders.only(~np.isnan(np.asarray(orders.time))[orders.event]))
    else:
        dated = rows.changed(~np.isnan(rows.time))
    warning = f"Left out {plural(rows.n_contests - dated.n_contests, 'contest')} with no date."
    return replace(network, counts=dated.counts, rows=dated, warnings=(*network.warnings, warning))


def _design_of_meetings(config: FitConfig, network: Network) -> TraitDesign | None:
    """For a ladder with no traits, where it could not otherwise see the order. See
    ``engine.summaries.neighbours``."""
    if config.standing == "sought" or not any(part.kind.takes_traits for part in config.parts):
        return None
    rows = config.terms.rows(network.contests)
    if rows.orders or not rows.counts.n_interactions:
        return None
    margins = margins_of(rows)
    if DyadTest(margins).is_plain_to_a_ladder(np.random.default_rng(0)):
        return None
    return design_of_places(telling_places(margins))
