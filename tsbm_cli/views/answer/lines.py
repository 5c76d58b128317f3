"""All that an answer says besides its ranks, for the screen, the report and notebooks."""

from collections.abc import Iterator

from tsbm_cli.answers.findings import Findings
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.result import Result
from tsbm_cli.reading.meaning import assumption
from tsbm_cli.text.wording import kind_of, plural
from tsbm_cli.views.answer import (
    choices,
    communities,
    events,
    follow_ups,
    model_lines,
    order_lines,
    time_lines,
)
from tsbm_cli.views.answer.parameters import convergence_lines
from tsbm_cli.views.lines import Line, Source, said_of


def _reading_lines(result: Result) -> Iterator[Line]:
    for warning in result.network.warnings:
        if kind_of(warning) in ("undirected", "outlier"):
            yield Line(kind_of(warning), warning, weakens=True)


def _unused_draws_lines(result: Result) -> Iterator[Line]:
    config, rows = result.run.config, result.network.contests
    if config.terms.ties or not rows.n_ties or result.run.is_of_choices:
        return
    remedy = "To count them, fit again with --set ties=true"
    if config.without_terms():
        remedy = "Only the ladder and free tiers can count them"
    text = (
        f"The fit leaves out {plural(rows.n_ties, 'draw')} among {rows.n_contests:,} contests, "
        f"which can change the order. {remedy}."
    )
    yield Line("draws_left_out", text, weakens=True)


# In the order shown.
LINES: tuple[Source[Line], ...] = (
    (Result, _reading_lines),
    (Ranking, time_lines.change_lines),
    (Ranking, time_lines.drift_lines),
    (Ranking, order_lines.shape_lines),
    (Ranking, order_lines.direction_lines),
    (Ranking, order_lines.terms_lines),
    (Ranking, events.team_lines),
    (Findings, model_lines.meaning_lines),
    (Findings, model_lines.community_block_lines),
    (Findings, model_lines.ladder_lines),
    (Findings, model_lines.volume_lines),
    (Findings, model_lines.repeats_lines),
    (Result, _unused_draws_lines),
    (Ranking, communities.standing_lines),
    (Ranking, choices.sought_lines),
    (Ranking, choices.pair_lines),
    (Ranking, communities.community_lines),
    (Ranking, follow_ups.follow_up_lines),
    (Ranking, order_lines.thin_data_lines),
    (Result, convergence_lines),
    (Ranking, order_lines.fit_lines),
)


def lines(result: Result) -> list[Line]:
    return said_of(result, LINES)


def weaknesses(result: Result) -> list[str]:
    return [line.text for line in lines(result) if line.weakens]


def doubts(result: Result) -> list[str]:
    """The weaknesses, and the warnings from reading that they do not repeat."""
    said = {"edge", *(line.kind for line in lines(result))}
    read = [warning for warning in result.network.warnings if kind_of(warning) not in said]
    traits = result.run.traits
    return [*weaknesses(result), *read, *(traits.warnings if traits else ())]


def assumed(result: Result) -> str:
    """What the answer opens with, if the data do not say what an edge means."""
    network, top = result.network, None
    if not network.edge_assumed:
        return ""
    if isinstance(result, Ranking) and result.hierarchy.ordered:
        top = network.labels.index(result.answer.nodes[0].node)
    return assumption(network.labels, network.counts, network.edge, top)
