"""The report's tables."""

from collections.abc import Sequence

import numpy as np

from tsbm_cli.answers.findings import Findings, ModelFindings, TierFindings, members
from tsbm_cli.engine.summaries.cycles import Cycles
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.views.tables import Column, Table, interval_column

SCORE_TITLES = {"davids_score": "David's score", "bradley_terry": "Bradley-Terry"}
_FORMATS = {"tier": "d", "certainty": ".0%"}
MAX_LISTED_NODES = 200
MAX_NAMES = 12  # listed for a tier of a big network


def tiers_table(findings: Findings, model: TierFindings) -> Table:
    groups = members(findings.run.network.labels, model.tier, model.order)
    columns = [
        Column("Tier", "d"),
        Column("Size", ",d"),
        Column("Certainty", ".0%"),
        Column("Ranks", "s"),
        Column("Members"),
    ]
    rows = []
    for level, names in enumerate(groups):
        _, lower, upper = model.tier_ranks[level]
        certainty = model.certainty[model.tier == level].mean()
        ranks = f"{lower:,.0f}–{upper:,.0f}"
        rows.append((level + 1, len(names), certainty, ranks, _names(findings, names)))
    note = (
        "Certainty is how surely the members form this group, wherever it sits in the order. "
        "Ranks is where a typical member may sit (95% interval)."
    )
    return Table(f"Tiers under {model.title}", columns, rows, note)


def groups_table(findings: Findings, model: ModelFindings, groups: Sequence[list[str]]) -> Table:
    rows = [(len(names), _names(findings, names)) for names in groups]
    note = "They are listed by size. Groups can differ in whom they meet, and not in standing."
    return Table(
        f"Groups under {model.title}", [Column("Size", ",d"), Column("Members")], rows, note
    )


def ball_table(findings: Findings, model: TierFindings) -> Table:
    columns = [Column("Bound"), Column("Blocks", "d"), Column("Distance", ".2f")]
    columns.append(Column("Block sizes, top first" if findings.by_tier else "Blocks, top first"))
    rows = []
    for name, bound in (("Coarsest", model.ball.coarsest), ("Finest", model.ball.finest)):
        groups = members(findings.run.network.labels, bound.block, model.order)
        shown = (f"{len(names):,}" if findings.by_tier else ", ".join(names) for names in groups)
        rows.append((name, bound.n_blocks, bound.distance, " ▸ ".join(shown)))
    note = "Distance from the tiers is the variation of information, in bits."
    return Table(f"Bounds of the 95% credible ball under {model.title}", columns, rows, note)


def order_table(findings: Findings) -> Table:
    """Violations and cycles, for each model's tiers and for the minimum-Agony ranking."""

    def row(title: str, violation: dict[str, float], cycles: Cycles) -> Sequence[object]:
        against = (violation[key] for key in ("backward", "cross", "rate"))
        return (title, cycles.n_blocks, *against, *cycles[1:])

    columns = [
        Column("Ranking", key="ranking"),
        Column("Tiers", ",d", "n_tiers"),
        Column("Backward", ",d", "backward"),
        Column("Between tiers", ",d", "cross"),
        Column("Violation rate", ".1%", "violation_rate"),
        Column("Any cycle", "s", "any_cycle"),
        Column("Cyclic triples", ",d", "cyclic_triples"),
        Column("All triples", ",d", "triples"),
        Column("Share", ".1%", "cyclic_share"),
        Column("Tied pairs", ",d", "tied_pairs"),
    ]
    rows = [row(model.title, model.summary["violation"], model.cycles) for model in findings.tiered]
    if agony := findings.agony:
        rows.append(row("Agony", agony.violation._asdict(), agony.cycles))
        note = (
            "The Agony ranking uses no model. It charges 1 for a win within a level and 1 more "
            f"for each level that a win climbs, and has the least total: {agony.agony:,}."
        )
    else:
        note = "The minimum-Agony ranking is left out: this network is too big to solve exactly."
    return Table("Violations and cycles", columns, rows, note)


def agreement_table(findings: Findings) -> Table:
    columns = [Column("Model"), *(Column(title, ".2f") for title in SCORE_TITLES.values())]
    rows = [(model.title, *findings.agreement(model).values()) for model in findings.models]
    note = "Spearman's rank correlation: 1 is the same order. Members of a tier count as tied."
    return Table("Rank agreement", columns, rows, note)


def sampler_table(run: StoredRun) -> Table:
    columns = [Column("Model"), Column("Converged"), Column("Sweeps a chain", ",d")]
    columns += [Column("Draws", ",d"), Column("Highest R-hat", ".3f"), Column("Lowest ESS", ",.0f")]
    rows = []
    for model in run.part_names:
        summary = run.summary(model)
        rhat, ess = (np.array([*summary[kind].values()], float) for kind in ("rhat", "ess"))
        lengths = (summary[key] for key in ("converged", "iterations", "draws"))
        rows.append((run.spec(model).title, *lengths, rhat.max(), ess.min()))
    note = "R-hat near 1 means that the chains agree. ESS is the number of effective draws."
    return Table("Convergence", columns, rows, note)


def node_table(
    findings: Findings, models: Sequence[ModelFindings], limit: int | None = None
) -> Table:
    """In the first model's order. CSV names carry the model, as in ``sst_tier``."""
    counts, order = findings.counts, models[0].order[:limit]
    words = findings.run.network.words
    values = {
        Column(words.node.capitalize(), key="node"): np.array(
            findings.run.network.labels, dtype=object
        )
    }
    for model in models:
        for name, column in model.node_columns.items():
            values[Column(name.title(), _FORMATS[name], f"{model.name}_{name}")] = column
        values |= {
            Column("Rank", ",.1f", f"{model.name}_rank"): model.ranks[:, 0],
            interval_column(",d", f"{model.name}_rank"): model.ranks[:, 1:].astype(int),
        }
    values |= {
        Column("Wins", ",d", "wins"): counts.wins,
        Column("Losses", ",d", "losses"): counts.losses,
    }
    for name, score in findings.scores.items():
        values[Column(SCORE_TITLES[name], "z,.2f", name)] = score
    rows = list(zip(*(column[order].tolist() for column in values.values()), strict=True))
    note = "Rank is the posterior mean, with 1 on top."
    if "certainty" in models[0].node_columns:
        note += " Certainty is the share of draws that put it in its tier's group."
    if len(order) < counts.n_nodes:
        note += f" These are the first {len(order):,} of {counts.n_nodes:,}."
    note += " The file tables/nodes.csv has them all, under every model."
    return Table(f"{words.nodes.capitalize()} under {models[0].title}", list(values), rows, note)


def win_probability_table(findings: Findings) -> Table:
    keys = ("model", "tier", "against", "wins", "losses", "p_win", "lower", "upper")
    rows = [
        (
            model.name,
            upper + 1,
            lower + 1,
            model.between[upper, lower],
            model.between[lower, upper],
            *(values[upper, lower] for values in model.chances),
        )
        for model in findings.tiered
        for upper, lower in zip(*np.triu_indices(model.n_tiers, 1), strict=True)
    ]
    return Table("Win probabilities between tiers", [Column(key) for key in keys], rows)


def _names(findings: Findings, names: Sequence[str]) -> str:
    if not findings.by_tier or len(names) <= MAX_NAMES:
        return ", ".join(names)
    return ", ".join(names[:MAX_NAMES]) + f" and {len(names) - MAX_NAMES:,} more"
