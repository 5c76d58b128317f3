"""One simulated network as files: its contests, its truth, and a config that fits it."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import yaml

from tsbm_cli.config.models import folder_name
from tsbm_cli.config.study import AXES, GridConfig, StudyConfig
from tsbm_cli.engine.contests import Contests
from tsbm_cli.engine.model.generators import Design, Truth
from tsbm_cli.engine.model.leagues import League
from tsbm_cli.errors import InputError
from tsbm_cli.runs.files import remove, replacing, write_text
from tsbm_cli.simulation.tasks import Case

FILES = {
    "network": "network.csv",
    "truth": "truth.csv",
    "truth_blocks": "truth_blocks.csv",
    "config": "fit.yaml",
}

_HEADING = "# A simulated network, written by tsbm simulate"
_DEFAULT_INTERACTIONS = 2_000_000  # about the most that a kappa left out may give


@dataclass(frozen=True, eq=False)
class Simulation:
    path: Path
    case: Case
    contests: Contests
    truth: Truth
    repeats: float
    league: League

    @property
    def terms(self) -> dict[str, float | None]:
        """Their true values."""
        return {name: getattr(self.league, name) for name in ("tie", "advantage", "covariate")}

    @property
    def files(self) -> dict[str, str]:
        absent = () if self.truth.score is None else ("truth_blocks",)
        return {role: name for role, name in FILES.items() if role not in absent}

    def to_json(self) -> dict[str, Any]:
        return {
            "path": str(self.path),
            "files": {role: str(self.path / name) for role, name in self.files.items()},
            **vars(self.case),
            "n_blocks": self.truth.n_blocks if self.truth.score is None else self.case.n_blocks,
            "repeats": self.repeats,
            **self.terms,
            "n_interactions": self.contests.counts.n_interactions,
            "n_events": self.contests.n_contests,
            "n_draws": self.contests.n_ties,
        }


def choose_case(grid: GridConfig, replicate: int = 1) -> Case:
    """The first value of each list in the grid. For an axis left out, a value that is easy."""
    generator = grid.generators[0]
    chosen = {axis: values[0] for axis, values in grid.axes(generator).items()}
    for axis, values in grid.axes(generator).items():
        if getattr(grid, axis) is None and (easy := getattr(Design, axis)) in values:
            chosen[axis] = easy
    if grid.kappa is None and chosen["kappa"]:
        most = 2 * _DEFAULT_INTERACTIONS / grid.n_nodes**2
        chosen["kappa"] = min(chosen["kappa"], float(f"{most:.2g}"))
    n_blocks, kappa, psi = (chosen[axis] for axis in AXES)
    return Case(generator, grid.n_nodes, n_blocks, kappa, psi, replicate)


def write_simulation(config: StudyConfig, case: Case, overwrite: bool = False) -> Simulation:
    folder = config.output_path if config.output else Path(f"{config.output_path}-network")
    _check_folder(folder, overwrite)
    contests, truth = case.draw(config)
    league = config.grid.league
    if contests.counts.n_interactions == 0:
        raise InputError("This draw has no interactions. Raise --kappa, or try another --seed.")
    # The config goes first: it marks the other files as ours to replace.
    write_text(folder / FILES["config"], _fit_config(config, case, contests, truth, folder))
    width = len(str(contests.n_nodes))
    labels = pa.array([f"n{node + 1:0{width}}" for node in range(contests.n_nodes)])
    _write_csv(folder / FILES["network"], _rows(contests, labels, league))
    standing: dict[str, Any] = {"block": truth.block + 1}
    if truth.level is not None:
        standing["score"] = truth.level[truth.block]
    if truth.score is None:
        _write_csv(folder / FILES["truth_blocks"], _block_pairs(truth))
    else:
        standing = {"rank": (-truth.score).argsort().argsort() + 1, "score": truth.score}
        standing |= {"community": truth.block + 1} if truth.n_blocks > 1 else {}
        if overwrite:
            remove(folder / FILES["truth_blocks"])
    _write_csv(folder / FILES["truth"], {"node": labels, **standing, "eta": truth.eta})
    return Simulation(folder, case, contests, truth, config.true_repeats, league)


def _check_folder(folder: Path, overwrite: bool) -> None:
    taken = [name for name in FILES.values() if os.path.lexists(folder / name)]
    if taken and not _is_simulation(folder):
        raise InputError(
            f"{folder / taken[0]} was not written by tsbm simulate, so it is left alone. "
            "Choose another folder with --out."
        )
    if taken and not overwrite:
        raise InputError(
            f"{folder} already holds a simulated network. "
            "Choose another folder with --out, or replace it with --overwrite."
        )


def _is_simulation(folder: Path) -> bool:
    try:
        return (folder / FILES["config"]).read_bytes().startswith(_HEADING.encode())
    except OSError:
        return False


def _sides(league: League) -> list[str]:
    return ["first", "second"] if league.advantage is None else ["home", "away"]


def _rows(contests: Contests, labels: pa.Array, league: League) -> dict[str, Any]:
    if orders := contests.orders:
        side, entrant = orders.side, labels.take(orders.node)
        team = {"team": orders.position[side] + 1} if orders.has_teams else {}
        return {
            "race": orders.event[side] + 1,
            **team,
            "entrant": entrant,
            "place": orders.place[side] + 1,
        }
    if not league:
        counts = contests.counts
        edges = {"winner": labels.take(counts.winner), "loser": labels.take(counts.loser)}
        return edges | {"count": counts.count}
    first, second = _sides(league)
    sides = {first: labels.take(contests.first), second: labels.take(contests.second)}
    results = zip((f"{first}_wins", "draws", f"{second}_wins"), contests.results.T, strict=True)
    return sides | dict(results) | dict(zip(["x"], contests.covariates.T, strict=False))


def _reading(contests: Contests, league: League) -> dict[str, Any]:
    if contests.orders:
        team = {"team": "team"} if contests.orders.has_teams else {}
        return {"layout": "entries", "event": "race", "entrant": "entrant", "place": "place"} | team
    if not league:
        return {"layout": "edges"}
    sides = _sides(league)
    keys = {"contestants": sides, "count": [f"{side}_wins" for side in sides], "draws": "draws"}
    return keys | ({} if league.covariate is None else {"covariates": ["x"]})


def _fit_config(
    config: StudyConfig, case: Case, contests: Contests, truth: Truth, folder: Path
) -> str:
    """What the user left unset is set to suit the truth."""
    league, given = config.grid.league, config.model_fields_set
    # The node list keeps the nodes that met no one, which an edge list cannot show.
    data = {"path": FILES["network"], **_reading(contests, league), "nodes": FILES["truth"]}
    shared = config.model_dump(
        mode="json", exclude={"name", "output", "grid"}, exclude_defaults=True
    )
    suited: dict[str, Any] = {"repeats": "auto"} if config.true_repeats else {}
    if truth.level is not None:
        suited |= {"models": ["sst"], "volume": "conditioned"}
    elif truth.score is not None or league:
        suited["models"] = ["ladder"]
    if league:
        suited |= {"ties": league.tie is not None, "advantage": league.advantage is not None}
    shared |= {key: value for key, value in suited.items() if key not in given}
    if (truth.level is not None or league) and shared.get("volume") == "conditioned":
        shared["prior"] = {"spacing": "free"} | shared.get("prior", {})
    if "volume" not in shared and "ladder" not in shared.get("models", ()):
        # The paper's settings, where tsbm fit would learn them.
        shared = {"models": list(config.models), "repeats": config.repeats} | shared
        shared["prior"] = {"tau0": config.prior.tau0} | shared.get("prior", {})
    document = {"name": folder_name(f"{folder.resolve().name}-fit"), "data": data, **shared}
    body = yaml.safe_dump(document, sort_keys=False, allow_unicode=True)
    return f"{_HEADING}: {case.name}, seed {config.sampler.seed}.\n{body}"


def _block_pairs(truth: Truth) -> dict[str, Any]:
    block_from, block_to = np.divmod(np.arange(truth.n_blocks**2), truth.n_blocks)
    return {
        "block_from": block_from + 1,
        "block_to": block_to + 1,
        "rate": truth.rate.ravel(),
        "kappa": truth.kappa.ravel(),
        "psi": truth.psi.ravel(),
    }


def _write_csv(path: Path, columns: dict[str, Any]) -> None:
    # No label needs quotes, but Arrow would put them around the headings.
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(f"{','.join(columns)}\n".encode())
        pyarrow.csv.write_csv(pa.table(columns), file, options)
