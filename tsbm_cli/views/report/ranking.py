"""The report of ``tsbm rank``: the answer, one figure, the ranks, and a methods paragraph."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

from tsbm_cli.analysis.findings import traces_of
from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.runs.outputs import writing_outputs
from tsbm_cli.views import answer as words
from tsbm_cli.views.figures.answer import MAX_ROWS, answer_figure, effects_figure
from tsbm_cli.views.figures.chains import traces_figure
from tsbm_cli.views.hierarchy import HEADLINES, hierarchy_reason
from tsbm_cli.views.lines.registry import doubts, findings
from tsbm_cli.views.report.captions import CAPTIONS
from tsbm_cli.views.report.checks import STATISTICS
from tsbm_cli.views.report.drawing import Plan, save_figures
from tsbm_cli.views.report.methods import REFERENCES, methods_paragraph
from tsbm_cli.views.report.opening import caution
from tsbm_cli.views.report.page import Headline, Part, Picture, Section, render_page
from tsbm_cli.views.report.sections import MAX_LISTED_NODES, provenance
from tsbm_cli.views.report.tables import sampler_table
from tsbm_cli.views.summary import parameter_sentences
from tsbm_cli.views.tables import Column, Table
from tsbm_cli.wording import plural


def write_rank_report(run: RankedRun) -> Path:
    """Returns the page's path."""
    tables = {"ranks": words.ranks_table(run.answer)}
    if run.answer.traits:
        tables["traits"] = words.effects_table(run.answer)
    with writing_outputs(run.path) as outputs:
        for name, table in tables.items():
            outputs.add_table(f"{name}.csv", table.to_csv())
            outputs.add_table(f"{name}.tex", table.to_latex())
        outputs.add_table("methods.txt", "\n\n".join([methods_paragraph(run), *REFERENCES]) + "\n")
        return outputs.add_page(_page(run, save_figures(outputs, _plans(run))))


def _plans(run: RankedRun) -> Iterator[Plan]:
    yield "ranks", partial(answer_figure, run.answer)
    if run.answer.traits:
        yield "traits", partial(effects_figure, run.answer.traits)
    traces = {model: traces_of(run.draws(model), run.spec(model)) for model in run.models}
    yield "traces", partial(traces_figure, traces)


def _page(run: RankedRun, images: Mapping[str, bytes]) -> str:
    answer, network = run.answer, run.network
    hierarchy = answer.hierarchy
    sentences = [hierarchy_reason(hierarchy)]
    if hierarchy.found:
        sentences.append(" ".join([_order_sentence(run), *findings(run)]))
    opening: list[Part] = [
        Headline(HEADLINES[hierarchy.finding], sentences),
        *map(caution, doubts(run)),
    ]
    opening.append(Picture("ranks", images["ranks"], "Ranks", _caption(run)))
    learned = parameter_sentences(run.summary("ladder"), network.n_interactions)
    sections = [
        Section("Ranks", _ranks(run)),
        Section("Traits", _traits(run, images)),
        Section("Statistics", [words.statistics_table(answer), *learned]),
        Section("Methods", [methods_paragraph(run), REFERENCES]),
        Section("Does the model fit", _fit(run)),
        Section(
            "Sampling",
            [sampler_table(run), Picture("traces", images["traces"], *CAPTIONS["traces"])],
        ),
        Section("About this run", provenance(run)),
    ]
    size = f"{plural(network.n_nodes, 'node')}, {plural(network.n_interactions, 'interaction')}."
    shown = [section for section in sections if section.parts]
    return render_page(f"Ranks in {run.config.name}", size, opening, shown)


def _order_sentence(run: RankedRun) -> str:
    tiers, nodes = run.answer.tiers, plural(run.network.n_nodes, "node")
    if len(tiers) == 1:
        return f"The {nodes} are ranked below."
    return f"The {nodes} fall into {len(tiers)} tiers."


def _caption(run: RankedRun) -> str:
    caption = "Each dot is a node's mean rank, and its line the 95% credible interval."
    if not run.answer.hierarchy.found:
        caption += " No hierarchy was found, so the nodes are in the order of the data."
    elif len(run.answer.components) > 1:
        caption += " Groups never met, so each is ranked alone."
    elif len(run.answer.tiers) > 1:
        caption += " The bands are the tiers."
    if run.network.n_nodes > MAX_ROWS:
        caption += f" The first {MAX_ROWS} of {run.network.n_nodes:,} nodes are drawn."
    return caption


def _ranks(run: RankedRun) -> list[Part]:
    where = "The file tables/ranks.csv has every node."
    if not run.answer.hierarchy.found:
        return [f"Any differences in rank may be chance, so no order is listed here. {where}"]
    return [words.ranks_table(run.answer, MAX_LISTED_NODES), where]


def _traits(run: RankedRun, images: Mapping[str, bytes]) -> list[Part]:
    if not run.traits:
        return []
    caption = (
        "Each dot is an effect on the log-odds of winning, and its line the 95% interval. So that "
        "they can be compared, those of numbers are drawn for one standard deviation."
    )
    figure = Picture("traits", images["traits"], "Effects of the traits", caption)
    return [figure, words.effects_table(run.answer), list(run.traits.notes)]


def _fit(run: RankedRun) -> list[Part]:
    columns = [Column("Statistic"), Column("Observed", ".1%"), Column("From", ".1%")]
    columns += [Column("To", ".1%"), Column("Fails", "s")]
    rows = [
        (STATISTICS[name].title, check.observed, check.lower, check.upper, check.flagged)
        for name, check in run.answer.checks.items()
        if check.observed is not None
    ]
    if not rows:
        return ["The data are too few to check the fit."]
    note = (
        "From and To bound 95% of the networks simulated from the ladder, with the same meetings. "
        "A two-way dyad is one in which both sides won."
    )
    return [Table("Checks of fit", columns, rows, note)]
