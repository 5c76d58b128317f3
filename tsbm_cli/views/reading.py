"""What was understood from a data file, in words."""

import json
import re
from collections.abc import Collection
from typing import Any

import numpy as np

from tsbm_cli.engine.contests import Contests
from tsbm_cli.reading.network import DROPPED, Network
from tsbm_cli.text.wording import plural, some
from tsbm_cli.views.console import out, printable

_PLAIN = re.compile(r"([^\W\d]|/)[\w./-]*( [\w./-]+)*")
_YAML_WORDS = ("null", "true", "false", "yes", "no", "on", "off")


def describe(network: Network) -> list[str]:
    """Lines on size, layout, direction and what was dropped. Warnings are not among them."""
    return [printable(line) for line in (_size(network), *network.notes, *_example(network))]


def one_line(network: Network, used: Collection[str] = ()) -> str:
    """The size, the reading that was taken, and what was left out.

    ``used`` names the terms that are on, of ties, advantage and covariates.
    """
    left_out = [
        plural(number, "draw") if reason == "draws" else f"{plural(number, 'row')} {reason}"
        for reason, number in network.left_out.items()
        if reason != "draws" or "ties" not in used
    ]
    side = network.roles[0] if network.roles else "first"
    terms = {
        "ties": "ties" if network.contests.orders else plural(network.contests.n_ties, "draw"),
        "advantage": f"the {side} side's advantage",
        "covariates": f"the covariate{'s' if len(network.covariates) > 1 else ''} "
        + ", ".join(network.covariates),
    }
    told = [text for term, text in terms.items() if term in used]
    listed = " and ".join(filter(None, [", ".join(told[:-1]), *told[-1:]]))
    parts = [_size(network), network.reading, told and f"Used {listed}."]
    parts.append(left_out and f"Left out {', '.join(left_out)}.")
    parts += [note for note in network.notes if note.startswith(DROPPED)]
    return printable(" ".join(str(part) for part in parts if part))


def show_reading(network: Network, brief: bool = False) -> None:
    lines = [one_line(network)] if brief else [*describe(network), *map(printable, _rest(network))]
    for line in lines:
        out.print(line, soft_wrap=True)


def reading_json(network: Network) -> dict[str, Any]:
    rows, labels = network.contests, np.array(network.labels, dtype=object)
    counts = Contests.of_orders(rows.orders, np.inf).counts if rows.orders else network.counts
    edges = zip(labels[counts.winner], labels[counts.loser], counts.count.tolist(), strict=True)
    return {
        "source": network.source,
        "nodes": network.labels,
        "n_interactions": counts.n_interactions,
        "n_events": rows.n_contests,
        "edges": list(edges),
        "edge": network.edge,
        "edge_assumed": network.edge_assumed,
        "unobserved": labels[counts.unobserved],
        "notes": network.notes,
        "warnings": network.warnings,
        "reading": network.reading,
        "examples": network.examples,
        "draws": network.left_out.get("draws", 0),
        "left_out": {key: n for key, n in network.left_out.items() if key != "draws"},
        "roles": network.roles,
        "covariates": network.covariates,
        "dated": network.dated,
        "data": dict(network.settings),
    }


def _size(network: Network) -> str:
    size = (
        f"{plural(network.n_nodes, network.words.node)}, "
        f"{plural(network.n_edges, network.words.edge)}"
    )
    if unobserved := len(network.counts.unobserved):
        size += f", {plural(unobserved, 'unobserved dyad')}"
    return f"Read {network.source or 'the network'}: {size}."


def _rest(network: Network) -> list[str]:
    lines = _nodes(network)
    if network.examples:
        lines += ["", "How the first rows were read:", *(f"  {row}" for row in network.examples)]
    if network.settings:
        lines += ["", "To read it this way every time, put this in a config:", "data:"]
        lines += [f"  {key}: {_yaml(value)}" for key, value in network.settings.items()]
    return lines


def _yaml(value: Any) -> str:
    """On one line, and in quotes unless YAML surely reads it as it stands."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_yaml(key)}: {_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_yaml, value))}]"
    if isinstance(value, str) and _PLAIN.fullmatch(value) and value.lower() not in _YAML_WORDS:
        return value
    return json.dumps(value, ensure_ascii=False)


def _nodes(network: Network) -> list[str]:
    """Enough for a user who knows the group to see a misspelt name or a reversed order."""
    (wins, losses), labels, words = network.contests.record, network.labels, network.words
    order = np.argsort(losses - wins, kind="stable")
    ends = [
        f"{end} on balance: {labels[node]} ({words.record(wins[node], losses[node])})."
        for end, node in (("Highest", order[0]), ("Lowest", order[-1]))
    ]
    return [*ends, f"{words.nodes.capitalize()}: {some(labels, 100)}"]


def _example(network: Network) -> list[str]:
    """The most one-sided dyad: the one whose direction the user is likeliest to know."""
    met = network.counts.met
    if not len(met.a):
        return []
    dyad = abs(met.a_wins - met.b_wins).argmax()
    sides = [(met.a_wins[dyad], met.a[dyad]), (met.b_wins[dyad], met.b[dyad])]
    (wins, winner), (_, loser) = sorted(sides, key=lambda side: -side[0])
    return [
        f"For example, {network.words.sentence(network.labels[winner], network.labels[loser])} "
        f"{'once' if wins == 1 else plural(int(wins), 'time')}."
    ]
