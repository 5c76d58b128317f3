"""A methods paragraph to paste, with a run's own settings and figures."""

from tsbm_cli.analysis.hierarchy import LEVEL
from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.studies.series.folder import Series
from tsbm_cli.version import __version__
from tsbm_cli.views.answer import statistic_phrases
from tsbm_cli.views.hierarchy import p_text
from tsbm_cli.wording import plural

REFERENCES = [
    "Bradley, R. A. and Terry, M. E. (1952). Rank analysis of incomplete block designs: I. The "
    "method of paired comparisons. Biometrika 39, 324–345.",
    "de Vries, H. (1995). An improved test of linearity in dominance hierarchies containing "
    "unknown or tied relationships. Animal Behaviour 50, 1375–1389.",
    "de Vries, H., Stevens, J. M. G. and Vervaecke, H. (2006). Measuring and testing the steepness "
    "of dominance hierarchies. Animal Behaviour 71, 585–592.",
    "Santi, L., Friel, N. and De Blasi, P. Ordering Stochastic Block Models via prior "
    "transitivity.",
    "Shizuka, D. and McDonald, D. B. (2012). A social network perspective on measurements of "
    "dominance hierarchies. Animal Behaviour 83, 925–934.",
    "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021). "
    "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence "
    "of MCMC. Bayesian Analysis 16, 667–718.",
]
_OUTCOMES = {
    "hierarchy": "found a hierarchy",
    "none": "found no sign of a hierarchy",
    "too_few_data": "was inconclusive, for lack of data",
}


def methods_paragraph(run: RankedRun) -> str:
    network, hierarchy = run.network, run.answer.hierarchy
    value = statistic_phrases(run.answer)
    landau, transitivity = value["Landau's h'"], value["Triangle transitivity"]
    sentences = [
        f"We analysed {plural(network.n_interactions, 'interaction')} among "
        f"{plural(network.n_nodes, 'individual')} with tsbm {run.version}; "
        f"{value['Unknown dyads']} of the dyads were unknown.",
        "A randomisation test, which reverses each dyad's whole record by a coin and so allows for "
        f"repeated encounters, {_OUTCOMES[hierarchy.finding]} "
        f"({p_text(hierarchy.p_value)}, at a level of {LEVEL}).",
        *_ladder(run),
        *_tiers(run),
        _sampling(run),
        f"Landau's h' (de Vries 1995) was {landau}, steepness (de Vries et al. 2006) "
        f"{value['Steepness']}, the directional consistency index {value['DCI']}, and triangle "
        f"transitivity (Shizuka and McDonald 2012) {transitivity}.",
    ]
    if (n_groups := len(run.answer.components)) > 1:
        sentences.append(f"The {n_groups:,} groups that never met were not ranked together.")
    return " ".join(sentences)


def series_paragraph(series: Series) -> str:
    split = " and ".join(filter(None, (series.by, series.period)))
    sentences = [
        f"We split the interactions by {split} into {plural(len(series.parts), 'part')}, and "
        f"analysed each alone with tsbm {__version__}.",
        f"We tested for a hierarchy by reversing each dyad's record at random (level {LEVEL}), and "
        "ranked individuals by a Bayesian Bradley-Terry model (Bradley and Terry 1952) that allows "
        "for repeated encounters. Steepness is that of de Vries et al. (2006).",
    ]
    if series.period:
        sentences.append(
            "An individual was said to move between two successive periods with a hierarchy if "
            "the 95% credible interval of its change of rank, among those present in both, "
            "excluded 0. We made no correction for the number of comparisons."
        )
    return " ".join(sentences)


def _ladder(run: RankedRun) -> list[str]:
    sentences = [
        "We fitted a Bayesian Bradley-Terry model (Bradley and Terry 1952) to who won, given how "
        "often each pair met, with normal scores whose standard deviation had a log-normal prior "
        "(median 2, log-scale 1)."
    ]
    rho = run.summary("ladder").get("repeats")
    if run.spec("ladder").learns_repeats and rho:
        sentences.append(
            "A pair's outcomes were beta-binomial, with a uniform prior on their correlation "
            f"(posterior mean {rho['mean']:.2f}, 95% interval {rho['lower']:.2f} to "
            f"{rho['upper']:.2f})."
        )
    elif rho:
        sentences.append(f"A pair's outcomes were beta-binomial, with correlation {rho['mean']:g}.")
    if run.traits:
        names = ", ".join(dict.fromkeys(term.trait for term in run.traits.terms))
        sentences.append(
            f"The scores' means were linear in {names}, with normal priors (SD 2.5) on the effects "
            "of standardised numbers and of categories; a missing value was set to the mean."
        )
    return sentences


def _tiers(run: RankedRun) -> list[str]:
    if not run.answer.hierarchy.found:
        return []
    prior = run.config.prior
    tau0 = "log-normal (median 1, log-scale 1)" if prior.tau0 == "auto" else f"{prior.tau0:g}"
    return [
        "Ranks are posterior means, with 95% credible intervals. The expected Spearman correlation "
        f"of this order with the true one was {run.answer.statistics.reliability:.2f}.",
        f"We cut it into {plural(len(run.answer.tiers), 'tier')}, parting individuals that were "
        "more often than not ordered by a strongly transitive stochastic block model (Santi, Friel "
        f"and De Blasi) with the same likelihood, concentration {prior.concentration:g} and "
        f"tau0 {tau0}.",
    ]


def _sampling(run: RankedRun) -> str:
    summaries, sampler = [run.summary(model) for model in ("ladder", "sst")], run.config.sampler
    ladder, blocks = (f"{summary['iterations']:,}" for summary in summaries)
    lengths = (
        f"We ran {plural(sampler.chains, 'chain')} (seed {sampler.seed}) of {ladder} sweeps for "
        f"the scores and {blocks} for the block model, burn-in included"
    )
    if not all(summary["converged"] for summary in summaries):
        return f"{lengths}; they did not converge."
    rhat = max(value for summary in summaries for value in summary["rhat"].values())
    ess = min(value for summary in summaries for value in summary["ess"].values())
    return (
        f"{lengths}; R-hat was at most {rhat:.3f} and the effective sample size at least "
        f"{ess:,.0f} (Vehtari et al. 2021)."
    )
