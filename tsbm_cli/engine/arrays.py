"""Array types, for annotations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


Snapshot = dict[str, NDArray[Any]]  # the state of a chain, or of a part of one, by name
