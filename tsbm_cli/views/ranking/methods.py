"""A methods paragraph to paste, with a run's own settings and figures."""

import re
from collections.abc import Iterator

from tsbm_cli.analysis.hierarchy import LEVEL, ONE_SIDED_LEVEL
from tsbm_cli.engine.model.spec import (
    AUTO,
    EFFECT_SD,
    LOG_TIE_MEAN,
    LOG_TIE_SD,
    MEDIAN_POOLED,
    MEDIAN_SPREAD,
)
from tsbm_cli.engine.summaries.cut import APART
from tsbm_cli.ranking.result import Ranking
from tsbm_cli.ranking.series.folder import Series
from tsbm_cli.ranking.shape import cut_threshold
from tsbm_cli.runs.shape_evidence import cuts_by_scores
from tsbm_cli.runs.traits import MANY_LEVELS, MISSING
from tsbm_cli.text.wording import plural
from tsbm_cli.version import __version__
from tsbm_cli.views.hierarchy import odds_text, p_text
from tsbm_cli.views.ranking import drift_report
from tsbm_cli.views.ranking.communities import community_sentences, sought_sentences
from tsbm_cli.views.ranking.lines import against_sentence
from tsbm_cli.views.ranking.series import count_parts
from tsbm_cli.views.ranking.study import study_sentences
from tsbm_cli.views.ranking.tables import statistic_phrases
from tsbm_cli.views.summary import first_side

_REFERENCES = [
    "Bradley, R. A. and Terry, M. E. (1952). Rank analysis of incomplete block designs: I. The "
    "method of paired comparisons. Biometrika 39, 324–345.",
    "Davidson, R. R. (1970). On extending the Bradley-Terry model to accommodate ties in paired "
    "comparison experiments. Journal of the American Statistical Association 65, 317–328.",
    "de Vries, H. (1995). An improved test of linearity in dominance hierarchies containing "
    "unknown or tied relationships. Animal Behaviour 50, 1375–1389.",
    "de Vries, H., Stevens, J. M. G. and Vervaecke, H. (2006). Measuring and testing the steepness "
    "of dominance hierarchies. Animal Behaviour 71, 585–592.",
    "Gelman, A. and Meng, X.-L. (1998). Simulating normalizing constants: from importance sampling "
    "to bridge sampling to path sampling. Statistical Science 13, 163–185.",
    "Hobson, E. A., Mønster, D. and DeDeo, S. (2021). Aggression heuristics underlie animal "
    "dominance hierarchies and provide evidence of group-level social information. Proceedings of "
    "the National Academy of Sciences 118, e2022912118.",
    "Santi, L., Friel, N. and De Blasi, P. (2026). Ordering Stochastic Block Models via prior "
    "transitivity. arXiv:2606.22148.",
    "Shizuka, D. and McDonald, D. B. (2012). A social network perspective on measurements of "
    "dominance hierarchies. Animal Behaviour 83, 925–934.",
    "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021). "
    "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence "
    "of MCMC. Bayesian Analysis 16, 667–718.",
    "Wade, S. and Ghahramani, Z. (2018). Bayesian cluster analysis: point estimation and credible "
    "balls. Bayesian Analysis 13, 559–626.",
]
_OUTCOMES = {
    "hierarchy": "found a hierarchy",
    "none": "found no sign of a hierarchy",
    "too_few_data": "was inconclusive, for lack of data",
}
# How blocks stand, what tau0 is, and the median of its prior when it is learned.
_SPACINGS = {
    "even": ("The log-odds grew with the number of blocks apart", "the scale of their steps", 1.0),
    "free": ("Each block had a normal level of its own", "the SD of the levels", MEDIAN_SPREAD),
}


def references(paragraph: str) -> list[str]:
    """Those that it cites."""

    def is_cited(reference: str) -> bool:
        author, year = reference.partition(",")[0], reference.partition("(")[2][:4]
        return bool(re.search(rf"{author}\b[^()\d]*\(?{year}", paragraph))

    return list(filter(is_cited, _REFERENCES))


def methods_paragraph(ranking: Ranking) -> str:
    run, words = ranking.run, ranking.words
    drawn = f", {run.rows.n_ties:,} of them drawn," * (run.rows.n_ties > 0)
    sentences = [
        f"We analysed {plural(run.rows.n_contests, words.edge)}{drawn} among "
        f"{plural(run.network.n_nodes, words.node)} with tsbm {run.version}.",
        *community_sentences(ranking),
        *_tests(ranking),
        *ladder_sentences(ranking),
        *_tiers(ranking),
        *drift_report.answer_sentences(ranking),
        _sampling(ranking),
        *study_sentences(ranking),
        *_statistics(ranking),
    ]
    if (n_groups := len(ranking.answer.components)) > 1:
        sentences.append(f"The {n_groups:,} groups that never met were not ranked together.")
    return " ".join(sentences)


def _statistics(ranking: Ranking) -> Iterator[str]:
    if ranking.is_sought:
        yield (
            "The share of choices that were returned was "
            f"{statistic_phrases(ranking)['Reciprocity']}."
        )
    if not ranking.words.is_contest:
        if ranking.answer.against_order:
            yield f"Averaged over the posterior, {against_sentence(ranking)}"
        return
    value = statistic_phrases(ranking)
    landau, transitivity = value["Landau's h'"], value["Triangle transitivity"]
    yield (
        f"Landau's h' (de Vries 1995) was {landau}, classical steepness (de Vries et al. 2006) "
        f"{value.get('Classical steepness', value['Steepness'])}, the directional consistency "
        f"index {value['DCI']}, and triangle transitivity (Shizuka and McDonald 2012) "
        f"{transitivity}; {value['Unknown dyads']} of the dyads were unknown."
    )


def series_paragraph(series: Series) -> str:
    sentences = [f"We analysed each of {count_parts(series)} separately with tsbm {__version__}."]
    if series.runs:  # one with every term that any has
        fullest = max(series.runs.values(), key=lambda x: (x.run.config.terms, bool(x.run.traits)))
        null = "reversed the whole record of each dyad at random"
        if fullest.is_sought:
            null = "kept how many each chose in each community"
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


def ladder_sentences(ranking: Ranking, estimates: bool = True) -> list[str]:
    spec, summary = ranking.run.spec("ladder"), ranking.run.summary("ladder")

    words = ranking.words
    outcome = "the winner of each contest"
    if not words.is_contest:
        outcome = (
            f"the direction of each {words.edge} (so that the highest {words.nodes} are "
            f"{words.on_top})"
        )

    def found(estimate: dict[str, float], form: str = "z.2f") -> str:
        mean, lower, upper = (format(estimate[key], form) for key in ("mean", "lower", "upper"))
        return f" (posterior mean {mean}, 95% interval {lower} to {upper})" * estimates

    sentences = [
        f"We fitted a Bayesian Bradley-Terry model (Bradley and Terry 1952) to {outcome}, in which "
        f"each {words.node} has a score. The scores had a normal prior, whose standard deviation "
        f"was {_log_normal(MEDIAN_SPREAD)}."
    ]
    if ranking.is_sought:
        sentences = [*sought_sentences(ranking)]
    sentences += drift_report.model_sentences(ranking, estimates)
    if spec.terms.ties:
        sentences.append(
            f"Draws followed Davidson (1970), with a weight{found(summary['tie'])} whose logarithm "
            f"had a normal prior (mean {LOG_TIE_MEAN:g}, SD {LOG_TIE_SD:g})."
        )
    if spec.terms.advantage:
        sentences.append(
            f"The log-odds of {first_side(ranking.network)} had an advantage"
            f"{found(summary['advantage'])}, with a standard normal prior."
        )
    for effect in summary.get("covariates", ()):
        sentences.append(
            f"The log-odds were linear in the sides' difference in {effect['name']}"
            f"{found(effect, 'z.3g')}, with a standard normal prior on the effect of a "
            "root-mean-square difference."
        )
    if spec.has_repeats:
        repeats = "A pair's outcomes were beta-binomial, with a correlation"
        if spec.terms or ranking.answer.is_of_a_date:
            repeats = (
                "Each pair had a lasting, normal edge of its own in log-odds, with variance "
                "(π²/3) ρ / (1 − ρ), and a ρ"
            )
        learned = f"whose prior was uniform{found(summary['repeats'])}"
        sentences.append(f"{repeats} {learned if spec.learns_repeats else f'of {spec.repeats}'}.")
    if ranking.run.traits:
        terms = dict.fromkeys(term.trait for term in ranking.run.traits.terms)
        *others, last = (name for name in terms if not name.endswith(MISSING))
        names = f"{', '.join(others)} and {last}" if others else last
        sentences.append(
            f"The scores' means were linear in {names}, with normal priors (SD {EFFECT_SD:g}) on "
            "the effects of standardised numbers and of categories."
        )
        if any(name.endswith(MISSING) for name in terms):
            sentences.append("Those who lacked a value had an effect of their own in its place.")
        if max(ranking.run.traits.pools) >= 0:
            sentences.append(
                f"The levels of a category with {MANY_LEVELS} or more shared a standard deviation, "
                f"which was {_log_normal(MEDIAN_POOLED)}."
            )
    if ranking.run.follows_meetings:
        sentences.append(
            "Because neighbours in rank met most, the scores' means were linear in each "
            f"{words.node}'s standardised place in a seriation of who met whom, which made no use "
            f"of the outcomes, with a normal prior (SD {EFFECT_SD:g}) on the slope."
        )
    return sentences


def _tests(ranking: Ranking) -> Iterator[str]:
    hierarchy, terms = ranking.answer.hierarchy, ranking.run.config.terms
    if ranking.is_sought:
        yield (
            f"A permutation test of the variance in choices received, which kept how many each "
            f"{ranking.words.node} chose in each community, {_OUTCOMES[hierarchy.finding]} "
            f"({p_text(hierarchy.p_value)}, at a significance level of {LEVEL})."
        )
        return
    beyond = " (after adjusting for venue and covariates)" * bool(
        terms.advantage or terms.n_covariates
    )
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
    blocks, spread, median = _SPACINGS[prior.spacing]
    model = (
        "a strongly transitive stochastic block model (Santi, Friel and De Blasi 2026) with the "
        f"same likelihood and concentration {prior.concentration:g}. {blocks}, and {spread} was "
        f"{_log_normal(median) if prior.tau0 == AUTO else prior.tau0}."
    )
    if ranking.is_sought or ranking.run.follows_meetings or cuts_by_scores(ranking.path / "sst"):
        yield f"{cut} whose order by score had, on balance, a posterior probability above {APART}."
        yield from [f"For comparison we fitted {model}"] * (not ranking.is_sought)
    else:
        threshold = cut_threshold(answer.shape.to_json() if answer.shape else {})
        yield f"{cut} that were ordered with posterior probability over {threshold} by {model}"
    if answer.shape and (factor := answer.shape.log10_bayes_factor) is not None:
        yield (
            "The Bayes factor between a few shared levels and a smooth ladder, by path sampling "
            "(Gelman and Meng 1998), was "
            f"{odds_text(factor)} for the {'former' if factor > 0 else 'latter'}."
        )


def _log_normal(median: float) -> str:
    return f"log-normal (median {median:g}, log-scale 1)"


def _sampling(ranking: Ranking) -> str:
    fitted = {"ladder": "the scores", "sst": "the block model", "communities": "the communities"}
    fitted = {name: what for name, what in fitted.items() if name in ranking.run.part_names}
    summaries, sampler = (
        [ranking.run.summary(x) for x in fitted],
        ranking.run.config.sampler,
    )
    each = (
        f"{x['iterations']:,} iterations for {what}"
        for x, what in zip(summaries, fitted.values(), strict=False)
    )
    lengths = (
        f"We ran {plural(sampler.chains, 'chain')} (seed {sampler.seed}) of {' and '.join(each)}, "
        "burn-in included"
    )
    if not all(summary["converged"] for summary in summaries):
        return f"{lengths}; they did not converge."
    if cuts_by_scores(ranking.path / "sst"):  # then no reported figure comes from its draws
        summaries = [ranking.run.summary(x) for x in fitted if x != "sst"]
        lengths += f"; for {' and '.join(what for x, what in fitted.items() if x != 'sst')},"
    else:
        lengths += ";"
    rhat = max(value for summary in summaries for value in summary["rhat"].values())
    ess = min(value for summary in summaries for value in summary["ess"].values())
    return (
        f"{lengths} R-hat was at most {rhat:.3f} and the effective sample size at least "
        f"{ess:,.0f} (Vehtari et al. 2021)."
    )
