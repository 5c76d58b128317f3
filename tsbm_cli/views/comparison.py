"""A comparison of models in words and in a table."""

import shlex
from collections.abc import Sequence

from tsbm_cli.engine.summaries.cycles import Cycles
from tsbm_cli.runs.comparison import Comparison, Entry
from tsbm_cli.views.console import out, printable
from tsbm_cli.views.tables import Column, Table

_USUAL_FOLDS = 10
_NEARLY_EVEN = 0.4


def show_comparison(comparison: Comparison) -> None:
    table = comparison_table(comparison)
    out.print(table.title, style="bold")
    out.print(Table("", table.columns, table.rows).to_rich(), "", table.note, "", sep="\n")
    out.print(printable(verdict(comparison)))


def comparison_table(comparison: Comparison) -> Table:
    folds, sample = comparison.method.folds, comparison.sample
    method = "Leave-one-out (PSIS)" if folds is None else f"{folds}-fold"
    dyads = f"{sample.population:,} dyad{'s' * (sample.population != 1)}"
    if comparison.volume == "conditioned":
        dyads = f"who wins in {dyads} that met"
    columns = [
        Column("Model", key="model"),
        Column("ELPD", ",.1f", "elpd"),
        Column("SE", ",.1f", "se"),
        Column("LOOIC", ",.1f", "looic"),
        Column("Difference", "z,.1f", "elpd_diff"),
        Column("SE of diff.", ",.1f", "se_diff"),
        Column("High k", ",d", "n_high_k")
        if folds is None
        else Column("Unconverged", ",d", "unconverged_refits"),
    ]
    rows = [
        [entry.title, *(entry.to_json()[column.key] for column in columns[1:])]
        for entry in comparison.entries
    ]
    return Table(f"{method} prediction of {dyads}", columns, rows, _legend(comparison))


def verdict(comparison: Comparison) -> str:
    """Which model predicts best, and what that says about a hierarchy."""
    best, *others = comparison.entries
    if not others:
        return f"{best.title} is the only model here, so there is nothing to compare it with."
    level = [entry for entry in comparison.entries if entry.score.ties_best]
    beaten = [entry for entry in others if not entry.score.ties_best]
    if len(level) > 1:
        outcome = f"{_titles(level)} tie, within two standard errors of the best"
        if beaten:
            outcome += f", and {_titles(beaten)} predict{'s' * (len(beaten) == 1)} worse"
    else:
        outcome = f"{best.title} predicts best, by more than two standard errors"
    if not comparison.reliable:
        outcome = f"Provisionally, {outcome}"
    return f"{outcome}. {_meaning(level, beaten, comparison.volume)}".rstrip()


def cautions(comparison: Comparison) -> list[str]:
    """Why the comparison may mislead, each with what to type next."""
    messages = []
    entries = comparison.entries
    if strained := [entry for entry in entries if entry.pointwise.n_high_k]:
        counts = ", ".join(f"{entry.title} {entry.pointwise.n_high_k:,}" for entry in strained)
        size = len(comparison.sample)
        messages.append(
            "PSIS is unreliable here, and tends to be optimistic.\n"
            f"Dyads with a high Pareto k, of {size:,}: {counts}."
            + (f"\nSettle it by refitting: {kfold_command(comparison)}" if size > 1 else "")
        )
    if stuck := [entry for entry in entries if entry.pointwise.unconverged_refits]:
        counts = ", ".join(
            f"{entry.title} {entry.pointwise.unconverged_refits} of {comparison.method.folds}"
            for entry in stuck
        )
        messages.append(
            f"Some refits did not converge: {counts}.\nThey use the run's sampler settings. "
            "See if the verdict holds with another --seed, or fit again with more iterations."
        )
    if unconverged := [entry for entry in entries if not entry.converged]:
        messages.append(
            f"The fit of {_titles(unconverged)} did not converge.\n"
            "Add sweeps with tsbm fit --extend N, then compare again."
        )
    return messages


def kfold_command(comparison: Comparison) -> str:
    folds = min(_USUAL_FOLDS, len(comparison.sample))
    return shlex.join(["tsbm", "loo", *map(str, comparison.runs), "--kfold", str(folds)])


def _legend(comparison: Comparison) -> str:
    sentences = ["Higher ELPD is better; the difference is from the best model."]
    if comparison.method.folds is None:
        limits = sorted({f"{entry.pointwise.k_threshold:.2f}" for entry in comparison.entries})
        sentences.append(f"High k counts dyads with Pareto k above {' or '.join(limits)}.")
    else:
        sentences.append("Unconverged counts refits.")
    if comparison.sample.is_subsample:
        scores = [entry.score for entry in comparison.entries]
        sentences.append(
            f"Totals are estimated from a stratified subsample of {len(comparison.sample):,} "
            "dyads. The standard errors include its own, which is at most "
            f"{max(score.subsample_se for score in scores):,.1f} for an ELPD and "
            f"{max(score.subsample_se_diff for score in scores):,.1f} for a difference."
        )
    return " ".join(sentences)


def _meaning(level: Sequence[Entry], beaten: Sequence[Entry], volume: str) -> str:
    """What it says of the data that the ``level`` models lead and the ``beaten`` ones trail."""
    ahead = {entry.model for entry in level}
    behind = {entry.model for entry in beaten} - ahead
    # An order is best judged by a model that has one.
    leader = next((entry for entry in level if entry.ordered), level[0])
    if leader.cycles.n_blocks == 1:
        return f"{leader.title} finds a single tier, so there is no sign of a hierarchy."
    if not leader.ordered:
        missed = "The data have structure that the ordered models do not capture"
        return f"{missed}{_cycle_evidence(leader.cycles)}." if behind else ""
    # Ordered models can also lead by being simpler, with tiers that differ only in who meets.
    if (leader.violation_rate or 0) > _NEARLY_EVEN:
        return (
            f"Any hierarchy is weak: {leader.violation_rate:.0%} of the wins between the tiers "
            f"of {leader.title} go to the lower one."
        )
    if "dcsbm" in ahead:
        return "The data allow a hierarchy, but assuming one does not clearly improve prediction."
    if "dcsbm" in behind and leader.community_share and volume == "poisson":
        return (
            f"The tiers of {leader.title} are largely communities, so its lead may come from who "
            "meets whom: to test for a hierarchy, fit with --set volume=conditioned."
        )
    kind = ""
    if "wst" in behind:
        kind = "the advantage grows with the distance between tiers"
    elif "sst" in behind:
        kind = "the advantage does not simply grow with the distance between tiers"
    if "dcsbm" in behind:
        return f"The data support a hierarchy{f' in which {kind}' if kind else ''}."
    return f"If there is a hierarchy, {kind}." if kind else ""


def _cycle_evidence(cycles: Cycles) -> str:
    if cycles.cyclic_triples:
        return (
            f", such as cycles: {cycles.cyclic_triples:,} of the {cycles.triples:,} "
            f"triple{'s' * (cycles.triples != 1)} of its tiers "
            f"{'is' if cycles.cyclic_triples == 1 else 'are'} cyclic"
        )
    if cycles.any_cycle:
        return ", such as cycles: its tiers form a cycle of four or more, though none of three"
    return ", though its tiers form no cycle"


def _titles(entries: Sequence[Entry]) -> str:
    *rest, last = (entry.title for entry in entries)
    return f"{', '.join(rest)} and {last}" if rest else last
