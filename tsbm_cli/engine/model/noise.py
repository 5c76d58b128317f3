"""The noise of a performance: a scale times x, where F(x) = expit(x)^shape.

That is the generalised logistic distribution. A shape of 1 is symmetric. A large one is Gumbel's,
which gives Plackett and Luce's model, and a small one has a long tail of failures.
"""

from typing import TypeVar

import numpy as np
from numpy.random import Generator

from tsbm_cli.engine.arrays import Floats

Shape = TypeVar("Shape", float, Floats)


def scale_of(shape: Shape) -> Shape:
    """That at which a small lead is the log-odds of finishing ahead."""
    return shape / (shape + 0.5)


def draw_noise(shape: float, size: int | tuple[int, ...], rng: Generator) -> Floats:
    return -scale_of(shape) * np.log(np.expm1(rng.standard_exponential(size) / shape))
