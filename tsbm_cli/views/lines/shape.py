"""Tiers or a ladder."""

from collections.abc import Iterator

from tsbm_cli.analysis.answer import Shape
from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.errors import quoted
from tsbm_cli.views.comparison import SHAPES
from tsbm_cli.views.lines.line import Line

_NEEDED = 1  # the log10 of a Bayes factor that gives a verdict
_MOST_DIGITS = 3  # a larger factor is not measured closely
_RESOLUTION = "Read the tiers as the resolution that the data allow, not as classes in nature."


def lines(run: RankedRun) -> Iterator[Line]:
    if run.answer.shape:
        yield Line("shape", _verdict(run, run.answer.shape))
    elif run.answer.hierarchy.found and run.answer.traits and not run.answer.is_of_a_date:
        text = "Only the ladder sees the traits, so it is not compared with tiers here."
        yield Line("shape", text)


def odds_text(log10_bayes_factor: float) -> str:
    odds = 10 ** min(abs(log10_bayes_factor), _MOST_DIGITS)
    if abs(log10_bayes_factor) >= _MOST_DIGITS:
        return f"over {odds:,.0f} to 1"
    return f"{float(f'{odds:.2g}'):g} to 1"


def _verdict(run: RankedRun, shape: Shape) -> str:
    factor = shape.log10_bayes_factor
    if shape.better != "tiers" and len(run.answer.tiers) == 1:
        return "The order is too gradual or too uncertain to cut into tiers."
    if shape.better:
        odds = "" if factor is None else f" (Bayes factor {odds_text(factor)})"
        return f"{SHAPES[shape.better][:-1]}{odds}." + f" {_RESOLUTION}" * (shape.better != "tiers")
    if factor is not None and abs(factor) < _NEEDED:
        odds = f"{odds_text(factor)} for {'tiers' if factor > 0 else 'the ladder'}"
        return (
            f"The data cannot tell tiers from a smooth ladder (Bayes factor {odds}, and a verdict "
            f"needs {10**_NEEDED}). {_RESOLUTION}"
        )
    if shape.unchecked:
        return (
            "Whether tiers or a smooth ladder describe the data better is not settled. "
            f"{_RESOLUTION} Refits may settle it: tsbm loo {quoted(run.path)} --kfold 5"
        )
    judge = "The data" if shape.reliable and factor is None else "This run"
    return f"{judge} cannot tell tiers from a smooth ladder. {_RESOLUTION}"
