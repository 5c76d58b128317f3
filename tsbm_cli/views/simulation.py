"""What ``tsbm simulate`` says about a network and about its settings."""

from pathlib import Path

import numpy as np

from tsbm_cli.config.study import AXES, GridConfig
from tsbm_cli.simulation.single import FILES, Simulation
from tsbm_cli.simulation.tasks import Case
from tsbm_cli.text.wording import plural, quoted
from tsbm_cli.views.console import note, out, printable

_CONTENTS = {
    "network": "who beat whom, and how often",
    "truth": "each node's true block and eta",
    "truth_blocks": "the true rate, kappa and psi of each pair of blocks",
    "config": "a config that fits the network",
}


def show_simulation(simulation: Simulation) -> None:
    case, counts, n_blocks = simulation.case, simulation.contests.counts, simulation.truth.n_blocks
    settings = {"kappa": case.kappa, "psi": case.psi, "repeats": simulation.repeats or None}
    settings |= simulation.terms
    design = "".join(f", {key} {value:g}" for key, value in settings.items() if value is not None)
    alone = np.count_nonzero(counts.wins + counts.losses + simulation.contests.ties == 0)
    drawn = f" and {plural(n_ties, 'draw')}" if (n_ties := simulation.contests.n_ties) else ""
    standing, contents = f"in {n_blocks} block{'s' if n_blocks > 1 else ''}", _CONTENTS
    if simulation.truth.score is not None:
        standing = "on a ladder"
        contents = _CONTENTS | {"truth": "each node's true rank, score and eta"}
    elif simulation.truth.level is not None:
        contents = _CONTENTS | {"truth": "each node's true block, score and eta"}
    if simulation.league:
        contents = contents | {"network": "who met whom, and the results"}
    size = plural(counts.n_interactions, "win" if drawn else "interaction") + drawn
    if orders := simulation.contests.orders:
        size, contents = plural(len(orders), "race"), contents | {"network": "each entrant's place"}
    lines = [
        f"Simulated from {case.generator}{design}.",
        f"{counts.n_nodes:,} nodes {standing}, with {size}."
        + (f" {alone:,} met no one." if alone else ""),
        "",
        f"In {simulation.path}:",
        *(f"  {name:<18}{contents[role]}" for role, name in simulation.files.items()),
        "",
        f"Next: tsbm fit {quoted(simulation.path / FILES['config'])}",
    ]
    out.print("\n".join(map(printable, lines)), soft_wrap=True)


def note_unused_settings(grid: GridConfig, case: Case | None = None) -> None:
    """Say what was set but has no effect: on a study, or on the one network ``case``."""
    generators = (case.generator,) if case else grid.generators
    for axis in AXES:
        if getattr(grid, axis) and all(grid.axes(name)[axis] == (None,) for name in generators):
            note(f"{axis} has no effect on {' or '.join(generators)}.")
    given = (getattr(grid, key) for key in grid.model_fields_set)
    if case and any(isinstance(values, tuple) and len(values) > 1 for values in given):
        note("Took the first value of each list. Add --grid to run them all.")


def suggest_report(folder: Path) -> None:
    note(f"\nFor each scenario's results and box plots: tsbm report {quoted(folder)}")
