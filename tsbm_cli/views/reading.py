"""What was understood from a data file, in words."""

from typing import Any

import numpy as np

from tsbm_cli.networks.assembly import plural, some
from tsbm_cli.networks.network import Network
from tsbm_cli.views.console import out, printable


def describe(network: Network) -> list[str]:
    """Lines on size, layout, direction and what was dropped. Warnings are not among them."""
    size = f"{plural(network.n_nodes, 'node')}, {plural(network.n_interactions, 'interaction')}"
    if unobserved := len(network.counts.unobserved):
        size += f", {plural(unobserved, 'unobserved dyad')}"
    lines = [f"Read {network.source or 'the network'}: {size}.", *network.notes, *_example(network)]
    return [printable(line) for line in lines]


def show_reading(network: Network, brief: bool = False) -> None:
    lines = describe(network)
    for line in lines[:1] if brief else [*lines, *map(printable, _nodes(network))]:
        out.print(line, soft_wrap=True)


def reading_json(network: Network) -> dict[str, Any]:
    counts, labels = network.counts, np.array(network.labels, dtype=object)
    edges = zip(labels[counts.winner], labels[counts.loser], counts.count.tolist(), strict=True)
    return {
        "source": network.source,
        "nodes": network.labels,
        "n_interactions": network.n_interactions,
        "edges": list(edges),
        "unobserved": labels[counts.unobserved],
        "notes": network.notes,
        "warnings": network.warnings,
    }


def _nodes(network: Network) -> list[str]:
    """Enough for a user who knows the group to see a misspelt name or a reversed order."""
    counts, labels = network.counts, network.labels
    order = np.argsort(counts.losses - counts.wins, kind="stable")
    ends = [
        f"{title}: {labels[node]} (won {counts.wins[node]:,}, lost {counts.losses[node]:,})."
        for title, node in (("Best record", order[0]), ("Worst record", order[-1]))
    ]
    return [*ends, f"Nodes: {some(labels, 100)}"]


def _example(network: Network) -> list[str]:
    """The most one-sided dyad: the one whose direction the user is likeliest to know."""
    met = network.counts.met
    if not len(met.a):
        return []
    dyad = abs(met.a_wins - met.b_wins).argmax()
    sides = [(met.a_wins[dyad], met.a[dyad]), (met.b_wins[dyad], met.b[dyad])]
    (wins, winner), (_, loser) = sorted(sides, key=lambda side: -side[0])
    return [
        f"For example, {network.labels[winner]} beat {network.labels[loser]} "
        f"{plural(int(wins), 'time')}."
    ]
