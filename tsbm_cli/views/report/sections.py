"""The report of any run: its sections, in the order of a reader's questions."""

from collections.abc import Iterator, Mapping
from functools import partial

import yaml
from matplotlib.figure import Figure

from tsbm_cli.answers.findings import Findings, traces_of
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.result import Result
from tsbm_cli.runs.manifest import stored_config
from tsbm_cli.runs.outputs import Report
from tsbm_cli.runs.run import StoredRun
from tsbm_cli.version import __version__
from tsbm_cli.views.answer.lines import assumed, doubts, lines
from tsbm_cli.views.answer.methods import methods_paragraph
from tsbm_cli.views.answer.parameters import size_of
from tsbm_cli.views.answer.references import references
from tsbm_cli.views.comparison import cautions_besides_convergence
from tsbm_cli.views.console import without_commands
from tsbm_cli.views.figures.chains import traces_figure
from tsbm_cli.views.hierarchy import headline, hierarchy_reason
from tsbm_cli.views.lines import Source, said_of
from tsbm_cli.views.reading import describe
from tsbm_cli.views.report import of_drift, of_models, of_ranks, tables
from tsbm_cli.views.report.captions import CAPTIONS
from tsbm_cli.views.report.page import build_report
from tsbm_cli.views.report.parts import Drawing, File, Headline, Listing, Part, Section, caution

CITATION = (
    "Lapo Santi, Nial Friel and Pierpaolo De Blasi (2026), "
    "“Ordering Stochastic Block Models via prior transitivity”, arXiv:2606.22148."
)


def report_of(
    result: Result, jobs: int = 1, drawn: Mapping[str, Mapping[str, bytes]] = {}
) -> Report:
    run, subtitle = result.run, f"{size_of(result.run)}."
    if isinstance(result, Findings) and run.config.volume == "conditioned":
        subtitle += " Fitted to who wins, given how often each pair met."
    has_tiers = isinstance(result, Findings) and any(part.kind.tiered for part in run.parts)
    title = f"{'Tiers' if has_tiers and result.hierarchy.found else 'Ranks'} in {run.config.name}"
    sections = (Section(name, said_of(result, sources)) for name, sources in SECTIONS.items())
    return build_report(result.source, title, subtitle, sections, jobs, drawn)


def _finding(result: Result) -> Iterator[Part]:
    if assumption := assumed(result):
        yield caution(assumption)
    sentences = [hierarchy_reason(result.hierarchy, result.run)]
    sentences += said_of(result, [(Ranking, of_ranks.summary), (Findings, of_models.summary)])
    sentences += [without_commands(x.text) for x in lines(result) if not (x.weakens or x.points)]
    yield Headline(headline(result.hierarchy), sentences)


def _doubts(result: Result) -> Iterator[Part]:
    yield from map(caution, doubts(result))


def _comparison_doubts(findings: Findings) -> Iterator[Part]:
    for doubt in cautions_besides_convergence(findings.comparison):
        yield caution(f"On the comparison of models: {doubt}")


def _methods(result: Result) -> Iterator[Part]:
    yield (methods := methods_paragraph(result))
    yield references(methods)
    yield File("methods.txt", "\n\n".join([methods, *references(methods)]) + "\n")


def _sampling(result: Result) -> Iterator[Part]:
    yield tables.sampler_table(result.run)
    yield traces_drawing(result.run)


def traces_drawing(run: StoredRun) -> Drawing:
    return Drawing("traces", partial(_traces_figure, run), *CAPTIONS["traces"])


def _traces_figure(run: StoredRun) -> Figure:
    return traces_figure({x.title: traces_of(run.draws(x.name), x) for x in run.parts})


def _provenance(result: Result) -> Iterator[Part]:
    run = result.run
    yield [
        *map(without_commands, describe(run.network)),
        f"SHA-256 of the data as read: {run.network.checksum}",
        f"Fitted by tsbm {run.version} with seed {run.config.sampler.seed}, "
        f"and reported by tsbm {__version__}.",
    ]
    config = stored_config(run.config, run.path, exclude_none=True)
    yield Listing(yaml.safe_dump(config, sort_keys=False, allow_unicode=True))
    yield f"For the models, cite {CITATION}"


# A section with nothing to say of a run is left out. The first opens the page.
SECTIONS: dict[str, list[Source[Part]]] = {
    "": [
        (Result, _finding),
        (Ranking, of_drift.paths),
        (Result, _doubts),
        (Findings, _comparison_doubts),
        (Ranking, of_ranks.ranks_drawing),
    ],
    "Ranks": [(Ranking, of_ranks.tier_diagram), (Ranking, of_ranks.ranks)],
    "Who sits where": [(Findings, of_models.places)],
    "Who beats whom": [(Findings, of_models.wins)],
    "How sure it is": [(Findings, of_models.doubt)],
    "Which model predicts best": [(Findings, of_models.comparison)],
    "Communities": [(Ranking, of_ranks.communities)],
    "The network": [(Ranking, of_ranks.network)],
    "Through time": [(Ranking, of_drift.through_time)],
    "Scores": [(Ranking, of_ranks.scores), (Findings, of_models.familiar_scores)],
    "Who chooses whom": [(Ranking, of_ranks.who_chooses_whom)],
    "Traits": [(Ranking, of_ranks.traits), (Ranking, of_ranks.profiles)],
    "Statistics": [(Ranking, of_ranks.statistics)],
    "Methods": [(Result, _methods)],
    "Does the model fit": [(Ranking, of_ranks.fit), (Findings, of_models.fit)],
    "The other models": [(Findings, of_models.other_models)],
    "Sampling": [(Result, _sampling)],
    "About this run": [(Result, _provenance)],
}
