"""The Plans of a series: one for each group, period or file."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsbm_cli.config.models import FitConfig, folder_name
from tsbm_cli.errors import InputError
from tsbm_cli.plans.configs import RANKED, config_of
from tsbm_cli.plans.request import Request
from tsbm_cli.plans.settling import (
    check_dates,
    planned,
    with_meaning,
    with_terms,
    with_traits_and_groups,
)
from tsbm_cli.reading.assembly import NoSuchColumn
from tsbm_cli.reading.formats.grid import folded
from tsbm_cli.reading.network import Network
from tsbm_cli.reading.parts import (
    UNITS,
    Part,
    Parts,
    divided_by_trait,
    load_folder,
    load_parts,
    with_whole,
)
from tsbm_cli.reading.traits import Traits
from tsbm_cli.runs.plan import Plan
from tsbm_cli.runs.run import load_run
from tsbm_cli.runs.series import part_path, series_settings
from tsbm_cli.text.wording import natural_key, some

MAX_PARTS = 2_000


@dataclass(frozen=True, eq=False)
class SeriesPlan:
    config: FitConfig  # with what the parts share decided
    settings: dict[str, Any]  # that a stored series must have, to go on
    split: Parts
    traits: Traits | None
    plans: dict[str, Plan]  # by key, of the parts that have data


def make_series_plan(request: Request, warn: Callable[[str], None]) -> SeriesPlan:
    if request.extend:
        raise InputError("--extend lengthens one run. Give it a part's folder, under parts/.")
    if not all(isinstance(split, str | None) for split in (request.by, request.period)):
        raise InputError("A series has one column for by, and one column or unit for period.")
    if request.period and request.period.lower() in UNITS:
        request = replace(request, period=request.period.lower())
    asked = config_of(request, _suffix(request))
    check_dates(asked, request)
    split, traits = _divided(request, asked)
    if len(split.parts) > MAX_PARTS:
        raise InputError(
            f"{split.whole.source}: that makes {len(split.parts):,} parts, and the limit is "
            f"{MAX_PARTS:,}. Split by another column, or by longer periods."
        )
    if split.are_files:
        config, split = asked, _with_stored_fits(request, asked, split, warn)
    else:  # The whole file decides these, so that its parts agree.
        asked = with_meaning(request, asked, split.whole)
        config = with_terms(asked, split.whole)
    node_of = {label: node for node, label in enumerate(split.whole.labels)}

    def plan_of(key: str, network: Network) -> Plan:
        path = part_path(config.output_path, key)
        own: dict[str, Any] = {"name": path.name, "output": str(path)}
        if split.are_files:
            return planned(request, config.model_copy(update=own), network, None)
        own["advantage"] = config.advantage and bool(network.contests.at_home.any())
        if config.orders:  # A part may hold only pairs.
            own |= {"repeats": asked.repeats, "bout": asked.bout}
        nodes = np.array([node_of[label] for label in network.labels])
        return planned(request, config.model_copy(update=own), network, traits, nodes)

    plans = {part.key: plan_of(part.key, part.network) for part in split.parts if part.network}
    by = "file" if split.are_files else request.by
    return SeriesPlan(config, series_settings(asked, by, request.period), split, traits, plans)


def _suffix(request: Request) -> str:
    """Of the default folder, so that a series does not take that of the whole file's run."""
    splits = filter(None, (request.by and request.by[:30], request.period and request.period[:30]))
    suffix = RANKED if request.names_files else folder_name("-".join([f"{RANKED}-by", *splits]))
    return f"{suffix}-communities" if request.communities else suffix


def _divided(request: Request, config: FitConfig) -> tuple[Parts, Traits | None]:
    """By a column of the data, or failing that, by a trait or a graph's attribute."""
    data, in_memory = config.data, None if request.path else request.data

    def read(by: str | None) -> tuple[Parts, Traits | None]:
        split = load_parts(data, by, request.period, in_memory, bool(config.drift))
        whole, traits = with_traits_and_groups(request, config, split.whole)
        return with_whole(split, whole), traits

    if request.names_files:
        if request.by or request.period or request.traits is not None or data.traits:
            raise InputError(
                f"{request.path}: a folder is ranked file by file. For --by, --period or --traits, "
                "give one file."
            )
        return load_folder(request.data, data, bool(config.drift)), None
    try:
        return read(request.by)
    except NoSuchColumn as refusal:
        split, traits = read(None)
        known = {**split.whole.attributes, **(traits.every if traits else {})}
        for name, values in known.items():
            if folded(name) == folded(request.by or ""):
                return divided_by_trait(split, name, values), traits
        others = f" The traits are {some(known, 12)}." if known else ""
        raise InputError(f"{refusal}{others}") from None


def _with_stored_fits(
    request: Request, config: FitConfig, split: Parts, warn: Callable[[str], None]
) -> Parts:
    """A file that cannot be read now stays in the series with the data of its stored fit."""
    parts = list(split.parts)
    for unread in split.unread:
        fate = "was left out"
        with suppress(InputError):
            if not request.overwrite:
                stored = load_run(part_path(config.output_path, unread.key))
                parts.append(Part(unread.key, None, stored.network))
                fate = "cannot be read now, so its stored fit is kept"
        warn(f"{unread.file} {fate}. {unread.error}")
    return replace(split, parts=tuple(sorted(parts, key=lambda part: natural_key(part.key))))
