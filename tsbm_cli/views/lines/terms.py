"""What draws, the first side's advantage and covariates come to, in plain words."""

from collections.abc import Iterator

from tsbm_cli.analysis.answer import BetweenEquals, CovariateGap
from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.analysis.record import Interval
from tsbm_cli.views.lines.line import Line
from tsbm_cli.views.summary import first_side, unused_draws_advice


def lines(run: RankedRun) -> Iterator[Line]:
    if chances := run.answer.between_equals:
        yield Line("terms", _results(run, chances))
    effects = run.summary("ladder").get("covariates", ())
    for covariate, effect in zip(run.answer.covariate_gaps, effects, strict=True):
        yield Line("covariate", _covariate(covariate, effect))
    if advice := unused_draws_advice(run):
        yield Line("draws_left_out", advice, weakens=True)


def _results(run: RankedRun, chances: BetweenEquals) -> str:
    advantage = run.summary("ladder").get("advantage")
    if not advantage:
        return f"Between equals, {_percent(chances.draw)} of contests are drawn."
    drawn = f", draws {_percent(chances.draw)}" * run.spec("ladder").terms.ties
    sentence = (
        f"Between equals, {first_side(run.network)} wins {_percent(chances.first)}{drawn} and "
        f"loses {_percent(chances.second)}."
    )
    unclear = advantage["lower"] < 0 < advantage["upper"]
    return sentence + " So neither side has a clear advantage." * unclear


def _covariate(covariate: CovariateGap, effect: dict[str, float]) -> str:
    if not covariate.gap:
        return f"The sides never differ in {covariate.name}, so the data say nothing of its effect."
    gap = f"{covariate.gap:,.0f}" if covariate.gap >= 100 else f"{covariate.gap:.2g}"
    sentence = (
        f"Between equals, a side that is ahead in {covariate.name} by {gap}, which is a typical "
        f"gap, wins {_percent(covariate.p_win)} of decided contests."
    )
    return sentence + " So it has no clear effect." * (effect["lower"] < 0 < effect["upper"])


def _percent(chance: Interval) -> str:
    """With a decimal where whole numbers would hide the interval."""
    digits = int(round(100 * chance.upper) == round(100 * chance.lower) or chance.mean < 0.02)
    mean, lower, upper = (
        f"{100 * x:.{digits}f}" for x in (chance.mean, chance.lower, chance.upper)
    )
    return f"{mean}% ({lower} to {upper})"
