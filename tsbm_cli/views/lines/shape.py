"""Tiers or a ladder."""

from collections.abc import Iterator

from tsbm_cli.analysis.answer import Shape
from tsbm_cli.analysis.ranking import RankedRun
from tsbm_cli.errors import quoted
from tsbm_cli.views.comparison import SHAPES
from tsbm_cli.views.lines.line import Line

_RESOLUTION = "Read the tiers as the resolution that the data allow, not as classes in nature."


def lines(run: RankedRun) -> Iterator[Line]:
    if run.answer.shape:
        yield Line("shape", _verdict(run, run.answer.shape))
    elif run.answer.hierarchy.found and run.answer.traits:
        text = "Only the ladder sees the traits, so it is not compared with tiers here."
        yield Line("shape", text)


def _verdict(run: RankedRun, shape: Shape) -> str:
    if shape.better == "tiers":
        return SHAPES["tiers"]
    if len(run.answer.tiers) == 1:
        return "The order is too gradual or too uncertain to cut into tiers."
    if shape.better:
        return f"{SHAPES['ladder']} {_RESOLUTION}"
    if shape.unchecked:
        return (
            "Whether tiers or a smooth ladder describe the data better is not settled. "
            f"{_RESOLUTION} Refits may settle it: tsbm loo {quoted(run.path)} --kfold 5"
        )
    judge = "The data" if shape.reliable else "This run"
    return f"{judge} cannot tell tiers from a smooth ladder. {_RESOLUTION}"
