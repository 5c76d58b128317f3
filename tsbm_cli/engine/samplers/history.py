"""All that a chain has done so far, as an immutable value that can be saved at any moment."""

import json
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tsbm_cli.engine.arrays import Floats, Snapshot
from tsbm_cli.engine.draws import ModelDraws
from tsbm_cli.engine.samplers.schedule import Schedule


@dataclass(frozen=True)
class History:
    sweeps: int = 0
    seconds: float = 0.0  # CPU time
    state: Snapshot = field(default_factory=dict)
    generator: dict[str, Any] = field(default_factory=dict)
    traces: tuple[Floats, ...] = ()  # in parts, a row a sweep and a column a trace
    draws: tuple[ModelDraws, ...] = ()  # in parts

    def pruned(self, schedule: Schedule) -> "History":
        """Without the draws that a longer schedule no longer keeps."""
        kept = (part.take(np.flatnonzero(schedule.keeps(part.sweep))) for part in self.draws)
        return replace(self, draws=tuple(part for part in kept if len(part)))

    def to_arrays(self, with_draws: bool) -> Snapshot:
        header = {"sweeps": self.sweeps, "seconds": self.seconds, "generator": self.generator}
        arrays = {"header": np.array(json.dumps(header))}
        arrays |= {f"state.{name}": array for name, array in self.state.items()}
        if self.traces:
            arrays["traces"] = np.concatenate(self.traces)
        if self.draws and with_draws:
            columns = ModelDraws.concatenate(self.draws).columns()
            arrays |= {f"draws.{name}": a for name, a in columns.items() if a is not None}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Snapshot, kind: type[ModelDraws]) -> "History":
        stored = section(arrays, "draws.")
        return cls(
            **json.loads(str(arrays["header"])),
            state=section(arrays, "state."),
            traces=(arrays["traces"],) if "traces" in arrays else (),
            draws=(kind.from_columns(stored),) if stored else (),
        )


def section(arrays: Snapshot, prefix: str) -> Snapshot:
    return {name[len(prefix) :]: a for name, a in arrays.items() if name.startswith(prefix)}
