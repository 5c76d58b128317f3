"""A methods paragraph to paste, with a run's own settings and figures."""

from collections.abc import Iterator

from tsbm_cli.answers.findings import Findings
from tsbm_cli.answers.hierarchy import LEVEL, ONE_SIDED_LEVEL
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.result import Result
from tsbm_cli.answers.series import Series
from tsbm_cli.answers.shape import cut_threshold
from tsbm_cli.engine.summaries.cut import APART
from tsbm_cli.text.wording import listed, plural
from tsbm_cli.version import __version__
from tsbm_cli.views.answer import block_methods, drift_sentences
from tsbm_cli.views.answer.choices import pair_sentences
from tsbm_cli.views.answer.communities import community_sentences
from tsbm_cli.views.answer.follow_ups import follow_up_sentences
from tsbm_cli.views.answer.ladder_methods import ladder_sentences
from tsbm_cli.views.answer.order_lines import against_sentence
from tsbm_cli.views.answer.series import count_parts
from tsbm_cli.views.answer.tables import statistic_phrases
from tsbm_cli.views.hierarchy import odds_text, p_text
from tsbm_cli.views.lines import Source, said_of

_PARTS = {"ladder": "the scores", "sst": "the block model", "communities": "the communities"}
_OUTCOMES = {
    "hierarchy": "found a hierarchy",
    "none": "found no sign of a hierarchy",
    "too_few_data": "was inconclusive, for lack of data",
}


def methods_paragraph(result: Result) -> str:
    return " ".join(said_of(result, _SENTENCES))


def _data(result: Result) -> Iterator[str]:
    run, words = result.run, result.words
    drawn = (
        f", {run.rows.n_ties:,} of them {'with ties' if run.rows.orders else 'drawn'},"
        if run.rows.n_ties
        else ""
    )
    yield (
        f"We analysed {plural(run.rows.n_contests, words.edge)}{drawn} among "
        f"{plural(run.network.n_nodes, words.node)} with tsbm {run.version}."
    )


def _groups(ranking: Ranking) -> Iterator[str]:
    if (n_groups := len(ranking.answer.components)) > 1:
        kind = "closed groups" if ranking.run.is_of_choices else "groups that never met"
        yield f"The {n_groups:,} {kind} were not ranked together."


def _statistics(ranking: Ranking) -> Iterator[str]:
    if returned := statistic_phrases(ranking).get("Reciprocity"):
        yield f"Among those who answered, the share of choices that were returned was {returned}."
    if ranking.run.is_of_choices or ranking.run.config.orders or not ranking.words.is_contest:
        if ranking.answer.against_order:
            yield f"Averaged over the posterior, {against_sentence(ranking)}"
        return
    value = statistic_phrases(ranking)
    landau, transitivity = value["Landau's h'"], value["Triangle transitivity"]
    yield (
        f"Landau's h' (de Vries 1995) was {landau}, classical steepness (de Vries et al. 2006) "
        f"{value['Classical steepness']}, the directional consistency "
        f"index {value['DCI']}, and triangle transitivity (Shizuka and McDonald 2012) "
        f"{transitivity}; {value['Unknown dyads']} of the dyads were unknown."
    )


def series_paragraph(series: Series) -> str:
    sentences = [f"We analysed each of {count_parts(series)} separately with tsbm {__version__}."]
    if series.runs:  # one with every term that any has
        fullest = max(series.runs.values(), key=lambda x: (x.run.config.terms, bool(x.run.traits)))
        null = "reversed the whole record of each dyad at random"
        if fullest.run.is_of_choices:
            null = "kept how many each chose in each community"
        if fullest.run.config.orders:
            null = f"shuffled the places within each {fullest.words.edge}"
        sentences.append(
            f"We tested for a hierarchy with a permutation test that {null}, at a significance "
            f"level of {LEVEL}."
        )
        sentences += ladder_sentences(fullest, estimates=False)
        if fullest.words.is_contest:
            sentences.append(
                "Steepness is the slope, against rank, of the expected wins against all others "
                "under the model, and classical steepness is that of de Vries et al. (2006)."
            )
    if series.period:
        sentences.append(
            "We inferred a move between two successive periods, each with an order, if the 95% "
            "credible interval of the change of rank, among those present in both, excluded 0. We "
            "made no correction for the number of comparisons."
        )
    return " ".join(sentences)


def _tests(result: Result) -> Iterator[str]:
    hierarchy, terms = result.answer.hierarchy, result.run.config.terms
    if result.run.is_of_choices:
        traits = ""
        if isinstance(result, Ranking) and result.answer.homophily:
            traits = (
                " It also kept the choices of each level of a trait with clear homophily, and was "
                "joined by Bonferroni's method with a Wald test of the traits' effects."
            )
        yield (
            f"A permutation test of the variance in choices received, which kept how many each "
            f"{result.words.node} chose in each community, and the mutual pairs if choices were "
            f"returned, {_OUTCOMES[hierarchy.finding]} ({p_text(hierarchy.p_value)}, at a "
            f"significance level of {LEVEL}).{traits}"
        )
        return
    if terms.orders:
        yield (
            f"A permutation test, which shuffled the places within each {result.words.edge}"
            f"{' (allowing for the sizes of the sides)' if terms.team_size else ''}, "
            f"{_OUTCOMES[hierarchy.finding]} ({p_text(hierarchy.p_value)}, at a significance level "
            f"of {LEVEL})."
        )
        return
    is_adjusted = terms.advantage or terms.n_covariates
    beyond = " (after adjusting for venue and covariates)" if is_adjusted else ""
    yield (
        f"A permutation test, which reversed the whole record of each dyad at random{beyond} and "
        f"so allows for dependence within dyads, {_OUTCOMES[hierarchy.finding]} "
        f"({p_text(hierarchy.p_value)}, at a significance level of {LEVEL})."
    )
    if hierarchy.ordered and hierarchy.one_sided_p is not None:
        yield (
            "The outcomes were too one-sided to have arisen independently between equals "
            f"({p_text(hierarchy.one_sided_p)}, at a level of {ONE_SIDED_LEVEL}), so we give the "
            "ranks as the record of these pairs."
        )


def _tiers(ranking: Ranking) -> Iterator[str]:
    answer, prior = ranking.answer, ranking.run.config.prior
    if answer.hierarchy.ordered:
        yield (
            "Ranks are posterior means, with 95% credible intervals. The expected Spearman "
            f"correlation of this order with the true one was {answer.statistics.reliability:.2f}."
        )
    if not answer.hierarchy.found or ranking.answer.is_of_a_date:
        return
    cut = (
        f"We cut the order into {plural(len(answer.tiers), 'tier')}, separating "
        f"{ranking.words.nodes}"
    )
    model = (
        "a strongly transitive stochastic block model (Santi, Friel and De Blasi 2026) with the "
        f"same likelihood and concentration {prior.concentration:g}. "
        f"{block_methods.spacing_sentence(prior)}"
    )
    if ranking.run.is_of_choices or ranking.run.cuts_by_scores:
        yield f"{cut} whose order by score had, on balance, a posterior probability above {APART}."
        if "sst" in ranking.run.models:
            yield f"For comparison we fitted {model}"
    else:
        threshold = cut_threshold(answer.shape)
        yield f"{cut} that were ordered with posterior probability over {threshold} by {model}"


def _shape(result: Result) -> Iterator[str]:
    if (shape := result.answer.shape) and (factor := shape.log10_bayes_factor) is not None:
        yield (
            "The Bayes factor between a few shared levels and a smooth ladder, by path sampling "
            "(Gelman and Meng 1998), was "
            f"{odds_text(factor)} for the {'former' if factor > 0 else 'latter'}."
        )


def _sampling(result: Result) -> Iterator[str]:
    run, sampler = result.run, result.run.config.sampler
    names = _PARTS if isinstance(result, Ranking) else run.config.titles
    fitted = {part: name for part, name in names.items() if part in run.part_names}
    each = [f"{run.summary(x)['iterations']:,} iterations for {name}" for x, name in fitted.items()]
    lengths = (
        f"We ran {plural(sampler.chains, 'chain')} (seed {sampler.seed}) of {listed(each)}, "
        "burn-in included;"
    )
    if not all(run.summary(part)["converged"] for part in fitted):
        yield f"{lengths} they did not converge."
        return
    rhat = max(value for part in fitted for value in run.summary(part)["rhat"].values())
    ess = min(value for part in fitted for value in run.summary(part)["ess"].values())
    yield (
        f"{lengths} R-hat was at most {rhat:.3f} and the effective sample size at least "
        f"{ess:,.0f} (Vehtari et al. 2021)."
    )


_SENTENCES: tuple[Source[str], ...] = (
    (Result, _data),
    (Ranking, community_sentences),
    (Result, _tests),
    (Findings, block_methods.model_sentences),
    (Result, ladder_sentences),
    (Ranking, _tiers),
    (Result, _shape),
    (Ranking, drift_sentences.answer_sentences),
    (Result, _sampling),
    (Findings, block_methods.comparison_sentences),
    (Ranking, follow_up_sentences),
    (Ranking, pair_sentences),
    (Ranking, _statistics),
    (Ranking, _groups),
)
