"""A network's closed groups, within which its nodes could choose."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from tsbm_cli.errors import InputError
from tsbm_cli.reading import headings
from tsbm_cli.reading.formats.grid import folded
from tsbm_cli.reading.network import Network
from tsbm_cli.text.wording import plural, some

_NO_GROUP = "no group"


def with_groups(network: Network, name: str, groups: Sequence[str]) -> Network:
    """Edges from one group to another are left out."""
    rows, number = network.contests, np.unique(groups, return_inverse=True)[1]
    note = f"There are {plural(number.max() + 1, 'closed group')}, by {name}."
    network = replace(network, groups=tuple(groups), notes=(*network.notes, note))
    if (inside := number[rows.first] == number[rows.second]).all():
        return network
    kept = rows.changed(inside)
    if not kept.counts.n_interactions:
        raise InputError(f"{network.source}: data.group: no edge is within one {name}.")
    lost = plural(rows.n_contests - kept.n_contests, network.words.edge)
    warning = f"Left out {lost} whose two sides are not of one {name}."
    return replace(network, counts=kept.counts, rows=kept, warnings=(*network.warnings, warning))


def grouped_by_trait(
    network: Network, name: str | None, traits: Mapping[str, Sequence[Any]]
) -> Network:
    """By the one that ``data.group`` names, or by one headed as a class that no choice crosses."""
    known = {**network.attributes, **traits}
    if network.groups or not (name or (traits and network.words.standing == "sought")):
        return network
    if name:
        values = next((x for key, x in known.items() if folded(key) == folded(name)), None)
        if values is None:
            others = f" The traits are {some(known, 12)}." if known else ""
            raise InputError(
                f"{network.source}: data.group: neither the data nor the traits have a column "
                f"{name}.{others}"
            )
        return with_groups(network, name, _filled(network, values))
    found = [
        (key, groups)
        for key, values in known.items()
        if headings.is_role(headings.words(key), "closed group")
        and len({*(groups := _filled(network, values))}) > 1
        and not np.not_equal(*np.array(groups)[[network.counts.winner, network.counts.loser]]).any()
    ]
    return with_groups(network, *max(found, key=lambda x: len({*x[1]}))) if found else network


def as_text(value: Any) -> str | None:
    return f"{value:.15g}" if isinstance(value, float) else value


def _filled(network: Network, values: Sequence[Any]) -> list[str]:
    """One whose group is not known, such as an absent pupil, is where most of its edges go."""
    texts = [*map(as_text, values)]
    names, number = np.unique([text or _NO_GROUP for text in texts], return_inverse=True)
    is_known, counts = np.array([*map(bool, texts)]), network.counts
    ends, others = np.r_[counts.winner, counts.loser], np.r_[counts.loser, counts.winner]
    votes = scipy.sparse.csr_array(
        (is_known[others] * 1.0, (ends, number[others])), (len(texts), len(names))
    )
    is_placed = ~is_known & (votes.sum(axis=1) > 0)
    return list(names[np.where(is_placed, np.ravel(votes.argmax(axis=1)), number)].tolist())
