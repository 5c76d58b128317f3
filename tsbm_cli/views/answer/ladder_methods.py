"""The model of the nodes' scores, for a methods paragraph."""

from tsbm_cli.answers.result import Result
from tsbm_cli.engine.model.spec import (
    EFFECT_SD,
    LOG_TIE_MEAN,
    LOG_TIE_SD,
    MEDIAN_POOLED,
    MEDIAN_SPREAD,
)
from tsbm_cli.runs.traits import MANY_LEVELS, MISSING
from tsbm_cli.text.wording import listed
from tsbm_cli.views.answer import drift_sentences, events
from tsbm_cli.views.answer.choices import sought_sentences
from tsbm_cli.views.answer.parameters import first_side


def ladder_sentences(result: Result, estimates: bool = True) -> list[str]:
    if "ladder" not in result.run.models:
        return []
    spec, summary = result.run.spec("ladder"), result.run.summary("ladder")
    words = result.words
    outcome = "the winner of each contest"
    if not words.is_contest:
        outcome = (
            f"the direction of each {words.edge} (so that the highest {words.nodes} are "
            f"{words.on_top})"
        )

    def found(estimate: dict[str, float], form: str = "z.2f") -> str:
        mean, lower, upper = (format(estimate[key], form) for key in ("mean", "lower", "upper"))
        return f" (posterior mean {mean}, 95% interval {lower} to {upper})" if estimates else ""

    sentences = [
        f"We fitted a Bayesian Bradley-Terry model (Bradley and Terry 1952) to {outcome}, in which "
        f"each {words.node} has a score."
    ]
    if spec.terms.orders:
        sentences = [*events.model_sentences(result, estimates)]
    sentences.append(
        f"The scores had a normal prior, whose standard deviation was {log_normal(MEDIAN_SPREAD)}."
    )
    if result.run.is_of_choices:
        sentences = [*sought_sentences(result)]
    sentences += drift_sentences.model_sentences(result, estimates)
    if "tie" in summary:
        sentences.append(
            f"Draws followed Davidson (1970), with a weight{found(summary['tie'])} whose logarithm "
            f"had a normal prior (mean {LOG_TIE_MEAN:g}, SD {LOG_TIE_SD:g})."
        )
    if spec.terms.advantage:
        sentences.append(
            f"The log-odds of {first_side(result.network)} had an advantage"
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
        if spec.terms or spec.drift:
            repeats = (
                "Each pair had a lasting, normal edge of its own in log-odds, with variance "
                "(π²/3) ρ / (1 − ρ), and a ρ"
            )
        learned = f"whose prior was uniform{found(summary['repeats'])}"
        sentences.append(f"{repeats} {learned if spec.learns_repeats else f'of {spec.repeats}'}.")
    if result.run.traits:
        terms = dict.fromkeys(term.trait for term in result.run.traits.terms)
        names = listed([name for name in terms if not name.endswith(MISSING)])
        sentences.append(
            f"The scores' means were linear in {names}, with normal priors (SD {EFFECT_SD:g}) on "
            "the effects of standardised numbers and of categories."
        )
        if any(name.endswith(MISSING) for name in terms):
            sentences.append("Those who lacked a value had an effect of their own in its place.")
        if max(result.run.traits.pools) >= 0:
            sentences.append(
                f"The levels of a category with {MANY_LEVELS} or more shared a standard deviation, "
                f"which was {log_normal(MEDIAN_POOLED)}."
            )
    if result.run.follows_meetings:
        sentences.append(
            "Because neighbours in rank met most, the scores' means were linear in each "
            f"{words.node}'s standardised place in a seriation of who met whom, which made no use "
            f"of the outcomes, with a normal prior (SD {EFFECT_SD:g}) on the slope."
        )
    return sentences


def log_normal(median: float) -> str:
    return f"log-normal (median {median:g}, log-scale 1)"
