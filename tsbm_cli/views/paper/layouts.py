"""How a table is laid out, and the columns that several share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tsbm_cli.engine.model.spec import MODEL_TITLES
from tsbm_cli.simulation.outcome import Row
from tsbm_cli.views.tables import Column, Table

_NAMES = MODEL_TITLES | {"agony": "Agony", "ordered": "WST, SST"}
_NAMED = ("model", "generator", "best", "second")

TIERS_NOTE = (
    "Tiers counts the blocks of the point estimate. That is what the paper prints as K, though it "
    "calls it a posterior mean."
)

DATASET = Column("Dataset", key="dataset")
GENERATOR = Column("Generator", key="generator")
MODEL = Column("Model", key="model")
SOURCE = Column("Source", key="source")
KAPPA = Column("κ", "g", "kappa")
PSI = Column("ψ", "g", "psi")
TRUE_K = Column("True K", "d", "true_n_blocks")
MEAN_TIERS = Column("Tiers", ".2f", "n_tiers")
MEAN_K = Column("K", ".2f", "n_blocks_mean")
K_INTERVAL = (Column("2.5%", ".3g", "n_blocks_lower"), Column("97.5%", ".3g", "n_blocks_upper"))
VI = Column("VI", ".2f", "vi")
ARI = Column("ARI", ".2f", "ari")
LOOIC = Column("LOOIC", ",.0f", "looic")
LOOIC_DIFF = (Column("ΔLOOIC", ",.1f", "looic_diff"), Column("SE", ",.1f", "looic_diff_se"))
HIGH_K = Column("High k", ".1%", "high_k_share")
VIOLATIONS = Column("Violations", ".1%", "violation_rate")
CONVERGED = Column("Converged", key="converged")
FIT_COUNTS = (Column("Fits", ",", "n_fits"), Column("Converged", ",", "n_converged"))


@dataclass(frozen=True)
class Layout:
    """A table without its rows. ``brief`` has the keys of the columns shown on a terminal."""

    title: str
    columns: Sequence[Column]
    note: str
    brief: Sequence[str] = ()

    def table(self, rows: Sequence[Row], provenance: str) -> Table:
        note = f"{self.note} {provenance}".strip()
        return Table(self.title, self.columns, _cells(rows, self.columns), note)

    def brief_table(self, rows: Sequence[Row]) -> Table:
        columns = [column for column in self.columns if column.key in self.brief]
        return Table(self.title, columns, _cells(rows, columns))


def _cells(rows: Sequence[Row], columns: Sequence[Column]) -> list[list[Any]]:
    return [[_cell(row, column.key) for column in columns] for row in rows]


def _cell(row: Row, key: str) -> Any:
    value = row.get(key)
    return _NAMES.get(row[key], value) if key in _NAMED else value
