"""What earlier releases stored, in the form that this one expects. It is changed only in memory.

Version 1 has absolute paths, no repeats and no learned tau0. Version 2 has only the wins. Up to
version 3, every edge is a win. Up to version 4, every row of a log counts as a contest. A config
key that a version lacks takes the default of ``FitConfig``, which is what that version did.
"""

from typing import Any

import numpy as np

from tsbm_cli.engine.arrays import Snapshot
from tsbm_cli.engine.model.spec import ModelSpec

_PLACE_OF_RHO = 2  # among the widths of a ladder's steps, in version 2


def manifest(document: dict[str, Any]) -> dict[str, Any]:
    """Of a run."""
    reading = document["reading"]
    kinds = ["groups" if "groups that never met" in text else "" for text in reading["warnings"]]
    absent = {"command": "fit", "traits_checksum": None, "contests_checksum": None}
    return absent | document | {"reading": {"warning_kinds": kinds} | reading}


def series_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """Pair terms are decided part by part, and up to version 4 there were none to decide."""
    may_be_sought = settings.get("standing") in ("auto", "sought")
    return ({"pair_terms": "auto"} if may_be_sought else {}) | settings


def chains(arrays: Snapshot, spec: ModelSpec) -> Snapshot:
    """The arrays of a checkpoint, or of finished chains."""
    arrays = {"tuning_seconds": np.array(0.0)} | arrays
    if spec.kind.sampler == "sought":
        for chain in [name.removesuffix("pace") for name in arrays if name.endswith("state.pace")]:
            arrays.setdefault(f"{chain}excess", np.zeros_like(arrays[f"{chain}pace"]))
    if spec.kind.sampler != "ladder":
        return arrays
    for chain in [name.removesuffix("width") for name in arrays if name.endswith("state.width")]:
        if f"{chain}own_width" not in arrays:
            width = arrays[f"{chain}width"]
            arrays[f"{chain}own_width"] = width[_PLACE_OF_RHO]
            arrays[f"{chain}width"] = np.delete(width, _PLACE_OF_RHO)
        for name in ("pooled", "basis", "stiffness", "diagonal"):
            arrays.setdefault(chain + name, np.empty(0))
        arrays.setdefault(f"{chain}guide", np.empty((0, 0)))
    return arrays


def record_of_outputs(lines: list[str], asked_for: tuple[str, ...]) -> list[str]:
    """Up to version 4 it has names alone, and leaves out the two files that every report has."""
    if any("\t" not in line and not line.endswith(asked_for) for line in lines):
        return [*lines, "report.html", "drawn_from.json"]
    return lines


def derived_by(facts: Any) -> str | None:
    """The version that worked a file out. Up to version 4, only an answer or a series says."""
    if not isinstance(facts, dict):
        return None
    basis = facts.get("basis")
    of_answer = basis[0] if isinstance(basis, list) and basis else None
    return facts.get("derived_by") or of_answer or facts.get("tsbm_version")
