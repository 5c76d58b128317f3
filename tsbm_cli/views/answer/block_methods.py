"""The block models and their comparison, for a methods paragraph."""

from collections.abc import Iterator

from tsbm_cli.answers.findings import Findings
from tsbm_cli.config.models import PriorConfig
from tsbm_cli.engine.model.spec import AUTO, MEDIAN_SPREAD
from tsbm_cli.text.wording import listed, plural
from tsbm_cli.views.answer.ladder_methods import log_normal

# How blocks stand, what tau0 is, and the median of its prior when it is learned.
_SPACINGS = {
    "even": ("The log-odds grew with the number of blocks apart", "the scale of their steps", 1.0),
    "free": ("Each block had a normal level of its own", "the SD of the levels", MEDIAN_SPREAD),
}

_NAMES = {
    "sst": "a strongly transitive stochastic block model",
    "wst": "a weakly transitive stochastic block model",
    "dcsbm": "a degree-corrected stochastic block model with no order",
}


def spacing_sentence(prior: PriorConfig) -> str:
    blocks, spread, median = _SPACINGS[prior.spacing]
    return f"{blocks}, and {spread} was {log_normal(median) if prior.tau0 == AUTO else prior.tau0}."


def model_sentences(findings: Findings) -> Iterator[str]:
    config, specs = findings.run.config, [x for x in findings.run.parts if x.kind.tiered]
    if not specs:
        return
    names = [f"{_NAMES.get(spec.name, 'a block model')} ({spec.title})" for spec in specs]
    data = "who won, given how often each pair met"
    if config.volume == "poisson":
        data = "who won and to how often each pair met, which was Poisson"
    yield (
        f"Following Santi, Friel and De Blasi (2026), we fitted {listed(names)} to {data}. The "
        f"number of blocks was learned, with concentration {config.prior.concentration:g}."
    )
    if "sst" in config.models:
        sentence = spacing_sentence(config.prior)
        yield f"Under {config.titles['sst']}, {sentence[0].lower()}{sentence[1:]}"
    if "wst" in config.models:
        yield (
            "Under WST, the log-odds of a higher block against a lower had a normal prior "
            f"(mean {config.prior.mu0:g}, SD {config.prior.sigma0:g}) truncated at 0."
        )
    if config.repeats == 0:
        yield "A pair's outcomes were independent."
    else:
        rho = "whose prior was uniform" if config.repeats == AUTO else f"of {config.repeats}"
        yield f"In the block models, a pair's outcomes were dependent, with a correlation {rho}."
    yield (
        "The tiers are a point estimate of the blocks, chosen to minimise the expected variation "
        "of information (Wade and Ghahramani 2018)."
    )


def comparison_sentences(findings: Findings) -> Iterator[str]:
    comparison = findings.comparison
    if comparison is None or len(comparison.entries) == 1:
        return
    method = f"{comparison.method.folds}-fold cross-validation"
    if comparison.method.folds is None:
        method = "leave-one-out cross-validation with Pareto-smoothed importance sampling"
    yield (
        "We compared the models by their expected log predictive density on "
        f"{plural(len(comparison.sample), 'dyad')}, estimated by {method} (Vehtari et al. 2017)."
    )
    if refitted := sum(entry.pointwise.n_bridged for entry in comparison.entries):
        yield f"We refitted the models for {plural(refitted, 'doubtful score')}."
    if not comparison.reliable:
        yield "Some of those estimates were unreliable, and we drew no conclusion from them."
