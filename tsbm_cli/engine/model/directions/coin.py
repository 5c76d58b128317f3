"""The likelihood of directions, relative to a fair coin.

A block pair in which the upper block wins f times and loses b times has the direction score
log [(2 rho)^f (2 - 2 rho)^b], with rho = expit(psi). Within a block the score is 0.
"""

import math

from tsbm_cli.engine import vector_math
from tsbm_cli.engine.jit import inline, kernel
from tsbm_cli.engine.lanes import Lanes

LOG_2 = math.log(2.0)


@kernel
def log_win(psi: float) -> float:
    """log 2 expit(psi). For a loss, subtract psi."""
    return LOG_2 + min(psi, 0.0) - math.log1p(math.exp(-abs(psi)))


@kernel
def score(forward: float, backward: float, psi: float) -> float:
    return (forward + backward) * log_win(psi) - backward * psi


@inline
def log_wins(psi: Lanes) -> Lanes:
    """``log_win``, in lanes."""
    short = vector_math.lesser(psi, 0.0)
    return LOG_2 + short - vector_math.log(1.0 + vector_math.exp_of_negative(psi - 2.0 * short))
