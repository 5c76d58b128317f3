"""The posterior predictive checks in words."""

from collections.abc import Sequence
from typing import NamedTuple

from tsbm_cli.answers.findings import Findings, ModelFindings
from tsbm_cli.engine.predictive.checks import Check
from tsbm_cli.views.tables import Column, Table


class Statistic(NamedTuple):
    title: str
    finding: str  # with {} for the value
    if_higher: str  # what it means when the data's value is above the replicates'
    if_lower: str
    is_share: bool = True


STATISTICS = {
    "never_met": Statistic(
        "Dyads that never met",
        "{} of the dyads never met",
        "Some pairs keep apart for reasons that the model misses",
        "Meetings are spread over more pairs than the model allows",
    ),
    "spread_of_totals": Statistic(
        "Spread of dyad totals",
        "The number of interactions in a dyad has a standard deviation of {}",
        "Some pairs meet far more often than the model allows (overdispersion), so its "
        "intervals may be too narrow",
        "Meetings are shared out more evenly than chance would have it, as under a fixed schedule",
        is_share=False,
    ),
    "two_way": Statistic(
        "Two-way dyads",
        "Both sides won at least once in {} of the dyads that met",
        "Wins are returned more often than the model allows",
        "Within a pair, one side wins more consistently than the model allows",
    ),
    "consistency": Statistic(
        "Differences in consistency",
        "The entrants' spreads of place differ by {} of the field",
        "Some entrants are more erratic than the model allows",
        "The entrants are more alike in consistency than the model allows",
    ),
    "transitivity": Statistic(
        "Transitive triangles",
        "{} of the triangles are transitive (A over B, B over C, and A over C)",
        "The order is stricter than the model describes",
        "The data have more cycles than the model allows",
    ),
    "draws": Statistic(
        "Spread of draws",
        "A node's share of drawn contests has a standard deviation of {}",
        "Some sides draw more or less often than their opponents explain, so chances of a draw "
        "are rough",
        "Draws are shared out more evenly than the model allows",
    ),
}


def applicable(findings: Findings) -> dict[str, dict[str, Check]]:
    """By statistic, then by model: the checks that the data are rich enough for."""
    models = findings.models
    return {
        name: {model.name: model.checks.by_name[name] for model in models}
        for name in models[0].checks.by_name
        if any(model.checks.by_name[name].applies for model in models)
    }


def check_sentences(model: ModelFindings) -> list[str]:
    return [
        _sentence(STATISTICS[name], check, model.title)
        for name, check in model.checks.by_name.items()
    ]


def checks_summary(model: ModelFindings) -> str:
    made = {name: check for name, check in model.checks.by_name.items() if check.applies}
    failed = [STATISTICS[name].title.lower() for name, check in made.items() if check.flagged]
    if not made:
        return "The data are too few to check the fit."
    if not failed:
        return f"{model.title} passes {len(made)} of {len(made)} checks of fit."
    return f"{model.title} fails {len(failed)} of {len(made)} checks of fit: {'; '.join(failed)}."


def checks_table(findings: Findings) -> Table:
    columns = [Column("Statistic"), Column("Observed", "s")]
    columns += [Column(model.title, "s") for model in findings.models]
    rows = []
    for name, by_model in applicable(findings).items():
        checks = list(by_model.values())
        ends = [end for check in checks for end in check.interval]
        observed, *shown = _shown(STATISTICS[name], [checks[0].observed, *ends])
        ranges = [
            f"{lower} to {upper}{' ✗' if check.flagged else ''}" if check.applies else None
            for check, lower, upper in zip(checks, shown[::2], shown[1::2], strict=True)
        ]
        rows.append([STATISTICS[name].title, observed, *ranges])
    note = "The range of 95% of each model's simulated networks. ✗ marks one that misses the data."
    return Table("Checks of fit", columns, rows, note)


def _sentence(statistic: Statistic, check: Check, model: str) -> str:
    if not check.applies:
        return f"{statistic.title}: the data are too few to check this."
    observed, lower, upper = _shown(statistic, [check.observed, *check.interval])
    finding = statistic.finding.format(observed)
    if not check.flagged:
        return f"{finding}, as {model} expects ({lower} to {upper})."
    meaning = statistic.if_higher if check.observed > check.interval[1] else statistic.if_lower
    return f"{finding}, but {model} expects {lower} to {upper}. {meaning}."


def _shown(statistic: Statistic, values: Sequence[float]) -> list[str]:
    """With enough digits to tell the first value from the others."""
    kind, least = ("%", 0) if statistic.is_share else ("f", 2)
    for digits in range(least, least + 6):
        texts = [f"{value:,.{digits}{kind}}" for value in values]
        if all(
            text != texts[0] or value == values[0]
            for text, value in zip(texts, values, strict=True)
        ):
            break
    return texts
