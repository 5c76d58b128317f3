"""Davidson's model of one row: win : tie : loss = exp(lead / 2) : tie : exp(-lead / 2).

A row enters by its ``margin``, half the first side's wins less the second's, and its number of
contests. Each tie adds log(tie), which is left to the caller. Without ties, ``tie`` is 0.
"""

import math

from tsbm_cli.engine import vector_math
from tsbm_cli.engine.jit import inline


@inline
def of_row(lead: float, margin: float, contests: float, tie: float) -> float:
    """A row's log factor, for loops that take several rows at once."""
    half = 0.5 * lead - vector_math.lesser(lead, 0.0)
    weaker = vector_math.exp_of_negative(half)
    return margin * lead - contests * (half + vector_math.log(1.0 + weaker * (weaker + tie)))


@inline
def rough_slope(lead: float, margin: float, contests: float, tie: float) -> float:
    """The derivative of a row's log factor, to a thousandth. It has no branch and calls no
    function, so that the processor takes several rows at once."""
    small = min(abs(lead), 80.0) / 32.0
    stronger = 1.0 + small * (1.0 + small * (0.5 + small * (1.0 / 6.0)))
    for _ in range(4):
        stronger *= stronger
    excess = (stronger * stronger - 1.0) / (1.0 + stronger * (stronger + tie))
    return margin - 0.5 * contests * math.copysign(excess, lead)
