"""What was understood from a data file, in words."""

from tsbm_cli.networks.assembly import plural
from tsbm_cli.networks.network import Network
from tsbm_cli.views.console import printable


def describe(network: Network) -> list[str]:
    """Lines on size, layout, direction and what was dropped. Warnings are not among them."""
    size = f"{plural(network.n_nodes, 'node')}, {plural(network.n_interactions, 'interaction')}"
    if unobserved := len(network.counts.unobserved):
        size += f", {plural(unobserved, 'unobserved dyad')}"
    lines = [f"Read {network.source or 'the network'}: {size}.", *network.notes, *_example(network)]
    return [printable(line) for line in lines]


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
