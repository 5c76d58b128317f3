"""A study's tables: means over replicates, by scenario and overall."""

from collections.abc import Mapping, Sequence

from tsbm_cli.simulation.aggregates import SCENARIO, average_rows, group_rows
from tsbm_cli.simulation.outcome import Row
from tsbm_cli.views.tables import Column, Table

_GENERATOR = Column("Generator", key="generator")
_MODEL = Column("Model", key="model")
_SCENARIO = (
    Column("True K", "d", "true_n_blocks"),
    Column("κ", "g", "kappa"),
    Column("ψ", "g", "psi"),
)
_RECOVERY = (
    Column("P(true K)", ".2f", "p_true_n_blocks"),
    Column("VI", ".2f", "vi"),
    Column("ARI", ".2f", "ari"),
)
_LOOIC_DIFF = Column("ΔLOOIC", ",.1f", "looic_diff")
_COUNTS = (Column("Fits", ",", "n_fits"), Column("Converged", ",", "n_converged"))


def overall_table(rows: Sequence[Row], titles: Mapping[str, str]) -> Table:
    return _table(
        titles,
        "Recovery and prediction, as means over networks",
        [_GENERATOR, _MODEL, *_RECOVERY, _LOOIC_DIFF, Column("Best", ",", "n_best"), *_COUNTS],
        average_rows(rows, ["generator", "model"]),
        "VI (in bits) and ARI compare the tiers with the truth: 0 and 1 are perfect. ΔLOOIC is "
        "the gap to the best model on the same network, and Best counts those networks.",
    )


def density_table(rows: Sequence[Row], titles: Mapping[str, str]) -> Table:
    """Mean VI at each kappa, with the models side by side."""
    models = list(dict.fromkeys(row["model"] for row in rows))
    means = average_rows(rows, ["generator", "kappa", "model"])
    return _table(
        titles,
        "Mean VI by volume",
        [_GENERATOR, _SCENARIO[1], *(Column(titles[m], ".2f", m) for m in models)],
        [
            group[0] | {row["model"]: row["vi"] for row in group}
            for group in group_rows(means, ["generator", "kappa"]).values()
        ],
    )


def scenario_table(rows: Sequence[Row], titles: Mapping[str, str]) -> Table:
    """One generator's scenarios, with a row for each model."""
    columns = [
        *_SCENARIO,
        _MODEL,
        Column("Mean K", ".2f", "n_blocks_mean"),
        *_RECOVERY,
        Column("LOOIC", ",.0f", "looic"),
        _LOOIC_DIFF,
        Column("High k", ".1f", "n_high_k"),
        Column("Violations", ".2f", "violation_rate"),
        *_COUNTS,
    ]
    by_size = sorted(rows, key=lambda row: row["true_n_blocks"])
    return _table(
        titles,
        f"Scenarios of the {rows[0]['generator']} generator",
        columns,
        average_rows(by_size, [*SCENARIO, "model"]),
        "Means over replicates. High k counts the dyads on which PSIS is unreliable. Violations "
        "is the share of interactions between tiers that the lower tier won.",
    )


def failure_table(failures: Sequence[Row], titles: Mapping[str, str]) -> Table:
    replicate, error = Column("Replicate", "d", "replicate"), Column("Error", key="error")
    return _table(
        titles, "Failed fits", [_GENERATOR, *_SCENARIO, replicate, _MODEL, error], failures
    )


def _table(
    titles: Mapping[str, str],
    title: str,
    columns: list[Column],
    rows: Sequence[Row],
    note: str = "",
) -> Table:
    titled = (row | {"model": titles[row["model"]]} for row in rows)
    return Table(title, columns, [[row.get(c.key) for c in columns] for row in titled], note)
