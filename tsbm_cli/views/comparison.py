"""A comparison of models in words and in a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from tsbm_cli.answers.comparison import Comparison, Entry
from tsbm_cli.answers.verdict import Verdict, decide
from tsbm_cli.engine.summaries.cycles import Cycles
from tsbm_cli.text.strict_json import plain
from tsbm_cli.text.wording import listed, quoted
from tsbm_cli.views.console import out, printable
from tsbm_cli.views.hierarchy import hierarchy_sentence
from tsbm_cli.views.tables import Column, Table

SHAPES = {
    "tiers": "Tiers describe the data better than a smooth ladder does.",
    "ladder": "A smooth ladder describes the data better than tiers do.",
}
NO_COMPARISON = (
    "The models are not compared here. If there are outcomes to predict, tsbm loo does that."
)


def show_comparison(comparison: Comparison) -> None:
    table = comparison_table(comparison)
    out.print(table.title, style="bold")
    out.print(Table("", table.columns, table.rows).to_rich(), "", table.note, "", sep="\n")
    out.print(printable(verdict(comparison)))


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    return dict(plain(comparison.to_json() | {"verdict": verdict(comparison)}))


def comparison_table(comparison: Comparison) -> Table:
    folds, sample = comparison.method.folds, comparison.sample
    method = "Leave-one-out (PSIS)" if folds is None else f"{folds}-fold"
    dyads = f"{sample.population:,} dyad{'s' if sample.population != 1 else ''}"
    if comparison.volume == "conditioned":
        dyads = f"who wins in {dyads} that met"
    if comparison.unit == "event":
        dyads = f"the orders of {sample.population:,} whole events"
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
        Column("Unsure", ",d", "n_unreliable"),
    ]
    rows = [
        [entry.title, *(entry.to_json()[column.key] for column in columns[1:])]
        for entry in comparison.entries
    ]
    return Table(f"{method} prediction of {dyads}", columns, rows, _legend(comparison))


def verdict(comparison: Comparison) -> str:
    return f"{best_model_sentences(comparison)} {hierarchy_sentence(comparison.hierarchy)}"


def best_model_sentences(comparison: Comparison) -> str:
    """Which model predicts best, and what that means."""
    decided = decide(comparison)
    return " ".join([_outcome(decided), *_meanings(decided, comparison.volume)])


def cautions(comparison: Comparison) -> list[str]:
    """Why the comparison may mislead, each with what to type next."""
    messages = []
    entries = comparison.entries
    size, folds = len(comparison.sample), comparison.method.folds
    counts = ", ".join(f"{entry.title} {n:,}" for entry in entries if (n := _n_unsure(entry)))
    if counts and folds is None and not all(map(_was_refitted, filter(_n_unsure, entries))):
        messages.append(
            "PSIS is unreliable here, so no verdict rests on those models' scores.\n"
            f"Dyads with a high Pareto k or an upset, of {size:,}: {counts}.\n"
            f"Settle it by refitting: {_command(comparison)}"
        )
    elif counts:
        messages.append(
            "Some scores rest on draws too rare for these refits, so no verdict rests on those "
            f"models.\nUnsure dyads, of {size:,}: {counts}.\nFit again with a large "
            "sampler.iterations, which gives them more time."
        )
    if stuck := [entry for entry in entries if entry.pointwise.unconverged_refits]:
        counts = ", ".join(f"{x.title} {x.pointwise.unconverged_refits}" for x in stuck)
        messages.append(
            f"Some refits did not converge: {counts}.\nNo verdict rests on them. They use the "
            "run's sampler settings. Fit again with a higher sampler.max_iterations."
        )
    if unconverged := [entry for entry in entries if not entry.converged]:
        messages.append(
            f"The fit of {_titles(unconverged)} did not converge.\n"
            "Add sweeps with tsbm fit --extend N, then compare again."
        )
    return messages


def cautions_besides_convergence(comparison: Comparison | None) -> list[str]:
    """An answer speaks of convergence itself, and one model needs no comparing."""
    if comparison is None or len(comparison.entries) == 1:
        return []
    entries = tuple(replace(entry, converged=True) for entry in comparison.entries)
    return cautions(replace(comparison, entries=entries))


def _was_refitted(entry: Entry) -> bool:
    return entry.pointwise.monte_carlo_se is not None


def _command(comparison: Comparison) -> str:
    return f"tsbm loo {' '.join(map(quoted, comparison.runs))}"


def _n_unsure(entry: Entry) -> int | None:
    scored = entry.pointwise
    return scored.n_high_k if scored.unreliable is None else scored.n_unreliable


def _legend(comparison: Comparison) -> str:
    sentences = ["Higher ELPD is better; the difference is from the best model."]
    sentences.append("A difference under 4, or within two standard errors, decides nothing.")
    if comparison.method.folds is None:
        limits = sorted({f"{entry.pointwise.k_threshold:.2f}" for entry in comparison.entries})
        sentences.append(f"High k counts dyads with Pareto k above {' or '.join(limits)}.")
    else:
        sentences.append("Unconverged counts refits whose chains disagree on the held-out score.")
    sentences.append(f"Unsure counts {comparison.unit}s whose scores cannot be trusted.")
    if comparison.unit == "event":
        sentences.append(
            "An event scores the mean log chance of its decided pairs, times one less than its "
            "sides."
        )
    if bridged := sum(entry.pointwise.n_bridged for entry in comparison.entries):
        sentences.append(f"Doubtful scores that got refits of their own: {bridged:,}.")
    if errors := [x for entry in comparison.entries if (x := entry.pointwise.monte_carlo_se)]:
        sentences.append(
            f"The Monte Carlo error of an ELPD is estimated at up to {max(errors):,.1f}, and "
            "is included in the standard error of a difference."
        )
    if comparison.sample.is_subsample:
        scores = [entry.score for entry in comparison.entries]
        sentences.append(
            f"Totals are estimated from a stratified subsample of {len(comparison.sample):,} "
            "dyads. The standard errors include its own, which is at most "
            f"{max(score.subsample_se for score in scores):,.1f} for an ELPD and "
            f"{max(score.subsample_se_diff for score in scores):,.1f} for a difference."
        )
    return " ".join(sentences)


def _outcome(decided: Verdict) -> str:
    ahead, behind = (sorted(side, key=lambda e: e.key) for side in (decided.ahead, decided.behind))
    if len(ahead) + len(behind) == 1:
        return f"{ahead[0].title} is the only model here, so there is nothing to compare it with."
    if not behind:
        return "This comparison does not show that any model predicts better than another."
    if len(ahead) == 1:
        return f"{ahead[0].title} predicts best, by a clear margin."
    worse = f"{_titles(behind)} predict{'s' if len(behind) == 1 else ''} clearly worse"
    return f"{worse}. It does not decide between {_titles(ahead)}."


def _meanings(decided: Verdict, volume: str) -> Iterator[str]:
    best = decided.ahead[0]
    if decided.order == "hurts":
        cycles = _cycle_evidence(best.cycles) if best.cycles else ""
        yield f"The data have structure that the ordered models do not capture{cycles}."
    elif decided.order == "helps" and best.community_share and volume == "poisson":
        yield (
            f"The tiers of {best.title} are largely communities, so its lead may come from who "
            "meets whom. To compare on wins alone, fit with --set volume=conditioned."
        )
    elif decided.order == "helps":
        yield "Blocks in an order predict better than blocks that are free to form cycles."
    if decided.distance:
        grows = "grows" if decided.distance == "matters" else "does not simply grow"
        yield f"The advantage {grows} with the distance between tiers."
    if decided.shape:
        yield SHAPES[decided.shape]


def _cycle_evidence(cycles: Cycles) -> str:
    if cycles.cyclic_triples:
        return (
            f", such as cycles: {cycles.cyclic_triples:,} of the {cycles.triples:,} "
            f"triple{'s' if cycles.triples != 1 else ''} of its tiers "
            f"{'is' if cycles.cyclic_triples == 1 else 'are'} cyclic"
        )
    if cycles.any_cycle:
        return ", such as cycles: its tiers form a cycle of four or more, though none of three"
    return ", though its tiers form no cycle"


def _titles(entries: Sequence[Entry]) -> str:
    return listed([entry.title for entry in entries])
