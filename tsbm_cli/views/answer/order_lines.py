"""What an answer of one order says of its shape, its terms and its fit."""

from collections.abc import Iterator

from tsbm_cli.answers.answer import BetweenEquals, CovariateGap, Shape
from tsbm_cli.answers.ranking import Ranking
from tsbm_cli.answers.record import Interval
from tsbm_cli.text.wording import plural, some
from tsbm_cli.views.answer.parameters import first_side
from tsbm_cli.views.comparison import SHAPES
from tsbm_cli.views.hierarchy import odds_text
from tsbm_cli.views.lines import Line

_NEEDED = 1  # the log10 of a Bayes factor that gives a verdict
_RESOLUTION = "The tiers show which ranks the data can tell apart, and are not natural classes."
_VERSUS_FIT = (
    "These tiers take no account of who meets whom. Those of tsbm fit do, and may be more."
)
# What a failed check means, if the data's value is below the simulations' and if it is above.
_MISFITS = {
    "two_way": (
        "pairs are more one-sided than it allows",
        "pairs go both ways more often than it allows",
    ),
    "transitivity": (
        "the data have more cycles than it allows, so one order may not be the whole story",
        "the data have fewer cycles than it allows, so the order may be surer than it says",
    ),
    "consistency": (
        "all are more alike in consistency than it allows",
        "some are more erratic than others, so their chances of coming first are rough",
    ),
    "draws": (
        "draws are shared out more evenly than it allows",
        "some sides draw more or less often than it allows, so chances of a draw are rough",
    ),
}


def direction_lines(ranking: Ranking) -> Iterator[Line]:
    words = ranking.words
    if not words.is_contest and ranking.answer.against_order and ranking.answer.hierarchy.ordered:
        yield Line("direction", f"On top are {words.on_top}. {against_sentence(ranking)}")


def against_sentence(ranking: Ranking) -> str:
    if (share := ranking.answer.against_order) is None:
        return ""
    return (
        f"{share.mean:.1%} of {ranking.words.edges} {ranking.words.upward} (95% credible interval "
        f"{share.lower:.1%} to {share.upper:.1%}), where {share.expected:.0%} would with no "
        "hierarchy."
    )


def shape_lines(ranking: Ranking) -> Iterator[Line]:
    if ranking.run.follows_meetings and ranking.answer.hierarchy.ordered:
        text = (
            f"The {ranking.words.nodes} meet mostly their neighbours in rank, so the ranks also "
            "draw on who meets whom."
        )
        yield Line("neighbours", text)
    if ranking.answer.shape:
        yield Line("shape", _verdict(ranking, ranking.answer.shape))
        if len(ranking.answer.tiers) > 1 and not ranking.run.config.orders:
            yield Line("versus_fit", _VERSUS_FIT)
    elif ranking.answer.hierarchy.found and ranking.answer.traits and "sst" in ranking.run.models:
        text = "Only the ladder sees the traits, so it is not compared with tiers here."
        yield Line("shape", text)


def _verdict(ranking: Ranking, shape: Shape) -> str:
    factor = shape.log10_bayes_factor
    if len(ranking.answer.tiers) == 1:
        return "The order is too gradual or too uncertain to cut into tiers."
    if shape.better:
        odds = "" if factor is None else f" (Bayes factor {odds_text(factor)})"
        sentence = f"{SHAPES[shape.better][:-1]}{odds}."
        return sentence if shape.better == "tiers" else f"{sentence} {_RESOLUTION}"
    if factor is not None and abs(factor) < _NEEDED:
        odds = f"{odds_text(factor)} for {'tiers' if factor > 0 else 'the ladder'}"
        return (
            f"The data cannot tell tiers from a smooth ladder (Bayes factor {odds}, and a verdict "
            f"needs {10**_NEEDED}). {_RESOLUTION}"
        )
    judge = "The data" if shape.reliable and factor is None else "This run"
    return f"{judge} cannot tell tiers from a smooth ladder. {_RESOLUTION}"


def terms_lines(ranking: Ranking) -> Iterator[Line]:
    if chances := ranking.answer.between_equals:
        yield Line("terms", _results(ranking, chances))
    effects = ranking.run.summary("ladder").get("covariates", ())
    for covariate, effect in zip(ranking.answer.covariate_gaps, effects, strict=True):
        yield Line("covariate", _covariate(covariate, effect))


def _results(ranking: Ranking, chances: BetweenEquals) -> str:
    advantage = ranking.run.summary("ladder").get("advantage")
    if not advantage:
        return f"Between equals, {_percent(chances.draw)} of contests are drawn."
    drawn = f", draws {_percent(chances.draw)}" if ranking.run.spec("ladder").terms.ties else ""
    sentence = (
        f"Between equals, {first_side(ranking.network)} wins {_percent(chances.first)}{drawn} and "
        f"loses {_percent(chances.second)}."
    )
    unclear = advantage["lower"] < 0 < advantage["upper"]
    return sentence + (" So neither side has a clear advantage." if unclear else "")


def _covariate(covariate: CovariateGap, effect: dict[str, float]) -> str:
    if not covariate.gap:
        return f"The sides never differ in {covariate.name}, so the data say nothing of its effect."
    gap = f"{covariate.gap:,.0f}" if covariate.gap >= 100 else f"{covariate.gap:.2g}"
    sentence = (
        f"Between equals, a side that is ahead in {covariate.name} by {gap}, which is a typical "
        f"gap, wins {_percent(covariate.p_win)} of decided contests."
    )
    return sentence + (
        " So it has no clear effect." if effect["lower"] < 0 < effect["upper"] else ""
    )


def _percent(chance: Interval) -> str:
    """With a decimal where whole numbers would hide the interval."""
    digits = int(round(100 * chance.upper) == round(100 * chance.lower) or chance.mean < 0.02)
    mean, lower, upper = (
        f"{100 * x:.{digits}f}" for x in (chance.mean, chance.lower, chance.upper)
    )
    return f"{mean}% ({lower} to {upper})"


def thin_data_lines(ranking: Ranking) -> Iterator[Line]:
    if len(groups := ranking.answer.components) > 1 and not ranking.run.is_of_choices:
        text = (
            f"The {ranking.words.nodes} form {len(groups):,} groups that never met. The data "
            "cannot rank one group against another, so compare ranks and tiers only within a "
            "group."
        )
        yield Line("groups", text, weakens=True)
    if rare := ranking.answer.rarely_seen:
        text = (
            f"{plural(len(rare), ranking.words.node)} had two {ranking.words.edges} or fewer, too "
            "few to place "
            f"{'it' if len(rare) == 1 else 'them'} well: {some(rare, 6)}."
        )
        yield Line("rarely_seen", text, weakens=True)


def fit_lines(ranking: Ranking) -> Iterator[Line]:
    for name, check in ranking.answer.checks.items():
        if check.flagged:
            misfit = _MISFITS[name][(check.observed or 0) > (check.upper or 0)]
            yield Line("misfit", f"The ladder fails a check of fit: {misfit}.", weakens=True)
    if ranking.run.summary("ladder")["ignores_repeats"]:
        text = "Pairs repeat their outcomes, but repeats is 0, so the ranks are too sure."
        yield Line("repeats", text, weakens=True)
