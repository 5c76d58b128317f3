"""The named records that kernels pass around.

They are NumPy records, not tuples of arrays: a record is one pointer, and its arrays have
strides that the compiler knows. Pages that no block reaches are never touched.
"""

import math
import mmap
from typing import Any, TypeAlias

import numpy as np

from tsbm_cli.engine.jit import inline

MAX_BLOCKS = 500
TABLE_SIZE = 1 << 16
MEMO_SIZE = 1 << 18

# Spare room for a candidate block, for the label of nodes that are between blocks, and for lanes.
ROW = (MAX_BLOCKS + 8,)
_SQUARE = ROW + ROW
DETACHED = MAX_BLOCKS + 1

# Rows of Model.shape, Model.rate and Model.log_gamma.
BETWEEN, WITHIN = 0, 1
# Rows of Blocks.delta_for: how many blocks each adds.
JOINING, NEW_BLOCK = 0, 1

Model: TypeAlias = Any
MODEL = np.dtype(
    [
        ("direction", "i8"),  # its code in directions.registry
        ("ordered", "?"),
        ("by_distance", "?"),  # a pair's direction score depends on how far apart its blocks are
        ("has_volume", "?"),
        ("concentration", "f8"),
        ("suspicion", "f8"),  # added to every doubt of a place. Any value keeps the posterior.
        ("mu0", "f8"),
        ("sigma0", "f8"),
        ("tau0", "f8"),  # part of the state, if it is learned
        ("has_repeats", "?"),
        ("repeat_log_odds", "f8"),  # of rho; likewise
        ("a_eta", "f8"),
        ("b_eta", "f8"),
        ("a_rate", "f8"),
        ("log_psi_norm", "f8"),  # log of the integral of exp(-(psi - mu0)^2 / 2 sigma0^2), psi > 0
        ("shape", "f8", (2,)),  # kappa's Gamma prior
        ("rate", "f8", (2,)),
        ("log_norm", "f8", (2,)),  # shape log(rate) - lgamma(shape)
        ("log_gamma", "f8", (2, TABLE_SIZE)),  # lgamma(shape + count)
        ("log_factorial", "f8", (TABLE_SIZE,)),
        ("memo", "f8", (MEMO_SIZE, 3)),  # forward count, backward count, direction score
    ],
    align=True,
)

# Blocks have labels 0..K-1 that say nothing of their order, so reordering moves no counts.
Blocks: TypeAlias = Any
BLOCKS = np.dtype(
    [
        ("n_blocks", "i8"),
        ("order", "i8", ROW),  # labels from the top
        ("rank", "i8", ROW),  # its inverse
        ("size", "i8", ROW),
        ("mass", "f8", ROW),  # sum of eta
        ("eta_shape", "f8", ROW),  # sum of a_eta + degree
        ("counts", "i8", _SQUARE),  # C_kl: wins of block k over block l
        ("totals", "i8", _SQUARE),  # R_kl: interactions between them, either way
        ("exposure", "f8", _SQUARE),  # T_kl: sum of eta_i eta_j over their observed dyads
        ("delta", "f8", ROW),  # SST increments, by distance from 1
        ("distance_psi", "f8", ROW),  # their running sums
        ("pooled", "f8", (2, *ROW)),  # forward and backward counts at each distance
        ("delta_for", "f8", (2, *ROW)),  # the increments that would go with each kind of place
        ("quadratic", "f8", (6, *ROW)),  # an approximation to their conditional
        ("log_win", "f8", (2, *ROW)),  # log 2 expit(psi_d), and then the same for an upset
        # The collapsed moves integrate these two out and leave them stale.
        ("kappa", "f8", _SQUARE),
        ("psi", "f8", _SQUARE),
    ],
    align=True,
)

# Nodes that move together. Their eta keep their proportions; only the sum, the mass, changes.
Group: TypeAlias = Any
GROUP = np.dtype(
    [
        ("size", "i8"),
        ("mass", "f8"),
        ("eta_shape", "f8"),
        ("within", "i8"),  # interactions among the members
        ("self_reach", "f8"),  # their exposure, over mass^2
        ("total_reach", "f8"),
        ("wins", "i8", ROW),  # over each block
        ("losses", "i8", ROW),
        ("reach", "f8", ROW),  # exposure to each block, over mass
        ("n_met", "i8"),
        ("met", "i8", ROW),  # the blocks with which it has an interaction
    ],
    align=True,
)


def new_record(dtype: np.dtype[Any]) -> Any:
    """Zeros. NumPy's own would ask for huge pages, and so clear megabytes that no block reaches."""
    return np.frombuffer(mmap.mmap(-1, dtype.itemsize, access=mmap.ACCESS_COPY), dtype)[0]


@inline
def log_factorial(model: Model, count: int) -> float:
    return model.log_factorial[np.uint64(count)] if count < TABLE_SIZE else math.lgamma(count + 1.0)
